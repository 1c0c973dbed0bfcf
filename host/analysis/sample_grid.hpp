#pragma once

#include <cstdint>
#include <vector>

#include "host/bounds.hpp"

namespace burin {

/// Sample points in rows and columns, each with a few flags and a count.
class SampleGrid {
 public:
  struct Sample {
    bool inside : 1, inRim : 1, atEdge : 1, covered : 1, touched : 1;
    std::uint8_t exposures : 2;
  };

  SampleGrid(const Bounds& extent, double pitch)
      : origin_(extent.low),
        pitch_(pitch),
        columns_(static_cast<int>(extent.size().x / pitch) + 2),
        rows_(static_cast<int>(extent.size().y / pitch) + 2),
        samples_(static_cast<std::size_t>(columns_) * static_cast<std::size_t>(rows_)) {}

  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] double pitch() const { return pitch_; }
  [[nodiscard]] Vec placeOf(int column, int row) const { return origin_ + Vec{column * pitch_, row * pitch_}; }
  Sample& at(int column, int row) {
    return samples_[static_cast<std::size_t>(row) * static_cast<std::size_t>(columns_) +
                    static_cast<std::size_t>(column)];
  }

  /// The first column or row at or beyond a coordinate.
  [[nodiscard]] int columnFrom(double x) const {
    return static_cast<int>(std::clamp<double>(std::ceil((x - origin_.x) / pitch_), 0, columns_));
  }
  [[nodiscard]] int rowFrom(double y) const {
    return static_cast<int>(std::clamp<double>(std::ceil((y - origin_.y) / pitch_), 0, rows_));
  }

  /// Calls `visit(sample, distance, abreast)` once for each sample within `radius` of a segment. It is abreast if its
  /// nearest point on the segment is not an end.
  template <class Visit>
  void forEachNear(Vec from, Vec to, double radius, const Visit& visit) {
    const double length = lengthOf(to - from);
    const Vec along = length > 0 ? (to - from) * (1 / length) : Vec{1, 0};
    const double low = std::min(from.y, to.y);
    const double high = std::max(from.y, to.y);
    for (int row = rowFrom(low - radius), end = rowFrom(high + radius); row < end; ++row) {
      const double y = placeOf(0, row).y;
      const auto xAt = [&](double height) {
        return from.x + (to.x - from.x) * (std::clamp(height, low, high) - from.y) / (to.y - from.y);
      };
      const double first = high > low ? xAt(y - radius) : from.x;
      const double second = high > low ? xAt(y + radius) : to.x;
      for (int column = columnFrom(std::min(first, second) - radius),
               last = columnFrom(std::max(first, second) + radius);
           column < last; ++column) {
        const Vec offset = placeOf(column, row) - from;
        const double beyond = std::max({-dot(offset, along), dot(offset, along) - length, 0.0});
        const double distance = beyond > 0 ? lengthOf({beyond, cross(along, offset)}) : std::abs(cross(along, offset));
        if (distance <= radius) visit(at(column, row), distance, beyond == 0);
      }
    }
  }

 private:
  Vec origin_;
  double pitch_;
  int columns_, rows_;
  std::vector<Sample> samples_;
};

}  // namespace burin
