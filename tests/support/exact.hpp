#pragma once

#include "host/area.hpp"
#include "tests/oracle/oracle.hpp"

namespace burin::test {

inline oracle::ExactLoops exactLoopsOf(PathsView paths) {
  oracle::ExactLoops loops(paths.size());
  for (std::uint32_t index = 0; index < paths.size(); ++index) {
    for (const GridPoint point : paths[index]) loops[index].push_back({point.x, point.y});
  }
  return loops;
}

}  // namespace burin::test
