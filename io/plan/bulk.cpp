#include "io/plan/bulk.hpp"

#include <cassert>

#include "io/files/work_folder.hpp"

namespace burin {
namespace {

/// The most work that a power cut can undo.
constexpr std::chrono::seconds kFlushInterval{20};

class PendingBulk final : public PendingLayer {
 public:
  PendingBulk(BulkStore& store, const LayerPlan& layer, bool compress) : store_(store), encoded_(layer, compress) {}

  void commit() override { offsets_ = store_.reserve(encoded_.record()); }

  void flush() override {
    assert(offsets_.size() == encoded_.pieces().size());
    for (std::size_t i = 0; i < offsets_.size(); ++i) store_.write(offsets_[i], encoded_.pieces()[i]);
    store_.endLayer(static_cast<int>(encoded_.record().summary.header.number));
  }

 private:
  BulkStore& store_;
  EncodedLayer encoded_;
  Placement offsets_;
};

}  // namespace

std::unique_ptr<PendingLayer> BulkSink::accept(const LayerPlan& layer) {
  return std::make_unique<PendingBulk>(store_, layer, compress_);
}

BulkFile::BulkFile(fs::path workFolder, int flags)
    : workFolder_(std::move(workFolder)),
      file_(pathIn(workFolder_), flags),
      nextFlush_(Clock::now() + kFlushInterval) {}

void BulkFile::write(std::uint64_t offset, const Scattered& bytes) {
  const std::lock_guard lock(writing_);
  file_.writeAt(offset, bytes);
}

bool BulkFile::endLayer(int number) {
  const std::lock_guard lock(writing_);
  unflushed_.push_back(number);
  if (Clock::now() < nextFlush_) return false;
  nextFlush_ = Clock::time_point::max();
  return true;
}

std::vector<int> BulkFile::flush() {
  const std::lock_guard flushing(flushing_);
  // The next flush would succeed, and vouch for layers that this one lost.
  if (failure_) std::rethrow_exception(failure_);
  std::unique_lock writing(writing_);
  std::vector<int> layers = std::exchange(unflushed_, {});
  writing.unlock();
  try {
    WorkFolder::flush(workFolder_, [this] { file_.sync(); });
  } catch (const std::system_error&) {
    failure_ = std::current_exception();
    throw;
  }
  writing.lock();
  nextFlush_ = Clock::now() + kFlushInterval;
  return layers;
}

}  // namespace burin
