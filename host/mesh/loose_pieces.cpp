#include "host/mesh/loose_pieces.hpp"

#include "host/geometry/snap.hpp"

namespace burin {

std::vector<LoosePiece> loosePiecesAmong(std::vector<SpaceBox> boxes) {
  constexpr std::size_t kMostPieces = 64;
  std::ranges::stable_sort(boxes, {}, [](const SpaceBox& box) { return box.low[2]; });
  const SpaceIndex index(boxes);
  std::vector<LoosePiece> pieces;
  std::vector<std::uint32_t> near;
  for (const SpaceBox& box : boxes) {
    const std::int32_t below = box.low[2] - static_cast<std::int32_t>(kTouching);
    // Those at the very bottom stand or fall with the mesh as a whole.
    if (below < boxes[0].low[2] && &box != boxes.data()) continue;
    index.find({{box.low[0], box.low[1], below}, {box.high[0], box.high[1], below}}, near);
    if (near.empty()) pieces.push_back({box.low[2] * kMmPerGrid, {box.low[0], box.low[1], box.high[0], box.high[1]}});
    if (pieces.size() == kMostPieces) break;
  }
  return pieces;
}

}  // namespace burin
