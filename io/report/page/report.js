// Wires the page together.

const plan = JSON.parse(byId("plan").textContent);
const state = { plan, layer: null, colours: null, time: 0, findings: [], shown: {}, playing: false, drawPending: false };
const view = new LayerView(byId("view"), redraw);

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
  for (const [colour, name] of state.colours.legend) {
    const entry = addElement(byId("legend"), "div");
    addElement(entry, "i").style.background = colour;
    entry.append(name);
  }
  if (state.colours.unlisted) addElement(byId("legend"), "div", `and ${state.colours.unlisted} more`);
  redraw();
}

function showLayer(index) {
  byId("layer").value = index;
  const layer = (state.layer = decodeLayer(plan.shown[index]));
  byId("layer-text").value = [`${layer.number}: z ${layer.z} mm`, `${layer.vectors.toLocaleString("en")} vectors`, layer.remark].filter(Boolean).join(", ");
  byId("layer-number").value = layer.number;
  byId("absent").textContent = "";
  state.findings = findingsOf(plan, layer);
  listLayerFindings(plan, state.findings, goTo);
  state.time = state.playing ? 0 : layer.scan_time;
  recolour();
}

function showNearest(number) {
  const distances = plan.shown.map((layer) => Math.abs(layer.number - number));
  showLayer(distances.indexOf(Math.min(...distances)));
}

/** The arrows of the box step by one, so they must be able to get past the layers that were left out. */
function showNumbered(number) {
  const [before, index] = [state.layer.number, Number(byId("layer").value)];
  if (!Number.isFinite(number)) return showLayer(index);
  if (Math.abs(number - before) === 1) showLayer(Math.min(Math.max(index + number - before, 0), plan.shown.length - 1));
  else showNearest(number);
  if (state.layer.number === number) return;
  const inPlan = Number.isInteger(number) && number >= plan.first_layer && number <= plan.last_layer;
  byId("absent").textContent = `${inPlan ? `Layer ${number} was left out of this page` : `There is no layer ${number}`}; this is layer ${state.layer.number}.`;
}

function goTo(place, number = state.layer.number) {
  if (number !== state.layer.number) showNumbered(number);
  if (place && number === state.layer.number) view.goTo(place);
  redraw();
}

function readSwitches() {
  for (const box of byId("switches").querySelectorAll("input")) state.shown[box.name || box.id] = box.checked;
  redraw();
}

function disable(id, why) {
  Object.assign(byId(id), { checked: false, disabled: true });
  (byId(id).closest("label") ?? byId(id)).title = why;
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

function describePlace(event) {
  const [x, y] = view.placeOf(event);
  const block = state.layer.blocks.find(({ box, step }) => step === 2 && x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3]);
  const style = block && plan.styles[block.style];
  const near = state.shown.findings ? state.findings.filter(({ place }) => Math.hypot(place[0] - x, place[1] - y) * view.scale < 9) : [];
  const marks = block ? `${partName(plan, block.part)}: ${style.name}, ${style.power} W, ${style.scan_speed} mm/s, laser ${block.laser}. ` : "";
  const details = near.length ? near.slice(0, 3).map(({ text }) => `${text}. `).join("") : marks;
  byId("place").textContent = `${details}${x.toFixed(3)}, ${y.toFixed(3)} mm`;
}

function fit() {
  view.fit(plan.bbox_mm ?? [-1, -1, 0, 1, 1, 0]);
  redraw();
}

byId("layer").max = plan.shown.length - 1;
byId("layer").addEventListener("input", (event) => showLayer(Number(event.target.value)));
byId("colour").addEventListener("change", recolour);
byId("layer-number").addEventListener("change", (event) => showNumbered(event.target.valueAsNumber));
byId("switches").addEventListener("change", readSwitches);
byId("fit-plate").addEventListener("click", () => {
  const [left, bottom, right, top] = plan.machine.plate;
  view.fit([left, bottom, 0, right, top]);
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

fillSidebar(plan, goTo);
if (!plan.has_inputs) disable("outline", plan.inputs_remark);
if (!plan.machine.plate) ["plate", "fit-plate"].forEach((id) => disable(id, "The machine has no plate."));
readSwitches();
if (plan.lasers.length === 1) byId("colour").value = "region";
showLayer(Math.max(plan.shown.findIndex((layer) => layer.vectors > 0), 0));
drawTimeline(byId("timeline"), state); // takes its height, so that the view is fitted to what is left
fit();
