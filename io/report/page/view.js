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

  x(mm) { return (mm - this.centre[0]) * this.scale + this.canvas.clientWidth / 2; }
  y(mm) { return this.canvas.clientHeight / 2 - (mm - this.centre[1]) * this.scale; }

  /** Draws what has been scanned by `time`, and each laser's spot. */
  draw({ plan, layer, colours, time, showJumps }) {
    const context = freshContext(this.canvas);
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    // Reading the canvas's size for every point would be slow.
    const [left, top, scale, points] = [this.x(0), this.y(0), this.scale, layer.points];
    const x = (i) => left + points[2 * i] * scale;
    const y = (i) => top - points[2 * i + 1] * scale;
    const line = (from, to) => {
      context.moveTo(x(from), y(from));
      context.lineTo(x(to), y(to));
    };
    const trackWidth = Math.min(Math.max(0.05 * scale, 0.4), 2);
    const spots = [];
    this.drawFields(context, plan.fields);
    layer.blocks.forEach((block, row) => {
      if (block.start >= time) return;
      const spot = block.start + block.duration > time ? progressOf(layer, block, time) : null;
      const end = spot ? spot.passed : block.first + block.count - 1;
      const visible = left + block.box[2] * scale >= 0 && left + block.box[0] * scale <= width &&
                      top - block.box[3] * scale <= height && top - block.box[1] * scale >= 0;
      if (spot) spots.push([spot, block.laser]);
      if (showJumps) {
        const previous = layer.blocks[row - 1];
        context.beginPath();
        if (previous?.laser === block.laser) line(previous.first + previous.count - 1, block.first);
        for (let i = block.first + 1; visible && block.step === 2 && i < end; i += 2) line(i, i + 1);
        context.strokeStyle = "#00000070";
        context.lineWidth = 0.6;
        context.stroke();
      }
      if (!visible) return;
      context.beginPath();
      for (let i = block.first; i < end; i += block.step) line(i, i + 1);
      if (spot) {
        context.moveTo(x(end), y(end));
        context.lineTo(left + spot.x * scale, top - spot.y * scale);
      }
      context.strokeStyle = colours.of(block);
      context.lineWidth = trackWidth;
      context.stroke();
    });
    for (const [spot, laser] of spots) this.drawSpot(context, spot, laser);
    this.drawScale(context);
    this.canvas.dataset.spots = spots.length;
  }

  drawFields(context, fields) {
    context.setLineDash([4, 6]);
    fields.forEach((field, index) => {
      if (!field) return;
      context.strokeStyle = paletteColour(index) + "60";
      context.strokeRect(this.x(field[0]), this.y(field[3]), (field[2] - field[0]) * this.scale, (field[3] - field[1]) * this.scale);
    });
    context.setLineDash([]);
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
