#pragma once

#include <optional>
#include <vector>

#include "host/lasers/reach.hpp"

namespace burin {

/// Divides the plate among the lasers for one layer, and cuts paths where they pass from one share to another.
///
/// Field edges, zone edges and the middles of the overlaps form a grid. Each of its cells goes to the laser whose
/// zone it is in, or else to the one with the nearest field centre. The seams move with the layer's number.
class Seams {
 public:
  /// `margin` is kept free inside every field, for run-ins.
  Seams(const Machine& machine, const Reach& reach, int layer, double margin);

  /// The laser that owns the whole of a box, or 0.
  [[nodiscard]] std::size_t ownerOf(const Bounds& box) const;

  /// Adds a block's pieces to `pieces` and their points to the layer, and counts the stitches. If no laser reaches
  /// some place on it, returns that place instead.
  std::optional<Vec> cut(const Block& block, LayerPlan& layer, std::vector<Block>& pieces) const;

 private:
  /// From one distance along a path to another.
  struct Stretch {
    double from, to;
    std::size_t laser;
  };

  [[nodiscard]] std::size_t chooseOwner(const Machine& machine, Vec place, Vec shift) const;
  [[nodiscard]] std::size_t ownerAt(Vec place) const;
  std::optional<Vec> divide(std::span<const PlatePoint> path, std::vector<double>& distances,
                            std::vector<Stretch>& stretches) const;
  void extract(std::span<const PlatePoint> path, std::span<const double> distances, Stretch stretch,
               std::vector<PlatePoint>& out) const;

  std::vector<Bounds> fields_;
  std::vector<double> xs_, ys_;
  std::vector<std::size_t> owners_;
  double stitch_;
};

}  // namespace burin
