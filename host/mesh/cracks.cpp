#include "host/mesh/cracks.hpp"

#include <map>
#include <optional>

#include "host/cgal/space_index.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

/// Two patches may overlap by this much (0.1 mm) and still continue each other.
constexpr double kDeepestOverlap = 10'000;

/// An edge with one face.
struct OpenEdge {
  Seam* seam;
  Sided use, patch;
  SpaceVec middle, axis, inwards;
  double length;
};

/// How far `other` is from the middle of `own`, if it runs alongside and its face carries the surface on.
std::optional<double> crackBetween(const OpenEdge& own, const OpenEdge& other) {
  const SpaceVec offset = other.middle - own.middle;
  const SpaceVec gap = offset.across(other.axis);
  const bool alongside =
      std::abs(dot(own.axis, other.axis)) > 0.7 && std::abs(dot(offset, other.axis)) < 0.55 * other.length;
  const bool foldsBack = dot(own.inwards, other.inwards) > 0.9;
  const bool behind = std::max(dot(gap, own.inwards), -dot(gap, other.inwards)) > kDeepestOverlap;
  return alongside && !foldsBack && !behind ? std::optional(gap.length()) : std::nullopt;
}

/// Whether the file has the faces of two rims facing the same way.
bool filedAlike(const OpenEdge& own, const OpenEdge& other) {
  return (dot(own.axis, other.axis) > 0) != (own.use.turned() == other.use.turned());
}

/// The nearest rim that continues this one, and how far it is. Most cracks are narrow, so the search widens in steps.
/// Within the noise, nearness tells less than that the file agrees.
std::pair<const OpenEdge*, double> partnerOf(const OpenEdge& own, const std::vector<OpenEdge>& rims,
                                             const SpaceIndex& index, double widest, std::vector<std::uint32_t>& near) {
  for (double step = kNarrowCrack;; step *= 8) {
    const double reach = std::min(step, widest);
    index.find(SpaceBox::around(own.middle.rounded(), static_cast<std::int32_t>(reach)), near);
    std::pair<const OpenEdge*, double> best{nullptr, 0};
    double least = 0;
    for (const std::uint32_t place : near) {
      const std::optional<double> width = crackBetween(own, rims[place]);
      if (!width || *width > reach) continue;
      const double cost = *width + (filedAlike(own, rims[place]) ? 0 : kNarrowCrack);
      if (best.first != nullptr && cost >= least) continue;
      best = {&rims[place], *width};
      least = cost;
    }
    if (best.first != nullptr || reach >= widest) return best;
  }
}

/// What the rims of two patches say of each other, in lengths.
struct Link {
  double alike = 0;    ///< along which the patches face the same way, less that along which they are opposed
  double asFiled = 0;  ///< along which the file's faces do so, likewise
  bool narrow = false;
};

}  // namespace

void bridgeCracks(const Mesh& mesh, double widest, Patches& patches) {
  std::vector<OpenEdge> rims;
  std::vector<SpaceBox> boxes;
  std::vector<double> rimLengths(patches.count);
  for (Seam& seam : patches.seams) {
    if (seam.count != 1) continue;
    const Sided use = patches.uses[seam.first];
    const SpaceVec edge = placeOf(mesh, seam.high) - placeOf(mesh, seam.low);
    rims.push_back({&seam, use, patches.patchOf(use), placeOf(mesh, seam.low) + edge * 0.5, edge.unit(),
                    wingOf(mesh, seam, use).first, edge.length()});
    boxes.emplace_back(SpaceBox::around(mesh.vertices[seam.low])).add(mesh.vertices[seam.high]);
    rimLengths[rims.back().patch.number()] += edge.length();
  }
  if (std::ranges::count_if(rimLengths, [](double length) { return length > 0; }) < 2) return;

  std::map<std::pair<std::uint32_t, std::uint32_t>, Link> agreement;
  std::vector<std::pair<const OpenEdge*, std::uint32_t>> partners;
  const SpaceIndex index(boxes);
  std::vector<std::uint32_t> near;
  for (const OpenEdge& own : rims) {
    stopIfRequested();
    const auto [other, width] = partnerOf(own, rims, index, widest, near);
    if (other == nullptr || other->patch.number() == own.patch.number()) continue;
    const bool runAlike = (dot(own.axis, other->axis) > 0) == (own.patch.turned() == other->patch.turned());
    Link& link = agreement[std::minmax({own.patch.number(), other->patch.number()})];
    link.alike += runAlike ? -own.length : own.length;
    link.asFiled += filedAlike(own, *other) ? own.length : -own.length;
    link.narrow = link.narrow || width <= kNarrowCrack;
    partners.emplace_back(&own, other->patch.number());
  }
  // A patch is turned against the file only if nothing links it that agrees with the file.
  std::vector<std::pair<std::pair<std::uint32_t, std::uint32_t>, Link>> links(agreement.begin(), agreement.end());
  std::ranges::stable_sort(
      links, {}, [](const auto& link) { return std::pair(link.second.asFiled < 0, -std::abs(link.second.alike)); });
  SidedSets sets(patches.count);
  for (const auto& [pair, link] : links) {
    // Rims that only pass each other are no crack.
    if (link.narrow || std::abs(link.alike) > 0.1 * std::min(rimLengths[pair.first], rimLengths[pair.second]))
      sets.join(pair.first, pair.second, link.alike < 0);
  }
  const auto [joined, count] = std::move(sets).numbered();
  for (const auto& [own, other] : partners)
    own->seam->bridged = joined[own->patch.number()].number() == joined[other].number();
  for (Sided& patch : patches.ofFace) patch = joined[patch.number()].turnedIf(patch.turned());
  patches.count = count;
}

}  // namespace burin
