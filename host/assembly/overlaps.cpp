#include "host/assembly/overlaps.hpp"

#include <mutex>
#include <set>
#include <thread>

#include "host/error.hpp"
#include "host/geometry/disjoint_sets.hpp"
#include "host/geometry/overlay.hpp"
#include "host/geometry/snap.hpp"
#include "host/mesh/strokes.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

constexpr std::size_t kMostMeetingBoxes = 1'000'000;
constexpr std::int64_t kProbesPerPair = 32;

using MemberPair = std::pair<std::uint32_t, std::uint32_t>;

struct KeptCut {
  double z = 0;
  Section section;
  std::vector<Box> loopBoxes;
  Box box;

  /// Within `near`, these wind as all of its loops do.
  void addLoopsNear(const Box& near, Paths& out) const {
    for (std::uint32_t loop = 0; loop < loopBoxes.size(); ++loop) {
      if (loopBoxes[loop].meets(near)) out.add(section.loops[loop]);
    }
  }
};

/// Keeps a body's last cuts, one for each layer that may be in work, as each of its neighbours asks for them too.
class RecentCuts {
 public:
  explicit RecentCuts(SharedBody body) : body_(std::move(body)) {}
  [[nodiscard]] const Body& body() const { return *body_; }

  std::shared_ptr<const KeptCut> at(double z) {
    static const std::size_t kept = std::clamp(std::thread::hardware_concurrency(), 2U, 32U);
    std::unique_lock lock(mutex_);
    for (const auto& cut : cuts_) {
      if (cut->z == z) return cut;
    }
    lock.unlock();
    const auto cut = std::make_shared<KeptCut>();
    cut->z = z;
    if (body_->reaches(z)) cut->section = body_->cut(z);
    cut->box = boxOf(cut->section.lines.points);
    for (std::uint32_t loop = 0; loop < cut->section.loops.size(); ++loop)
      cut->box.add(cut->loopBoxes.emplace_back(boxOf(cut->section.loops[loop])));
    lock.lock();
    if (cuts_.size() == kept) cuts_.erase(cuts_.begin());
    return cuts_.emplace_back(cut);
  }

 private:
  SharedBody body_;
  std::mutex mutex_;
  std::vector<std::shared_ptr<const KeptCut>> cuts_;
};

Area solidWithin(const Paths& loops) {
  Area solid;
  overlay(loops.view(), 1, solid);
  return solid;
}

/// A corner of what two areas share, unless that is only a hairline between faces that touch.
std::optional<GridPoint> placeInBoth(const Area& a, const Area& b) {
  const Area shared = intersect(a.view(), b.view());
  for (std::uint32_t loop = 0; loop < shared.loops.size(); ++loop) {
    const Path points = shared.loops[loop];
    if (static_cast<double>(doubledArea(points)) > kTouching * perimeterOf(points)) return points[0];
  }
  return std::nullopt;
}

double lengthOfLines(const Paths& lines) {
  double length = 0;
  for (std::uint32_t line = 0; line < lines.size(); ++line)
    length += perimeterOf(lines[line]) - distanceBetween(lines[line].front(), lines[line].back());
  return length;
}

Paths eachStretchOnce(const Paths& lines) {
  std::vector<Segment> segments;
  for (std::uint32_t line = 0; line < lines.size(); ++line) {
    for (std::size_t i = 1; i < lines[line].size(); ++i) segments.push_back({lines[line][i - 1], lines[line][i]});
  }
  return strokesOf(segments);
}

std::optional<GridPoint> placeInBoth(const KeptCut& a, const KeptCut& b) {
  if (!a.box.grown(1).meets(b.box)) return std::nullopt;
  if (!a.section.lines.empty() && !b.section.lines.empty()) {
    Paths both = a.section.lines;
    both.add(b.section.lines.view());
    // Joining moves each end a little, so only a clear loss of length shows a stretch that both have.
    if (lengthOfLines(both) - lengthOfLines(eachStretchOnce(both)) > 2 * kTouching * both.size())
      return b.section.lines.points[0];
  }
  Paths nearB;
  Paths nearA;
  a.addLoopsNear(b.box, nearB);
  b.addLoopsNear(a.box, nearA);
  return nearA.empty() || nearB.empty() ? std::nullopt : placeInBoth(solidWithin(nearB), solidWithin(nearA));
}

/// A union in which sheets that lie on each other are scanned once.
class UnitedMembers final : public Body {
 public:
  explicit UnitedMembers(SharedBody all) : all_(std::move(all)) {}
  [[nodiscard]] double bottom() const override { return all_->bottom(); }
  [[nodiscard]] double top() const override { return all_->top(); }
  [[nodiscard]] std::vector<LoosePiece> loosePieces() const override { return all_->loosePieces(); }
  [[nodiscard]] Section cut(double z) const override {
    Section section = all_->cut(z);
    if (!section.lines.empty()) section.lines = eachStretchOnce(section.lines);
    return section;
  }

 private:
  SharedBody all_;
};

/// What its neighbours leave of a body. Where they take nothing, its section is unchanged.
class RemainingBody final : public Body {
 public:
  RemainingBody(std::shared_ptr<RecentCuts> own, std::vector<std::shared_ptr<RecentCuts>> others)
      : own_(std::move(own)), others_(std::move(others)) {}
  [[nodiscard]] double bottom() const override { return own_->body().bottom(); }
  [[nodiscard]] double top() const override { return own_->body().top(); }
  [[nodiscard]] bool reaches(double z) const override { return own_->body().reaches(z); }
  [[nodiscard]] std::vector<LoosePiece> loosePieces() const override { return own_->body().loosePieces(); }

  [[nodiscard]] Section cut(double z) const override {
    const std::shared_ptr<const KeptCut> own = own_->at(z);
    Section section = own->section;
    Paths near;
    for (const auto& other : others_) {
      if (other->body().reaches(z)) other->at(z)->addLoopsNear(own->box, near);
    }
    if (near.empty()) return section;
    const Area taken = solidWithin(near);
    if (!section.lines.empty()) section.lines = clippedLines(section.lines, taken.view(), false);
    const Area solid = solidWithin(section.loops);
    if (!placeInBoth(solid, taken)) return section;
    Paths both = solid.loops;
    both.addReversed(taken.view());
    std::vector<std::uint32_t> owners(solid.loops.size(), 0);
    owners.resize(both.size(), 1);
    if (snapTogether(both, owners)) both = tidied(both);
    section.loops = solidWithin(both).loops;
    return section;
  }

 private:
  std::shared_ptr<RecentCuts> own_;
  std::vector<std::shared_ptr<RecentCuts>> others_;
};

bool boxesOverlap(const AssemblyMember& a, const AssemblyMember& b) {
  // A sheet's box may have no width.
  const bool flat = a.rank == MemberRank::kSheets || b.rank == MemberRank::kSheets;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double depth = std::min(a.shape.box.high[axis], b.shape.box.high[axis]) -
                         std::max(a.shape.box.low[axis], b.shape.box.low[axis]);
    if (depth * kGridPerMm < (flat && axis < 2 ? -kTouching : kTouching)) return false;
  }
  return true;
}

std::vector<MemberPair> meetingBoxes(const std::vector<AssemblyMember>& members, const std::string& name) {
  std::vector<std::pair<double, std::uint32_t>> byLeft;
  for (std::uint32_t i = 0; i < members.size(); ++i) byLeft.emplace_back(members[i].shape.box.low[0], i);
  std::ranges::sort(byLeft);
  std::vector<MemberPair> pairs;
  for (auto first = byLeft.begin(); first != byLeft.end(); ++first) {
    stopIfRequested();
    const AssemblyMember& member = members[first->second];
    const double right = member.shape.box.high[0] + kTouching * kMmPerGrid;
    for (auto next = first + 1; next != byLeft.end() && next->first <= right; ++next) {
      if (boxesOverlap(member, members[next->second])) pairs.emplace_back(std::minmax(first->second, next->second));
    }
    if (pairs.size() > kMostMeetingBoxes)
      throw InputError("{}: the boxes of more than {} pairs of items meet, which is the limit", name,
                       kMostMeetingBoxes);
  }
  std::ranges::sort(pairs);
  return pairs;
}

/// Layers at which to compare pairs. Their numbers are multiples of powers of two, so that pairs share them.
std::vector<std::pair<std::int64_t, std::uint32_t>> probesFor(const std::vector<AssemblyMember>& members,
                                                              const std::vector<MemberPair>& pairs, double thickness) {
  const std::int64_t most =
      std::clamp<std::int64_t>(static_cast<std::int64_t>(kMostMeetingBoxes / pairs.size()), 2, kProbesPerPair);
  std::vector<std::pair<std::int64_t, std::uint32_t>> probes;
  for (std::uint32_t pair = 0; pair < pairs.size(); ++pair) {
    const AssemblyMember& a = members[pairs[pair].first];
    const AssemblyMember& b = members[pairs[pair].second];
    if (a.rank != b.rank) continue;
    const auto layerAt = [&](double z) { return std::llround(z / thickness); };
    const std::int64_t first = layerAt(std::max(a.shape.box.low[2], b.shape.box.low[2]));
    const std::int64_t end = layerAt(std::min(a.shape.box.high[2], b.shape.box.high[2]));
    std::int64_t stride = 1;
    while (end - first > most * stride) stride *= 2;
    for (std::int64_t layer = first; layer < end; layer = (layer & -stride) + stride) probes.emplace_back(layer, pair);
  }
  std::ranges::sort(probes);
  return probes;
}

using CutsOfMembers = std::vector<std::shared_ptr<RecentCuts>>;

const std::shared_ptr<RecentCuts>& cutsOf(std::uint32_t member, const std::vector<AssemblyMember>& members,
                                          CutsOfMembers& cuts) {
  if (!cuts[member]) cuts[member] = std::make_shared<RecentCuts>(members[member].shape.body);
  return cuts[member];
}

DisjointSets overlappingGroups(std::vector<AssemblyMember>& members, const std::vector<MemberPair>& pairs,
                               double thickness) {
  DisjointSets groups;
  groups.reset(members.size());
  CutsOfMembers cuts(members.size());
  for (const auto& [layer, pair] : probesFor(members, pairs, thickness)) {
    stopIfRequested();
    const auto [a, b] = pairs[pair];
    if (groups.lowestOf(a) == groups.lowestOf(b)) continue;
    const double z = (static_cast<double>(layer) + 0.5) * thickness;
    std::optional<GridPoint> place;
    try {
      place = placeInBoth(*cutsOf(a, members, cuts)->at(z), *cutsOf(b, members, cuts)->at(z));
    } catch (const InputError&) {
      continue;  // a layer that cannot be cut is reported when it is read, with all that its source knows
    }
    if (!place) continue;
    members[std::max(groups.lowestOf(a), groups.lowestOf(b))].firstShared = {place->x * kMmPerGrid,
                                                                             place->y * kMmPerGrid, z};
    groups.join(a, b);
  }
  return groups;
}

void uniteGroups(std::vector<AssemblyMember>& members, DisjointSets& groups) {
  std::vector<std::vector<BoxedBody>> shapes(members.size());
  for (std::uint32_t i = 0; i < members.size(); ++i) {
    shapes[groups.lowestOf(i)].push_back(std::exchange(members[i].shape, {}));
    if (groups.lowestOf(i) != i) members[i].unitedWith = groups.lowestOf(i);
  }
  for (std::uint32_t i = 0; i < members.size(); ++i) {
    BoxedBody& shape = members[i].shape = boxedUnion(shapes[i]);
    if (shapes[i].size() > 1) shape.body = std::make_shared<UnitedMembers>(shape.body);
  }
}

}  // namespace

void settleOverlaps(std::vector<AssemblyMember>& members, double layerThickness, const std::string& name) {
  const std::vector<MemberPair> pairs = meetingBoxes(members, name);
  if (pairs.empty()) return;
  DisjointSets groups = overlappingGroups(members, pairs, layerThickness);
  uniteGroups(members, groups);

  std::set<MemberPair> done;
  CutsOfMembers cuts(members.size());
  std::vector<CutsOfMembers> comeFirst(members.size());
  for (const auto& [a, b] : pairs) {
    MemberPair order = std::minmax({groups.lowestOf(a), groups.lowestOf(b)});
    if (members[order.second].rank < members[order.first].rank) std::swap(order.first, order.second);
    if (order.first == order.second || members[order.first].rank == MemberRank::kSheets || !done.insert(order).second)
      continue;
    comeFirst[order.second].push_back(cutsOf(order.first, members, cuts));
  }
  for (std::uint32_t i = 0; i < members.size(); ++i) {
    if (cuts[i] || !comeFirst[i].empty())
      members[i].shape.body = std::make_shared<RemainingBody>(cutsOf(i, members, cuts), std::move(comeFirst[i]));
  }
}

}  // namespace burin
