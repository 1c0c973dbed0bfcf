#pragma once

#include <optional>
#include <vector>

#include "host/lasers/reach.hpp"

namespace burin {

struct Zone {
  Bounds box;
  std::size_t laser = 0;
};

/// Those that the machine's lasers name.
std::vector<Zone> zonesOf(const Machine& machine);

/// Divides the plate among the lasers for one layer, and cuts paths where they pass from one share to another.
///
/// A place goes to the first laser that reaches it and has it in a zone; or else to the one, of those that reach it,
/// with the nearest middle. The seams move with the layer's number.
class Seams {
 public:
  /// `margin` is kept free inside every field, for run-ins.
  Seams(const Machine& machine, const Reach& reach, std::span<const Zone> zones, int layer, double margin);

  /// 0 if no laser reaches it.
  [[nodiscard]] std::size_t ownerAt(Vec place) const;

  /// The laser that is sure to own the whole of a box, or 0.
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

  /// Stands for the owner of a cell that a slanted border crosses.
  static constexpr std::size_t kSeveral = kMaxLasers + 1;

  [[nodiscard]] std::size_t zoneAt(Vec place) const;
  [[nodiscard]] std::size_t nearestTo(Vec place, Vec withinReach) const;
  [[nodiscard]] std::size_t ownerOfCell(std::size_t column, std::size_t row) const;
  [[nodiscard]] std::size_t cellAt(Vec place) const;
  void addSlantedCrossings(Vec from, Vec to, std::vector<double>& shares) const;
  std::optional<Vec> divide(std::span<const PlatePoint> path, std::vector<double>& distances,
                            std::vector<Stretch>& stretches) const;
  void extract(std::span<const PlatePoint> path, std::span<const double> distances, Stretch stretch,
               std::vector<PlatePoint>& out) const;

  std::vector<Bounds> fields_;
  std::vector<Zone> zones_;
  std::vector<Vec> middles_;
  /// The edges of fields and zones, and the borders that run along an axis, form a grid.
  std::vector<double> xs_, ys_;
  std::vector<std::size_t> owners_;
  double stitch_;
};

}  // namespace burin
