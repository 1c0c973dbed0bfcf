// Wires the page together. Text from the plan only ever goes in through textContent.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const state = { plan, layer: null, colours: null, time: 0, showJumps: false, playing: false, drawPending: false };
const view = new LayerView(byId("view"), redraw);

function addElement(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function addRow(table, cells, tag = "td") {
  const row = addElement(table, "tr");
  cells.forEach((cell) => addElement(row, tag, cell));
}

function draw() {
  state.drawPending = false;
  view.draw(state);
  drawTimeline(byId("timeline"), state);
  drawBars(byId("bars"), state);
  byId("time").value = (byId("time").max * state.time) / (state.layer.scan_time || 1);
  byId("time-text").value = `${formatTime(state.time)} of ${formatTime(state.layer.scan_time)}`;
}

function redraw() {
  if (!state.drawPending) requestAnimationFrame(draw);
  state.drawPending = true;
}

function recolour() {
  state.colours = colouring(byId("colour").value, plan, state.layer);
  byId("legend").replaceChildren();
  for (const [colour, name] of state.colours.legend.slice(0, 24)) {
    const entry = addElement(byId("legend"), "div");
    addElement(entry, "i").style.background = colour;
    entry.append(name);
  }
  redraw();
}

function showLayer(index) {
  byId("layer").value = index;
  const layer = (state.layer = decodeLayer(plan.shown[index]));
  byId("layer-text").value = [`${layer.number}: z ${layer.z} mm`, `${layer.vectors.toLocaleString("en")} vectors`, layer.remark].filter(Boolean).join(", ");
  state.time = state.playing ? 0 : layer.scan_time;
  recolour();
}

function showNearest(number) {
  const distances = plan.shown.map((layer) => Math.abs(layer.number - number));
  showLayer(distances.indexOf(Math.min(...distances)));
}

function setTime(time) {
  state.time = Math.min(time, state.layer.scan_time);
  redraw();
}

function setPlaying(playing) {
  state.playing = playing;
  byId("play").textContent = playing ? "Pause" : "Play";
  cancelAnimationFrame(state.nextFrame);
  if (!playing) return;
  if (state.time >= state.layer.scan_time) state.time = 0;
  let before = performance.now();
  const step = () => {
    const now = performance.now();
    const pace = Number(byId("pace").value);
    setTime(state.time + ((now - before) / 1000) * (pace ? state.layer.scan_time / pace : 1));
    before = now;
    state.nextFrame = requestAnimationFrame(step);
    if (state.time >= state.layer.scan_time) setPlaying(false);
  };
  step();
}

function fillSidebar() {
  byId("omitted").textContent = plan.omitted;
  const metres = (mm) => `${(mm / 1000).toLocaleString("en", { maximumFractionDigits: 1 })} m`;
  [["Layers", plan.layers], ["Build time", formatTime(plan.build_time)], ["Scan time", formatTime(plan.scan_time)],
   ["Vectors", plan.vectors.toLocaleString("en")], ["Marked", metres(plan.mark_length)], ["Jumped", metres(plan.jump_length)],
  ].forEach((row) => addRow(byId("figures"), row));
  addRow(byId("lasers"), ["Laser", "Busy", "Idle"], "th");
  plan.lasers.forEach((laser) => addRow(byId("lasers"), [laser.laser, formatTime(laser.busy_time), formatTime(laser.idle_time)]));
  for (const { text, layers } of plan.findings) addElement(byId("findings"), "li", text + (layers.length ? ` (first in layers ${layers.join(", ")})` : ""));
  if (!plan.findings.length) addElement(byId("findings"), "li", "None.");
  plan.parts.slice(0, 500).forEach((name) => addElement(byId("parts"), "li", name));
  if (plan.parts.length > 500) addElement(byId("parts"), "li", "and more");
}

function describePlace(event) {
  const [x, y] = view.placeOf(event);
  const block = state.layer.blocks.find(({ box, step }) => step === 2 && x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3]);
  const style = block && plan.styles[block.style];
  const details = block ? `${plan.parts[block.part] ?? ""}: ${style.name}, ${style.power} W, ${style.scan_speed} mm/s. ` : "";
  byId("place").textContent = `${details}${x.toFixed(3)}, ${y.toFixed(3)} mm`;
}

function fit() {
  view.fit(plan.bbox_mm ?? [-1, -1, 0, 1, 1, 0]);
  redraw();
}

byId("layer").max = plan.shown.length - 1;
byId("layer").addEventListener("input", (event) => showLayer(Number(event.target.value)));
byId("colour").addEventListener("change", recolour);
byId("jumps").addEventListener("change", (event) => {
  state.showJumps = event.target.checked;
  redraw();
});
byId("fit").addEventListener("click", fit);
byId("play").addEventListener("click", () => setPlaying(!state.playing));
byId("time").addEventListener("input", (event) => setTime((state.layer.scan_time * event.target.value) / event.target.max));
byId("timeline").addEventListener("click", (event) => setTime(state.layer.scan_time * timelineShare(event.target, event)));
byId("bars").addEventListener("click", (event) => {
  showNearest(plan.bars[Math.min(Math.floor((plan.bars.length * event.offsetX) / event.target.clientWidth), plan.bars.length - 1)][0]);
});
byId("view").addEventListener("pointermove", describePlace);
window.addEventListener("resize", redraw);

fillSidebar();
if (plan.lasers.length === 1) byId("colour").value = "region";
showLayer(Math.max(plan.shown.findIndex((layer) => layer.vectors > 0), 0));
drawTimeline(byId("timeline"), state); // takes its height, so that the view is fitted to what is left
fit();
