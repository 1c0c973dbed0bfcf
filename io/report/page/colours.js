// The ways to colour a block. Each gives a colour for a block and a legend.

const PALETTE = ["#1f6fb2", "#e07b13", "#2a9648", "#cf3339", "#8557b8", "#8a5a44",
                 "#d458ad", "#5c6773", "#9c9c12", "#11a3b5", "#14306b", "#73bf6a"];
const RAMP_STEPS = 48;

const paletteColour = (index) => PALETTE[index % PALETTE.length];

/** From blue through green to red, in steps, so that blocks can be drawn in a few batches. */
function rampColour(share) {
  return `hsl(${Math.round(250 * (1 - Math.round(share * RAMP_STEPS) / RAMP_STEPS))}, 75%, 42%)`;
}

function formatTime(seconds) {
  if (seconds < 60) return `${seconds.toPrecision(3)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

function colouring(mode, plan, layer) {
  if (mode === "time") {
    return {
      of: (block) => rampColour(block.start / layer.scan_time),
      legend: [0, 0.25, 0.5, 0.75, 1].map((share) => [rampColour(share), formatTime(share * layer.scan_time)]),
    };
  }
  const powers = plan.styles.map((style) => style.power);
  const least = Math.min(...powers);
  const spread = Math.max(...powers) - least || 1;
  const [valueOf, colourOf, nameOf] = {
    laser: [(block) => block.laser, (laser) => paletteColour(laser - 1), (laser) => `laser ${laser}`],
    region: [(block) => block.region, paletteColour, (region) => plan.regions[region].replace("_", " ")],
    power: [(block) => powers[block.style], (power) => rampColour((power - least) / spread), (power) => `${power} W`],
  }[mode];
  const values = [...new Set(layer.blocks.map(valueOf))].sort((a, b) => a - b);
  return { of: (block) => colourOf(valueOf(block)), legend: values.map((value) => [colourOf(value), nameOf(value)]) };
}
