#pragma once

#include <cstdint>

#include "host/area.hpp"

namespace burin {

/// Bounding-box trees over sequences in which neighbours already lie near each other, so building sorts nothing.
/// Several trees share the storage; each is known by its root.
class BoxForest {
 public:
  struct Node {
    Box box;
    std::uint32_t first, end;  ///< the items below
    std::uint32_t right;       ///< the left child follows its parent; 0 in a leaf
    /// A bit for each direction in which every item advances. A path that has one cannot meet itself.
    std::uint32_t advances;
  };

  static constexpr std::uint32_t kLeafItems = 8;

  void clear() { nodes_.clear(); }
  [[nodiscard]] const Node& operator[](std::uint32_t node) const { return nodes_[node]; }

  /// `describe(node)` sets the box and the directions of a leaf.
  template <class Describe>
  std::uint32_t build(std::uint32_t first, std::uint32_t end, const Describe& describe) {
    const std::uint32_t root = size32(nodes_);
    const std::uint32_t leaves = (end - first + kLeafItems - 1) / kLeafItems;
    nodes_.resize(root + 2 * leaves - 1);
    fill(root, first, end, describe);
    return root;
  }

  /// Visits the leaves whose boxes meet `box` until `visit` returns true, and says whether it did.
  template <class Visit>
  bool anyLeaf(std::uint32_t root, const Box& box, const Visit& visit) const {  // NOLINT(modernize-use-nodiscard)
    const Node node = nodes_[root];
    if (!node.box.meets(box)) return false;
    if (node.right == 0) return visit(node);
    return anyLeaf(root + 1, box, visit) || anyLeaf(node.right, box, visit);
  }

  /// Visits the pairs of leaves, one from each tree, whose boxes meet.
  template <bool kSameTree = false, class Visit>
  void forEachPair(std::uint32_t rootA, std::uint32_t rootB, const Visit& visit) const {
    const Node& a = nodes_[rootA];
    const Node& b = nodes_[rootB];
    if (!a.box.meets(b.box) || (kSameTree && a.end == b.first && (a.advances & b.advances) != 0)) return;
    if (a.right == 0 && b.right == 0) return visit(a, b);
    if (b.right == 0 || (a.right != 0 && a.end - a.first >= b.end - b.first)) {
      forEachPair<kSameTree>(rootA + 1, rootB, visit);
      forEachPair<kSameTree>(a.right, rootB, visit);
    } else {
      forEachPair<kSameTree>(rootA, rootB + 1, visit);
      forEachPair<kSameTree>(rootA, b.right, visit);
    }
  }

  /// The same within one tree, where a leaf also pairs with itself.
  template <class Visit>
  void forEachPairWithin(std::uint32_t root, const Visit& visit) const {
    const Node& node = nodes_[root];
    if (node.advances != 0) return;
    if (node.right == 0) return visit(node, node);
    forEachPairWithin(root + 1, visit);
    forEachPairWithin(node.right, visit);
    forEachPair<true>(root + 1, node.right, visit);
  }

 private:
  template <class Describe>
  void fill(std::uint32_t index, std::uint32_t first, std::uint32_t end, const Describe& describe) {
    Node node{{}, first, end, 0, 0};
    const std::uint32_t leftLeaves = (end - first + kLeafItems - 1) / kLeafItems / 2;
    if (leftLeaves == 0) {
      describe(node);
    } else {
      node.right = index + 2 * leftLeaves;
      fill(index + 1, first, first + leftLeaves * kLeafItems, describe);
      fill(node.right, first + leftLeaves * kLeafItems, end, describe);
      node.box = nodes_[index + 1].box;
      node.box.add(nodes_[node.right].box);
      node.advances = nodes_[index + 1].advances & nodes_[node.right].advances;
    }
    nodes_[index] = node;
  }

  Buffer<Node> nodes_;
};

}  // namespace burin
