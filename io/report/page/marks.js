// Draws a layer's lines: marks, jumps, the input's outline, and arrows on them.

const INK = "#1d2430";
const THIN_WALL = 7;

/** Adds the lines that start at the points from `first` up to `end`. */
function addLines(context, { x, y }, points, first, end, step) {
  for (let i = first; i < end; i += step) {
    if (step === 2 || i === first) context.moveTo(x(points[2 * i]), y(points[2 * i + 1]));
    context.lineTo(x(points[2 * i + 2]), y(points[2 * i + 3]));
  }
}

function stroke(context, colour, width, opacity = 1) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity, lineJoin: "bevel" });
  context.stroke();
  context.globalAlpha = 1;
}

/** The block is scanned up to the point `end`, and on from there to its `spot`, if it has one. */
function drawMarks(context, frame, { layer, colours }, block, end, spot) {
  const { points } = layer;
  const [least, most] = block.contour ? [1.2, 2.6] : block.region === THIN_WALL ? [0.8, 2] : [block.hatch ? 0.2 : 0.5, 1.3];
  const width = Math.min(Math.max(0.04 * frame.scale, least), most);
  const last = block.first + block.count - 1;
  if (end < last) {
    context.beginPath();
    addLines(context, frame, points, end, last, block.step);
    stroke(context, colours.of(block), width, 0.2);
  }
  if (end === block.first && !spot) return;
  context.beginPath();
  addLines(context, frame, points, block.first, end, block.step);
  if (spot) {
    context.moveTo(frame.x(points[2 * end]), frame.y(points[2 * end + 1]));
    context.lineTo(frame.x(spot.x), frame.y(spot.y));
  }
  stroke(context, colours.of(block), width);
  if (block.contour && colours.darkensContours) stroke(context, "#000", width, 0.35);
}

function drawJumps(context, frame, { blocks, points }, time, endOf) {
  blocks.forEach((block, row) => {
    if (block.start >= time) return;
    const previous = blocks[row - 1];
    context.beginPath();
    if (previous?.laser === block.laser) {
      for (const i of [previous.first + previous.count - 1, block.first]) context.lineTo(frame.x(points[2 * i]), frame.y(points[2 * i + 1]));
    }
    if (block.step === 2 && frame.shows(block.box)) addLines(context, frame, points, block.first + 1, endOf(block), 2);
    stroke(context, "#000", 0.6, 0.45);
  });
}

function drawOutline(context, frame, { points, paths }) {
  for (const { first, count } of paths) {
    context.beginPath();
    addLines(context, frame, points, first, first + count - 1, 1);
    stroke(context, INK, Math.min(Math.max(0.03 * frame.scale, 0.7), 1.2));
  }
}

function addArrowhead(context, x, y, [alongX, alongY], length) {
  context.moveTo(x + (alongX * length) / 2, y + (alongY * length) / 2);
  for (const side of [1, -1]) context.lineTo(x - (alongX / 2 + (side * alongY) / 3) * length, y - (alongY / 2 - (side * alongX) / 3) * length);
  context.closePath();
}

/** The shares of a line, in pixels, between which it is on the canvas. The first is the larger if it never is. */
function sharesInView(from, along, frame) {
  let [enters, leaves] = [0, 1];
  [frame.width, frame.height].forEach((size, axis) => {
    const ends = [-from[axis] / along[axis], (size - from[axis]) / along[axis]];
    enters = Math.max(enters, Math.min(...ends));
    leaves = Math.min(leaves, Math.max(...ends));
  });
  return [enters, leaves];
}

/** At most one in each square of the canvas for pairs, and one for lines. */
function drawArrows(context, frame, { points }, blocks, endOf) {
  const HEAD = 8;
  const taken = new Set();
  context.beginPath();
  for (const block of blocks) {
    const square = block.step === 2 ? 24 : 48;
    let sinceLast = square / 2;
    for (let i = block.first, end = endOf(block); i < end; i += block.step) {
      const along = [(points[2 * i + 2] - points[2 * i]) * frame.scale, (points[2 * i + 1] - points[2 * i + 3]) * frame.scale];
      const length = Math.hypot(along[0], along[1]);
      sinceLast += length;
      if (length === 0 || (block.step === 2 ? length < HEAD : sinceLast < square)) continue;
      const from = [frame.x(points[2 * i]), frame.y(points[2 * i + 1])];
      const [enters, leaves] = sharesInView(from, along, frame);
      if (!(enters < leaves)) continue;
      // Past the middle, so that the heads of lines that alternate stand in two rows.
      const [x, y] = from.map((start, axis) => start + along[axis] * (0.35 * enters + 0.65 * leaves));
      const key = (Math.floor(x / square) * 4096 + Math.floor(y / square)) * 2 + block.step;
      if (taken.has(key)) continue;
      taken.add(key);
      sinceLast = 0;
      addArrowhead(context, x, y, along.map((part) => part / length), HEAD);
    }
  }
  stroke(context, "#fff", 1.6, 0.9);
  context.fillStyle = INK;
  context.fill();
}
