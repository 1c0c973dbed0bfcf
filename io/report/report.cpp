#include "io/report/report.hpp"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <nlohmann/json.hpp>

#include "host/layer_stream.hpp"
#include "io/files/descriptor.hpp"
#include "io/files/text.hpp"
#include "io/report/page.hpp"

namespace burin {
namespace {

/// Each layer has a little text besides its geometry, and each bar of the chart a number or two.
constexpr int kMostLayers = 5000;
constexpr std::size_t kMostBars = 2000;
/// Of geometry, which base64 makes a third larger.
constexpr std::size_t kBudgetBytes = 30'000'000;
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
std::string thinOut(const LayerPlan& layer, std::size_t budget, LayerPlan& kept) {
  const auto strideFor = [&](std::size_t bytes) { return static_cast<std::uint32_t>(bytes / (budget / 2) + 1); };
  const std::uint32_t blockStride = strideFor(layer.blocks.size() * (sizeof(Block) + 3 * sizeof(PlatePoint)));
  const std::uint32_t stride = strideFor(layer.points.size() * sizeof(PlatePoint) / blockStride);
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
  return fmt::format("thinned to 1 vector in {} and {} of {} blocks", stride, kept.blocks.size(), layer.blocks.size());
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

Json findingsOf(std::span<const LayerSummary> all, const std::vector<std::string>& warnings) {
  Json findings = Json::array();
  for (std::size_t i = 0; i < kCountNames.size(); ++i) {
    double total = 0;
    Json layers = Json::array();
    for (const LayerSummary& layer : all) {
      total += layer.tally.values[i];
      if (layer.tally.values[i] > 0 && layers.size() < 8) layers.push_back(layer.header.number);
    }
    if (kCountNames[i].sentence != nullptr && total > 0)
      findings.push_back({{"text", sentenceOf(i, total)}, {"layers", layers}});
  }
  for (const std::string& warning : warnings) findings.push_back({{"text", warning}, {"layers", Json::array()}});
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

ReportPage::ReportPage(const PlanOverview& overview, LayerRange range) : overview_(overview), range_(range) {
  const auto bytesOfSample = [&](int count) {
    std::size_t bytes = 0;
    for (const int number : sampleOf(range, count))
      bytes += bytesIn(inRange()[static_cast<std::size_t>(number - range.first)]);
    return bytes;
  };
  int count = std::min(range.count(), kMostLayers);
  while (count > kFewestLayers && bytesOfSample(count) > kBudgetBytes) count -= count / 16 + 1;
  layerBudget_ = bytesOfSample(count) > kBudgetBytes ? kBudgetBytes / static_cast<std::size_t>(count) : kBudgetBytes;
  sample_ = sampleOf(range, count);
}

std::span<const LayerSummary> ReportPage::inRange() const {
  return std::span(overview_.layers)
      .subspan(static_cast<std::size_t>(range_.first - overview_.layers[0].header.number),
               static_cast<std::size_t>(range_.count()));
}

Json ReportPage::encode(const LayerPlan& whole) const {
  LayerPlan thinned;
  const std::string remark = bytesIn(summaryOf(whole)) > layerBudget_ ? thinOut(whole, layerBudget_, thinned) : "";
  const LayerPlan& shown = remark.empty() ? whole : thinned;
  return {{"number", whole.header.number},
          {"z", whole.header.z},
          {"scan_time", whole.header.scanTime},
          {"vectors", whole.tally[Count::kVectors]},
          {"remark", remark},
          {"points", base64Of(bytesOf<PlatePoint>(shown.points))},
          {"blocks", base64Of(bytesOf<Block>(shown.blocks))}};
}

std::string ReportPage::fill(Json data, const Machine& machine, Json layers) const {
  data["file"] = fs::path(data["file"].get<std::string>()).filename().string();
  data.erase("inputs");
  if (data["parts"].size() > kMostPartNames)
    data["parts"].erase(data["parts"].begin() + kMostPartNames, data["parts"].end());
  for (Json& name : data["parts"]) name = name.get<std::string>().substr(0, 200);
  data["regions"] = kRegionNames;
  data["bars"] = timeBars(inRange());
  Json findings = findingsOf(overview_.layers, data["warnings"]);
  data["findings"] = std::move(findings);
  for (const Laser& laser : machine.lasers) data["fields"].push_back(laser.field ? Json(*laser.field) : Json());
  const auto thinned = std::count_if(layers.begin(), layers.end(), [](const Json& layer) {
    return !layer["remark"].get_ref<const std::string&>().empty();
  });
  data["shown"] = std::move(layers);
  std::string omitted;
  if (sample_.size() < overview_.layers.size())
    omitted = fmt::format("This page holds {} of the plan's {} layers; the rest were left out. ", sample_.size(),
                          overview_.layers.size());
  if (thinned > 0)
    omitted +=
        fmt::format("{} layers were too large to hold whole, and some of their vectors were left out. ", thinned);
  data["omitted"] =
      omitted.empty() ? omitted : omitted + "The figures cover the whole plan. Use --layers to see other layers.";
  return fillPage("io/report/page/report.html",
                  {{"TITLE", escapedForXml(data["file"].get<std::string>())}, {"DATA", embeddable(data)}});
}

}  // namespace burin
