#include "host/heat/heat.hpp"

namespace burin {

HeatSheet::HeatSheet(const Bounds& extent, double cellSize, int mostAcross, const HeatSettings& settings)
    : settings_(settings), cellSize_(std::max({cellSize, extent.size().x / mostAcross, extent.size().y / mostAcross})) {
  const Vec cells{std::floor(extent.size().x / cellSize_) + 3, std::floor(extent.size().y / cellSize_) + 3};
  origin_ = extent.centre() - cells * (cellSize_ / 2);
  columns_ = static_cast<std::size_t>(cells.x);
  rows_ = static_cast<std::size_t>(cells.y);
  nodes_.resize(columns_ * rows_);
}

std::size_t HeatSheet::cellAt(Vec place) const {
  const auto index = [&](double offset, std::size_t count) {
    return std::clamp<std::size_t>(static_cast<std::size_t>(std::max(offset / cellSize_, 0.0)), 1, count - 2);
  };
  return index(place.y - origin_.y, rows_) * columns_ + index(place.x - origin_.x, columns_);
}

void HeatSheet::addSolid(std::size_t cell, double area) {
  if (area <= 0) return;
  if (nodes_[cell] == 0) {
    nodes_[cell] = size32(shares_);
    solidCells_.push_back(cell);
    shares_.push_back(0);
    rises_.push_back(0);
  }
  double& share = shares_[nodes_[cell]];
  share = std::min(share + area / (cellSize_ * cellSize_), 1.0);
}

/// A sliver at the edge holds little but a contour, and lies so near the solid beside it that they have one
/// temperature. So a cell joins its fullest neighbour if that holds over twice as much.
void HeatSheet::connect() {
  const std::vector<double> own = shares_;
  std::vector<std::uint32_t> hosts(own.size());
  for (const std::size_t cell : solidCells_) {
    const auto shareOf = [&](std::size_t other) { return own[nodes_[other]]; };
    const std::size_t fullest = std::ranges::max(cellsBeside(cell), {}, shareOf);
    hosts[nodes_[cell]] = nodes_[shareOf(fullest) > 2 * shareOf(cell) ? fullest : cell];
  }
  for (std::uint32_t node = 1; node < hosts.size(); ++node) {
    while (hosts[hosts[node]] != hosts[node]) hosts[node] = hosts[hosts[node]];
    if (hosts[node] != node) shares_[hosts[node]] += std::exchange(shares_[node], 0);
  }
  for (const std::size_t cell : solidCells_) {
    for (const std::size_t other : {cell + 1, cell + columns_}) {
      const Link link{hosts[nodes_[cell]], hosts[nodes_[other]], std::min(own[nodes_[cell]], own[nodes_[other]])};
      if (link.width > 0 && link.from != link.to) links_.push_back(link);
    }
  }
  for (const std::size_t cell : solidCells_) nodes_[cell] = hosts[nodes_[cell]];
  for (const double share : shares_) inverseShares_.push_back(share > 0 ? 1 / share : 0);
  flows_.resize(shares_.size());
}

void HeatSheet::heat(std::size_t cell, double joules) {
  if (flows_.empty()) connect();
  const std::uint32_t node = nodes_[cell];
  if (node != 0) rises_[node] += joules / (settings_.heatCapacity * cellSize_ * cellSize_ * shares_[node]);
}

// Explicit steps are stable up to a Fourier number of 1/4, since no link is wider than the share at either end.
double HeatSheet::longestStep() const {
  return 1 / std::max(settings_.diffusivity / (0.2 * cellSize_ * cellSize_), 20 / settings_.coolingTime);
}

// Only arithmetic is used, so that orders are repeatable.
void HeatSheet::advance(double seconds) {
  if (flows_.empty() || seconds <= 0) return;
  const double steps = std::ceil(seconds / longestStep());
  const double fourier = settings_.diffusivity * seconds / steps / (cellSize_ * cellSize_);
  const double drain = seconds / steps / settings_.coolingTime / 2;
  const double kept = (1 - drain) / (1 + drain);
  for (auto left = static_cast<std::int64_t>(steps); left > 0; --left) {
    for (const Link& link : links_) {
      const double flow = link.width * (rises_[link.to] - rises_[link.from]);
      flows_[link.from] += flow;
      flows_[link.to] -= flow;
    }
    for (std::size_t node = 1; node < rises_.size(); ++node)
      rises_[node] = (rises_[node] + std::exchange(flows_[node], 0) * fourier * inverseShares_[node]) * kept;
  }
}

double HeatSheet::highest() const { return *std::ranges::max_element(rises_); }

HeatSheet::Moments HeatSheet::moments() const {
  Moments moments;
  for (std::size_t node = 1; node < rises_.size(); ++node) {
    const double area = shares_[node] * cellSize_ * cellSize_;
    moments.area += area;
    moments.sum += area * rises_[node];
    moments.squares += area * rises_[node] * rises_[node];
  }
  return moments;
}

}  // namespace burin
