#pragma once

#include <deque>
#include <vector>

#include "host/geometry/line_clip.hpp"

namespace burin {

struct Stretch {
  std::size_t owner;
  std::vector<GridPoint> points;
};

/// Joins the successive stretches of one line that have the same owner; those of a closed one, also the last and first.
void joinStretches(std::vector<Stretch>& stretches, bool closed);

/// Cuts lines where they pass from one area into another. A stretch is owned by the first area that holds it, or else
/// by the number of areas.
class LineCutter {
 public:
  /// The area must outlive the cutter.
  void add(PathsView area) { clippers_.emplace_back(area); }

  std::size_t ownerOf(GridPoint point);
  /// A closed line repeats its first point. A stretch under 50 um is not worth a cut, and stays with a neighbour.
  std::vector<Stretch> cut(Path line);

 private:
  void classify(Segment segment, std::size_t owner, std::vector<Stretch>& stretches);

  std::deque<LineClipper> clippers_;
};

}  // namespace burin
