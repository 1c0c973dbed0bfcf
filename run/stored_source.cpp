#include "run/stored_source.hpp"

#include <deque>
#include <map>

#include "host/analysis/metrics.hpp"
#include "host/staged_loop.hpp"
#include "io/inputs/recognise.hpp"
#include "kernels/parallel.hpp"
#include "run/input_places.hpp"

namespace burin {
namespace {

/// Reads layers into a sink, and keeps their arrays for the next.
class Replay {
 public:
  Replay(const PlanReader& plan, const LayerFeed& layers, LayerSink& sink)
      : plan_(plan), layers_(layers), sink_(sink) {}

  void run() {
    runStages<Slot>(width(), {[this] { return take(); }, [this](Slot& slot) { read(slot); },
                              [](Slot& slot) { slot.pending->commit(); }, [this](Slot& slot) { flush(slot); },
                              sink_.flushesInParallel()});
  }

 private:
  struct Slot {
    int number = 0;
    LayerPlan layer;
    std::unique_ptr<PendingLayer> pending;
  };

  /// Spare layers keep the threads busy while one waits for its turn.
  [[nodiscard]] std::size_t width() const {
    constexpr std::uint64_t kSparePoints = 16 << 20;
    const std::uint64_t largest = std::ranges::max(plan_.layers(), {}, &LayerSummary::pointCount).pointCount;
    return threadCount() == 1 ? 1 : threadCount() + std::min<std::size_t>(threadCount(), kSparePoints / (largest + 1));
  }

  Slot* take() {
    stopIfRequested();
    const std::optional<int> number = layers_();
    if (!number) return nullptr;
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) idle_.push_back(&slots_.emplace_back());
    Slot* slot = idle_.back();
    idle_.pop_back();
    slot->number = *number;
    return slot;
  }

  void read(Slot& slot) {
    bool intact = false;
    try {
      intact = plan_.readUnchecked(slot.number, slot.layer);
    } catch (const InputError& damage) {
      slot.pending = sink_.acceptDamaged(slot.number, nullptr, damage);
      return;
    }
    slot.pending = intact ? sink_.accept(slot.layer)
                          : sink_.acceptDamaged(slot.number, &slot.layer, plan_.mismatchIn(slot.number));
  }

  void flush(Slot& slot) {
    slot.pending->flush();
    slot.pending.reset();
    const std::lock_guard lock(mutex_);
    idle_.push_back(&slot);
  }

  const PlanReader& plan_;
  const LayerFeed& layers_;
  LayerSink& sink_;
  std::mutex mutex_;
  std::deque<Slot> slots_;
  std::vector<Slot*> idle_;
};

}  // namespace

std::vector<fs::path> StoredSource::files() const {
  std::vector<fs::path> paths{name()};
  const auto files = std::make_shared<InputSet>();
  for (const Provenance::Input& input : plan_.provenance().inputs) {
    paths.emplace_back(input.path);
    for (const fs::path& place : placesOfInput(name(), input)) {
      if (place != input.path && !isTheInput(place, input, files)) continue;
      paths.push_back(place);
      std::ranges::move(membersOfInput(place, files), std::back_inserter(paths));
    }
  }
  return paths;
}

Provenance StoredSource::provenance(const fs::path& plan, Context& /*context*/) const {
  Provenance provenance = plan_.provenance();
  for (Provenance::Input& input : provenance.inputs) {
    const std::vector<fs::path> places = plan.empty() ? std::vector<fs::path>() : placesOfInput(name(), input);
    if (!places.empty()) input.relativePath = pathFromPlan(plan, places[0]);
  }
  return provenance;
}

Forecast StoredSource::prepare(LayerRange range, Context& /*context*/) {
  LayerSummary mean;
  for (const int number : layersIn(range)) {
    const LayerSummary& layer = plan_.summaryOf(number);
    mean.pointCount += layer.pointCount;
    mean.blockCount += layer.blockCount;
    mean.header.scanTime += layer.header.scanTime / range.count();
  }
  mean.pointCount /= static_cast<std::uint64_t>(range.count());
  mean.blockCount /= static_cast<std::uint64_t>(range.count());
  return {mean};
}

void StoredSource::feed(const LayerFeed& layers, LayerSink& sink, Context& /*context*/) const {
  Replay(plan_, layers, sink).run();
}

PlanOverview StoredSource::overview(LayerRange /*range*/, Context& /*context*/) {
  PlanOverview overview{plan_.layers(), std::vector<double>(header().job.machine.lasers.size())};
  for (const int number : layersIn(plan_.range())) {
    stopIfRequested();
    addBusyTimes(plan_.readBlocks(number), overview.busyTimes);
  }
  return overview;
}

const Build* StoredSource::openInputs(Context& context, std::string& why) {
  const auto files = std::make_shared<InputSet>();
  std::map<std::string, std::string> found;
  for (const Provenance::Input& input : plan_.provenance().inputs) {
    const std::vector<fs::path> places = placesOfInput(name(), input);
    const auto place =
        std::ranges::find_if(places, [&](const fs::path& each) { return isTheInput(each, input, files); });
    if (place == places.end()) {
      why = places.empty() ? input.path + " is not there" : places[0].string() + " has changed";
      return nullptr;
    }
    if (*place != input.path) context.note(fmt::format("{} is now {}", input.path, place->string()));
    found[input.path] = place->string();
  }
  Job job = header().job;
  for (PartSettings& part : job.parts) {
    for (std::string* path : {&part.file, &part.futureHoles}) {
      if (const auto moved = found.find(*path); moved != found.end()) *path = moved->second;
    }
  }
  build_ = std::make_unique<Build>(std::move(job), partOpener(files));
  if (build_->header().parts.size() == header().parts.size()) return build_.get();
  why = fmt::format("the plan has {} parts, but this version of burin finds {} in its inputs (hatch the job again)",
                    header().parts.size(), build_->header().parts.size());
  return nullptr;
}

}  // namespace burin
