// The bulk of a plan: its layers' points and blocks, written where the skeleton has holes for them.
#pragma once

#include <chrono>
#include <mutex>

#include "host/layer_stream.hpp"
#include "io/files/descriptor.hpp"
#include "io/plan/encoding.hpp"

namespace burin {

/// Takes encoded layers: the PlanWriter itself or, on another rank, the way to it. From any thread.
class BulkStore {
 public:
  virtual ~BulkStore() = default;
  virtual Placement reserve(const LayerRecord& record) = 0;
  virtual void write(std::uint64_t offset, const Scattered& bytes) = 0;
  /// All its pieces have been written.
  virtual void endLayer(int number) = 0;
};

class BulkSink final : public LayerSink {
 public:
  BulkSink(BulkStore& store, bool compress) : store_(store), compress_(compress) {}
  std::unique_ptr<PendingLayer> accept(const LayerPlan& layer) override;
  [[nodiscard]] bool gathersPoints() const override { return !compress_; }

 private:
  BulkStore& store_;
  bool compress_;
};

/// One process's access to the bulk file in a work folder. It knows which layers a flush has made safe. From any
/// thread.
class BulkFile {
 public:
  static fs::path pathIn(const fs::path& workFolder) { return workFolder / "data"; }

  BulkFile(fs::path workFolder, int flags);

  [[nodiscard]] const Descriptor& descriptor() const { return file_; }
  void write(std::uint64_t offset, const Scattered& bytes);
  /// Returns whether it is time to flush; for one caller only.
  bool endLayer(int number);
  /// Returns the layers that have ended since the last flush. After one failure, it always throws.
  std::vector<int> flush();

 private:
  using Clock = std::chrono::steady_clock;

  fs::path workFolder_;
  Descriptor file_;
  std::mutex writing_, flushing_;
  std::vector<int> unflushed_;
  Clock::time_point nextFlush_;
  std::exception_ptr failure_;
};

}  // namespace burin
