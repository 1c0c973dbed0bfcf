#include "io/plan/plan_writer.hpp"

#include <fcntl.h>

#include <set>

#include "host/run_state.hpp"
#include "io/files/input_file.hpp"
#include "io/files/publish.hpp"
#include "io/plan/plan_reader.hpp"

namespace burin {
namespace {

// The first byte of an entry in the journal.
constexpr char kLayerEntry = 'L';
constexpr char kFlushEntry = 'F';

std::set<std::int64_t> flushedLayersIn(const Journal& journal) {
  std::set<std::int64_t> layers;
  journal.forEachRecord([&](std::string_view entry) {
    if (entry[0] != kFlushEntry) return;
    for (const int number : ByteCursor::valuesOf<int>(entry.substr(1))) layers.insert(number);
  });
  return layers;
}

void readAsPlan(const fs::path& path) {
  try {
    const PlanReader plan(path);
    LayerPlan layer;
    for (const int number : layersIn(plan.range())) plan.read(number, layer);
  } catch (const InputError& damage) {
    throw std::runtime_error(std::string(damage.what()) + ", so it is not published");
  }
}

}  // namespace

PlanWriter::PlanWriter(const WorkFolder& folder, Setup setup)
    : folder_(folder),
      setup_(std::move(setup)),
      journal_(folder, setup_.fingerprint, setup_.resume, setup_.warn),
      bulk_(folder.path(), O_RDWR | O_CREAT),
      skeleton_([this](std::uint64_t offset, std::string_view bytes) { writeSkeleton(offset, bytes); }, setup_.range),
      missing_(layersIn(setup_.range)) {
  recover();
}

void PlanWriter::recover() {
  const bool onlyFlushed = folder_.flushHasFailed();
  const std::set<std::int64_t> flushed = onlyFlushed ? flushedLayersIn(journal_) : std::set<std::int64_t>();
  if (bulk_.descriptor().size() > 0) {
    // The earlier run may have got as far as HDF5's signature, and the file is no plan until it is finished again.
    bulk_.write(0, std::string_view(std::string(8, '\0')));
    bulk_.flush();
    bulk_.descriptor().dropCache();
  }
  std::vector<int> kept;
  journal_.forEachRecord([&](std::string_view entry) {
    if (entry[0] != kLayerEntry) return;
    stopIfRequested();
    const LayerRecord record = LayerRecord::fromBytes(entry.substr(1));
    const StoredLayer stored = place(record);
    const auto number = static_cast<int>(stored.header.number);
    if ((onlyFlushed && !flushed.contains(number)) || !stored.isIn(bulk_.descriptor())) {
      unfilled_[number] = {std::string(entry.substr(1)), stored.offsets};
      return;
    }
    missing_.at(static_cast<std::size_t>(number - setup_.range.first)) = 0;
    for (const std::uint64_t size : stored.sizes) bytesKept_ += size;
    setup_.onKept(record);
    kept.push_back(number);
  });
  std::erase(missing_, 0);
  endedLayers_ = static_cast<int>(kept.size());
  if (!kept.empty()) journal_.append(kFlushEntry + std::string(bytesOf<int>(kept)));
}

StoredLayer PlanWriter::place(const LayerRecord& record) {
  StoredLayer stored{record.summary.header, record.storedChecksum, skeleton_.addLayer(record), record.pieceSizes()};
  if (setup_.readBack) toReadBack_.push_back(stored);
  return stored;
}

void PlanWriter::writeSkeleton(std::uint64_t offset, std::string_view bytes) {
  bulk_.write(offset, bytes);
  if (setup_.readBack) toReadBack_.push_back(StoredLayer::ofSkeleton(offset, bytes));
}

Placement PlanWriter::reserve(const LayerRecord& record) {
  setup_.onReserved(record);
  const std::lock_guard lock(mutex_);
  folder_.lock().confirm();
  const std::int64_t number = record.summary.header.number;
  if (const auto known = unfilled_.find(number); known != unfilled_.end()) {
    if (known->second.first == record.toBytes()) return known->second.second;
    throw std::runtime_error(
        fmt::format("layer {} came out differently from the run being resumed; run without --resume", number));
  }
  journal_.append(kLayerEntry + record.toBytes());
  return place(record).offsets;
}

void PlanWriter::endLayer(int number) {
  {
    const std::lock_guard lock(mutex_);
    ++endedLayers_;
  }
  if (bulk_.endLayer(number)) flush();
}

void PlanWriter::flush() {
  const std::vector<int> layers = bulk_.flush();
  {
    const std::lock_guard lock(mutex_);
    journal_.append(kFlushEntry + std::string(bytesOf<int>(layers)));
  }
  journal_.sync();
  Descriptor(folder_.path(), O_RDONLY).sync();
}

void PlanWriter::readBack() {
  const std::optional<std::int64_t> damaged = setup_.readBack(toReadBack_);
  if (!damaged) return;
  throw std::runtime_error(
      fmt::format("{}: {} is not in the file as it was written, so the plan is not published. If the file "
                  "system does not keep several writers apart, resume with one rank",
                  folder_.output().string(),
                  *damaged == StoredLayer::kSkeleton ? "the metadata" : fmt::format("layer {}", *damaged)));
}

void PlanWriter::finish(const PlanHeader& header, const std::string& job, const Provenance& provenance) {
  if (endedLayers_ != setup_.range.count())
    throw std::logic_error(fmt::format("only {} of {} layers were written", endedLayers_, setup_.range.count()));
  folder_.lock().confirm();
  bulk_.descriptor().resize(skeleton_.finish(header, job, provenance));
  // Through the descriptor that wrote: a new one is not told of a failure that some other process has seen.
  bulk_.flush();
  if (setup_.readBack) readBack();
  // Every byte has been written, so a hole may mean that something cut the file short meanwhile.
  if (bulk_.descriptor().hasHoles()) readAsPlan(BulkFile::pathIn(folder_.path()));
  publish(folder_, BulkFile::pathIn(folder_.path()));
}

}  // namespace burin
