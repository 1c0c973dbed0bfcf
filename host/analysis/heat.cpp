#include "host/analysis/heat.hpp"

#include "host/lasers/reach.hpp"

namespace burin {
namespace {

constexpr double kScoreCell = 2.5;
constexpr int kScoreCellsAcross = 160;
constexpr std::size_t kScoreSteps = 400;

}  // namespace

HeatSheet::HeatSheet(const Bounds& extent, double cellSize, int mostAcross, const HeatSettings& settings)
    : settings_(settings), cellSize_(std::max({cellSize, extent.size().x / mostAcross, extent.size().y / mostAcross})) {
  const Vec cells{std::floor(extent.size().x / cellSize_) + 3, std::floor(extent.size().y / cellSize_) + 3};
  origin_ = extent.centre() - cells * (cellSize_ / 2);
  columns_ = static_cast<std::size_t>(cells.x);
  for (auto* values : {&rises_, &solid_, &flows_}) values->resize(columns_ * static_cast<std::size_t>(cells.y));
}

std::size_t HeatSheet::cellAt(Vec place) const {
  const auto index = [&](double offset, std::size_t count) {
    return std::clamp<std::size_t>(static_cast<std::size_t>(std::max(offset / cellSize_, 0.0)), 1, count - 2);
  };
  return index(place.y - origin_.y, rises_.size() / columns_) * columns_ + index(place.x - origin_.x, columns_);
}

void HeatSheet::makeSolid(std::size_t cell) {
  if (std::exchange(solid_[cell], 1) == 0) solidCells_.push_back(cell);
}

void HeatSheet::advance(double seconds) {
  // Explicit steps are stable up to a Fourier number of 1/4. Only arithmetic is used, so that orders are repeatable.
  const double fourier = settings_.diffusivity * seconds / (cellSize_ * cellSize_);
  const int steps = static_cast<int>(std::ceil(std::max(fourier / 0.2, 20 * seconds / settings_.coolingTime)));
  for (int step = 0; step < steps; ++step) {
    for (const std::size_t cell : solidCells_) {
      double flow = 0;
      for (const std::size_t other : {cell - 1, cell + 1, cell - columns_, cell + columns_}) {
        flow += solid_[other] * (rises_[other] - rises_[cell]);
      }
      flows_[cell] = flow;
    }
    const double drain = seconds / steps / settings_.coolingTime / 2;
    for (const std::size_t cell : solidCells_)
      rises_[cell] = (rises_[cell] + flows_[cell] * fourier / steps) * (1 - drain) / (1 + drain);
  }
}

double HeatSheet::highest() const { return *std::ranges::max_element(rises_); }

double HeatSheet::spread() const {
  double sum = 0;
  double squares = 0;
  for (const std::size_t cell : solidCells_) {
    sum += rises_[cell];
    squares += rises_[cell] * rises_[cell];
  }
  const auto count = static_cast<double>(solidCells_.size());
  return std::sqrt(std::max(squares / count - sum * sum / (count * count), 0.0));
}

HeatScore scoreHeat(const PlanHeader& plan, const LayerPlan& layer) {
  if (layer.blocks.empty()) return {};
  HeatSheet sheet(boundsOf(layer.points), kScoreCell, kScoreCellsAcross, plan.job.heat);
  const double stepTime = layer.header.scanTime / kScoreSteps;
  std::vector<std::vector<std::pair<std::size_t, double>>> deposits(kScoreSteps);
  for (const Block& block : layer.blocks) {
    const Beam& beam = plan.styles[block.style].beam;
    double marked = 0;
    layer.forEachMark(block, [&](PlatePoint from, PlatePoint to) {
      const double length = distanceBetween(from, to);
      const int pieces = static_cast<int>(std::ceil(4 * length / sheet.cellSize()));
      for (int piece = 0; piece < pieces; ++piece) {
        const double share = (piece + 0.5) / pieces;
        const std::size_t cell = sheet.cellAt(vecOf(from) + (vecOf(to) - vecOf(from)) * share);
        const double time = block.start + block.duration * (marked + share * length) / block.markLength;
        auto& step = deposits[std::min(static_cast<std::size_t>(time / stepTime), kScoreSteps - 1)];
        if (step.empty() || step.back().first != cell) step.emplace_back(cell, 0);
        step.back().second += beam.power * length / pieces / beam.scanSpeed;
        sheet.makeSolid(cell);
      }
      marked += length;
    });
  }
  HeatScore score;
  if (layer.tally[Count::kMarkLength] == 0) return score;
  for (const auto& step : deposits) {
    for (const auto& [cell, joules] : step) sheet.heat(cell, joules);
    sheet.advance(stepTime);
    score.peak = std::max(score.peak, sheet.highest());
    score.unevenness += sheet.spread() / kScoreSteps;
  }
  return score;
}

}  // namespace burin
