#include "host/analysis/coverage.hpp"

#include "host/check/geometry.hpp"

namespace burin {

std::vector<std::string> checkCoverage(const Build& build, const LayerPlan& layer) {
  GeometryScope scope;
  return textsOf(checkGeometry(build, build.header().styles, layer, true, scope));
}

}  // namespace burin
