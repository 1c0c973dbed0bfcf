// The canvas that shows a layer, with pan and zoom.

/** Clears a canvas, and returns a context that draws in CSS pixels at the screen's resolution. */
function freshContext(canvas) {
  const ratio = window.devicePixelRatio || 1;
  canvas.width = canvas.clientWidth * ratio;
  canvas.height = canvas.clientHeight * ratio;
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return context;
}

class LayerView {
  constructor(canvas, onChange) {
    this.canvas = canvas;
    this.centre = [0, 0];
    this.scale = 1; // pixels for each mm
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomAt(event, Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)));
      onChange();
    }, { passive: false });
    canvas.addEventListener("dblclick", (event) => {
      this.zoomAt(event, 3);
      onChange();
    });
    canvas.addEventListener("pointerdown", (event) => {
      this.held = this.placeOf(event);
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      this.keepUnder(event, this.held);
      onChange();
    });
  }

  placeOf(event) {
    return [this.centre[0] + (event.offsetX - this.canvas.clientWidth / 2) / this.scale,
            this.centre[1] - (event.offsetY - this.canvas.clientHeight / 2) / this.scale];
  }

  keepUnder(event, place) {
    const now = this.placeOf(event);
    this.centre = this.centre.map((value, axis) => value + place[axis] - now[axis]);
  }

  zoomAt(event, factor) {
    const place = this.placeOf(event);
    this.scale = Math.min(Math.max(this.scale * factor, 0.02), 50000);
    this.keepUnder(event, place);
  }

  fit([left, bottom, , right, top]) {
    this.centre = [(left + right) / 2, (bottom + top) / 2];
    this.scale = 0.92 * Math.min(this.canvas.clientWidth / (right - left || 1), this.canvas.clientHeight / (top - bottom || 1));
  }

  /** Close enough to see single vectors. */
  goTo(place) {
    this.centre = [...place];
    this.scale = Math.max(this.scale, 80);
  }

  x(mm) { return (mm - this.centre[0]) * this.scale + this.canvas.clientWidth / 2; }
  y(mm) { return this.canvas.clientHeight / 2 - (mm - this.centre[1]) * this.scale; }

  /** Where things are in this frame. Reading the canvas's size for every point would be slow. */
  frame() {
    const [left, top, scale] = [this.x(0), this.y(0), this.scale];
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const x = (mm) => left + mm * scale;
    const y = (mm) => top - mm * scale;
    const shows = (box) => x(box[2]) >= 0 && x(box[0]) <= width && y(box[3]) <= height && y(box[1]) >= 0;
    return { x, y, scale, width, height, shows };
  }

  /** Draws what has been scanned by `time`, the rest faintly, and each laser's spot. */
  draw(state) {
    const { plan, layer, time, shown } = state;
    const context = freshContext(this.canvas);
    const frame = this.frame();
    if (shown.plate) drawPlate(context, frame, plan.machine);
    drawFields(context, frame, plan.fields);
    if (shown.outline) drawOutline(context, frame, layer.outline); // first, or from afar it would hide thin walls
    const spots = new Map(); // by the block that each is in
    for (const block of layer.blocks) {
      if (block.start < time && block.start + block.duration > time) spots.set(block, progressOf(layer, block, time));
    }
    /** The last point of a block that has been passed. */
    const endOf = (block) => (block.start >= time ? block.first : spots.get(block)?.passed ?? block.first + block.count - 1);
    const visible = layer.blocks.filter((block) => frame.shows(block.box));
    if (shown.jumps) drawJumps(context, frame, layer, time, endOf);
    for (const contours of [false, true]) {
      for (const block of visible) {
        if (block.contour === contours) drawMarks(context, frame, state, block, endOf(block), spots.get(block));
      }
    }
    if (shown.arrows) drawArrows(context, frame, layer, visible, endOf);
    if (shown.gas) drawGas(context, frame, plan.machine.gas_direction);
    if (shown.names) drawNames(context, frame, plan, partBoxesOf(layer));
    if (shown.findings) drawFindings(context, frame, state.findings);
    spots.forEach((spot, block) => this.drawSpot(context, spot, block.laser));
    this.drawScale(context);
    this.canvas.dataset.spots = spots.size;
  }

  drawSpot(context, spot, laser) {
    context.beginPath();
    context.arc(this.x(spot.x), this.y(spot.y), 5, 0, 2 * Math.PI);
    context.fillStyle = paletteColour(laser - 1);
    context.strokeStyle = "#000";
    context.lineWidth = 1.5;
    context.fill();
    context.stroke();
  }

  drawScale(context) {
    const decade = 10 ** Math.floor(Math.log10(150 / this.scale));
    const length = decade * [5, 2, 1].find((factor) => factor * decade * this.scale <= 150.001);
    const bottom = this.canvas.clientHeight - 12;
    context.fillStyle = "#ffffffdd";
    context.fillRect(6, bottom - 20, Math.max(length * this.scale, 60) + 12, 28);
    context.fillStyle = "#1d2430";
    context.fillRect(12, bottom, length * this.scale, 3);
    context.font = "12px system-ui, sans-serif";
    context.fillText(`${Number(length.toPrecision(1))} mm`, 12, bottom - 5);
  }
}
