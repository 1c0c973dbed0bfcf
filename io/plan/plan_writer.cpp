#include "io/plan/plan_writer.hpp"

#include <fcntl.h>

#include "host/interrupt.hpp"
#include "io/files/checksum.hpp"
#include "io/files/output.hpp"

namespace burin {
namespace {

constexpr const char* kBulkName = "data";

/// The most work that a power cut can undo.
constexpr std::chrono::seconds kSyncInterval{20};

}  // namespace

class BulkSink::Pending final : public PendingLayer {
 public:
  Pending(BulkSink& sink, const LayerPlan& layer) : sink_(sink), encoded_(layer, sink.compress_) {}

  void commit() override { offsets_ = sink_.reserve_(encoded_.record()); }

  void flush() override {
    for (std::size_t i = 0; i < offsets_.size(); ++i) sink_.bulk_.writeAt(offsets_[i], encoded_.pieces()[i]);
    Clock::time_point due = sink_.nextSync_;
    if (Clock::now() > due && sink_.nextSync_.compare_exchange_strong(due, Clock::now() + kSyncInterval)) sink_.sync();
  }

 private:
  BulkSink& sink_;
  EncodedLayer encoded_;
  Placement offsets_;
};

BulkSink::BulkSink(const fs::path& output, bool compress, Reserve reserve)
    : bulk_(WorkFolder::pathFor(output) / kBulkName, O_WRONLY),
      compress_(compress),
      reserve_(std::move(reserve)),
      nextSync_(Clock::now() + kSyncInterval) {}

std::unique_ptr<PendingLayer> BulkSink::accept(const LayerPlan& layer) {
  return std::make_unique<Pending>(*this, layer);
}

PlanWriter::PlanWriter(const WorkFolder& folder, LayerRange range, std::uint64_t fingerprint, Resume resume,
                       const std::function<void(const std::string&)>& notify)
    : folder_(folder),
      journal_(folder, fingerprint, resume, notify),
      bulk_(folder.path() / kBulkName, O_RDWR | O_CREAT),
      skeleton_(folder.path() / "skeleton", range),
      missing_(layersIn(range)),
      nextSync_(std::chrono::steady_clock::now() + kSyncInterval) {
  journal_.forEachRecord([&](std::string_view bytes) {
    stopIfRequested();
    const LayerRecord record = LayerRecord::fromBytes(bytes);
    const LayerHeader& header = record.summary.header;
    Placement offsets = skeleton_.addLayer(record);
    if (!arrived(record, offsets)) {
      unfilled_[header.number] = {std::string(bytes), std::move(offsets)};
      return;
    }
    missing_.at(static_cast<std::size_t>(header.number - range.first)) = 0;
    totals_.add(header, record.summary.tally);
    findings_.add(header, record.findings);
    for (const std::uint64_t size : record.pieceSizes()) bytesKept_ += size;
  });
  std::erase(missing_, 0);
}

bool PlanWriter::arrived(const LayerRecord& record, const Placement& offsets) const {
  Checksum stored;
  stored.add(bytesOfValue(record.summary.header));
  const std::vector<std::uint64_t> sizes = record.pieceSizes();
  for (std::size_t i = 0; i < sizes.size(); ++i) stored.add(bulk_, offsets[i], sizes[i]);
  return stored.value() == record.storedChecksum;
}

Placement PlanWriter::reserve(const LayerRecord& record) {
  const std::lock_guard lock(mutex_);
  const LayerHeader& header = record.summary.header;
  totals_.add(header, record.summary.tally);
  findings_.add(header, record.findings);
  if (const auto known = unfilled_.find(header.number); known != unfilled_.end()) {
    if (known->second.first == record.toBytes()) return known->second.second;
    throw std::runtime_error(
        fmt::format("layer {} came out differently from the run being resumed; run without --resume", header.number));
  }
  journal_.append(record.toBytes());
  if (std::chrono::steady_clock::now() > nextSync_) {
    sync();
    nextSync_ = std::chrono::steady_clock::now() + kSyncInterval;
  }
  return skeleton_.addLayer(record);
}

PlanTotals PlanWriter::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

std::vector<LoggedFinding> PlanWriter::findings() const {
  const std::lock_guard lock(mutex_);
  return findings_.all();
}

void PlanWriter::sync() const {
  journal_.sync();
  Descriptor(folder_.path(), O_RDONLY).sync();
}

void PlanWriter::finish(const fs::path& output, const PlanHeader& header, const std::string& job,
                        const Provenance& provenance) {
  skeleton_.finishInto(bulk_, header, job, provenance);
  publish(folder_.path() / kBulkName, output);
}

}  // namespace burin
