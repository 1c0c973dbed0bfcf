#include "host/lasers/seams.hpp"

#include <map>

namespace burin {
namespace {

/// Float32 rounding must not carry a point on a seam out of the field that ends there.
PlatePoint roundInto(const Bounds& field, Vec place) {
  const auto inside = [](double value, double low, double high) {
    const auto rounded = static_cast<float>(std::clamp(value, low, high));
    if (rounded < low) return std::nextafter(rounded, std::numeric_limits<float>::max());
    return rounded > high ? std::nextafter(rounded, std::numeric_limits<float>::lowest()) : rounded;
  };
  return {inside(place.x, field.low.x, field.high.x), inside(place.y, field.low.y, field.high.y)};
}

void sortUnique(std::vector<double>& values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

std::size_t cellOf(const std::vector<double>& lines, double value) {
  return static_cast<std::size_t>(std::ranges::upper_bound(lines, value) - lines.begin());
}

double middleOf(const std::vector<double>& lines, std::size_t cell) {
  if (lines.empty()) return 0;
  if (cell == 0) return lines.front() - 1;
  return cell == lines.size() ? lines.back() + 1 : (lines[cell - 1] + lines[cell]) / 2;
}

/// Just inside a cell's edges, which may themselves be borders. The outer cells end beyond every plate.
std::array<double, 2> innerEdgesOf(const std::vector<double>& lines, std::size_t cell) {
  constexpr double kInside = 1e-6;
  return {cell == 0 ? -2 * kMaxCoordinateMm : lines[cell - 1] + kInside,
          cell == lines.size() ? 2 * kMaxCoordinateMm : lines[cell] - kInside};
}

void addCrossings(const std::vector<double>& lines, double from, double to, std::vector<double>& shares) {
  for (std::size_t i = cellOf(lines, std::min(from, to)); i < lines.size() && lines[i] < std::max(from, to); ++i) {
    shares.push_back((lines[i] - from) / (to - from));
  }
}

}  // namespace

std::vector<Zone> zonesOf(const Machine& machine) {
  std::vector<Zone> zones;
  for (std::size_t i = 0; i < machine.lasers.size(); ++i) {
    if (const auto& zone = machine.lasers[i].zone) zones.push_back({Bounds::of(*zone), i + 1});
  }
  return zones;
}

Seams::Seams(const Machine& machine, const Reach& reach, std::span<const Zone> zones, int layer, double margin)
    : stitch_(machine.stitchOverlap) {
  const Vec shift = Vec{2 * spreadOver(layer) - 1, 1 - 2 * spreadOver(layer + 3)} * machine.seamShift;
  const auto addEdges = [&](const Bounds& box) {
    xs_.insert(xs_.end(), {box.low.x, box.high.x});
    ys_.insert(ys_.end(), {box.low.y, box.high.y});
    return box;
  };
  for (const Zone& zone : zones)
    zones_.push_back({addEdges({zone.box.low + shift, zone.box.high + shift}), zone.laser});
  for (std::size_t laser = 1; laser <= reach.laserCount(); ++laser) {
    const auto& zone = machine.lasers[laser - 1].zone;
    const Vec middle = (zone ? Bounds::of(*zone).centre() : reach.middle(laser)) + shift;
    for (const Vec other : middles_) {
      if (other.y == middle.y) xs_.push_back((other.x + middle.x) / 2);
      if (other.x == middle.x) ys_.push_back((other.y + middle.y) / 2);
    }
    middles_.push_back(middle);
    fields_.push_back(addEdges(reach.field(laser).grown(-margin)));
  }
  sortUnique(xs_);
  sortUnique(ys_);
  for (std::size_t row = 0; row <= ys_.size(); ++row) {
    for (std::size_t column = 0; column <= xs_.size(); ++column) owners_.push_back(ownerOfCell(column, row));
  }
}

std::size_t Seams::zoneAt(Vec place) const {
  const auto zone = std::ranges::find_if(
      zones_, [&](const Zone& each) { return each.box.holds(place) && fields_[each.laser - 1].holds(place); });
  return zone == zones_.end() ? 0 : zone->laser;
}

/// Of the lasers that reach `withinReach`.
std::size_t Seams::nearestTo(Vec place, Vec withinReach) const {
  std::size_t nearest = 0;
  double least = Bounds::kFar;
  for (std::size_t laser = 1; laser <= fields_.size(); ++laser) {
    const Vec away = place - middles_[laser - 1];
    if (fields_[laser - 1].holds(withinReach) && dot(away, away) < least) {
      nearest = laser;
      least = dot(away, away);
    }
  }
  return nearest;
}

/// What is nearest to one middle is convex, so the cell's corners decide.
std::size_t Seams::ownerOfCell(std::size_t column, std::size_t row) const {
  const Vec middle{middleOf(xs_, column), middleOf(ys_, row)};
  if (const std::size_t zoned = zoneAt(middle); zoned != 0) return zoned;
  const std::size_t owner = nearestTo(middle, middle);
  if (owner == 0) return 0;
  for (const double x : innerEdgesOf(xs_, column)) {
    for (const double y : innerEdgesOf(ys_, row)) {
      if (nearestTo({x, y}, middle) != owner) return kSeveral;
    }
  }
  return owner;
}

std::size_t Seams::cellAt(Vec place) const { return cellOf(ys_, place.y) * (xs_.size() + 1) + cellOf(xs_, place.x); }

std::size_t Seams::ownerAt(Vec place) const {
  const std::size_t owner = owners_[cellAt(place)];
  // A path along the far edge of a field lies in the next cell, but is still within reach.
  return owner == 0 || owner == kSeveral ? nearestTo(place, place) : owner;
}

/// Adds where a line passes halfway between two middles, in cells that several lasers share.
void Seams::addSlantedCrossings(Vec from, Vec to, std::vector<double>& shares) const {
  for (std::size_t cut = shares.size() - 1; cut > 0; --cut) {
    const double first = shares[cut - 1];
    const double last = shares[cut];
    const Vec middle = from + (to - from) * ((first + last) / 2);
    if (owners_[cellAt(middle)] != kSeveral) continue;
    for (std::size_t a = 0; a < middles_.size(); ++a) {
      for (std::size_t b = 0; b < a && fields_[a].holds(middle); ++b) {
        const Vec apart = middles_[a] - middles_[b];
        const double share = dot((middles_[a] + middles_[b]) * 0.5 - from, apart) / dot(to - from, apart);
        if (share > first && share < last && fields_[b].holds(middle)) shares.push_back(share);
      }
    }
  }
  sortUnique(shares);
}

std::size_t Seams::ownerOf(const Bounds& box) const {
  const std::size_t owner = owners_[cellAt(box.low)];
  if (owner == kSeveral) return 0;
  const std::size_t firstColumn = cellOf(xs_, box.low.x);
  const std::size_t lastColumn = cellOf(xs_, box.high.x);
  for (std::size_t row = cellOf(ys_, box.low.y), last = cellOf(ys_, box.high.y); row <= last; ++row) {
    for (std::size_t column = firstColumn; column <= lastColumn; ++column) {
      if (owners_[row * (xs_.size() + 1) + column] != owner) return 0;
    }
  }
  return owner;
}

std::optional<Vec> Seams::divide(std::span<const PlatePoint> path, std::vector<double>& distances,
                                 std::vector<Stretch>& stretches) const {
  distances.assign(1, 0);
  stretches.clear();
  std::vector<double> shares;
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Vec from = vecOf(path[i - 1]);
    const Vec to = vecOf(path[i]);
    const double start = distances.back();
    const double length = lengthOf(to - from);
    distances.push_back(start + length);
    shares.assign({0, 1});
    addCrossings(xs_, from.x, to.x, shares);
    addCrossings(ys_, from.y, to.y, shares);
    sortUnique(shares);
    addSlantedCrossings(from, to, shares);
    for (std::size_t cut = 1; cut < shares.size(); ++cut) {
      const Vec middle = from + (to - from) * ((shares[cut - 1] + shares[cut]) / 2);
      const std::size_t laser = ownerAt(middle);
      if (laser == 0) return middle;
      if (stretches.empty() || stretches.back().laser != laser) {
        stretches.push_back({start + shares[cut - 1] * length, 0, laser});
      }
      stretches.back().to = start + shares[cut] * length;
    }
  }
  return std::nullopt;
}

/// Each end runs on by half the stitch, as far as the path and the field allow.
void Seams::extract(std::span<const PlatePoint> path, std::span<const double> distances, Stretch stretch,
                    std::vector<PlatePoint>& out) const {
  const Bounds& field = fields_[stretch.laser - 1];
  const auto segmentAt = [&](double distance) {
    return static_cast<std::size_t>(std::upper_bound(distances.begin() + 1, distances.end() - 1, distance) -
                                    distances.begin() - 1);
  };
  const auto placeAt = [&](double distance) {
    const std::size_t i = segmentAt(distance);
    const double length = distances[i + 1] - distances[i];
    return vecOf(path[i]) +
           (vecOf(path[i + 1]) - vecOf(path[i])) * (length > 0 ? (distance - distances[i]) / length : 0);
  };
  const auto extended = [&](double end, double by) {
    const double wanted = std::clamp(end + by, 0.0, distances.back());
    bool fits = field.holds(placeAt(wanted));
    for (std::size_t i = segmentAt(std::min(end, wanted)); i < segmentAt(std::max(end, wanted)); ++i) {
      fits = fits && field.holds(vecOf(path[i + 1]));
    }
    return fits ? wanted : end;
  };
  const double from = extended(stretch.from, -stitch_ / 2);
  const double to = extended(stretch.to, stitch_ / 2);
  out.push_back(roundInto(field, placeAt(from)));
  for (std::size_t i = segmentAt(from) + 1; distances[i] < to && i + 1 < path.size(); ++i) out.push_back(path[i]);
  out.push_back(roundInto(field, placeAt(to)));
}

std::optional<Vec> Seams::cut(const Block& block, LayerPlan& layer, std::vector<Block>& pieces) const {
  const std::vector<PlatePoint> points(layer.pointsOf(block).begin(), layer.pointsOf(block).end());
  const auto addPiece = [&](std::size_t laser, BlockKind kind, const std::vector<PlatePoint>& own) {
    Block& piece = pieces.emplace_back(block);
    piece.first = size32(layer.points);
    piece.count = size32(own);
    piece.kind = kind;
    piece.laser = static_cast<std::uint8_t>(laser);
    append(layer.points, own);
  };
  std::vector<double> distances;
  std::vector<Stretch> stretches;
  std::map<std::size_t, std::vector<PlatePoint>> pairsByLaser;
  const std::size_t pathSize = isPairs(block.kind) ? 2 : points.size();
  for (std::size_t first = 0; first < points.size(); first += pathSize) {
    const auto path = std::span(points).subspan(first, pathSize);
    if (const auto lost = divide(path, distances, stretches)) return lost;
    layer.tally.add(Count::kStitches, stretches.size() - 1);
    for (const Stretch& stretch : stretches) {
      if (isPairs(block.kind)) {
        extract(path, distances, stretch, pairsByLaser[stretch.laser]);
      } else if (stretches.size() == 1) {
        addPiece(stretch.laser, block.kind, points);
      } else {
        std::vector<PlatePoint> own;
        extract(path, distances, stretch, own);
        addPiece(stretch.laser, BlockKind::kPolyline, own);
      }
    }
  }
  for (const auto& [laser, own] : pairsByLaser) addPiece(laser, block.kind, own);
  return std::nullopt;
}

}  // namespace burin
