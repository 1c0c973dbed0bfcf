// A job, typed and already checked. Millimetres, seconds, watts and degrees, unless a name says otherwise.
// The keys, their limits and their meanings are listed once, in io/job/keys.hpp.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace burin {

using Pair = std::array<double, 2>;
using Triple = std::array<double, 3>;
/// x min, y min, x max, y max.
using Rectangle = std::array<double, 4>;

enum class PathMode : std::uint8_t { kExactStop, kConstantBuildSpeed, kContinuous };
enum class PowerMode : std::uint8_t { kConstantPower, kConstantPowerDensity };

struct Beam {
  double power = 280;
  double scanSpeed = 1200;
  double diameter = 0.08;
  PathMode pathMode = PathMode::kContinuous;
  PowerMode powerMode = PowerMode::kConstantPower;
  double densityWeight = 1;
  int id = 0;

  friend bool operator==(const Beam&, const Beam&) = default;
};

enum class Axis : std::uint8_t { kNone, kX, kY, kZ };

/// The shares of two materials, constant or graded.
struct Material {
  Pair fractions{1, 0};
  Axis axis = Axis::kNone;
  Pair endFractions{0, 1};
  Pair range{0, 1};

  friend bool operator==(const Material&, const Material&) = default;
};

struct ContourSettings {
  int preCount = 0;
  double preOffset = 0.08;
  int postCount = 2;
  double postOffset = 0.08;
  bool compensate = true;
  double edgeOverlap = 0;
  bool moveStart = true;
  bool inwardSpikeRounding = true;
  double outwardSpikeRadius = 0;
  Beam beam;
};

enum class Pattern : std::uint8_t { kChess, kStripes, kMeander, kHexagons, kConcentric, kSpiral, kHilbert, kNone };
enum class IslandOrder : std::uint8_t { kRows, kCheckerboard, kRandom, kAgainstGas, kFarthest, kHeat };
enum class Anchor : std::uint8_t { kPlate, kPart };

struct HatchSettings {
  Pattern pattern = Pattern::kChess;
  double space = 0.1;
  Anchor anchor = Anchor::kPlate;
  double islandLength = 5;
  double islandWidth = 5;
  double islandRotation = 90;
  double islandOverlap = 0.05;
  Pair islandShift{0, 0};
  double stripeWidth = 10;
  double stripeOverlap = 0.05;
  double contourOverlap = 0.04;
  double minLength = 0.01;
  bool oneWay = false;
  bool strictLineOrder = false;
  int hilbertOrder = 5;
  IslandOrder islandOrder = IslandOrder::kRows;
  int seed = 1;
  double minTimeBetweenAdjacent = 0;
  std::optional<double> maxTimeBetweenAdjacent;
};

/// How one region is scanned.
struct Exposure {
  Beam beam;
  ContourSettings contour;
  HatchSettings hatch;
  Material material;
};

/// Successive zones with the same angles lie one on another; the first is at the surface.
struct SkinZone : Exposure {
  int layerCount = 1;
  double lowAngle = 0;
  double highAngle = 45;
};

struct SizeRegion : Exposure {
  double area = 0;
};

struct Can : Exposure {
  double thickness = 1;
};

struct SupportRegion : Exposure {
  int every = 1;
};

/// What of a core with `every` is scanned layer by layer.
struct ThinCore {
  Beam beam;
};

struct ThinWalls {
  bool enabled = true;
  Beam beam;
};

struct Cleanup {
  double tolerance = 0.002;
  double minLength = 0.05;
};

/// What applies to one layer of a part. As an Exposure, it is the core.
struct LayerStrategy : Exposure {
  double initialLayerRotation = 0;
  double interlayerRotation = 67;
  double restrictionAngle = 0;
  int every = 1;
  ThinCore thinCore;
  std::vector<SkinZone> downskin, upskin;
  std::optional<SupportRegion> support;
  std::optional<Exposure> futureHole;
  std::optional<SizeRegion> small, large;
  std::optional<Can> can;
  double regionOverlap = 0;
  double sliverWidth = 0.05;
  ThinWalls thinWall;
  std::optional<Cleanup> cleanup;
};

struct LayerOverride : LayerStrategy {
  std::array<int, 2> layers{1, 1};
};

struct Strategy : LayerStrategy {
  std::vector<LayerOverride> overrides;

  /// Which variant applies to a layer of the build: 0 is this one, and the overrides follow.
  [[nodiscard]] std::size_t variantAt(int layer) const {
    for (std::size_t i = 0; i < overrides.size(); ++i) {
      if (overrides[i].layers[0] <= layer && layer <= overrides[i].layers[1]) return i + 1;
    }
    return 0;
  }

  [[nodiscard]] const LayerStrategy& at(int layer) const {
    if (const std::size_t variant = variantAt(layer); variant > 0) return overrides[variant - 1];
    return *this;
  }
};

enum class InputHatches : std::uint8_t { kOutsideSolids, kKeep, kDrop };
enum class ShortCoordinates : std::uint8_t { kAuto, kSigned, kUnsigned };
enum class InnerShells : std::uint8_t { kAuto, kSolid, kVoid };

/// What `array.vary` comes to.
struct Variation {
  std::vector<Strategy> strategies;  ///< of each copy, row by row; empty if nothing is varied
  std::size_t columns = 1;
};

struct Label {
  std::optional<double> size;
  double height = 0.4;
};

struct PartArray {
  std::array<int, 2> count{1, 1};
  Pair pitch{0, 0};
  Variation vary;
  std::optional<Label> label;

  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(count[0]) * static_cast<std::size_t>(count[1]);
  }
};

struct Spline {
  double tolerance = 0.005;
  double cornerAngle = 30;
};

struct PartSettings {
  std::string file;
  std::string name;
  std::optional<double> unit;
  ShortCoordinates shortCoordinates = ShortCoordinates::kAuto;
  Triple scale{1, 1, 1};
  double rotateX = 0, rotateY = 0;
  double rotate = 0;
  bool drop = false;
  bool centre = false;
  Triple translate{0, 0, 0};
  PartArray array;
  std::optional<double> layerThickness;
  std::optional<Spline> spline;
  double grow = 0;
  InputHatches inputHatches = InputHatches::kOutsideSolids;
  bool rehatch = false;
  bool trustFlags = true;
  double maxGap = 1;
  InnerShells innerShells = InnerShells::kAuto;
  bool support = false;
  std::string futureHoles;
  int laser = 0;
  std::optional<Strategy> strategy;  ///< with `array.vary`, that of the first copy
};

/// Scanner position = translate + rotate(scale * plate position), about the middle of the field.
struct Alignment {
  Pair scale{1, 1};
  double rotate = 0;
  Pair translate{0, 0};
};

struct Laser {
  std::optional<Rectangle> field;
  std::optional<Rectangle> zone;
  double syncDelayUs = 0;
  Alignment alignment;
  /// Rows of rising y, each of rising x, spread evenly from edge to edge of the field: what to add there.
  std::vector<std::vector<Pair>> correction;
};

enum class Assignment : std::uint8_t { kBalanced, kZones, kParts };

struct Machine {
  std::optional<Rectangle> plate;
  std::optional<double> plateDiameter;
  double jumpSpeed = 5000;
  std::optional<double> acceleration;
  double jumpDelayUs = 100;
  double markDelayUs = 50;
  double polygonDelayUs = 0;
  double laserOnDelayUs = 0;
  double laserOffDelayUs = 0;

  double gasDirection = 270;
  std::optional<double> gasFlowLitresPerMinute;
  std::optional<double> plateTemperatureCelsius;
  double preheatTime = 0;
  double recoatTime = 0;
  std::optional<double> coatingSpeed, recoaterReturnSpeed;

  std::vector<Laser> lasers{{}};
  Assignment assignment = Assignment::kBalanced;
  double stitchOverlap = 0.1;
  double seamShift = 2;
  double plumeLength = 0;
  double plumeWidth = 0;
  double minSpotDistance = 0;

  std::optional<double> focalDistance;
  double focusRange = 50;
  /// Rows of (change in a material's fraction, seconds until it arrives), by rising change.
  std::vector<Pair> transportDelay;

  [[nodiscard]] Pair plateCentre() const {
    return plate ? Pair{((*plate)[0] + (*plate)[2]) / 2, ((*plate)[1] + (*plate)[3]) / 2} : Pair{0, 0};
  }

  /// The box of the plate, round or not.
  [[nodiscard]] std::optional<Rectangle> plateBox() const {
    if (plate || !plateDiameter) return plate;
    const double radius = *plateDiameter / 2;
    return Rectangle{-radius, -radius, radius, radius};
  }

  /// The time between two layers: the recoater crosses the plate along x, and comes back.
  [[nodiscard]] double timeBetweenLayers() const {
    const std::optional<Rectangle> box = plateBox();
    const double stroke = box ? (*box)[2] - (*box)[0] : 0;
    return recoatTime + (coatingSpeed ? stroke / *coatingSpeed : 0) +
           (recoaterReturnSpeed ? stroke / *recoaterReturnSpeed : 0);
  }
};

/// The coarse model behind the heat score and the heat-guided island order. The defaults are near stainless steel.
struct HeatSettings {
  double diffusivity = 5;      ///< mm2/s
  double coolingTime = 20;     ///< for the heat to drain to 1/e into the part below
  double heatCapacity = 0.02;  ///< J/K for each mm2 of the layer, allowing for the share of the beam that is reflected
};

struct Job {
  std::vector<PartSettings> parts;
  double layerThickness = 0.04;
  Strategy strategy;
  Machine machine;
  HeatSettings heat;

  /// Of a copy of one of its parts, counted from 0.
  [[nodiscard]] const Strategy& strategyOf(const PartSettings& part, std::size_t copy = 0) const {
    if (!part.array.vary.strategies.empty()) return part.array.vary.strategies.at(copy);
    return part.strategy ? *part.strategy : strategy;
  }

  /// How many of the job's layers make one of a part's meshes.
  [[nodiscard]] int layerStepOf(const PartSettings& part) const {
    return part.layerThickness ? static_cast<int>(std::lround(*part.layerThickness / layerThickness)) : 1;
  }
};

}  // namespace burin
