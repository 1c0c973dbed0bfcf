// Every key of a job, once: its name, its member, its limits and its meaning. Reading, writing, the JSON Schema and
// the reference page all walk this list. A visitor is called as `key(name, member, limits, meaning)`.
#pragma once

#include <array>

#include "host/limits.hpp"
#include "host/settings.hpp"

namespace burin::keys {

/// For a number, or for each number in a list.
struct Limits {
  double low = 0, high = 0;
};

constexpr Limits kAny;
constexpr Limits kPlace{-5000, 5000};
constexpr Limits kAngle{-3600, 3600};
constexpr Limits kCell{0.05, 10000};
constexpr Limits kOffset{0, 20};
constexpr Limits kSpeed{0.001, 1e6};
constexpr Limits kDelay{0, 1e6};
constexpr Limits kTime{0, 1e5};
constexpr Limits kShare{0, 1};
constexpr Limits kLayer{1, limits::kLayers};
constexpr Limits kThickness{0.001, 100};
constexpr Limits kEvery{1, 20};

/// Stands for an object whose keys are paths within a strategy. io/job/variation reads and writes those.
struct StrategyPaths {};

constexpr auto namesOf(PathMode /*unused*/) { return std::array{"exact_stop", "constant_build_speed", "continuous"}; }
constexpr auto namesOf(PowerMode /*unused*/) { return std::array{"constant_power", "constant_power_density"}; }
constexpr auto namesOf(Axis /*unused*/) { return std::array{"none", "x", "y", "z"}; }
constexpr auto namesOf(Pattern /*unused*/) {
  return std::array{"chess", "stripes", "meander", "hexagons", "concentric", "spiral", "hilbert", "none"};
}
constexpr auto namesOf(IslandOrder /*unused*/) {
  return std::array{"rows", "checkerboard", "random", "against_gas", "farthest", "heat"};
}
constexpr auto namesOf(Anchor /*unused*/) { return std::array{"plate", "part"}; }
constexpr auto namesOf(InputHatches /*unused*/) { return std::array{"outside_solids", "keep", "drop"}; }
constexpr auto namesOf(ShortCoordinates /*unused*/) { return std::array{"auto", "signed", "unsigned"}; }
constexpr auto namesOf(InnerShells /*unused*/) { return std::array{"auto", "solid", "void"}; }
constexpr auto namesOf(Assignment /*unused*/) { return std::array{"balanced", "zones", "parts"}; }

// Each returns the name of its object in the schema.

template <class Key>
const char* describe(Key& key, Beam& beam) {
  key("power", beam.power, {0, limits::kPower}, "Laser power, W.");
  key("scan_speed", beam.scanSpeed, kSpeed, "Speed of marks, mm/s.");
  key("diameter", beam.diameter, {0, 20}, "Spot diameter.");
  key("path_mode", beam.pathMode, kAny,
      "How the scanner takes ends and corners under machine.acceleration. constant_build_speed is skywriting.");
  key("power_mode", beam.powerMode, kAny, "Whether power follows speed while the scanner accelerates.");
  key("density_weight", beam.densityWeight, kShare, "C in P = P0 (C v / v0 + 1 - C), for constant_power_density.");
  key("id", beam.id, {0, 1e9}, "A number for this class of vectors, carried to the exports; 0 for none.");
  return "beam";
}

template <class Key>
const char* describe(Key& key, Material& material) {
  key("fractions", material.fractions, kShare, "Shares of the first and the second material; they sum to 1.");
  key("axis", material.axis, kAny, "The plate's axis along which the shares are graded.");
  key("end_fractions", material.endFractions, kShare, "The shares at the end of the range.");
  key("range", material.range, kPlace, "Where on the axis the grading starts and ends.");
  return "material";
}

template <class Key>
const char* describe(Key& key, ContourSettings& contour) {
  key("pre_count", contour.preCount, {0, 1000}, "Contours before the hatch.");
  key("pre_offset", contour.preOffset, kOffset, "Distance from each of those to the next.");
  key("post_count", contour.postCount, {0, 1000}, "Contours after the hatch.");
  key("post_offset", contour.postOffset, kOffset, "Distance from each of those to the next.");
  key("compensate", contour.compensate, kAny, "Put the first contour half its beam's diameter inside the edge.");
  key("edge_overlap", contour.edgeOverlap, {0, 5}, "Move the contours, and with them the hatch, this far outwards.");
  key("move_start", contour.moveStart, kAny, "Start each loop at another vertex on each layer.");
  key("inward_spike_rounding", contour.inwardSpikeRounding, kAny,
      "Go round the part's inner corners in an arc; otherwise in a mitre.");
  key("outward_spike_radius", contour.outwardSpikeRadius, kOffset,
      "Round the outer corners to this radius. Walls and pins too narrow for it keep their contours.");
  key("beam", contour.beam, kAny, "Differences from the beam beside this contour object.");
  return "contour";
}

template <class Key>
const char* describe(Key& key, HatchSettings& hatch) {
  key("pattern", hatch.pattern, kAny, "How the hatch area is filled; none leaves only the contours.");
  key("space", hatch.space, {0.001, 1000}, "Distance between lines.");
  key("anchor", hatch.anchor, kAny,
      "Whose origin islands and lines start from. With part, all copies get the same vectors.");
  key("island_length", hatch.islandLength, kCell,
      "Side of an island along the layer's rotation; a hexagon's width across its flats.");
  key("island_width", hatch.islandWidth, kCell, "The other side of a rectangular island.");
  key("island_rotation", hatch.islandRotation, kAngle, "Turn of the lines from each island to the next.");
  key("island_overlap", hatch.islandOverlap, {0, 1000}, "Width that neighbouring islands share.");
  key("island_shift", hatch.islandShift, kPlace,
      "Move of the island or stripe grid from each layer to the next, in its own frame.");
  key("stripe_width", hatch.stripeWidth, kCell, "Width of a stripe, which is the length of its vectors.");
  key("stripe_overlap", hatch.stripeOverlap, {0, 1000}, "Width that neighbouring stripes share.");
  key("contour_overlap", hatch.contourOverlap, {-20, 20},
      "How far the hatch reaches into the track of the innermost contour.");
  key("min_length", hatch.minLength, {0, 1000}, "Shorter hatch vectors are dropped, and counted.");
  key("one_way", hatch.oneWay, kAny, "Scan all lines the same way; otherwise they alternate.");
  key("strict_line_order", hatch.strictLineOrder, kAny, "Finish each line before the next, hopping over holes.");
  key("hilbert_order", hatch.hilbertOrder, {1, 10},
      "The curve has 2^order steps along each side of an island, whatever the space.");
  key("island_order", hatch.islandOrder, kAny, "Order of a region's islands or stripes.");
  key("seed", hatch.seed, {0, 2147483647}, "For the random order.");
  key("min_time_between_adjacent", hatch.minTimeBetweenAdjacent, kTime,
      "Least time from the end of an island or stripe to the start of its neighbour.");
  key("max_time_between_adjacent", hatch.maxTimeBetweenAdjacent, kTime, "The most such time.");
  return "hatch";
}

template <class Key>
const char* describe(Key& key, Exposure& exposure) {
  key("beam", exposure.beam, kAny, "The beam.");
  key("contour", exposure.contour, kAny, "The contours.");
  key("hatch", exposure.hatch, kAny, "The fill.");
  key("material", exposure.material, kAny, "The powder mix, for LAMPS code.");
  return "region";
}

template <class Key>
const char* describe(Key& key, SkinZone& zone) {
  describe(key, static_cast<Exposure&>(zone));
  key("layer_count", zone.layerCount, {1, 1000},
      "Depth of the zone. It lies on the zone before it that has the same angles.");
  key("low_angle", zone.lowAngle, {0, 90},
      "Least slope of the face, from the horizontal. Taken from the zone before, if there is one.");
  key("high_angle", zone.highAngle, {0.1, 90},
      "The face must be flatter than this. Taken from the zone before, if there is one.");
  return "skin_zone";
}

template <class Key>
const char* describe(Key& key, SizeRegion& region) {
  describe(key, static_cast<Exposure&>(region));
  key("area", region.area, {0, 1e8},
      "The area of a connected piece of a layer, in mm2, below which it is small or above which it is large.");
  return "size_region";
}

template <class Key>
const char* describe(Key& key, Can& can) {
  describe(key, static_cast<Exposure&>(can));
  key("thickness", can.thickness, {0.001, 100}, "Depth of the can below every surface.");
  return "can";
}

template <class Key>
const char* describe(Key& key, SupportRegion& support) {
  describe(key, static_cast<Exposure&>(support));
  key("every", support.every, kEvery, "Scan it on every n-th layer of its part, and where it ends between those.");
  return "support";
}

template <class Key>
const char* describe(Key& key, ThinCore& core) {
  key("beam", core.beam, kAny, "Differences from the strategy's beam.");
  return "thin_core";
}

template <class Key>
const char* describe(Key& key, ThinWalls& walls) {
  key("enabled", walls.enabled, kAny,
      "Scan the centre lines of thin features, and fill all other gaps that contours and patterns leave.");
  key("beam", walls.beam, kAny, "For thin walls in the core: differences from the strategy's beam.");
  return "thin_wall";
}

template <class Key>
const char* describe(Key& key, Cleanup& cleanup) {
  key("tolerance", cleanup.tolerance, {0, 1}, "How far a merged move may stray from those it replaces.");
  key("min_length", cleanup.minLength, {0, 1000}, "Shorter strokes and lines are dropped, and counted.");
  return "cleanup";
}

template <class Key>
void describe(Key& key, LayerStrategy& strategy) {
  describe(key, static_cast<Exposure&>(strategy));
  key("initial_layer_rotation", strategy.initialLayerRotation, kAngle, "Rotation of layer 1.");
  key("interlayer_rotation", strategy.interlayerRotation, kAngle, "Added for each later layer of a part.");
  key("restriction_angle", strategy.restrictionAngle, {0, 89},
      "Rotations that put lines within this angle of the gas flow are skipped, or else turned out of it.");
  key("every", strategy.every, kEvery,
      "Hatch the core on every n-th layer of its part. Contours and all other regions stay on every layer.");
  key("thin_core", strategy.thinCore, kAny, "For what of such a core is not n layers deep, and so is hatched on each.");
  key("downskin", strategy.downskin, kAny, "Zones above faces that look down, from the face inwards.");
  key("upskin", strategy.upskin, kAny, "Zones below faces that look up, from the face inwards.");
  key("support", strategy.support, kAny, "For the parts marked as support.");
  key("future_hole", strategy.futureHole, kAny, "For what lies within a part's future_holes.");
  key("small", strategy.small, kAny, "For the core of small pieces.");
  key("large", strategy.large, kAny, "For the core of large pieces.");
  key("can", strategy.can, kAny, "A closed, dense shell for SLS/HIP. The strategy's own settings are then the core's.");
  key("region_overlap", strategy.regionOverlap, kOffset, "Width that the hatches of neighbouring regions share.");
  key("sliver_width", strategy.sliverWidth, kOffset,
      "A piece of a region that is nowhere this wide joins its neighbour.");
  key("thin_wall", strategy.thinWall, kAny, "Thin walls.");
  key("cleanup", strategy.cleanup, kAny, "If present, a last pass merges needless moves and drops short ones.");
}

template <class Key>
const char* describe(Key& key, LayerOverride& strategy) {
  describe(key, static_cast<LayerStrategy&>(strategy));
  key("layers", strategy.layers, kLayer, "First and last layer.");
  return "override";
}

template <class Key>
const char* describe(Key& key, Strategy& strategy) {
  describe(key, static_cast<LayerStrategy&>(strategy));
  key("overrides", strategy.overrides, kAny, "Differences for ranges of layers.");
  return "strategy";
}

template <class Key>
const char* describe(Key& /*key*/, StrategyPaths& /*paths*/) {
  return "strategy_paths";
}

template <class Key>
const char* describe(Key& key, Variation& /*variation*/) {
  StrategyPaths paths;
  key("x", paths, kAny, "Keys of a strategy, such as beam.power, each with a list of one value for each column.");
  key("y", paths, kAny, "The same for the rows.");
  key("copies", paths, kAny, "The same for the copies, in the order of their numbers.");
  return "vary";
}

template <class Key>
const char* describe(Key& key, Label& label) {
  key("size", label.size, {1, 100}, "Height of the digits; if absent, as much as fits, up to 5.");
  key("height", label.height, {0.001, 10}, "How far they stand above the top face; at least one layer.");
  return "label";
}

template <class Key>
const char* describe(Key& key, PartArray& array) {
  key("count", array.count, {1, 10000}, "Copies along x and y. If absent, it follows from the lists of vary.");
  key("pitch", array.pitch, kPlace, "Distance between them.");
  key("vary", array.vary, kAny, "Settings that differ from copy to copy.");
  key("label", array.label, kAny, "If present, each copy gets its number in raised digits on its top face.");
  return "array";
}

template <class Key>
const char* describe(Key& key, Spline& spline) {
  key("tolerance", spline.tolerance, {0.0005, 5}, "How far the spline may stray from the outline.");
  key("corner_angle", spline.cornerAngle, {0, 180}, "A vertex that turns by more stays a corner.");
  return "spline";
}

template <class Key>
const char* describe(Key& key, PartSettings& part) {
  key("file", part.file, kAny, "Slices, a mesh or finished paths; a file or a folder, relative to the job file.");
  key("name", part.name, kAny, "In place of the file's label or name.");
  key("unit", part.unit, {1e-6, 1e4}, "Millimetres for each unit of the file, in place of what it says.");
  key("short_coordinates", part.shortCoordinates, kAny,
      "How to read 16-bit coordinates of a Common Layer Interface file.");
  key("trust_flags", part.trustFlags, kAny,
      "Reverse a loop that runs against its flag; otherwise its winding tells a hole.");
  key("max_gap", part.maxGap, {0, 1000}, "The widest gap in a mesh's section that is closed.");
  key("inner_shells", part.innerShells, kAny,
      "What a shell is that lies inside a body and faces outwards; auto is solid, with a warning.");
  key("scale", part.scale, {0.001, 1000}, "Along x, y and z, about the file's origin. The layer thickness stays.");
  key("rotate_x", part.rotateX, kAngle, "Turns a mesh about the file's x axis, from y towards z, after scaling.");
  key("rotate_y", part.rotateY, kAngle, "Turns a mesh about the y axis, from z towards x, after rotate_x.");
  key("rotate", part.rotate, kAngle, "About the z axis through the file's origin, after scaling and those two.");
  key("drop", part.drop, kAny, "Put the file's lowest point on z = 0, before translate.");
  key("centre", part.centre, kAny,
      "Put the middle of its box, or of its whole array, on the middle of the plate, before translate.");
  key("translate", part.translate, kPlace, "After rotating; z may be left out.");
  key("array", part.array, kAny, "Copies in a grid.");
  key("layer_thickness", part.layerThickness, kThickness,
      "For a mesh: a whole multiple n of the job's. It is scanned on every n-th layer.");
  key("spline", part.spline, kAny, "If present, outlines are replaced by fitted B-splines.");
  key("grow", part.grow, {-100, 100}, "Offset of the outlines; negative shrinks them.");
  key("input_hatches", part.inputHatches, kAny, "Which of the file's own hatches are scanned.");
  key("rehatch", part.rehatch, kAny, "Take a Common Layer Interface file of finished paths as outlines.");
  key("support", part.support, kAny, "Scan the whole part as the support region, and a mesh's sheets as lines.");
  key("future_holes", part.futureHoles, kAny,
      "Slices or a mesh, in the part's coordinates, of what will be machined away.");
  key("laser", part.laser, {0, 64}, "Pins the part to a laser; 0 leaves it free.");
  key("strategy", part.strategy, kAny, "Differences from the job's strategy.");
  return "part";
}

template <class Key>
const char* describe(Key& key, Alignment& alignment) {
  key("scale", alignment.scale, {-2, 2}, "About the middle of the field; -1 mirrors an axis.");
  key("rotate", alignment.rotate, kAngle, "About the middle of the field, after scaling.");
  key("translate", alignment.translate, kPlace, "After rotating.");
  return "alignment";
}

template <class Key>
const char* describe(Key& key, Laser& laser) {
  key("field", laser.field, kPlace, "x min, y min, x max, y max of what it reaches; everything if absent.");
  key("zone", laser.zone, kPlace, "Its share of the plate; if absent, what is nearest the middle of its field.");
  key("sync_delay_us", laser.syncDelayUs, kDelay, "How long after the start of a layer it may begin.");
  key("alignment", laser.alignment, kAny, "Applied to every frame.");
  key("correction", laser.correction, {-100, 100},
      "Rows (rising y) of [dx, dy] (rising x), spread from edge to edge of the field; added to every frame.");
  return "laser";
}

template <class Key>
const char* describe(Key& key, Machine& machine) {
  key("plate", machine.plate, kPlace, "x min, y min, x max, y max; nothing may be scanned outside it.");
  key("plate_diameter", machine.plateDiameter, {1e-3, 2e4},
      "Makes the plate round, about the middle of plate, or else the origin.");
  key("jump_speed", machine.jumpSpeed, kSpeed, "mm/s.");
  key("acceleration", machine.acceleration, {1, 1e12}, "Limit for the spot, mm/s2; none if absent.");
  key("jump_delay_us", machine.jumpDelayUs, kDelay, "Pause after a jump.");
  key("mark_delay_us", machine.markDelayUs, kDelay, "Pause after a mark or line.");
  key("polygon_delay_us", machine.polygonDelayUs, kDelay,
      "Pause at a right angle, where the scanner stops at corners; times 1 - cos(turn).");
  key("laser_on_delay_us", machine.laserOnDelayUs, kDelay, "From the start of a mark until the laser comes on.");
  key("laser_off_delay_us", machine.laserOffDelayUs, kDelay, "From the end of a mark until it goes off.");
  key("gas_direction", machine.gasDirection, kAngle, "Where the gas flows to.");
  key("gas_flow_l_per_min", machine.gasFlowLitresPerMinute, {0, 1e6}, "Kept in the plan.");
  key("plate_temperature_c", machine.plateTemperatureCelsius, {-273, 3000}, "Kept in the plan.");
  key("preheat_time", machine.preheatTime, {0, 1e6},
      "Time to reach the plate temperature and gas flow, before layer 1.");
  key("recoat_time", machine.recoatTime, kTime, "Time for each layer, besides the recoater's strokes.");
  key("coating_speed", machine.coatingSpeed, kSpeed, "Of the recoater's stroke across the plate along x, mm/s.");
  key("recoater_return_speed", machine.recoaterReturnSpeed, kSpeed, "Of its stroke back, mm/s.");
  key("lasers", machine.lasers, kAny, "Up to 64; if none are listed, one that reaches everything.");
  key("assignment", machine.assignment, kAny, "How work is shared among the lasers.");
  key("stitch_overlap", machine.stitchOverlap, kOffset, "Length that both lasers scan where a path is cut.");
  key("seam_shift", machine.seamShift, {0, 1000}, "How far seams move to either side from layer to layer.");
  key("plume_length", machine.plumeLength, {0, 10000}, "No laser marks within this distance downwind of another.");
  key("plume_width", machine.plumeWidth, {0, 10000}, "Width of that plume.");
  key("min_spot_distance", machine.minSpotDistance, {0, 10000}, "No two lasers mark nearer each other.");
  key("focal_distance", machine.focalDistance, {1, 10000},
      "From the scanner to the middle of its field, for the Z channel.");
  key("focus_range", machine.focusRange, {0.001, 10000}, "Change of focus from code 0 to full scale of the Z channel.");
  key("transport_delay", machine.transportDelay, kTime,
      "Rows of [change in fraction, seconds until it arrives], for LAMPS code.");
  return "machine";
}

template <class Key>
const char* describe(Key& key, HeatSettings& heat) {
  key("diffusivity", heat.diffusivity, {0, 1000}, "mm2/s.");
  key("cooling_time", heat.coolingTime, {0.01, 1e9}, "For heat to drain to 1/e into the part below.");
  key("heat_capacity", heat.heatCapacity, {1e-6, 1000}, "Joules of beam energy that warm 1 mm2 by 1 K.");
  return "heat";
}

template <class Key>
const char* describe(Key& key, Job& job) {
  key("parts", job.parts, kAny, "What to build. Files named on the command line are added to these.");
  key("layer_thickness", job.layerThickness, kThickness, "For meshes; slice files bring their own heights.");
  key("strategy", job.strategy, kAny, "How to scan.");
  key("machine", job.machine, kAny, "What scans.");
  key("heat", job.heat, kAny, "The model behind the heat score and the heat order.");
  return "job";
}

template <class T>
constexpr bool kIsOptional = false;
template <class T>
constexpr bool kIsOptional<std::optional<T>> = true;
template <class T>
constexpr bool kIsVector = false;
template <class T>
constexpr bool kIsVector<std::vector<T>> = true;
template <class T>
constexpr bool kIsArray = false;
template <class T, std::size_t kSize>
constexpr bool kIsArray<std::array<T, kSize>> = true;

}  // namespace burin::keys
