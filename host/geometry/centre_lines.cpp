#include "host/geometry/centre_lines.hpp"

#include <array>

#include "host/cgal/chords.hpp"
#include "host/geometry/loop_index.hpp"
#include "host/geometry/simplify.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

constexpr double kStraightness = 100;

/// A chord joins two triangles and a junction three chords, so no node has more than three links.
class Network {
 public:
  explicit Network(ChordGraph graph) : places_(std::move(graph.nodes)), nodes_(places_.size()) {
    for (const auto& [a, b] : graph.links) {
      nodes_[a].links[nodes_[a].degree++] = b;
      nodes_[b].links[nodes_[b].degree++] = a;
    }
  }

  /// Takes off the short branches that lead into corners and bumps, which the beam covers anyway. Where a wall's
  /// end forks, both go.
  void prune(double shortest) {
    std::vector<std::vector<std::uint32_t>> twigs;
    for (std::uint32_t leaf = 0; leaf < nodes_.size(); ++leaf) {
      if (nodes_[leaf].degree != 1) continue;
      std::vector<std::uint32_t> twig{leaf, nodes_[leaf].links[0]};
      double length = lengthOf(places_[leaf] - places_[twig[1]]);
      while (nodes_[twig.back()].degree == 2 && length < shortest) {
        const Node& node = nodes_[twig.back()];
        twig.push_back(node.links[node.links[0] == twig[twig.size() - 2] ? 1 : 0]);
        length += lengthOf(places_[twig.back()] - places_[twig[twig.size() - 2]]);
      }
      if (length < shortest && nodes_[twig.back()].degree == 3) twigs.push_back(std::move(twig));
    }
    for (const std::vector<std::uint32_t>& twig : twigs) {
      for (std::size_t i = 1; i < twig.size(); ++i) unlink(twig[i - 1], twig[i]);
    }
  }

  /// Uses up the links, from the ends first, and going as straight as it can through junctions.
  std::vector<std::vector<Vec>> takeTrails() {
    std::vector<std::vector<Vec>> trails;
    for (const bool fromEnds : {true, false}) {
      for (std::uint32_t start = 0; start < nodes_.size(); ++start) {
        while (fromEnds ? nodes_[start].degree % 2 == 1 : nodes_[start].degree > 0) trails.push_back(takeTrail(start));
      }
    }
    return trails;
  }

  [[nodiscard]] std::vector<Vec> leaves() const {
    std::vector<Vec> leaves;
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      if (nodes_[node].degree < 2) leaves.push_back(places_[node]);
    }
    return leaves;
  }

  [[nodiscard]] const std::vector<Vec>& places() const { return places_; }

 private:
  struct Node {
    std::array<std::uint32_t, 3> links{};
    std::size_t degree = 0;
  };

  void unlink(std::uint32_t a, std::uint32_t b) {
    for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, a}}) {
      Node& node = nodes_[from];
      *std::ranges::find(node.links, to) = node.links[node.degree - 1];
      --node.degree;
    }
  }

  std::vector<Vec> takeTrail(std::uint32_t at) {
    std::vector<Vec> trail{places_[at]};
    Vec heading;
    while (nodes_[at].degree > 0) {
      const auto straightness = [&](std::uint32_t to) {
        return dot(heading, places_[to] - places_[at]) / (lengthOf(places_[to] - places_[at]) + 1);
      };
      const std::uint32_t next =
          std::ranges::max(std::span(nodes_[at].links).first(nodes_[at].degree), {}, straightness);
      unlink(at, next);
      heading = places_[next] - places_[at];
      at = next;
      trail.push_back(places_[at]);
    }
    return trail;
  }

  std::vector<Vec> places_;
  std::vector<Node> nodes_;
};

/// A stroke through a point inside a speck, along its longest edge and well within it.
std::vector<Vec> strokeThrough(Path outer, Vec centre) {
  Vec longest;
  double clearance = Bounds::kFar;
  Vec from = vecOf(outer.back());
  for (const GridPoint point : outer) {
    const Vec to = vecOf(point);
    if (lengthOf(to - from) > lengthOf(longest)) longest = to - from;
    clearance = std::min(clearance, distanceToSegment(centre, from, to));
    from = to;
  }
  const Vec half = longest * (std::max(clearance * 0.8, 50.0) / lengthOf(longest));
  return {centre - half, centre + half};
}

}  // namespace

std::vector<std::vector<Vec>> centreLines(PathsView component, double halfWidth, std::vector<Vec>* looseEnds) {
  const Workspace<LoopIndex> index;
  index->reset(component);
  Network network(chordalAxis(component, 2 * halfWidth, [&](GridPoint point) { return index->windingAt(point) > 0; }));
  if (looseEnds != nullptr) *looseEnds = network.leaves();
  network.prune(1.5 * halfWidth);
  std::vector<std::vector<Vec>> lines = network.takeTrails();
  for (std::vector<Vec>& line : lines) line = simplifyLine(line, kStraightness);
  std::erase_if(lines, [](const std::vector<Vec>& line) {
    return line.size() == 2 && lengthOf(line[1] - line[0]) < kStraightness;
  });
  if (!lines.empty()) return lines;

  Vec mean;
  for (const GridPoint point : component[0])
    mean = mean + vecOf(point) * (1.0 / static_cast<double>(component[0].size()));
  if (!network.places().empty()) {
    mean = std::ranges::min(network.places(), {}, [&](Vec place) { return lengthOf(place - mean); });
  }
  if (looseEnds != nullptr) looseEnds->push_back(mean);
  return {strokeThrough(component[0], mean)};
}

}  // namespace burin
