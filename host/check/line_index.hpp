#pragma once

#include <optional>

#include "host/check/buckets.hpp"
#include "host/check/line.hpp"

namespace burin::checking {

/// Square cells over a box, numbered row by row. What lies beyond the box counts to the cells at its border.
class CellGrid {
 public:
  CellGrid() = default;
  CellGrid(const Bounds& box, double side)
      : low_(box.low),
        side_(side),
        perMm_(1 / side),
        last_{std::floor(box.size().x / side), std::floor(box.size().y / side)},
        columns_(static_cast<std::size_t>(last_.x) + 1) {}

  [[nodiscard]] double side() const { return side_; }
  [[nodiscard]] std::size_t size() const { return columns_ * (static_cast<std::size_t>(last_.y) + 1); }

  [[nodiscard]] std::size_t rowOf(double y) const { return stepsTo(y - low_.y, last_.y); }

  /// Calls `visit(first, last)` with the cells of each row that a box meets.
  template <class Visit>
  void forEachRow(const Bounds& box, const Visit& visit) const {
    const std::size_t first = stepsTo(box.low.x - low_.x, last_.x);
    const std::size_t last = stepsTo(box.high.x - low_.x, last_.x);
    for (std::size_t row = stepsTo(box.low.y - low_.y, last_.y), top = stepsTo(box.high.y - low_.y, last_.y);
         row <= top; ++row)
      visit(row * columns_ + first, row * columns_ + last);
  }

 private:
  [[nodiscard]] std::size_t stepsTo(double distance, double most) const {
    return static_cast<std::size_t>(static_cast<std::int64_t>(std::min(std::max(distance * perMm_, 0.0), most)));
  }

  Vec low_;
  double side_ = 1, perMm_ = 1;
  Vec last_;
  std::size_t columns_ = 1;
};

/// Finds the lines near a place. Cells share buckets, so that memory follows the lines and not the space between them.
class LineIndex {
 public:
  static constexpr std::uint32_t kNone = ~0U;

  /// The cosine of 25 degrees.
  static constexpr double kStraight = 0.906;
  /// Lines that join end to start, and are all that straight on from the first.
  struct Stretch {
    std::uint32_t first, end;
  };

  LineIndex() = default;
  explicit LineIndex(std::vector<Line> lines);

  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }
  [[nodiscard]] const Line& operator[](std::uint32_t id) const { return lines_[id]; }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(lines_.size()); }
  [[nodiscard]] const Bounds& box() const { return box_; }
  /// Any two lines that meet share one of these.
  [[nodiscard]] const Buckets<Stretch>& buckets() const { return buckets_; }

  /// Visits every line that meets the box, perhaps more than once, and some others.
  template <class Visit>
  void forEachIn(const Bounds& box, const Visit& visit) const {
    if (!box.meets(box_)) return;
    const Vec cells = box.size() * (1 / grid_.side());
    if (cells.x * cells.y > size()) {
      for (std::uint32_t id = 0; id < size(); ++id) visit(id);
      return;
    }
    grid_.forEachRow(box, [&](std::size_t first, std::size_t last) {
      for (std::size_t end = 0; first <= last; first = end + 1) {
        end = std::min(last, first | mask_);
        for (const Stretch stretch : buckets_.range(first & mask_, end & mask_)) {
          for (std::uint32_t id = stretch.first; id < stretch.end; ++id) visit(id);
        }
      }
    });
  }

  /// The nearest line within `radius` that `accept(id)` takes, or kNone.
  template <class Accept>
  [[nodiscard]] std::uint32_t nearest(Vec place, double radius, const Accept& accept) const {
    std::uint32_t best = kNone;
    double least = radius * radius;
    forEachIn(boxAround(place, radius), [&](std::uint32_t id) {
      const double distance = lines_[id].squaredDistance(place);
      if (distance > least || !accept(id)) return;
      least = distance;
      best = id;
    });
    return best;
  }
  [[nodiscard]] std::uint32_t nearest(Vec place, double radius) const {
    return nearest(place, radius, [](std::uint32_t /*id*/) { return true; });
  }

  /// Whether some line is within `radius`. `line` is where to start looking, and becomes that line.
  bool findFrom(std::uint32_t& line, Vec place, double radius) const;

 private:
  std::vector<Line> lines_;
  Bounds box_;
  CellGrid grid_;
  std::size_t mask_ = 0;
  Buckets<Stretch> buckets_;
};

}  // namespace burin::checking
