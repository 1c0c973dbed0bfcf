#include "host/mesh/strokes.hpp"

#include <numbers>
#include <tuple>

#include "host/geometry/line_clip.hpp"
#include "host/geometry/segments.hpp"
#include "host/geometry/snap.hpp"

namespace burin {
namespace {

constexpr std::uint32_t kLineEnd = 0xFFFFFFFF;
/// Where more sheets than this meet in one line, their strokes just end.
constexpr std::size_t kMostAtCrossing = 32;

void endUnlessCrumb(Paths& lines) {
  if (static_cast<double>(taxicabLength(lines.pending())) > 4 * kTouching) lines.endPath();
  lines.dropPending();
}

/// Each piece once, in an order that does not depend on how they came.
class Pieces {
 public:
  void add(GridPoint a, GridPoint b) {
    if (a != b) pieces_.push_back(rankOf(a) < rankOf(b) ? Segment{a, b} : Segment{b, a});
  }

  std::vector<Segment> distinct() && {
    const auto ends = [](const Segment& piece) { return std::pair(rankOf(piece.from), rankOf(piece.to)); };
    std::ranges::sort(pieces_, {}, ends);
    const auto same = [&](const Segment& a, const Segment& b) { return ends(a) == ends(b); };
    pieces_.erase(std::unique(pieces_.begin(), pieces_.end(), same), pieces_.end());
    return std::move(pieces_);
  }

 private:
  std::vector<Segment> pieces_;
};

/// The stretches of lines, cut at each other's ends, so that those which lie on each other become equal.
std::vector<Segment> snappedPieces(const std::vector<std::vector<Vec>>& lines) {
  Paths doubled;
  for (const std::vector<Vec>& line : lines) {
    for (std::size_t i = 1; i < line.size(); ++i) doubled.add(std::array{toGrid(line[i - 1]), toGrid(line[i])});
  }
  snapTogether(doubled);
  Pieces pieces;
  for (std::uint32_t index = 0; index < doubled.size(); ++index) {
    const Path loop = doubled[index];
    for (std::size_t i = 0; i < loop.size(); ++i) pieces.add(loop[i], loop[(i + 1) % loop.size()]);
  }
  return std::move(pieces).distinct();
}

/// End 2n is the start of piece n, and end 2n + 1 its finish.
GridPoint endOf(std::span<const Segment> pieces, std::uint32_t end) {
  return end % 2 == 0 ? pieces[end / 2].from : pieces[end / 2].to;
}

/// For each end, the end at which its line goes on: at a crossing, the straightest ways first.
std::vector<std::uint32_t> continuations(std::span<const Segment> pieces) {
  std::vector<std::pair<std::int64_t, std::uint32_t>> ends;
  ends.reserve(2 * pieces.size());
  // The pieces are sorted by their starts already.
  for (const std::uint32_t side : {0U, 1U}) {
    for (std::uint32_t end = side; end < 2 * pieces.size(); end += 2)
      ends.emplace_back(rankOf(endOf(pieces, end)), end);
  }
  std::sort(ends.begin() + std::ssize(pieces), ends.end());
  std::inplace_merge(ends.begin(), ends.begin() + std::ssize(pieces), ends.end());
  std::vector<std::uint32_t> partners(ends.size(), kLineEnd);
  std::vector<std::tuple<double, std::uint32_t, std::uint32_t>> ways;
  for (std::size_t first = 0, last = 0; first < ends.size(); first = last) {
    const GridPoint node = endOf(pieces, ends[first].second);
    while (last < ends.size() && ends[last].first == ends[first].first) ++last;
    ways.clear();
    for (std::size_t i = first; i < last && last - first <= kMostAtCrossing; ++i) {
      for (std::size_t j = i + 1; j < last; ++j) {
        const GridPoint a = endOf(pieces, ends[i].second ^ 1);
        const GridPoint b = endOf(pieces, ends[j].second ^ 1);
        const double cosine =
            static_cast<double>(dotFrom(node, a, b)) / distanceBetween(node, a) / distanceBetween(node, b);
        ways.emplace_back(cosine, ends[i].second, ends[j].second);
      }
    }
    std::ranges::sort(ways);
    for (const auto& [cosine, a, b] : ways) {
      if (partners[a] != kLineEnd || partners[b] != kLineEnd) continue;
      partners[a] = b;
      partners[b] = a;
    }
  }
  return partners;
}

std::vector<std::vector<Vec>> traceLines(std::span<const Segment> pieces, double tolerance) {
  const std::vector<std::uint32_t> partners = continuations(pieces);
  std::vector<std::vector<Vec>> lines;
  std::vector<std::uint8_t> used(pieces.size());
  for (const bool closed : {false, true}) {
    for (std::uint32_t start = 0; start < partners.size(); ++start) {
      if (used[start / 2] != 0 || (!closed && partners[start] != kLineEnd)) continue;
      std::vector<Vec> line{vecOf(endOf(pieces, start))};
      for (std::uint32_t end = start; end != kLineEnd && std::exchange(used[end / 2], 1) == 0; end = partners[end ^ 1])
        line.push_back(vecOf(endOf(pieces, end ^ 1)));
      lines.push_back(simplifyLine(line, tolerance));
    }
  }
  return lines;
}

/// Where a line stands among the others: its heading in steps of 5 degrees, its row, and its place along the row.
struct Rank {
  long heading;
  double across, along;
  std::size_t line;
};

std::vector<Rank> rankLines(std::vector<std::vector<Vec>>& lines) {
  constexpr long kHeadings = 36;
  constexpr double kRowWidth = 0.05 * kGridPerMm;
  std::vector<Rank> ranks;
  std::array<std::optional<Vec>, kHeadings> axes;
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const std::vector<Vec>& line = lines[index];
    const Vec span = line.back() - line.front();
    const long heading =
        (std::lround(std::atan2(span.y, span.x) / std::numbers::pi * kHeadings) + kHeadings) % kHeadings;
    std::optional<Vec>& known = axes[static_cast<std::size_t>(heading)];
    if (!known && lengthOf(span) > 0) known = span * (1 / lengthOf(span));
    const Vec axis = known.value_or(Vec{1, 0});
    const Vec middle = (line.front() + line.back()) * 0.5;
    ranks.push_back({heading, cross(axis, middle), dot(axis, middle), index});
  }
  std::ranges::sort(ranks, {}, [](const Rank& rank) { return std::tuple(rank.heading, rank.across, rank.line); });
  double sense = 1;
  for (auto first = ranks.begin(), last = first; first != ranks.end(); first = last, sense = -sense) {
    while (last != ranks.end() && last->heading == first->heading && last->across <= first->across + kRowWidth) ++last;
    const Vec axis = axes[static_cast<std::size_t>(first->heading)].value_or(Vec{1, 0}) * sense;
    std::ranges::sort(first, last, {}, [&](const Rank& rank) { return std::pair(rank.along * sense, rank.line); });
    for (const Rank& rank : std::span(first, last)) {
      std::vector<Vec>& line = lines[rank.line];
      if (dot(line.back() - line.front(), axis) < 0) std::ranges::reverse(line);
    }
  }
  return ranks;
}

}  // namespace

Paths strokesOf(std::span<const Segment> segments) {
  Pieces pieces;
  for (const Segment& segment : segments) pieces.add(segment.from, segment.to);
  // Snapping is the dear step, so it gets whole straight stretches and not the cut of every triangle.
  std::vector<std::vector<Vec>> lines = traceLines(std::move(pieces).distinct(), kTouching / 10);
  lines = traceLines(snappedPieces(lines), kTouching / 2);
  Paths strokes;
  for (const Rank& rank : rankLines(lines)) {
    for (const Vec point : lines[rank.line]) strokes.points.push_back(toGrid(point));
    endUnlessCrumb(strokes);
  }
  return strokes;
}

Paths clippedLines(const Paths& lines, PathsView area, bool inside) {
  LineClipper clipper(area);
  Paths kept;
  for (std::uint32_t index = 0; index < lines.size(); ++index) {
    const Path line = lines[index];
    for (std::size_t i = 1; i < line.size(); ++i) {
      clipper.split({line[i - 1], line[i]}, [&](GridPoint from, GridPoint to, bool isInside) {
        if (isInside != inside) return endUnlessCrumb(kept);
        if (kept.pending().empty()) kept.points.push_back(from);
        kept.points.push_back(to);
      });
    }
    endUnlessCrumb(kept);
  }
  return kept;
}

}  // namespace burin
