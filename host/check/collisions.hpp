#pragma once

#include "host/check/given_lines.hpp"

namespace burin::checking {

/// One part of the input at one height. Its copies share it.
struct InputPart {
  const BuildEntry* entry;
  std::uint32_t part;
  Solid solid;
  GivenLines lines;
};

struct Collision {
  std::uint32_t first, second;  ///< rows of the parts
  Vec place;
};

/// The first few pairs of parts that lie on each other. Parts may touch, and sheets may cross and reach into solids.
/// With a `divide`, only one of the parts before it and one of the rest make a pair.
std::vector<Collision> findCollisions(std::span<InputPart> parts, std::size_t divide = 0);

}  // namespace burin::checking
