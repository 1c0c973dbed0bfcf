#include "host/check/collisions.hpp"

#include "host/run_state.hpp"

namespace burin::checking {
namespace {

constexpr std::size_t kMostCollisions = 8;
/// Solids overlap if a point is this deep in both.
constexpr double kSharedDepth = 2 * kSlack;

struct Standing {
  InputPart* input;
  std::size_t copy;
  Bounds box;

  [[nodiscard]] GridPoint shift() const { return input->entry->copies[copy]; }
  [[nodiscard]] std::uint32_t row() const { return input->entry->partRow(input->part, copy); }
};

Bounds extentOf(const InputPart& part) {
  Bounds box = part.lines.box();
  if (!part.solid.empty()) box.add(part.solid.edges().box().grown(std::max(part.solid.grow(), 0.0)));
  return box;
}

double marginOf(const InputPart& part) {
  const std::optional<Spline>& spline = part.entry->settings->spline;
  return kSharedDepth + (spline ? spline->tolerance : 0);
}

/// A place just inside the edge of `own` that is in `other` too. `shift` leads from the one's coordinates to the
/// other's.
std::optional<Vec> edgeInSolid(const InputPart& own, const InputPart& other, Vec shift) {
  constexpr double kRange = 0.3;
  constexpr double kLeastStep = 0.01;
  if (own.solid.empty() || other.solid.empty()) return std::nullopt;
  const double margin = std::max(marginOf(own), marginOf(other));
  const Bounds box = extentOf(other);
  const Bounds there{box.low - shift, box.high - shift};
  std::vector<std::uint32_t> near;
  own.solid.edges().forEachIn(there.grown(std::abs(own.solid.grow()) + 2 * margin),
                              [&](std::uint32_t id) { near.push_back(id); });
  std::ranges::sort(near);
  near.erase(std::unique(near.begin(), near.end()), near.end());
  for (const std::uint32_t id : near) {
    const Line path = own.solid.edges()[id].movedLeft(1.5 * margin - own.solid.grow());
    Span within{0, path.length};
    within.clip(path.from.x - there.centre().x, path.along.x, there.size().x / 2);
    within.clip(path.from.y - there.centre().y, path.along.y, there.size().y / 2);
    for (double at = within.low + std::min(within.length() / 2, kLeastStep);
         at <= within.high && within.length() >= 0;) {
      const Vec place = path.at(at);
      const double depth = other.solid.depthAt(place + shift, kRange);
      if (depth > margin && own.solid.depthAt(place, 2 * margin) > margin) return place;
      at += std::max(-depth, kLeastStep);
    }
  }
  return std::nullopt;
}

/// Lines have no solid. They lie on a part if over a quarter of a sample do: finished paths in its solid or across its
/// finished paths, and sheets along its lines.
std::optional<Vec> linesOnPart(InputPart& own, InputPart& other, Vec shift) {
  constexpr std::size_t kSample = 64;
  const auto isPaths = [](const InputPart& part) { return part.entry->finished() && !part.entry->support(); };
  const bool inSolid = isPaths(own) && !other.solid.empty();
  if (own.lines.empty() || (!inSolid && other.lines.empty())) return std::nullopt;
  const Bounds box = extentOf(other).grown(kSlack);
  std::vector<Line> near;
  for (std::size_t i = 0; i < own.lines.size(); ++i) {
    Line line = own.lines.lineAt(i);
    line.from = line.from + shift;
    if (line.length > 0 && box.holds(line.middle())) near.push_back(line);
  }
  const std::size_t tries = std::min(kSample, near.size());
  std::vector<Vec> hits;
  for (std::size_t i = 0; i < tries; ++i) {
    const Line& line = near[i * near.size() / tries];
    const LineIndex& others = other.lines.index();
    const auto isAlong = [&](double share) {
      return others.nearest(line.at(share * line.length), 2 * kSharedDepth, [&](std::uint32_t id) {
        return std::abs(cross(others[id].along, line.along)) < 0.02 &&
               std::abs(dot(others[id].along, line.at(share * line.length) - others[id].middle())) <
                   others[id].length / 2;
      }) != LineIndex::kNone;
    };
    bool hit = (inSolid && other.solid.depthAt(line.middle(), 2 * kSharedDepth) > kSharedDepth) ||
               (isAlong(0.3) && isAlong(0.7));
    if (!hit && isPaths(own) && isPaths(other)) {
      others.forEachIn(line.box(), [&](std::uint32_t id) {
        const auto straddles = [](const Line& a, const Line& b) {
          const double start = a.sideOf(b.from);
          const double end = a.sideOf(b.to());
          return std::min(start, end) < -kSlack && std::max(start, end) > kSlack;
        };
        hit = hit || (straddles(line, others[id]) && straddles(others[id], line));
      });
    }
    if (hit) hits.push_back(line.middle() - shift);
  }
  return 4 * hits.size() > tries ? std::optional(hits[0]) : std::nullopt;
}

/// In the coordinates of `a`.
std::optional<Vec> collide(InputPart& a, InputPart& b, Vec shift) {
  if (const auto place = edgeInSolid(a, b, shift)) return place;
  if (const auto place = edgeInSolid(b, a, shift * -1)) return *place - shift;
  if (const auto place = linesOnPart(a, b, shift)) return place;
  if (const auto place = linesOnPart(b, a, shift * -1)) return *place - shift;
  return std::nullopt;
}

}  // namespace

std::vector<Collision> findCollisions(std::span<InputPart> parts, std::size_t divide) {
  std::vector<Standing> all;
  for (InputPart& part : parts) {
    const Bounds box = extentOf(part);
    for (std::size_t copy = 0; copy < part.entry->copies.size() && !box.empty(); ++copy) {
      const Vec shift = inMm(part.entry->copies[copy]);
      all.push_back({&part, copy, {box.low + shift, box.high + shift}});
    }
  }
  std::ranges::stable_sort(all, {}, [](const Standing& part) { return part.box.low.x; });
  std::vector<Collision> found;
  // The neighbours in an array all stand alike to each other.
  std::map<std::tuple<const InputPart*, const InputPart*, std::int32_t, std::int32_t>, std::optional<Vec>> known;
  for (auto a = all.begin(); a != all.end(); ++a) {
    stopIfRequested();
    for (auto b = a + 1; b != all.end() && b->box.low.x <= a->box.high.x; ++b) {
      if (divide > 0 && (a->input < &parts[divide]) == (b->input < &parts[divide])) continue;
      // A file of finished paths may keep the hatches and contours of one body as several parts.
      const bool oneFile = a->input->entry->settings == b->input->entry->settings && a->copy == b->copy;
      if (!a->box.meets(b->box) || (oneFile && (a->input->entry->finished() || b->input->entry->finished()))) continue;
      const GridPoint shift{a->shift().x - b->shift().x, a->shift().y - b->shift().y};
      const auto [pair, isNew] = known.try_emplace({a->input, b->input, shift.x, shift.y});
      if (isNew) pair->second = collide(*a->input, *b->input, inMm(shift));
      const std::optional<Vec> place = pair->second;
      if (!place) continue;
      found.push_back({std::min(a->row(), b->row()), std::max(a->row(), b->row()), *place + inMm(a->shift())});
      if (found.size() == kMostCollisions) return found;
    }
  }
  return found;
}

}  // namespace burin::checking
