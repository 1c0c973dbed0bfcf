#pragma once

#include "host/bounds.hpp"

namespace burin::checking {

struct Span {
  double low = 0, high = 0;

  [[nodiscard]] double length() const { return high - low; }
  [[nodiscard]] double middle() const { return (low + high) / 2; }

  /// Keeps the t for which start + t * rate is within `half` of 0.
  void clip(double start, double rate, double half) {
    if (std::abs(rate) < 1e-12) {
      if (std::abs(start) > half) high = -Bounds::kFar;
      return;
    }
    const double inverse = 1 / rate;
    low = std::max(low, -start * inverse - half * std::abs(inverse));
    high = std::min(high, -start * inverse + half * std::abs(inverse));
  }
};

inline Vec leftOf(Vec along) { return {-along.y, along.x}; }
inline double squared(double value) { return value * value; }
inline Bounds boxAround(Vec place, double radius) { return Bounds{place, place}.grown(radius); }

/// An edge or a mark.
struct Line {
  Vec from, along{1, 0};
  double length = 0;

  static Line between(Vec from, Vec to) {
    const double length = lengthOf(to - from);
    // A dot points along x. No branch, so that successive roots and divisions overlap.
    constexpr double kTiny = 1e-100;
    return {from, (to - from + Vec{kTiny, 0}) * (1 / (length + kTiny)), length};
  }

  [[nodiscard]] Vec at(double distance) const { return from + along * distance; }
  [[nodiscard]] Vec to() const { return at(length); }
  [[nodiscard]] Vec middle() const { return at(length / 2); }
  [[nodiscard]] Line part(double start, double end) const { return {at(start), along, end - start}; }
  [[nodiscard]] Line movedLeft(double by) const { return {from + leftOf(along) * by, along, length}; }
  /// Positive on the left.
  [[nodiscard]] double sideOf(Vec place) const { return cross(along, place - from); }

  [[nodiscard]] Bounds box() const {
    Bounds box{from, from};
    box.add(to());
    return box;
  }

  [[nodiscard]] double squaredDistance(Vec place) const {
    const double ahead = dot(along, place - from);
    return squared(ahead - std::min(std::max(ahead, 0.0), length)) + squared(sideOf(place));
  }
  [[nodiscard]] bool isWithin(double radius, Vec place) const { return squaredDistance(place) <= radius * radius; }

  /// How far, at least, one can go from a place within `radius` of the line and stay so.
  [[nodiscard]] double runWithin(double radius, Vec place, Vec heading) const {
    const auto pastEnd = [&](Vec end) {
      const double room = radius * radius - squared(cross(heading, end - place));
      return room >= 0 ? dot(heading, end - place) + std::sqrt(room) : 0;
    };
    const double run = pastEnd(dot(heading, along) >= 0 ? to() : from);
    if (run > radius) return run;
    Span beside{0, Bounds::kFar};
    beside.clip(sideOf(place), cross(along, heading), radius);
    beside.clip(dot(along, place - from) - length / 2, dot(along, heading), length / 2);
    return std::max(
        {run, beside.low <= beside.high ? beside.high : 0, pastEnd(dot(heading, along) >= 0 ? from : to())});
  }

  /// Visits equal parts no longer than `longest`.
  template <class Visit>
  void forEachPart(double longest, const Visit& visit) const {
    if (length <= longest) return visit(*this);
    const auto count = static_cast<int>(std::ceil(length / longest));
    for (int i = 0; i < count; ++i) visit(part(length * i / count, length * (i + 1) / count));
  }
};

}  // namespace burin::checking
