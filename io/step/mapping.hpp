// Which job key each AP238 property stands for. The writer and the reader both follow these tables.
//
// Each region of the strategy is one 'pbf threed' operation, with a hatch and a contour strategy and a technology for
// each. What AP238 has no attribute for is kept, as JSON, in one more property of the core's operation.
#pragma once

#include <array>
#include <cstdint>

namespace burin::step {

enum class Measure : std::uint8_t {
  kLength,
  kAngle,
  kTime,
  kCount,
  kPower,
  kSpeed,
  kArea,
  kFlow,
  kTemperature,
  kWords,
  kFlag
};

struct Property {
  const char* name;
  const char* key;  ///< a JSON pointer from the object that the table is for
  Measure measure;
};

constexpr const char* kOtherSettings = "burin settings";

constexpr std::array kJobProperties{
    Property{"theta interlayer rotation", "/strategy/interlayer_rotation", Measure::kAngle},
    Property{"theta initial layer rotation", "/strategy/initial_layer_rotation", Measure::kAngle},
    Property{"restriction angle", "/strategy/restriction_angle", Measure::kAngle},
    Property{"layer thickness", "/layer_thickness", Measure::kLength},
};

// From a region's object.
constexpr std::array kLayerProperties{Property{"hatch space", "/hatch/space", Measure::kLength}};

constexpr std::array kContourProperties{
    Property{"pre contour count", "/contour/pre_count", Measure::kCount},
    Property{"pre contour offset", "/contour/pre_offset", Measure::kLength},
    Property{"post contour count", "/contour/post_count", Measure::kCount},
    Property{"post contour offset", "/contour/post_offset", Measure::kLength},
    Property{"compensate", "/contour/compensate", Measure::kFlag},
    Property{"edge overlap", "/contour/edge_overlap", Measure::kLength},
};

constexpr std::array kHatchProperties{
    Property{"maximum time between adjacent", "/hatch/max_time_between_adjacent", Measure::kTime},
    Property{"minimum time between adjacent", "/hatch/min_time_between_adjacent", Measure::kTime},
    Property{"contour overlap", "/hatch/contour_overlap", Measure::kLength},
};

constexpr std::array kStripeProperties{
    Property{"stripe width", "/hatch/stripe_width", Measure::kLength},
    Property{"stripe overlap", "/hatch/stripe_overlap", Measure::kLength},
};

constexpr std::array kChessProperties{
    Property{"rectangle length", "/hatch/island_length", Measure::kLength},
    Property{"rectangle width", "/hatch/island_width", Measure::kLength},
    Property{"theta island rotation", "/hatch/island_rotation", Measure::kAngle},
    Property{"island overlap", "/hatch/island_overlap", Measure::kLength},
};

// From a beam's object.
constexpr std::array kTechnologyProperties{
    Property{"beam diameter", "/diameter", Measure::kLength},
    Property{"beam power", "/power", Measure::kPower},
    Property{"beam path mode", "/path_mode", Measure::kWords},
    Property{"beam power mode", "/power_mode", Measure::kWords},
    Property{"scan speed", "/scan_speed", Measure::kSpeed},
};

// The items of a 'pbf region', from a region's object.
constexpr std::array kRegionItems{
    Property{"layer count", "/layer_count", Measure::kCount}, Property{"high angle", "/high_angle", Measure::kAngle},
    Property{"low angle", "/low_angle", Measure::kAngle},     Property{"small area", "/area", Measure::kArea},
    Property{"large area", "/area", Measure::kArea},
};

struct Function {
  const char* description;
  Property property;
};

constexpr std::array kMachineFunctions{
    Function{"coating", {"coating speed", "/machine/coating_speed", Measure::kSpeed}},
    Function{"coating", {"recoater return speed", "/machine/recoater_return_speed", Measure::kSpeed}},
    Function{"plate temperature", {"temperature", "/machine/plate_temperature_c", Measure::kTemperature}},
    Function{"gas flow", {"flow rate", "/machine/gas_flow_l_per_min", Measure::kFlow}},
};

}  // namespace burin::step
