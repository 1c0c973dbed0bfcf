// The figures and lists beside the layer. Text from the plan only ever goes in through textContent.

const MOST_LISTED = 500;
const byId = (id) => document.getElementById(id);

function addElement(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function addRow(table, cells, tag = "td") {
  const row = addElement(table, "tr");
  cells.forEach((cell) => addElement(row, tag, cell));
}

function addLink(parent, text, action) {
  Object.assign(addElement(parent, "button", text), { type: "button", className: "link", onclick: action });
}

/** The warnings first. Without the inputs, all that is known is where the plan says that each of its warnings first came. */
function findingsOf(plan, layer) {
  if (!plan.has_inputs) {
    return plan.findings.filter(({ layers, place }) => place && layers[0] === layer.number).map(({ text, place }) => ({ text, place, grave: true }));
  }
  return layer.findings.map(({ kind, part, other, count, place }) => {
    const { name, grave } = plan.kinds[kind];
    const parts = (name === "overlapping parts" ? [part, other] : [part]).map((row) => partName(plan, row));
    return { text: `${name}${count > 1 ? ` (${count})` : ""} in ${parts.join(" and ")}`, place, grave };
  }).sort((a, b) => b.grave - a.grave);
}

function listLayerFindings(plan, findings, goTo) {
  const list = byId("layer-findings");
  list.replaceChildren();
  for (const { text, place, grave } of findings.slice(0, MOST_LISTED)) {
    const item = Object.assign(addElement(list, "li", `${text}, at `), { className: grave ? "grave" : "mild" });
    addLink(item, place.map((mm) => mm.toFixed(3)).join(", "), () => goTo(place));
  }
  if (findings.length > MOST_LISTED) addElement(list, "li", `and ${findings.length - MOST_LISTED} more`);
  if (!findings.length) addElement(list, "li", plan.has_inputs ? "None." : "Not known without the inputs.");
}

function listPlanFindings(plan, goTo) {
  for (const { text, layers, place } of plan.findings) {
    const item = addElement(byId("findings"), "li", text);
    if (place) {
      item.append(" ");
      addLink(item, "Show", () => goTo(place, layers[0]));
    } else if (layers.length) {
      layers.forEach((number, index) => {
        item.append(index ? ", " : ` (first in layer${layers.length > 1 ? "s" : ""} `);
        addLink(item, number, () => goTo(null, number));
      });
      item.append(")");
    }
  }
  if (!plan.findings.length) addElement(byId("findings"), "li", "None.");
}

/** `goTo(place, layer)` shows a finding. */
function fillSidebar(plan, goTo) {
  byId("omitted").textContent = plan.omitted;
  byId("inputs-remark").textContent = plan.inputs_remark;
  const metres = (mm) => `${(mm / 1000).toLocaleString("en", { maximumFractionDigits: 1 })} m`;
  [["Layers", plan.layers], ["Build time", formatTime(plan.build_time)], ["Scan time", formatTime(plan.scan_time)],
   ["Vectors", plan.vectors.toLocaleString("en")], ["Marked", metres(plan.mark_length)], ["Jumped", metres(plan.jump_length)],
  ].forEach((row) => addRow(byId("figures"), row));
  if (!plan.recoating_time) byId("recoating").textContent = "The build time has no recoating in it, as the machine gives no time for that.";
  addRow(byId("lasers"), ["Laser", "Busy", "Idle"], "th");
  plan.lasers.forEach((laser) => addRow(byId("lasers"), [laser.laser, formatTime(laser.busy_time), formatTime(laser.idle_time)]));
  listPlanFindings(plan, goTo);
  plan.parts.slice(0, MOST_LISTED).forEach((name) => addElement(byId("parts"), "li", name));
  if (plan.parts.length > MOST_LISTED) addElement(byId("parts"), "li", "and more");
}
