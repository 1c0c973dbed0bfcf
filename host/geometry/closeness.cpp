#include "host/geometry/closeness.hpp"

#include "host/geometry/loop_index.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

bool isWithin(GridPoint point, GridPoint from, GridPoint to, double squaredWidth) {
  const std::int64_t along = dotFrom(from, to, point);
  const std::int64_t squaredLength = dotFrom(from, to, to);
  if (along < 0 || along > squaredLength)
    return static_cast<double>(dotFrom(along < 0 ? from : to, point, point)) <= squaredWidth;
  const auto across = static_cast<double>(turnOf(from, to, point));
  return across * across <= squaredWidth * static_cast<double>(squaredLength);
}

/// Walks once round both loops, always passing the vertex that comes first, which must be near the other's edge.
bool runTogether(Path a, Path b, double width) {
  const auto after = [](Path loop, std::size_t vertex) { return vertex + 1 == loop.size() ? 0 : vertex + 1; };
  std::size_t i = 0;
  std::size_t j = 0;
  while (!isWithin(a[0], b[j], b[after(b, j)], width * width)) {
    if (++j == b.size()) return false;
  }
  for (std::size_t leftA = a.size(), leftB = b.size(); leftA + leftB > 0;) {
    const std::size_t nextA = after(a, i);
    const std::size_t nextB = after(b, j);
    if (leftB == 0 || (leftA > 0 && dotFrom(a[i], a[nextA], b[nextB]) >= dotFrom(a[i], a[nextA], a[nextA]))) {
      if (!isWithin(a[nextA], b[j], b[nextB], width * width)) return false;
      i = nextA;
      --leftA;
    } else {
      if (!isWithin(b[nextB], a[i], a[nextA], width * width)) return false;
      j = nextB;
      --leftB;
    }
  }
  return true;
}

std::uint32_t clusterOf(const Area& area, std::uint32_t loop) {
  return static_cast<std::uint32_t>(std::ranges::upper_bound(area.clusterStarts, loop) - area.clusterStarts.begin() -
                                    1);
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
    const std::uint32_t home = distinct ? clusterOf(other, partners[0]) : 0;
    if (!distinct || clusterOf(other, partners.back()) != home || other.cluster(home).size() != loops.size())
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
