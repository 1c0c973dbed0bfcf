#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace burin {

/// Union-find in which a set is always known by its lowest member, so results do not depend on the order of joining.
class DisjointSets {
 public:
  void reset(std::size_t count) {
    parents_.resize(count);
    std::iota(parents_.begin(), parents_.end(), 0U);
  }
  std::uint32_t lowestOf(std::uint32_t member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void join(std::uint32_t a, std::uint32_t b) {
    a = lowestOf(a);
    b = lowestOf(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<std::uint32_t> parents_;
};

}  // namespace burin
