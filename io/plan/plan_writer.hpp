#pragma once

#include <map>
#include <mutex>

#include "io/files/journal.hpp"
#include "io/plan/bulk.hpp"
#include "io/plan/skeleton.hpp"
#include "io/plan/stored_layer.hpp"

namespace burin {

/// Owns a plan that is being written, in the output's work folder, and publishes it when every layer is there.
///
/// A layer's record goes to the journal before its bytes go to the bulk file. On resuming, a layer counts as done
/// only if the bytes on the disk match the record's checksum, so no order of lost writes can pass for a layer. The
/// journal also lists the layers that were flushed; after a flush has failed, only those count.
class PlanWriter final : public BulkStore {
 public:
  /// Does what findDamage() does.
  using ReadBack = std::function<std::optional<std::int64_t>(std::span<const StoredLayer>)>;

  struct Setup {
    LayerRange range;
    std::uint64_t fingerprint = 0;
    Resume resume = Resume::kNo;
    ReadBack readBack;  ///< run on the finished file, if others could write it too
    std::function<void(const std::string&)> warn;
    std::function<void(const LayerRecord&)> onKept;      ///< for each layer of an earlier run, on opening
    std::function<void(const LayerRecord&)> onReserved;  ///< for each other layer, from any thread
  };

  PlanWriter(const WorkFolder& folder, Setup setup);

  /// The layers that are still to be planned, as found on opening.
  [[nodiscard]] const std::vector<int>& missing() const { return missing_; }
  [[nodiscard]] std::uint64_t bytesKept() const { return bytesKept_; }

  Placement reserve(const LayerRecord& record) override;
  void write(std::uint64_t offset, const Scattered& bytes) override { bulk_.write(offset, bytes); }
  void endLayer(int number) override;

  /// Makes the layers that have ended survive a power cut.
  void flush();
  void finish(const PlanHeader& header, const std::string& job, const Provenance& provenance);

 private:
  void recover();
  StoredLayer place(const LayerRecord& record);
  void writeSkeleton(std::uint64_t offset, std::string_view bytes);
  void readBack();

  const WorkFolder& folder_;
  Setup setup_;
  Journal journal_;
  BulkFile bulk_;
  Skeleton skeleton_;
  std::vector<int> missing_;
  std::uint64_t bytesKept_ = 0;
  std::mutex mutex_;
  /// Layers that were given room but did not arrive. They are redone into the same room.
  std::map<std::int64_t, std::pair<std::string, Placement>> unfilled_;
  std::vector<StoredLayer> toReadBack_;
  int endedLayers_ = 0;
};

}  // namespace burin
