#include "io/report/report.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "host/parts/finding_log.hpp"
#include "io/files/descriptor.hpp"
#include "io/files/text.hpp"
#include "io/plot/labels.hpp"
#include "io/report/page.hpp"

namespace burin {
namespace {

/// Each layer has a little text besides its geometry, and each bar of the chart a number or two.
constexpr int kMostLayers = 5000;
constexpr std::size_t kMostBars = 2000;
/// Of geometry, which base64 makes a third larger. The outlines get what the marks leave of the first.
constexpr std::size_t kGeometryBytes = 31'000'000;
constexpr std::size_t kBudgetBytes = 25'000'000;
constexpr std::size_t kMostFindings = 50'000;
constexpr int kFewestLayers = 3;
constexpr std::size_t kMostPartNames = 20000;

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

/// Spread evenly from the first layer to the last. Then each notable layer takes the place of the nearest plain one.
std::vector<int> sampleWithEnds(LayerRange range, int count, const std::vector<int>& notable) {
  std::set<int> plain;
  for (std::int64_t i = 1; i + 1 < count; ++i)
    plain.insert(range.first + static_cast<int>(i * (range.count() - 1) / (count - 1)));
  std::set<int> kept{range.first, range.last};
  for (const int number : notable) {
    if (plain.empty() || number < range.first || number > range.last || !kept.insert(number).second) continue;
    plain.erase(std::ranges::min(plain, {}, [&](int other) { return std::abs(other - number); }));
  }
  kept.merge(plain);
  return {kept.begin(), kept.end()};
}

Json machineForPage(const Machine& machine) {
  const Bounds box = extentOfPlate(machine);
  return {{"plate", box.empty() ? Json() : Json{box.low.x, box.low.y, box.high.x, box.high.y}},
          {"plate_centre", machine.plateCentre()},
          {"plate_diameter", machine.plateDiameter ? Json(*machine.plateDiameter) : Json()},
          {"gas_direction", machine.gasDirection}};
}

Json oddityKinds() {
  Json kinds = Json::array();
  for (auto code = 0U; code <= static_cast<unsigned>(Oddity::kGapNotFilled); ++code)
    kinds.push_back({{"name", oddityLabel(Oddity{code})}, {"grave", isGrave(Oddity{code})}});
  return kinds;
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

ReportPage::ReportPage(const PlanOverview& overview, LayerRange range, const std::vector<std::string>& warnings)
    : overview_(overview), range_(range), remarks_(remarksOf(overview.layers, warnings)) {
  const std::vector<int> notable = firstLayersOf(remarks_);
  std::size_t bytes = 0;
  for (int count = std::min(range.count(), kMostLayers);; count -= count / 16 + 1) {
    sample_ = sampleWithEnds(range, count, notable);
    bytes = 0;
    for (const int number : sample_) bytes += bytesIn(summaryAt(number));
    if (bytes <= kBudgetBytes || count <= kFewestLayers) break;
  }
  layerBudget_ = bytes > kBudgetBytes ? kBudgetBytes / sample_.size() : kBudgetBytes;
  sampleBytes_ = bytes;
}

const LayerSummary& ReportPage::summaryAt(int number) const {
  return overview_.layers[static_cast<std::size_t>(number - overview_.layers[0].header.number)];
}

std::size_t ReportPage::roomForOutline(int number) const {
  // Mostly by the size of the marks, which follow the outline; but a layer with none may have one too.
  const double share = 0.8 * static_cast<double>(bytesIn(summaryAt(number))) / static_cast<double>(sampleBytes_ + 1) +
                       0.2 / static_cast<double>(sample_.size());
  return static_cast<std::size_t>(share * static_cast<double>(kGeometryBytes - std::min(sampleBytes_, kBudgetBytes)));
}

Json ReportPage::encode(const LayerPlan& whole, Backdrop backdrop) const {
  LayerPlan thinned;
  const bool thins = bytesIn(summaryOf(whole)) > layerBudget_;
  std::vector<std::string> remarks;
  if (thins) remarks.push_back(thinOut(whole, layerBudget_, thinned));
  if (!backdrop.remark.empty()) remarks.push_back(backdrop.remark);
  if (Findings& findings = backdrop.findings; findings.size() > kMostFindings / sample_.size()) {
    remarks.push_back(fmt::format("{} of {} findings marked", kMostFindings / sample_.size(), findings.size()));
    std::stable_partition(findings.begin(), findings.end(), [](const Finding& found) { return isGrave(found.kind); });
    findings.resize(kMostFindings / sample_.size());
  }
  const LayerPlan& shown = thins ? thinned : whole;
  return {{"number", whole.header.number},
          {"z", whole.header.z},
          {"scan_time", whole.header.scanTime},
          {"vectors", whole.tally[Count::kVectors]},
          {"thinned", thins},
          {"remark", fmt::format("{}", fmt::join(remarks, ", "))},
          {"points", base64Of(bytesOf<PlatePoint>(shown.points))},
          {"blocks", base64Of(bytesOf<Block>(shown.blocks))},
          {"outline_points", base64Of(bytesOf<PlatePoint>(backdrop.outline.points))},
          {"outline_paths", base64Of(bytesOf<InputPath>(backdrop.outline.paths))},
          {"findings", base64Of(bytesOf<Finding>(backdrop.findings))}};
}

std::string ReportPage::fill(Json data, const Machine& machine, Json layers, const InputsShown& inputs) const {
  data["file"] = fs::path(data["file"].get<std::string>()).filename().string();
  data.erase("inputs");
  std::vector<std::string> names = data["parts"];
  names.resize(std::min(names.size(), kMostPartNames));
  data["parts"] = distinctLabels(std::move(names), "part", 120);
  data["regions"] = kRegionNames;
  data["kinds"] = oddityKinds();
  data["bars"] = timeBars({&summaryAt(range_.first), static_cast<std::size_t>(range_.count())});
  data["findings"] = Json::array();
  for (const auto& [text, numbers, place] : remarks_)
    data["findings"].push_back({{"text", text}, {"layers", numbers}, {"place", place ? Json(*place) : Json()}});
  data["machine"] = machineForPage(machine);
  for (const Laser& laser : machine.lasers) data["fields"].push_back(laser.field ? Json(*laser.field) : Json());
  data["has_inputs"] = inputs.found;
  data["inputs_remark"] = inputs.remark;
  const auto thinned =
      std::count_if(layers.begin(), layers.end(), [](const Json& layer) { return layer["thinned"] == true; });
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
