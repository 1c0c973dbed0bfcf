#include "api/callback_listener.hpp"
#include "api/calls.hpp"
#include "burin/burin.hpp"
#include "io/files/text.hpp"
#include "run/export.hpp"
#include "run/hatch.hpp"

namespace burin {
namespace {

RunOptions optionsOf(const RunControl& control) {
  if (control.threads < 0 || control.threads > kMostThreads)
    throw BadInput(fmt::format("threads is {}, and must be from 0 to {}", control.threads, kMostThreads));
  return {control.threads, control.useGpu ? kernels::BackendChoice::kAuto : kernels::BackendChoice::kCpu,
          control.strict, control.cancel};
}

/// The program may change its folder while the path is in use.
fs::path anchored(const fs::path& path) { return path.empty() || path == "-" ? path : fs::absolute(path); }

LayerRange rangeOf(LayerSpan layers) {
  if (layers.first < 1 || layers.first > layers.last)
    throw InputError("layers {} to {}: they are numbered from 1, and must not end before they start", layers.first,
                     layers.last);
  return {layers.first, layers.last};
}

ExportOptions optionsOf(const std::string& format, const ExportFlags& flags) {
  if (flags.laser < 0) throw InputError("laser {}: lasers are numbered from 1", flags.laser);
  if (flags.field) {
    const auto [left, bottom, right, top] = *flags.field;
    if (!(left < right && bottom < top && std::isfinite(right - left + top - bottom)))
      throw InputError("field: it must be x min, y min, x max, y max");
  }
  return {lowered(format), rangeOf(flags.layers), flags.field,         flags.laser,   flags.zChannel,
          flags.withPower, flags.withPaths,       flags.withThickness, flags.settings};
}

ScanLayer viewOf(const LayerPlan& layer) {
  static_assert(sizeof(PlatePoint) == 2 * sizeof(float));
  const LayerHeader& header = layer.header;
  ScanLayer view{static_cast<int>(header.number),
                 header.z,
                 header.thickness,
                 header.rotation,
                 header.scanTime,
                 reinterpret_cast<const float*>(layer.points.data()),
                 layer.points.size(),
                 {}};
  view.blocks.reserve(layer.blocks.size());
  for (const Block& block : layer.blocks) {
    view.blocks.push_back({block.first, block.count, static_cast<ScanBlock::Kind>(block.kind), block.laser,
                           static_cast<std::uint8_t>(block.region), static_cast<std::uint8_t>(block.stage), block.part,
                           block.style, block.islandI, block.islandJ, block.markLength, block.jumpLength, block.start,
                           block.duration});
  }
  return view;
}

Summary summaryOf(const HatchResult& result, std::vector<std::string> warnings) {
  const Tally& tally = result.totals.tally;
  std::ranges::move(sentencesOf(tally), std::back_inserter(warnings));
  return {result.totals.layers, static_cast<std::uint64_t>(tally[Count::kVectors]), tally[Count::kMarkLength],
          result.buildTime, std::move(warnings)};
}

}  // namespace

class v1::Plan::State {
 public:
  explicit State(RunControl control) : listener(std::move(control)) {}

  /// Each call is a run of its own, so a Plan at rest holds no threads.
  template <class Work>
  auto run(const Work& work) {
    if (isInCall_.exchange(true)) throw std::logic_error("a burin::Plan takes one call at a time");
    const std::unique_ptr<std::atomic<bool>, void (*)(std::atomic<bool>*)> ending(
        &isInCall_, [](std::atomic<bool>* flag) { *flag = false; });
    Context context(optionsOf(listener.control()), listener);
    return callIn(context, [&] { return work(context); });
  }

  [[nodiscard]] Resume resume() const { return listener.control().resume ? Resume::kYes : Resume::kNo; }

  CallbackListener listener;
  std::unique_ptr<PlanSource> source;
  LayerRange layers;

 private:
  std::atomic<bool> isInCall_ = false;
};

v1::Plan::Plan(const std::filesystem::path& input, const Settings& settings, RunControl control)
    : state_(std::make_unique<State>(std::move(control))) {
  state_->run([&](Context& context) {
    state_->source = openSource({{anchored(input)}, settings});
    state_->layers = state_->source->clamp({});
    if (!namesPlan(input)) return;
    for (const std::string& message : state_->source->provenance({}, context).warnings)
      state_->listener.remember(message);
  });
}

v1::Plan::Plan(Plan&& other) noexcept = default;
Plan& v1::Plan::operator=(Plan&& other) noexcept = default;
v1::Plan::~Plan() = default;

LayerSpan v1::Plan::layers() const { return {state_->layers.first, state_->layers.last}; }

std::vector<std::string> v1::Plan::parts() const {
  std::vector<std::string> names;
  for (const PartRow& part : state_->source->header().parts) names.push_back(part.name);
  return names;
}

std::vector<ScanStyle> v1::Plan::styles() const {
  std::vector<ScanStyle> styles;
  for (const Style& style : state_->source->header().styles)
    styles.push_back({style.name, style.beam.power, style.beam.scanSpeed, style.beam.diameter, style.beam.id});
  return styles;
}

std::vector<std::string> v1::Plan::warnings() const { return state_->listener.warnings(); }

void v1::Plan::forEachLayer(const std::function<void(const ScanLayer&)>& visit, LayerSpan layers) {
  state_->run([&](Context& context) {
    PlanSource& source = *state_->source;
    const LayerRange range = source.clamp(rangeOf(layers));
    source.prepare(range, context);
    const PlanTotals totals = visitLayers(source, layersIn(range), context, [&](const LayerPlan& layer) {
      return [&, view = viewOf(layer)] {
        stopIfRequested();
        state_->listener.inTurn([&] { visit(view); });
      };
    });
    source.checkNotEmpty(range, totals.tally, context);
    context.checkpoint();
  });
}

Summary v1::Plan::save(const std::filesystem::path& output, LayerSpan layers, bool compress) {
  const HatchResult result = state_->run([&](Context& context) {
    return writePlan(*state_->source, anchored(output), {rangeOf(layers), compress, state_->resume()}, context);
  });
  return summaryOf(result, warnings());
}

void v1::Plan::exportTo(const std::string& format, const std::filesystem::path& output, const ExportFlags& flags) {
  state_->run([&](Context& context) {
    exportLayers(*state_->source, anchored(output), optionsOf(format, flags), state_->resume(), context);
  });
}

Summary v1::runJob(const std::filesystem::path& input, const std::filesystem::path& plan, const Settings& settings) {
  CallbackListener listener({});
  Context context({}, listener);
  const HatchResult result = callIn(context, [&] {
    return hatchToFile({{input}, settings}, anchored(plan), {}, context);
  });
  return summaryOf(result, listener.warnings());
}

}  // namespace burin
