#pragma once

#include <vector>

#include "host/cgal/space_index.hpp"
#include "host/slices.hpp"

namespace burin {

/// Of the boxes of a body's pieces, the lowest few whose bottom does not lie on a box that starts lower.
std::vector<LoosePiece> loosePiecesAmong(std::vector<SpaceBox> boxes);

}  // namespace burin
