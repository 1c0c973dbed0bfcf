#pragma once

#include <array>

#include "host/check/line_index.hpp"
#include "host/check/promise.hpp"

namespace burin::checking {

/// Ends that differ by less are in line.
constexpr double kInLine = 0.0005;

/// Where the manual puts an island or stripe, overlap included: what lies within up to three pairs of parallel sides.
struct Island {
  Vec centre;
  std::array<Vec, 3> normals{};
  std::array<double, 3> halves{};
  std::size_t sides = 0;

  /// The part of a line that is at least `margin` inside, as distances along it.
  [[nodiscard]] Span clip(const Line& line, double margin) const {
    Span inside{0, line.length};
    for (std::size_t i = 0; i < sides; ++i)
      inside.clip(dot(normals[i], line.from - centre), dot(normals[i], line.along), halves[i] - margin);
    return inside;
  }
  [[nodiscard]] bool holds(Vec place, double margin) const {
    for (std::size_t i = 0; i < sides; ++i) {
      if (std::abs(dot(normals[i], place - centre)) > halves[i] - margin) return false;
    }
    return true;
  }
};

/// The hatch lines of one island of one region, row by row. Each line has a tile: a rectangle one space wide that
/// reaches as far beyond its ends as leaves it within the line's reach. So the tiles of successive rows close up.
struct Sheet {
  const RegionPromise* region = nullptr;
  Vec along;
  double space = 0;
  double base = 0;      ///< across the lines, where the tiles of row 0 start
  double overhang = 0;  ///< of a tile beyond its line
  Span extent;          ///< of all lines, along them
  int rowCount = 0;
  bool plain = false;  ///< every row has one line, over the whole extent, and the next two are empty
  Buckets<Span> rows;  ///< each sorted by start; a line within another is lengthened, so that they are by end too
  Span doubled;        ///< the longest stretch that two lines share
  int doubledRow = 0;
  /// For each row, the last of those that follow with just one line of the same extent.
  std::vector<int> alikeUntil;
  std::optional<Island> island;

  [[nodiscard]] std::span<const Span> row(int index) const {
    if (index < 0 || index >= rowCount) return {};
    return plain ? std::span(&extent, 1) : rows[static_cast<std::size_t>(index)];
  }
  [[nodiscard]] int lastAlike(int index) const {
    return plain ? rowCount - 1 : alikeUntil[static_cast<std::size_t>(index)];
  }
  [[nodiscard]] int firstAlike(int index) const {
    if (plain) return 0;
    if (index == 0 || lastAlike(index - 1) < index) return index;
    return static_cast<int>(std::ranges::lower_bound(alikeUntil, index) - alikeUntil.begin());
  }
  /// Row k lies at k, and its tiles reach from k - 0.5 to k + 0.5.
  [[nodiscard]] double rowOf(Vec place) const { return (cross(along, place) - base) / space - 0.5; }
  [[nodiscard]] Vec placeOf(double u, double row) const {
    return along * u + leftOf(along) * (base + (row + 0.5) * space);
  }
  [[nodiscard]] Line lineOf(Span span, double row) const { return {placeOf(span.low, row), along, span.length()}; }

  /// The first line of a row that ends at or after `u`, and all that follow.
  [[nodiscard]] std::span<const Span> rowFrom(int index, double u) const {
    std::span<const Span> spans = row(index);
    if (spans.size() > 4) return {std::ranges::lower_bound(spans, u, {}, &Span::high), spans.end()};
    while (!spans.empty() && spans.front().high < u) spans = spans.subspan(1);
    return spans;
  }
  /// The line of a row that comes within `margin` of `u`, if any.
  [[nodiscard]] const Span* spanAt(int index, double u, double margin) const {
    std::span<const Span> spans = row(index);
    if (spans.size() == 1) return spans[0].low - margin <= u && u <= spans[0].high + margin ? spans.data() : nullptr;
    spans = rowFrom(index, u - margin);
    return !spans.empty() && spans.front().low <= u + margin ? spans.data() : nullptr;
  }

  /// Whether the rectangle round all its lines meets the square round a place.
  [[nodiscard]] bool comesWithin(double radius, Vec place) const {
    const double u = dot(along, place);
    const double across = cross(along, place) - base;
    return u + radius >= extent.low && u - radius <= extent.high && across + radius >= 0 &&
           across - radius <= rowCount * space;
  }

  /// How far one can go from a place and stay on its tiles, up to about `most`.
  [[nodiscard]] double runOnTiles(Vec place, Vec heading, double most) const {
    return runOnTiles(place, heading, most, overhang);
  }
  /// The same, for tiles with another overhang.
  [[nodiscard]] double runOnTiles(Vec place, Vec heading, double most, double beyond) const;

  /// Visits the lines that meet the square round a place.
  template <class Visit>
  void forEachLineNear(Vec place, double radius, const Visit& visit) const {
    if (!comesWithin(radius, place)) return;
    const double u = dot(along, place);
    const double middle = rowOf(place);
    const double last = std::min<double>(middle + radius / space, rowCount - 1);
    for (auto index = static_cast<int>(std::ceil(std::max(middle - radius / space, 0.0))); index <= last; ++index) {
      for (const Span span : rowFrom(index, u - radius)) {
        if (span.low > u + radius) break;
        visit(lineOf(span, index));
      }
    }
  }
};

/// Where the lines of one copy of a part may lie.
struct LineFrames {
  struct Frame {
    int layer;  ///< by which the islands are shifted
    double rotation;
    friend bool operator==(const Frame&, const Frame&) = default;
  };
  std::vector<Frame> candidates;       ///< that one release or another gave the layer, or its thick regions
  std::vector<double> nearestAllowed;  ///< directions at the ends of the restricted range, if there is one
  Vec shift;                           ///< of the copy

  /// Where on the plate a hatch's islands and lines start from.
  [[nodiscard]] Vec originOf(const HatchSettings& hatch) const { return hatch.anchor == Anchor::kPart ? shift : Vec{}; }
};

/// Sorts the marks of one island's blocks into rows. Those that are on none of its lines go to `others`.
class SheetMaker {
 public:
  SheetMaker(const LayerPlan& layer, const LineFrames& frames) : layer_(layer), frames_(frames) {}

  [[nodiscard]] Vec shift() const { return frames_.shift; }
  std::optional<Sheet> make(std::span<const Block* const> blocks, const RegionPromise& region,
                            std::vector<Line>& others);
  /// A sheet without lines for the island at a place, if the job leaves no doubt of their direction.
  std::optional<Sheet> emptySheetAt(Vec place, const RegionPromise& region);

 private:
  struct Placed {
    std::int64_t row;
    Span span;
  };

  Vec directionAt(double degrees);
  std::optional<Island> islandOf(const Block& block, const HatchSettings& hatch, LineFrames::Frame frame);
  /// Fills `placed_`, and tells whether they all lie in the island.
  bool place(std::span<const Block* const> blocks, const Sheet& sheet, std::vector<Line>* others);
  bool chooseFrame(std::span<const Block* const> blocks, Sheet& sheet);

  [[nodiscard]] bool isPlain(const Sheet& sheet) const;
  void sortIntoRows(Sheet& sheet, std::int64_t first) const;

  const LayerPlan& layer_;
  const LineFrames& frames_;
  Buffer<Placed> placed_;
  std::map<double, Vec> directions_;
};

}  // namespace burin::checking
