// Draws what lies round the marks: the plate, the lasers' fields, the gas, names and findings.

function addBox(context, { x, y, scale }, [left, bottom, right, top]) {
  context.rect(x(left), y(top), (right - left) * scale, (top - bottom) * scale);
}

function drawPlate(context, frame, { plate, plate_centre: centre, plate_diameter: diameter }) {
  context.save();
  context.beginPath();
  addBox(context, frame, plate.map((edge, side) => edge + (side < 2 ? -1 : 1) / frame.scale));
  context.clip(); // a round plate is also held to its rectangle
  context.beginPath();
  if (diameter) context.arc(frame.x(centre[0]), frame.y(centre[1]), (diameter / 2) * frame.scale, 0, 2 * Math.PI);
  else addBox(context, frame, plate);
  context.fillStyle = "#f4f5f7";
  context.fill();
  stroke(context, "#8c99a8", 1.5);
  context.restore();
}

function drawFields(context, frame, fields) {
  context.setLineDash([4, 6]);
  fields.forEach((field, index) => {
    if (!field) return;
    context.beginPath();
    addBox(context, frame, field);
    stroke(context, paletteColour(index), 1, 0.4);
  });
  context.setLineDash([]);
}

/** A dial in the top right corner. */
function drawGas(context, frame, degrees) {
  const [x, y] = [frame.width - 40, 62];
  const along = [Math.cos((degrees * Math.PI) / 180), -Math.sin((degrees * Math.PI) / 180)];
  context.fillStyle = "#ffffffdd";
  context.fillRect(x - 34, y - 26, 68, 68);
  context.beginPath();
  for (const reach of [-20, 8]) context.lineTo(x + along[0] * reach, y + along[1] * reach);
  stroke(context, "#008ca6", 4);
  context.beginPath();
  addArrowhead(context, x + along[0] * 13, y + along[1] * 13, along, 18);
  Object.assign(context, { fillStyle: "#008ca6", font: "12px system-ui, sans-serif", textAlign: "center" });
  context.fill();
  context.fillText(`gas, ${degrees}\u00b0`, x, y + 37);
  context.textAlign = "start";
}

/** Each in the middle of what shows of its part. One that would cover another waits for a closer view. */
function drawNames(context, frame, plan, boxes) {
  const taken = [];
  context.font = "12px system-ui, sans-serif";
  boxes.forEach((box, row) => {
    if (!frame.shows(box)) return;
    const name = partName(plan, row);
    const width = context.measureText(name).width + 6;
    const left = (Math.max(frame.x(box[0]), 0) + Math.min(frame.x(box[2]), frame.width) - width) / 2;
    const [high, low] = [Math.max(frame.y(box[3]), 0), Math.min(frame.y(box[1]), frame.height)];
    const isFree = (top) => !taken.some((tag) => left < tag.left + tag.width && tag.left < left + width && Math.abs(top - tag.top) < 17);
    const top = [0, -17, 17].filter((lift) => Math.abs(lift) <= (low - high) / 2).map((lift) => (high + low) / 2 - 8 + lift).find(isFree);
    if (top === undefined) return;
    taken.push({ left, top, width });
    context.fillStyle = "#ffffffd9";
    context.fillRect(left, top, width, 16);
    context.fillStyle = INK;
    context.fillText(name, left + 3, top + 12);
  });
}

/** Rings, which leave their places visible. The warnings come first in the list, and so are drawn last. */
function drawFindings(context, frame, findings) {
  for (const { place, grave } of [...findings].reverse()) {
    context.beginPath();
    context.arc(frame.x(place[0]), frame.y(place[1]), grave ? 8 : 5, 0, 2 * Math.PI);
    stroke(context, "#fff", 4.5);
    stroke(context, grave ? "#d90d1a" : "#b87300", 2);
  }
}
