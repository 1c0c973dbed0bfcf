#include "host/motion/feeder.hpp"

namespace burin {
namespace {

constexpr int kGradeStep = kWholeMix / 100;

/// Unclamped: 0 at the start of the grade and 1 at its end.
double progressOf(const Material& material, Vec place, double z) {
  const double along = std::array{0.0, place.x, place.y, z}[static_cast<std::size_t>(material.axis)];
  return (along - material.range[0]) / (material.range[1] - material.range[0]);
}

/// Cuts a mark where its graded mix passes from one step to the next.
void addMark(const Style& style, Vec from, Vec to, double z, std::vector<FeedStep>& steps) {
  const Material& material = style.material;
  std::vector<double> cuts{1};
  const int first = mixAt(material, from, z);
  const int last = mixAt(material, to, z);
  for (int mix = std::min(first, last); mix < std::max(first, last); mix += kGradeStep) {
    const double border = ((mix + kGradeStep / 2.0) / kWholeMix - material.fractions[1]) /
                          (material.endFractions[1] - material.fractions[1]);
    cuts.push_back(std::clamp(
        (border - progressOf(material, from, z)) / (progressOf(material, to, z) - progressOf(material, from, z)), 0.0,
        1.0));
  }
  std::ranges::sort(cuts);
  double done = 0;
  for (const double cut : cuts) {
    if (cut == done) continue;
    steps.push_back({from + (to - from) * cut, style.beam.scanSpeed, style.beam.power,
                     mixAt(material, from + (to - from) * ((done + cut) / 2), z)});
    done = cut;
  }
}

}  // namespace

int mixAt(const Material& material, Vec place, double z) {
  if (material.axis == Axis::kNone) return roundToGrid(material.fractions[1] * kWholeMix);
  const double share = material.fractions[1] + (material.endFractions[1] - material.fractions[1]) *
                                                   std::clamp(progressOf(material, place, z), 0.0, 1.0);
  return roundToGrid(share * kWholeMix / kGradeStep) * kGradeStep;
}

double transportTime(std::span<const Pair> table, double change) {
  if (table.empty()) return 0;
  const auto above = std::ranges::find_if(table, [&](const Pair& row) { return row[0] >= change; });
  if (above == table.end()) return table.back()[1];
  if (above == table.begin()) return table.front()[1];
  const Pair& below = *(above - 1);
  return below[1] + ((*above)[1] - below[1]) * (change - below[0]) / ((*above)[0] - below[0]);
}

std::vector<FeedStep> wantedSteps(const PlanHeader& plan, const LayerPlan& layer, std::span<const Block> blocks) {
  std::vector<FeedStep> steps;
  PlatePoint place = layer.points[blocks[0].first];
  for (const Block& block : blocks) {
    layer.forEachMark(block, [&](PlatePoint from, PlatePoint to) {
      // A jump lays nothing down, so any mix will do for it.
      if (from != place) steps.push_back({vecOf(from), plan.job.machine.jumpSpeed, 0, steps.back().mix});
      addMark(plan.styles[block.style], vecOf(from), vecOf(to), layer.header.z, steps);
      place = to;
    });
  }
  return steps;
}

std::vector<FeedStep> leadTransitions(std::span<const FeedStep> wanted, Vec start, std::optional<int> flowing,
                                      std::span<const Pair> table) {
  std::vector<FeedStep> steps;
  std::size_t settled = 0;  // from this step on the mix has arrived
  for (const FeedStep& step : wanted) {
    if (flowing != step.mix) {
      double lead = transportTime(table, flowing ? std::abs(step.mix - *flowing) / double{kWholeMix} : 1);
      for (std::size_t i = steps.size(); i > settled && lead > 0; --i) {
        FeedStep& earlier = steps[i - 1];
        const Vec from = i > 1 ? steps[i - 2].to : start;
        const double time = lengthOf(earlier.to - from) / earlier.speed;
        const FeedStep before{earlier.to + (from - earlier.to) * (lead / time), earlier.speed, earlier.power,
                              earlier.mix};
        earlier.mix = step.mix;
        if (time > lead) steps.insert(steps.begin() + static_cast<std::ptrdiff_t>(i - 1), before);
        lead -= time;
      }
      if (lead > 0) steps.push_back({steps.empty() ? start : steps.back().to, 0, 0, step.mix, lead});
      settled = steps.size();
      flowing = step.mix;
    }
    steps.push_back(step);
  }
  return steps;
}

}  // namespace burin
