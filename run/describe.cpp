#include "run/describe.hpp"

#include <nlohmann/json.hpp>

#include "host/geometry/repair.hpp"
#include "host/run_state.hpp"
#include "io/slices/part_names.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

struct SliceFigures {
  std::uint64_t layers = 0, emptyLayers = 0, points = 0, hatches = 0;
  std::array<std::uint64_t, 3> polylines{};  ///< by direction flag
  Box box;
  double area = 0, volume = 0, openLength = 0, hatchLength = 0;
  double bottom = Bounds::kFar, top = -Bounds::kFar;

  void add(const SliceFigures& other) {
    layers += other.layers;
    emptyLayers += other.emptyLayers;
    points += other.points;
    hatches += other.hatches;
    for (std::size_t flag = 0; flag < polylines.size(); ++flag) polylines[flag] += other.polylines[flag];
    box.add(other.box);
    area += other.area;
    volume += other.volume;
    openLength += other.openLength;
    hatchLength += other.hatchLength;
    bottom = std::min(bottom, other.bottom);
    top = std::max(top, other.top);
  }

  void addPath(Path path, PathRole role) {
    box.add(boxOf(path));
    const bool strokes = role == PathRole::kStrokes;
    for (std::size_t i = 1; i < path.size() && !isLoop(role); i += strokes ? 2 : 1) {
      (strokes ? hatchLength : openLength) += distanceBetween(path[i - 1], path[i]) * kMmPerGrid;
    }
    if (strokes) {
      hatches += path.size() / 2;
      return;
    }
    points += path.size();
    const bool outer = role == PathRole::kOuter || (role == PathRole::kAsWound && doubledArea(path) >= 0);
    ++polylines[role == PathRole::kOpen ? 2 : static_cast<std::size_t>(outer)];
  }

  [[nodiscard]] Json toJson() const {
    Json byFlag = Json::object();
    for (std::size_t flag = 0; flag < polylines.size(); ++flag) {
      if (polylines[flag] > 0) byFlag[std::to_string(flag)] = polylines[flag];
    }
    const Json extent = box.empty() ? Json() : Json{box.minX / kGridPerMm, box.minY / kGridPerMm, bottom,
                                                    box.maxX / kGridPerMm, box.maxY / kGridPerMm, top};
    return {{"layers", layers},
            {"empty_layers", emptyLayers},
            {"polylines_by_dir", byFlag},
            {"points", points},
            {"hatches", hatches},
            {"bbox_mm", extent},
            {"solid_area_mm2", area},
            {"solid_volume_mm3", volume},
            {"open_length_mm", openLength},
            {"hatch_length_mm", hatchLength}};
  }
};

SliceFigures figuresOf(const SliceSource& source) {
  const std::vector<double>& heights = source.info().heights;
  std::vector<SliceFigures> layers(heights.size());
  parallelFor(layers.size(), [&](std::size_t index) {
    stopIfRequested();
    SliceLayer layer;
    source.read(static_cast<std::uint32_t>(index), layer);
    SliceFigures& figures = layers[index];
    figures.layers = 1;
    figures.emptyLayers = layer.parts.empty() ? 1 : 0;
    figures.bottom = figures.top = std::round(heights[index] * 1e6) / 1e6;
    for (const SlicePart& part : layer.parts) {
      for (std::uint32_t path = 0; path < part.paths.size(); ++path)
        figures.addPath(part.paths[path], part.tags[path].role);
      Area solid;
      repair(part.paths.view(), part.tags, solid);
      figures.area += areaInMm2(solid.view());
    }
    const double firstThickness = source.info().thickness.value_or(heights.size() > 1 ? heights[1] - heights[0] : 0);
    figures.volume = figures.area * (index == 0 ? firstThickness : heights[index] - heights[index - 1]);
  });
  SliceFigures all;
  for (const SliceFigures& layer : layers) all.add(layer);
  return all;
}

}  // namespace

void addCounts(const Tally& tally, Json& json) {
  for (std::size_t i = 0; i < kCountNames.size(); ++i) {
    json[kCountNames[i].column] = kCountNames[i].whole ? Json(std::llround(tally.values[i])) : Json(tally.values[i]);
  }
}

Json describeSlices(const fs::path& path, ReadOptions options) {
  options.asStored = true;
  SliceFigures all;
  Json json{{"file", path.string()}, {"format", ""}, {"parts", Json::array()}, {"warnings", Json::array()}};
  Json members = Json::object();
  const Sources sources = withNamesDecoded(openSources(path, options));
  for (const auto& source : sources) {
    const SourceInfo& info = source->info();
    const SliceFigures figures = figuresOf(*source);
    all.add(figures);
    json["format"] = info.format;
    json["finished_paths"] = !info.styles.empty();
    for (const std::string& name : info.partNames) json["parts"].push_back(name);
    for (const std::string& warning : info.warnings) json["warnings"].push_back(warning);
    if (!info.member.empty() || sources.size() > 1)
      members[info.member.empty() ? info.path : info.member] = figures.toJson();
  }
  json.update(all.toJson());
  if (!members.empty()) json["members"] = members;
  return json;
}

Json describePlan(const PlanSource& source, const PlanOverview& overview, Context& context) {
  const PlanHeader& header = source.header();
  const Provenance provenance = source.provenance({}, context);
  const auto& [layers, busyTimes] = overview;
  PlanTotals totals;
  Bounds extent;
  for (const LayerSummary& layer : layers) {
    totals.add(layer.header, layer.tally);
    extent.add(layer.extent);
  }
  Json json{{"file", source.name()},
            {"format", "burin-plan"},
            {"format_version", kPlanFormatVersion},
            {"burin_version", provenance.version},
            {"backend", provenance.backend},
            {"layers", totals.layers},
            {"first_layer", layers.front().header.number},
            {"last_layer", layers.back().header.number},
            {"build_time", totals.buildTime(header.job.machine)},
            {"scan_time", totals.scanTime},
            {"recoating_time", totals.layers * header.job.machine.timeBetweenLayers()}};
  json["bbox_mm"] = extent.empty() ? Json() : Json{extent.low.x,  extent.low.y,  layers.front().header.z,
                                                   extent.high.x, extent.high.y, layers.back().header.z};
  addCounts(totals.tally, json);
  for (std::size_t laser = 0; laser < busyTimes.size(); ++laser) {
    json["lasers"].push_back(
        {{"laser", laser + 1}, {"busy_time", busyTimes[laser]}, {"idle_time", totals.scanTime - busyTimes[laser]}});
  }
  if (provenance.seamLength) json["seam_length"] = *provenance.seamLength;
  for (const PartRow& part : header.parts) json["parts"].push_back(part.name);
  for (const Style& style : header.styles) {
    json["styles"].push_back({{"name", style.name},
                              {"power", style.beam.power},
                              {"scan_speed", style.beam.scanSpeed},
                              {"id", style.beam.id}});
  }
  json["warnings"] = provenance.warnings;
  for (const Provenance::Input& input : provenance.inputs)
    json["inputs"].push_back({{"path", input.path}, {"xxh3", fmt::format("{:016x}", input.checksum)}});
  return json;
}

Json describeResult(const HatchResult& result) {
  Json json{{"layers", result.totals.layers},
            {"parts", result.parts},
            {"lasers", result.lasers},
            {"build_time", result.buildTime},
            {"scan_time", result.totals.scanTime},
            {"bytes", std::llround(result.bytes)},
            {"backend", result.backend},
            {"layers_kept", result.layersKept},
            {"layers_sampled", result.layersSampled},
            {"already_whole", result.alreadyWhole}};
  json["busy_times"] = result.shares.busyTimes;
  json["seam_length"] = result.shares.seamLength;
  addCounts(result.totals.tally, json);
  json["repairs"] = Json::array();
  for (const auto& [finding, part, text] : result.repairs) {
    json["repairs"].push_back(
        {{"kind", nameOf(finding.first.kind)},
         {"part", part},
         {"count", finding.count},
         {"area", finding.area()},
         {"layer", finding.layer},
         {"place", {finding.first.place.x / kGridPerMm, finding.first.place.y / kGridPerMm, finding.z}},
         {"text", text}});
  }
  return json;
}

}  // namespace burin
