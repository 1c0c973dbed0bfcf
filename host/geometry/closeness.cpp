#include "host/geometry/closeness.hpp"

#include "host/geometry/loop_index.hpp"
#include "host/geometry/simplify.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

/// One edge of a loop after another.
class EdgeWalk {
 public:
  EdgeWalk(Path loop, double width) : loop_(loop), squaredWidth_(width * width), to_(vecOf(loop[0])) { advance(); }

  [[gnu::always_inline]] void advance() {
    from_ = to_;
    end_ = end_ + 1 == loop_.size() ? 0 : end_ + 1;
    to_ = vecOf(loop_[end_]);
    step_ = to_ - from_;
    squaredLength_ = dot(step_, step_);
  }

  [[nodiscard]] Vec from() const { return from_; }
  [[nodiscard]] Vec to() const { return to_; }
  [[nodiscard]] bool endsBefore(Vec point) const { return dot(point - from_, step_) >= squaredLength_; }

  [[nodiscard]] bool isNear(Vec point) const {
    const Vec away = point - from_;
    const double along = dot(away, step_);
    if (along < 0) return dot(away, away) <= squaredWidth_;
    if (along > squaredLength_) return dot(point - to_, point - to_) <= squaredWidth_;
    const double across = cross(away, step_);
    return across * across <= squaredWidth_ * squaredLength_;
  }

 private:
  Path loop_;
  double squaredWidth_;
  std::size_t end_ = 0;
  Vec from_, to_, step_;
  double squaredLength_ = 0;
};

/// Walks once round both loops, always passing the vertex that comes first, which must be near the other's edge.
bool runTogether(Path first, Path second, double width) {
  EdgeWalk a(first, width);
  EdgeWalk b(second, width);
  for (std::size_t left = second.size(); !b.isNear(a.from()); b.advance()) {
    if (--left == 0) return false;
  }
  for (std::size_t leftA = first.size(), leftB = second.size(); leftA + leftB > 0;) {
    if (leftB == 0 || (leftA > 0 && a.endsBefore(b.to()))) {
      if (!b.isNear(a.to())) return false;
      a.advance();
      --leftA;
    } else {
      if (!a.isNear(b.to())) return false;
      b.advance();
      --leftB;
    }
  }
  return true;
}

}  // namespace

Area clustersNotNear(const Area& own, const Area& other, double width) {
  const Workspace<LoopIndex> index;
  index->reset(other.view());
  const auto slack = static_cast<std::int32_t>(width);
  const auto partnerOf = [&](Path loop) {
    const Box box = boxOf(loop);
    std::uint32_t partner = LoopIndex::kNoLoop;
    index->forEachLoopIn(boxOf(loop[0], loop[0]).grown(slack), [&](std::uint32_t candidate) {
      const Box& its = index->box(candidate);
      const bool alike = std::max({std::abs(its.minX - box.minX), std::abs(its.minY - box.minY),
                                   std::abs(its.maxX - box.maxX), std::abs(its.maxY - box.maxY)}) <= slack;
      if (partner == LoopIndex::kNoLoop && alike && runTogether(loop, other.loops[candidate], width))
        partner = candidate;
    });
    return partner;
  };
  Area rest;
  std::vector<std::uint32_t> partners;
  for (std::uint32_t cluster = 0; cluster < own.clusterCount(); ++cluster) {
    const PathsView loops = own.cluster(cluster);
    partners.clear();
    while (partners.size() < loops.size() && (partners.empty() || partners.back() != LoopIndex::kNoLoop))
      partners.push_back(partnerOf(loops[size32(partners)]));
    if (partners.empty()) continue;
    std::ranges::sort(partners);
    const bool distinct =
        partners.back() != LoopIndex::kNoLoop && std::ranges::adjacent_find(partners) == partners.end();
    const std::uint32_t home = distinct ? other.clusterOf(partners[0]) : 0;
    if (!distinct || other.clusterOf(partners.back()) != home || other.cluster(home).size() != loops.size())
      rest.addCluster(loops);
  }
  return rest;
}

Area clustersAround(const Area& area, const Area& around, double width) {
  const Workspace<LoopIndex> index;
  index->reset(around.view());
  Area near;
  for (std::uint32_t cluster = 0; cluster < area.clusterCount(); ++cluster) {
    if (area.cluster(cluster).size() == 0) continue;
    bool found = false;
    index->forEachLoopIn(boxOf(area.cluster(cluster).allPoints()).grown(static_cast<std::int32_t>(width) + 1),
                         [&](std::uint32_t /*loop*/) { found = true; });
    if (found) near.addCluster(area.cluster(cluster));
  }
  return near;
}

}  // namespace burin
