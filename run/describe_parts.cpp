#include "run/describe_parts.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "host/analysis/layer_input.hpp"
#include "host/analysis/usage.hpp"
#include "io/job/keys.hpp"
#include "run/plan_inputs.hpp"
#include "run/varied_values.hpp"

namespace burin {
namespace {

/// One way in which a part is scanned.
struct ScanKind {
  std::uint32_t style = 0;
  std::size_t variant = 0;  ///< of its strategy
  Region region = Region::kCore;
  BlockKind kind = BlockKind::kHatch;

  friend bool operator<(const ScanKind& a, const ScanKind& b) {
    return std::tie(a.style, a.variant, a.region, a.kind) < std::tie(b.style, b.variant, b.region, b.kind);
  }
};

struct PartSums {
  Usage usage;
  double volume = 0;
  std::map<ScanKind, double> lengths;
  std::set<int> lasers;
  int layers = 0;  ///< that have marks of it
  LayerHeader first, last;
  std::map<double, int> steps;  ///< how often each height lies between two of those

  void addLayer(const LayerHeader& layer) {
    if (layers > 0 && layer.number == last.number) return;
    if (layers++ == 0) first = layer;
    if (layers > 1) ++steps[tidyLength(layer.z - last.z)];
    last = layer;
  }
};

/// What a part's settings are read from: the fill of its core; without one, its longest fill, or else its longest
/// marks.
ScanKind mainKindOf(const PlanHeader& plan, const PartSums& part) {
  const auto rank = [&](const auto& entry) {
    const ScanKind& kind = entry.first;
    const bool fills = kind.kind != BlockKind::kContour && kind.region != Region::kThinWall;
    return std::tuple(fills && plan.styles[kind.style].name == nameOf(Region::kCore), fills, entry.second);
  };
  return std::ranges::max_element(part.lengths, {}, rank)->first;
}

/// Null for marks that were not laid out a space apart: contours, lines of the input, and Hilbert curves.
const HatchSettings* hatchOf(const LayerStrategy& strategy, const Style& style, const ScanKind& kind) {
  const HatchSettings* hatch =
      kind.region == Region::kCore && kind.kind == BlockKind::kHatch ? &strategy.hatch : nullptr;
  forEachExposure(strategy, kind.region == Region::kSupport, [&](const Exposure& exposure, const ExposureId& id) {
    if (id.name() == style.name) hatch = &exposure.hatch;
  });
  if (hatch == nullptr || style.name == "imported") return nullptr;
  const bool rings = hatch->pattern == Pattern::kConcentric || hatch->pattern == Pattern::kSpiral;
  return kind.kind == (rings ? BlockKind::kPolyline : BlockKind::kHatch) ? hatch : nullptr;
}

Json ratioOrNull(double amount, double whole) { return whole > 0 ? Json(amount / whole) : Json(); }

/// `thickness` is 0 if only the marks can tell.
void addSettings(const PlanHeader& plan, const Strategy& strategy, const PartSums& part, double thickness, Json& row) {
  const ScanKind kind = mainKindOf(plan, part);
  const Style& style = plan.styles[kind.style];
  const LayerStrategy& variant =
      kind.variant == 0 ? strategy : static_cast<const LayerStrategy&>(strategy.overrides[kind.variant - 1]);
  const bool support = kind.region == Region::kSupport;
  const int every = support || style.name == nameOf(Region::kCore) ? everyOf(variant, support) : 1;
  if (thickness == 0) {
    const auto commonest = std::ranges::max_element(part.steps, {}, [](const auto& step) { return step.second; });
    thickness = part.steps.empty() ? part.first.thickness : tidyLength(commonest->first / (support ? every : 1));
  }
  row.update({{"style", style.name},
              {"power", style.beam.power},
              {"scan_speed", style.beam.scanSpeed},
              {"beam_diameter", style.beam.diameter},
              {"layer_thickness", thickness},
              {"every", every}});
  if (const HatchSettings* hatch = hatchOf(variant, style, kind)) {
    row["pattern"] = keys::namesOf(hatch->pattern).at(static_cast<std::size_t>(hatch->pattern));
    row["hatch_space"] = hatch->space;
    row["nominal_energy_density"] =
        ratioOrNull(style.beam.power, style.beam.scanSpeed * hatch->space * thickness * every);
  }
}

/// Every key, in the order of the table's columns; null until it is known.
Json emptyPartRow() {
  Json row = Json::object();
  for (const char* key : {"number",
                          "name",
                          "file",
                          "x",
                          "y",
                          "x_min",
                          "y_min",
                          "x_max",
                          "y_max",
                          "z_first",
                          "z_last",
                          "first_layer",
                          "last_layer",
                          "layers",
                          "lasers",
                          "style",
                          "power",
                          "scan_speed",
                          "beam_diameter",
                          "pattern",
                          "hatch_space",
                          "layer_thickness",
                          "every",
                          "volume",
                          "vectors",
                          "mark_length",
                          "laser_time",
                          "energy",
                          "nominal_energy_density",
                          "delivered_energy_density"})
    row[key] = nullptr;
  return row;
}

void addPlace(const PartSums& part, Json& row) {
  // Points are floats, whose further digits are noise.
  const auto tidy = [](double mm) { return std::round(mm * 1e4) / 1e4 + 0.0; };
  const Bounds& box = part.usage.box;
  row.update({{"x", tidy(box.centre().x)},
              {"y", tidy(box.centre().y)},
              {"x_min", tidy(box.low.x)},
              {"y_min", tidy(box.low.y)},
              {"x_max", tidy(box.high.x)},
              {"y_max", tidy(box.high.y)},
              {"z_first", part.first.z},
              {"z_last", part.last.z},
              {"first_layer", part.first.number},
              {"last_layer", part.last.number}});
}

}  // namespace

Json describeParts(PlanSource& source, LayerRange wanted, Context& context) {
  const PlanHeader& plan = source.header();
  const LayerRange range = source.clamp(wanted);
  source.prepare(range, context);
  const PlanInputs inputs(source, context);
  const Build* build = inputs.build();
  const std::vector<const Strategy*> strategies = strategiesOfParts(plan);
  const Motion motion(plan.job.machine);
  std::vector<PartSums> parts(plan.parts.size());
  const PlanTotals totals = visitLayers(source, layersIn(range), context, [&](const LayerPlan& layer) {
    const auto number = static_cast<int>(layer.header.number);
    std::vector<Usage> usages;
    for (const Block& block : layer.blocks) usages.push_back(usageOf(plan, motion, layer, block));
    return [&, number, usages = std::move(usages),
            sections = build != nullptr ? sectionsAt(*build, number) : std::vector<PartSection>()] {
      for (const PartSection& section : sections) parts[section.part].volume += section.area * section.thickness;
      for (std::size_t i = 0; i < usages.size(); ++i) {
        const Block& block = layer.blocks[i];
        PartSums& part = parts[block.part];
        part.usage.add(usages[i]);
        const BlockKind kind = block.stage == Stage::kFill ? block.kind : BlockKind::kContour;  // also if it is cut
        part.lengths[{block.style, strategies[block.part]->variantAt(number), block.region, kind}] += block.markLength;
        part.lasers.insert(block.laser);
        part.addLayer(layer.header);
      }
    };
  });
  // The plan has the volume of all its parts together.
  const bool hasVolumes = build != nullptr || parts.size() == 1;
  if (build == nullptr && hasVolumes) parts[0].volume = totals.tally[Count::kVolume];

  const std::map<const Strategy*, Json> varied = variedValuesOf(plan.job);
  Json rows = Json::array();
  for (std::uint32_t index = 0; index < parts.size(); ++index) {
    const PartSums& part = parts[index];
    Json& row = rows.emplace_back(emptyPartRow());
    row.update({{"number", index + 1},
                {"name", plan.parts[index].name},
                {"file", plan.parts[index].file},
                {"layers", part.layers},
                {"lasers", part.lasers},
                {"volume", part.volume > 0 ? Json(part.volume) : Json()},
                {"vectors", std::llround(part.usage.vectors)},
                {"mark_length", part.usage.markLength},
                {"laser_time", part.usage.time},
                {"energy", part.usage.energy},
                {"delivered_energy_density", ratioOrNull(part.usage.energy, part.volume)}});
    row["varied"] = varied.contains(strategies[index]) ? varied.at(strategies[index]) : Json::object();
    if (part.layers == 0) continue;
    addPlace(part, row);
    addSettings(plan, *strategies[index], part, build != nullptr ? build->layerThicknessOfPart(index) : 0, row);
  }
  context.checkpoint();
  return {{"file", source.name()},
          {"first_layer", range.first},
          {"last_layer", range.last},
          {"parts", std::move(rows)},
          {"remark", hasVolumes ? "" : inputs.whyMissing() + ", so the parts' volumes are not known."}};
}

}  // namespace burin
