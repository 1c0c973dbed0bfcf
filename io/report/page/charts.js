// The timeline of each laser, and the time of each layer.

const TIMELINE_MARGIN = 64;

function drawTimeline(canvas, { plan, layer, colours, time }) {
  const rowHeight = plan.lasers.length > 16 ? 6 : 13;
  canvas.style.height = `${plan.lasers.length * rowHeight + 8}px`;
  const context = freshContext(canvas);
  const scale = (canvas.clientWidth - TIMELINE_MARGIN - 12) / (layer.scan_time || 1);
  context.font = `${rowHeight - 2}px system-ui, sans-serif`;
  plan.lasers.forEach(({ laser }) => context.fillText(`laser ${laser}`, 12, laser * rowHeight - 2));
  for (const block of layer.blocks) {
    context.fillStyle = colours.of(block);
    context.fillRect(TIMELINE_MARGIN + block.start * scale, (block.laser - 1) * rowHeight + 1, Math.max(block.duration * scale, 0.3), rowHeight - 2);
  }
  context.fillStyle = "#000";
  context.fillRect(TIMELINE_MARGIN + time * scale - 1, 0, 2, canvas.clientHeight);
}

/** The share of the layer's time that a click on the timeline stands for. */
function timelineShare(canvas, event) {
  return Math.min(Math.max((event.offsetX - TIMELINE_MARGIN) / (canvas.clientWidth - TIMELINE_MARGIN - 12), 0), 1);
}

/** Each bar is [first layer, seconds]. */
function drawBars(canvas, { plan, layer }) {
  const context = freshContext(canvas);
  const longest = Math.max(...plan.bars.map((bar) => bar[1]));
  const width = canvas.clientWidth / plan.bars.length;
  const drawBar = (index, least) => {
    const height = ((canvas.clientHeight - 16) * plan.bars[index][1]) / (longest || 1);
    context.fillRect(index * width, canvas.clientHeight - height, Math.max(width, least), height);
  };
  context.fillStyle = "#9db4cc";
  plan.bars.forEach((_, index) => drawBar(index, 1));
  context.fillStyle = "#cf3339";
  drawBar(plan.bars.findLastIndex((bar) => bar[0] <= layer.number), 2);
  context.fillStyle = "#1d2430";
  context.font = "11px system-ui, sans-serif";
  context.fillText(`longest: ${formatTime(longest)}`, 0, 11);
}
