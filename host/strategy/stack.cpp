#include "host/strategy/stack.hpp"

namespace burin {

const Outline* Stack::outline(int offset) const {
  Level* level = window_.at(offset);
  if (level == nullptr) return nullptr;
  const std::vector<Outline>& outlines = level->outlines();
  const auto found = std::ranges::lower_bound(outlines, part_, {}, &Outline::part);
  return found != outlines.end() && found->part == part_ ? &*found : nullptr;
}

const Area& Stack::solid(int offset) const {
  const Outline* own = outline(offset);
  return own != nullptr ? own->solid : nothing_;
}

bool Stack::sameSolids(int offset, int otherOffset) const {
  const Paths& own = solid(offset).loops;
  const Paths& other = solid(otherOffset).loops;
  return own.starts == other.starts && own.points == other.points;
}

}  // namespace burin
