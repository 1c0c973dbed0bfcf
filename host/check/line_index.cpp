#include "host/check/line_index.hpp"

#include <bit>

#include "kernels/buffer.hpp"

namespace burin::checking {

LineIndex::LineIndex(std::vector<Line> lines) : lines_(std::move(lines)) {
  if (lines_.empty()) return;
  constexpr double kTouch = 1e-7;
  double length = 0;
  double chains = 0;
  Vec last{Bounds::kFar, 0};
  for (const Line& line : lines_) {
    if (std::abs(line.from.x - last.x) + std::abs(line.from.y - last.y) > kTouch) {
      ++chains;
      box_.add(line.from);
    }
    box_.add(last = line.to());
    length += line.length;
  }
  box_ = box_.grown(2 * kTouch);
  const double count = size();
  // Long chains are followed more than they are searched, so their cells can be wide, and quick to fill. And a few
  // very long lines must not fill millions of cells.
  const double wanted = std::clamp(length / chains / 32, 2 * length / count, 8 * length / count);
  const double side = std::max(std::clamp(wanted, 0.15, chains > count / 8 ? 0.8 : 1.6), length / (2 * count + 4000));
  grid_ = CellGrid(box_, side);
  const std::size_t buckets =
      std::bit_ceil(std::min(grid_.size(), static_cast<std::size_t>(8 * (count + length / side))));
  mask_ = buckets - 1;
  Buffer<std::array<std::uint32_t, 2>> entries(2 * lines_.size());
  std::size_t used = 0;
  for (std::uint32_t id = 0; id < size(); ++id) {
    lines_[id].forEachPart(0.99 * side, [&](const Line& part) {
      if (used + 4 > entries.size()) entries.resize(2 * used + 4);
      // Written without branches, since which cells differ cannot be predicted.
      const auto [low, right, top] = grid_.cornersOf(part.box().grown(kTouch));
      const auto add = [&](std::size_t cell, bool isNew) {
        entries[used] = {static_cast<std::uint32_t>(cell & mask_), id};
        used += static_cast<std::size_t>(isNew);
      };
      add(low, true);
      add(low + right, right != 0);
      add(low + top, top != 0);
      add(low + right + top, right * top != 0);
    });
  }
  entries.resize(used);
  buckets_.fill(buckets, [&](const auto& put) {
    for (const auto& [bucket, id] : entries) put(bucket, id);
  });
}

}  // namespace burin::checking
