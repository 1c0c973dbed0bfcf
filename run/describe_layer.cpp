#include "run/describe_layer.hpp"

#include <nlohmann/json.hpp>

#include "host/analysis/layer_input.hpp"
#include "host/analysis/usage.hpp"
#include "host/lasers/seam_length.hpp"
#include "io/plot/labels.hpp"
#include "run/describe.hpp"
#include "run/plan_inputs.hpp"

namespace burin {
namespace {

Json withUsage(Json row, const Usage& usage) {
  row.update({{"vectors", std::llround(usage.vectors)},
              {"mark_length", usage.markLength},
              {"laser_time", usage.time},
              {"energy", usage.energy}});
  return row;
}

Json edgesOf(const Bounds& box) { return box.empty() ? Json() : Json{box.low.x, box.low.y, box.high.x, box.high.y}; }

/// Returns the sums of each part.
std::map<std::uint32_t, Usage> addMarks(const PlanHeader& header, const LayerPlan& layer, Json& json) {
  const Motion motion(header.job.machine);
  std::vector<Usage> lasers(header.job.machine.lasers.size());
  std::map<std::uint32_t, Usage> parts;
  std::map<std::uint32_t, Usage> styles;
  std::map<Region, Usage> regions;
  Usage all;
  for (const Block& block : layer.blocks) {
    const Usage usage = usageOf(header, motion, layer, block);
    for (Usage* sum :
         {&all, &lasers[block.laser - 1U], &parts[block.part], &styles[block.style], &regions[block.region]})
      sum->add(usage);
  }
  json.update({{"rotation", layer.header.rotation},
               {"scan_time", layer.header.scanTime},
               {"recoating_time", header.job.machine.timeBetweenLayers()},
               {"bbox_mm", edgesOf(all.box)},
               {"blocks", layer.blocks.size()}});
  addCounts(layer.tally, json);
  json["seam_length"] = seamLengthOf(layer);
  for (const char* list : {"lasers", "regions", "styles"}) json[list] = Json::array();
  for (std::size_t laser = 0; laser < lasers.size(); ++laser)
    json["lasers"].push_back(withUsage({{"laser", laser + 1}}, lasers[laser]));
  for (const auto& [region, usage] : regions) json["regions"].push_back(withUsage({{"name", nameOf(region)}}, usage));
  const std::map<std::size_t, std::string> labels = styleLabels(header, layer.blocks);
  for (const auto& [row, usage] : styles) {
    const Style& style = header.styles[row];
    json["styles"].push_back(withUsage({{"name", style.name},
                                        {"label", labels.at(row)},
                                        {"power", style.beam.power},
                                        {"scan_speed", style.beam.scanSpeed}},
                                       usage));
  }
  return parts;
}

}  // namespace

Json describeFindings(const PlanHeader& header, const Findings& findings) {
  Json list = Json::array();
  for (const Finding& found : findings) {
    list.push_back(
        {{"kind", nameOf(found.kind)},
         {"grave", isGrave(found.kind)},
         {"part", header.parts.at(found.part).name},
         {"other_part", found.kind == Oddity::kOverlappingParts ? Json(header.parts.at(found.other).name) : Json()},
         {"count", found.count},
         {"place", {found.place.x / kGridPerMm, found.place.y / kGridPerMm}}});
  }
  return list;
}

Json describeLayer(PlanSource& source, const LayerChoice& choice, bool withMarks, Context& context) {
  const PlanHeader& header = source.header();
  const int number = chooseLayer(source, choice, context);
  LayerPlan layer = withMarks ? fetchLayer(source, number, context) : LayerPlan();
  PlanInputs inputs(source, context);
  if (withMarks) inputs.recoverFindings({number});
  const Build* build = inputs.build();
  if (!withMarks) {
    if (build == nullptr) throw InputError("{}", inputs.whyMissing());
    for (const std::string& warning : build->warnings()) context.warn(warning);
    layer.header = build->layer(number);
    layer.findings = inputFindingsAt(*build, number);
  }
  Json json{{"file", source.name()}, {"layer", number}, {"z", layer.header.z}, {"thickness", layer.header.thickness}};
  std::map<std::uint32_t, Usage> parts;
  if (withMarks) {
    parts = addMarks(header, layer, json);
  } else {
    const InputPaths input = rawPathsAt(*build, number, true);
    Bounds all;
    for (const InputPath& path : input.paths) parts[path.part].box.add(boundsOf(input.pointsOf(path)));
    for (const auto& [row, usage] : parts) all.add(usage.box);
    json.update({{"bbox_mm", edgesOf(all)}, {"paths", input.paths.size()}, {"points", input.points.size()}});
  }
  std::map<std::uint32_t, double> areas;
  for (const PartSection& section : build != nullptr ? sectionsAt(*build, number) : std::vector<PartSection>()) {
    areas[section.part] = section.area;
    parts.try_emplace(section.part);
  }
  json["parts"] = Json::array();
  for (const auto& [row, usage] : parts) {
    const Json part{{"number", row + 1},
                    {"name", header.parts[row].name},
                    {"bbox_mm", edgesOf(usage.box)},
                    {"area", build != nullptr ? Json(areas[row]) : Json()}};
    json["parts"].push_back(withMarks ? withUsage(part, usage) : part);
  }
  json["findings"] = build != nullptr ? describeFindings(header, inputs.findingsOf(layer)) : Json();
  json["remark"] = build != nullptr ? inputs.limitOfFindings()
                                    : inputs.whyMissing() + ", so areas and the places of findings are not known.";
  context.checkpoint();
  return json;
}

}  // namespace burin
