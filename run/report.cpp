#include "run/report.hpp"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <nlohmann/json.hpp>

#include "host/interrupt.hpp"
#include "host/layer_stream.hpp"
#include "io/files/text.hpp"
#include "io/report/page.hpp"
#include "run/describe.hpp"

namespace burin {
namespace {

/// Each layer has a little text besides its geometry, and each bar of the chart a number or two.
constexpr int kMostLayers = 5000;
constexpr std::size_t kMostBars = 2000;
constexpr int kFewestLayers = 3;
constexpr std::size_t kMostPartNames = 20000;

std::string base64Of(std::string_view bytes) {
  using Encoder =
      boost::archive::iterators::base64_from_binary<boost::archive::iterators::transform_width<const char*, 6, 8>>;
  return std::string(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()))
      .append((3 - bytes.size() % 3) % 3, '=');
}

std::size_t bytesIn(const LayerSummary& layer) {
  return layer.pointCount * sizeof(PlatePoint) + layer.blockCount * sizeof(Block);
}

/// Keeps every nth vector of the hatches and point of the lines, and if need be only every mth block.
std::string thinOut(LayerPlan& layer, std::size_t budget) {
  const auto strideFor = [&](std::size_t bytes) { return static_cast<std::uint32_t>(bytes / (budget / 2) + 1); };
  const std::uint32_t blockStride = strideFor(layer.blocks.size() * (sizeof(Block) + 3 * sizeof(PlatePoint)));
  const std::uint32_t stride = strideFor(layer.points.size() * sizeof(PlatePoint) / blockStride);
  LayerPlan kept;
  for (std::size_t row = 0; row < layer.blocks.size() && kept.points.size() * sizeof(PlatePoint) < budget;
       row += blockStride) {
    const auto points = layer.pointsOf(layer.blocks[row]);
    Block& block = kept.blocks.emplace_back(layer.blocks[row]);
    block.first = size32(kept.points);
    const std::size_t group = isPairs(block.kind) ? 2 : 1;
    const std::size_t step = group * (points.size() > 8 || group == 2 ? stride : 1);
    for (std::size_t i = 0; i + 1 < points.size(); i += step) append(kept.points, points.subspan(i, group));
    if (group == 1) kept.points.push_back(points.back());
    block.count = size32(kept.points) - block.first;
  }
  std::string remark =
      fmt::format("thinned to 1 vector in {} and {} of {} blocks", stride, kept.blocks.size(), layer.blocks.size());
  layer.points.swap(kept.points);
  layer.blocks.swap(kept.blocks);
  return remark;
}

/// Each bar is the longest of the layers that it stands for.
Json timeBars(std::span<const LayerSummary> layers) {
  const std::size_t perBar = (layers.size() + kMostBars - 1) / kMostBars;
  Json bars = Json::array();
  for (std::size_t first = 0; first < layers.size(); first += perBar) {
    const auto own = layers.subspan(first, std::min(perBar, layers.size() - first));
    bars.push_back({own[0].header.number, std::ranges::max(own, {}, [](const LayerSummary& layer) {
                                            return layer.header.scanTime;
                                          }).header.scanTime});
  }
  return bars;
}

Json findingsOf(const PlanReader& plan) {
  Json findings = Json::array();
  for (std::size_t i = 0; i < kCountNames.size(); ++i) {
    double total = 0;
    Json layers = Json::array();
    for (const LayerSummary& layer : plan.layers()) {
      total += layer.tally.values[i];
      if (layer.tally.values[i] > 0 && layers.size() < 8) layers.push_back(layer.header.number);
    }
    if (kCountNames[i].sentence != nullptr && total > 0)
      findings.push_back({{"text", sentenceOf(i, total)}, {"layers", layers}});
  }
  for (const std::string& warning : plan.provenance().warnings)
    findings.push_back({{"text", warning}, {"layers", Json::array()}});
  return findings;
}

/// With no `<` in it, the text cannot end the script element that holds it.
std::string embeddable(const Json& json) {
  std::string text;
  for (const char letter : dumpJson(json)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

}  // namespace

std::string makeReport(const PlanReader& plan, LayerRange wanted, std::size_t budgetBytes) {
  const LayerRange range = plan.clamp(wanted);
  const std::span<const LayerSummary> all(&plan.summaryOf(range.first), &plan.summaryOf(range.last) + 1);
  const auto bytesOfSample = [&](int count) {
    std::size_t bytes = 0;
    for (const int number : sampleOf(range, count)) bytes += bytesIn(plan.summaryOf(number));
    return bytes;
  };
  int count = std::min(static_cast<int>(all.size()), kMostLayers);
  while (count > kFewestLayers && bytesOfSample(count) > budgetBytes) count -= count / 16 + 1;
  const std::size_t layerBudget =
      bytesOfSample(count) > budgetBytes ? budgetBytes / static_cast<std::size_t>(count) : budgetBytes;

  Json data = describePlan(plan);
  data["file"] = fs::path(plan.name()).filename().string();
  data.erase("inputs");
  if (data["parts"].size() > kMostPartNames)
    data["parts"].erase(data["parts"].begin() + kMostPartNames, data["parts"].end());
  for (Json& name : data["parts"]) name = name.get<std::string>().substr(0, 200);
  data["regions"] = kRegionNames;
  data["bars"] = timeBars(all);
  data["findings"] = findingsOf(plan);
  for (const Laser& laser : plan.header().job.machine.lasers)
    data["fields"].push_back(laser.field ? Json(*laser.field) : Json());
  LayerPlan layer;
  int thinned = 0;
  for (const int number : sampleOf(range, count)) {
    stopIfRequested();
    plan.read(number, layer);
    std::string remark = bytesIn(plan.summaryOf(number)) > layerBudget ? thinOut(layer, layerBudget) : "";
    thinned += remark.empty() ? 0 : 1;
    data["shown"].push_back({{"number", number},
                             {"z", layer.header.z},
                             {"scan_time", layer.header.scanTime},
                             {"vectors", layer.tally[Count::kVectors]},
                             {"remark", remark},
                             {"points", base64Of(bytesOf<PlatePoint>(layer.points))},
                             {"blocks", base64Of(bytesOf<Block>(layer.blocks))}});
  }
  std::string omitted;
  if (static_cast<std::size_t>(count) < plan.layers().size())
    omitted = fmt::format("This page holds {} of the plan's {} layers; the rest were left out. ", count,
                          plan.layers().size());
  if (thinned > 0)
    omitted +=
        fmt::format("{} layers were too large to hold whole, and some of their vectors were left out. ", thinned);
  data["omitted"] =
      omitted.empty() ? omitted : omitted + "The figures cover the whole plan. Use --layers to see other layers.";
  return fillPage("io/report/page/report.html",
                  {{"TITLE", escapedForXml(data["file"].get<std::string>())}, {"DATA", embeddable(data)}});
}

}  // namespace burin
