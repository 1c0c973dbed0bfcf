// The ways to colour a block. Each gives a colour for a block and a legend.

const PALETTE = ["#1f6fb2", "#e07b13", "#2a9648", "#cf3339", "#8557b8", "#8a5a44",
                 "#d458ad", "#5c6773", "#9c9c12", "#11a3b5", "#14306b", "#73bf6a"];
const MOST_IN_LEGEND = 30;

/** After the chosen colours come hues that keep as far apart as they can, as in plots. */
function paletteColour(index) {
  return PALETTE[index] ?? `hsl(${(360 * ((index * 0.6180339887498949) % 1)).toFixed(2)}, ${index % 2 ? 50 : 85}%, ${[30, 58, 44][index % 3]}%)`;
}

const partName = (plan, row) => plan.parts[row] ?? `(part ${row + 1})`;
const rising = (values) => [...new Set(values)].sort((a, b) => a - b);

/** From blue through green to red. */
function rampColour(share) {
  return `hsl(${(250 * (1 - share)).toFixed(2)}, 75%, 42%)`;
}

function formatTime(seconds) {
  if (seconds < 60) return `${seconds.toPrecision(3)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** A value's place on the ramp is its rank among those of the whole plan, so that near ones can be told apart. */
function colouringByValue(plan, layer, key, unit) {
  const values = plan.styles.map((style) => Number(style[key].toPrecision(6)));
  const ranks = new Map(rising(values).map((value, rank) => [value, rank]));
  const colourOf = (value) => rampColour(ranks.get(value) / (ranks.size - 1 || 1));
  const present = rising(layer.blocks.map((block) => values[block.style]));
  const listed = Math.min(present.length, MOST_IN_LEGEND);
  const steps = Array.from({ length: listed }, (_, i) => present[Math.floor((i * (present.length - 1)) / (listed - 1 || 1))]);
  return {
    of: (block) => colourOf(values[block.style]),
    legend: steps.map((value) => [colourOf(value), `${value} ${unit}`]),
    unlisted: present.length - listed,
  };
}

function colouring(mode, plan, layer) {
  if (mode === "time") {
    return {
      of: (block) => rampColour(block.start / (layer.scan_time || 1)),
      legend: (layer.scan_time ? [0, 0.25, 0.5, 0.75, 1] : []).map((share) => [rampColour(share), formatTime(share * layer.scan_time)]),
    };
  }
  if (mode === "power") return colouringByValue(plan, layer, "power", "W");
  if (mode === "speed") return colouringByValue(plan, layer, "scan_speed", "mm/s");
  const [classOf, nameOf] = {
    laser: [(block) => block.laser - 1, (index) => `laser ${index + 1}`],
    region: [(block) => block.region, (region) => plan.regions[region].replace("_", " ")],
    part: [(block) => block.part, (row) => partName(plan, row)],
  }[mode];
  const classes = rising(layer.blocks.map(classOf));
  return {
    of: (block) => paletteColour(classOf(block)),
    darkensContours: true,
    legend: classes.slice(0, MOST_IN_LEGEND).map((index) => [paletteColour(index), nameOf(index)]),
    unlisted: Math.max(classes.length - MOST_IN_LEGEND, 0),
  };
}
