#include <map>

#include "host/heat/heat.hpp"
#include "host/heat/track_widths.hpp"
#include "host/lasers/reach.hpp"

namespace burin {
namespace {

constexpr double kScoreCell = 2.5;
/// Cells grow only beyond what any machine builds, or to keep the work on a layer's solid within this many.
constexpr int kScoreCellsAcross = 1000;
constexpr double kMostScoreCells = 160 * 160;
constexpr std::size_t kScoreSteps = 400;
constexpr double kMostScoreSteps = 1e6;

struct HeatTrack {
  const Block* block;
  double width;
};

struct Deposit {
  std::size_t step, cell;
  double joules;
};

/// Powder lies between parts, so each is a sheet of its own, with cells and steps that no other part moves.
class HeatScorer {
 public:
  HeatScorer(const PlanHeader& plan, const LayerPlan& layer, double cellSize)
      : plan_(plan), layer_(layer), motion_(plan.job.machine), cellSize_(cellSize) {}

  void addPart(std::span<const HeatTrack> tracks) {
    HeatSheet sheet = sheetOf(tracks);
    area_ += sheet.moments().area;
    double start = Bounds::kFar;
    double end = 0;
    for (const HeatTrack& track : tracks) {
      start = std::min(start, track.block->start);
      end = std::max(end, track.block->end());
    }
    const double steps =
        std::clamp(std::ceil((end - start) / sheet.longestStep()), double{kScoreSteps}, kMostScoreSteps);
    const double stepTime = (end - start) / steps;
    if (!(stepTime > 0)) return;
    const std::vector<Deposit> deposits = depositsOf(tracks, sheet, start, stepTime);
    auto deposit = deposits.begin();
    std::size_t sample = 0;
    while (sample < kScoreSteps && timeOf(sample) <= start) ++sample;
    for (std::size_t step = 0; step < static_cast<std::size_t>(steps); ++step) {
      for (; deposit != deposits.end() && deposit->step == step; ++deposit) sheet.heat(deposit->cell, deposit->joules);
      sheet.advance(stepTime);
      peak_ = std::max(peak_, sheet.highest());
      const double reached = start + (static_cast<double>(step) + 1.5) * stepTime;
      for (; sample < kScoreSteps && timeOf(sample) < reached; ++sample) record(sample, sheet);
    }
    for (double now = end; sample < kScoreSteps; now = timeOf(sample++)) {
      sheet.advance(timeOf(sample) - now);
      record(sample, sheet);
    }
  }

  [[nodiscard]] HeatScore score() const {
    HeatScore score{peak_, 0};
    if (area_ == 0) return score;
    for (const HeatSheet::Moments& sample : samples_) {
      const double mean = sample.sum / area_;
      score.unevenness += std::sqrt(std::max(sample.squares / area_ - mean * mean, 0.0)) / kScoreSteps;
    }
    return score;
  }

 private:
  [[nodiscard]] double timeOf(std::size_t sample) const {
    return layer_.header.scanTime * static_cast<double>(sample + 1) / kScoreSteps;
  }

  void record(std::size_t sample, const HeatSheet& sheet) {
    const HeatSheet::Moments moments = sheet.moments();
    samples_[sample].sum += moments.sum;
    samples_[sample].squares += moments.squares;
  }

  [[nodiscard]] HeatSheet sheetOf(std::span<const HeatTrack> tracks) const {
    Bounds extent;
    for (const HeatTrack& track : tracks) extent.add(boundsOf(layer_.pointsOf(*track.block)));
    HeatSheet sheet(extent, cellSize_, kScoreCellsAcross, plan_.job.heat);
    for (const HeatTrack& track : tracks) {
      layer_.forEachMark(*track.block, [&](PlatePoint start, PlatePoint end) {
        const double area = distanceBetween(start, end) * track.width;
        sheet.forEachCellAlong(vecOf(start), vecOf(end), [&](std::size_t cell, double from, double to) {
          sheet.addSolid(cell, area * (to - from));
        });
      });
    }
    return sheet;
  }

  /// By rising step.
  [[nodiscard]] std::vector<Deposit> depositsOf(std::span<const HeatTrack> tracks, const HeatSheet& sheet, double start,
                                                double stepTime) const {
    std::vector<Deposit> deposits;
    const auto add = [&](double time, std::size_t cell, double joules) {
      const auto step = static_cast<std::size_t>((time - start) / stepTime);
      // Lines run to and fro, so the cell is mostly among the last few.
      constexpr std::size_t kRecent = 8;
      for (Deposit& recent : std::span(deposits).last(std::min(deposits.size(), kRecent))) {
        if (recent.step != step || recent.cell != cell) continue;
        recent.joules += joules;
        return;
      }
      deposits.push_back({step, cell, joules});
    };
    for (const HeatTrack& track : tracks) {
      const Block& block = *track.block;
      motion_.forEachLit(block.kind, layer_.pointsOf(block), plan_.styles[block.style].beam, [&](const LitMove& lit) {
        sheet.forEachCellAlong(lit.from, lit.to, [&](std::size_t cell, double from, double to) {
          add(block.start + lit.start + lit.duration * (from + to) / 2, cell, lit.joules * (to - from));
        });
      });
    }
    std::ranges::stable_sort(deposits, {}, &Deposit::step);
    return deposits;
  }

  const PlanHeader& plan_;
  const LayerPlan& layer_;
  Motion motion_;
  double cellSize_;
  double area_ = 0, peak_ = 0;
  std::array<HeatSheet::Moments, kScoreSteps> samples_{};
};

}  // namespace

HeatScore scoreHeat(const PlanHeader& plan, const LayerPlan& layer) {
  const std::vector<double> widths = trackWidths(plan, layer);
  std::map<std::uint32_t, std::vector<HeatTrack>> parts;
  double area = 0;
  for (std::size_t i = 0; i < layer.blocks.size(); ++i) {
    const HeatTrack track{&layer.blocks[i], std::min(widths[i], kScoreCell)};
    parts[track.block->part].push_back(track);
    area += track.block->markLength * track.width;
  }
  HeatScorer scorer(plan, layer, std::max(kScoreCell, std::sqrt(area / kMostScoreCells)));
  for (const auto& [part, tracks] : parts) scorer.addPart(tracks);
  return scorer.score();
}

}  // namespace burin
