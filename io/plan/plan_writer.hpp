#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>

#include "host/layer_stream.hpp"
#include "host/parts/finding_log.hpp"
#include "io/files/work_folder.hpp"
#include "io/plan/skeleton.hpp"

namespace burin {

/// Finds room in the plan for a layer. Over MPI it asks the rank that holds the PlanWriter.
using Reserve = std::function<Placement(const LayerRecord&)>;

/// Writes layers into the bulk file of a plan, where `reserve` says.
class BulkSink final : public LayerSink {
 public:
  BulkSink(const fs::path& output, bool compress, Reserve reserve);
  std::unique_ptr<PendingLayer> accept(const LayerPlan& layer) override;
  void sync() const { bulk_.sync(); }

 private:
  class Pending;
  using Clock = std::chrono::steady_clock;

  Descriptor bulk_;
  bool compress_;
  Reserve reserve_;
  std::atomic<Clock::time_point> nextSync_;
};

/// Owns a plan that is being written, in the output's work folder, and publishes it when every layer is there.
///
/// A layer's record goes to the journal before its bytes go to the bulk file. On resuming, a layer counts as done
/// only if the bytes in its place match the record's checksum, so no order of lost writes can pass for a layer.
class PlanWriter {
 public:
  PlanWriter(const WorkFolder& folder, LayerRange range, std::uint64_t fingerprint, Resume resume,
             const std::function<void(const std::string&)>& notify);

  /// The layers that are still to be planned, as found on opening.
  [[nodiscard]] const std::vector<int>& missing() const { return missing_; }
  /// From any thread.
  Placement reserve(const LayerRecord& record);
  /// Of the layers that are there or on their way.
  [[nodiscard]] PlanTotals totals() const;
  [[nodiscard]] std::vector<LoggedFinding> findings() const;
  [[nodiscard]] std::uint64_t bytesKept() const { return bytesKept_; }

  void sync() const;
  void finish(const fs::path& output, const PlanHeader& header, const std::string& job, const Provenance& provenance);

 private:
  [[nodiscard]] bool arrived(const LayerRecord& record, const Placement& offsets) const;

  const WorkFolder& folder_;
  Journal journal_;
  Descriptor bulk_;
  Skeleton skeleton_;
  std::vector<int> missing_;
  /// Layers that were given room but did not arrive. They are redone into the same room.
  std::map<std::int64_t, std::pair<std::string, Placement>> unfilled_;
  PlanTotals totals_;
  FindingLog findings_;
  std::uint64_t bytesKept_ = 0;
  std::chrono::steady_clock::time_point nextSync_;
  mutable std::mutex mutex_;
};

}  // namespace burin
