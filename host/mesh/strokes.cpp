#include "host/mesh/strokes.hpp"

#include <numbers>
#include <numeric>
#include <tuple>

#include "host/geometry/line_clip.hpp"
#include "host/geometry/simplify.hpp"
#include "host/geometry/snap.hpp"

namespace burin {
namespace {

constexpr std::uint32_t kLineEnd = 0xFFFFFFFF;
/// Where more sheets than this meet in one line, their strokes just end.
constexpr std::size_t kMostAtCrossing = 32;

std::pair<std::int32_t, std::int32_t> keyOf(GridPoint point) { return {point.x, point.y}; }

/// The segments cut at each other's ends, each stretch once, in an order that does not depend on theirs.
std::vector<Segment> distinctPieces(std::span<const Segment> segments) {
  std::vector<Segment> pieces;
  const auto add = [&](GridPoint a, GridPoint b) {
    if (a != b) pieces.push_back(keyOf(a) < keyOf(b) ? Segment{a, b} : Segment{b, a});
  };
  const auto dropRepeats = [&] {
    const auto ends = [](const Segment& piece) { return std::pair(keyOf(piece.from), keyOf(piece.to)); };
    std::ranges::sort(pieces, {}, ends);
    pieces.erase(std::ranges::unique(pieces, {}, ends).begin(), pieces.end());
  };
  for (const Segment& segment : segments) add(segment.from, segment.to);
  dropRepeats();
  Paths doubled;
  for (const Segment& piece : pieces) doubled.add(std::array{piece.from, piece.to});
  if (!snapTogether(doubled)) return pieces;
  pieces.clear();
  for (std::uint32_t index = 0; index < doubled.size(); ++index) {
    const Path loop = doubled[index];
    for (std::size_t i = 0; i < loop.size(); ++i) add(loop[i], loop[(i + 1) % loop.size()]);
  }
  dropRepeats();
  return pieces;
}

/// End 2n is the start of piece n, and end 2n + 1 its finish.
GridPoint endOf(std::span<const Segment> pieces, std::uint32_t end) {
  return end % 2 == 0 ? pieces[end / 2].from : pieces[end / 2].to;
}

/// For each end, the end at which its line goes on: at a crossing, the straightest ways first.
std::vector<std::uint32_t> continuations(std::span<const Segment> pieces) {
  std::vector<std::uint32_t> ends(2 * pieces.size());
  std::iota(ends.begin(), ends.end(), 0U);
  std::ranges::sort(ends, {}, [&](std::uint32_t end) { return std::pair(keyOf(endOf(pieces, end)), end); });
  std::vector<std::uint32_t> partners(ends.size(), kLineEnd);
  std::vector<std::tuple<double, std::uint32_t, std::uint32_t>> ways;
  for (std::size_t first = 0, last = 0; first < ends.size(); first = last) {
    const GridPoint node = endOf(pieces, ends[first]);
    while (last < ends.size() && endOf(pieces, ends[last]) == node) ++last;
    ways.clear();
    for (std::size_t i = first; i < last && last - first <= kMostAtCrossing; ++i) {
      for (std::size_t j = i + 1; j < last; ++j) {
        const GridPoint a = endOf(pieces, ends[i] ^ 1);
        const GridPoint b = endOf(pieces, ends[j] ^ 1);
        const double cosine =
            static_cast<double>(dotFrom(node, a, b)) / distanceBetween(node, a) / distanceBetween(node, b);
        ways.emplace_back(cosine, ends[i], ends[j]);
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

std::vector<std::vector<Vec>> traceLines(std::span<const Segment> pieces) {
  const std::vector<std::uint32_t> partners = continuations(pieces);
  std::vector<std::vector<Vec>> lines;
  std::vector<std::uint8_t> used(pieces.size());
  for (const bool closed : {false, true}) {
    for (std::uint32_t start = 0; start < partners.size(); ++start) {
      if (used[start / 2] != 0 || (!closed && partners[start] != kLineEnd)) continue;
      std::vector<Vec> line{vecOf(endOf(pieces, start))};
      for (std::uint32_t end = start; end != kLineEnd && std::exchange(used[end / 2], 1) == 0; end = partners[end ^ 1])
        line.push_back(vecOf(endOf(pieces, end ^ 1)));
      lines.push_back(simplifyLine(line, kTouching / 2));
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
  std::vector<std::vector<Vec>> lines = traceLines(distinctPieces(segments));
  Paths strokes;
  for (const Rank& rank : rankLines(lines)) {
    for (const Vec point : lines[rank.line]) strokes.points.push_back(toGrid(point));
    strokes.endPath();
  }
  return strokes;
}

Paths clippedLines(const Paths& lines, PathsView area, bool inside, std::int64_t crumb) {
  LineClipper clipper(area);
  Paths kept;
  const auto endLine = [&] {
    if (taxicabLength(kept.pending()) > crumb) kept.endPath();
    kept.dropPending();
  };
  for (std::uint32_t index = 0; index < lines.size(); ++index) {
    const Path line = lines[index];
    for (std::size_t i = 1; i < line.size(); ++i) {
      clipper.split({line[i - 1], line[i]}, [&](GridPoint from, GridPoint to, bool isInside) {
        if (isInside != inside) return endLine();
        if (kept.pending().empty()) kept.points.push_back(from);
        kept.points.push_back(to);
      });
    }
    endLine();
  }
  return kept;
}

}  // namespace burin
