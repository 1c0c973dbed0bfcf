#pragma once

#include "host/check/room.hpp"

namespace burin::checking {

/// Looks for the centre lines that are due where contours do not fit, though the bound might hold without them.
class ThinPlaces {
 public:
  explicit ThinPlaces(Subject& subject);

  /// For a stretch of the edge that may be too thin for any contour.
  void checkWall(const Line& stretch);
  /// For successive stretches that have the contour at one inset, but no room for the next.
  void checkVoid(const Line& stretch, double fitting, double next);
  void endVoid() {
    hollow_ = false;
    unsampled_ = 0;
  }

 private:
  Subject& subject_;
  const Promise& promise_;
  Room room_;
  double thinnest_ = Bounds::kFar;  ///< of the regions' first insets
  double shortestWall_ = 0;
  double unsampled_ = 0;
  bool hollow_ = false;
  Vec hollowFrom_;
  std::uint32_t lastLine_ = LineIndex::kNone, lastEdge_ = LineIndex::kNone;
};

}  // namespace burin::checking
