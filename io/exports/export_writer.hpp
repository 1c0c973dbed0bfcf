#pragma once

#include <mutex>

#include "host/layer_stream.hpp"
#include "io/exports/exporter.hpp"
#include "io/exports/seal.hpp"
#include "io/files/journal.hpp"
#include "io/plan/encoding.hpp"

namespace burin {

enum class Packaging : std::uint8_t { kFolder, kZip, kOneFile };

/// Owns an export that is being written, in the output's work folder. A layer's pieces are files there, and the journal
/// has their checksums. It must be fed missing(), in that order.
class ExportWriter final : public LayerSink {
 public:
  struct Setup {
    LayerRange range;
    Packaging packaging = Packaging::kFolder;
    std::uint64_t fingerprint = 0;
    Resume resume = Resume::kNo;
    std::function<void(const std::string&)> warn;
    std::function<void(const LayerRecord&)> onKept;     ///< for each layer of an earlier run, on opening
    std::function<void(const LayerRecord&)> onWritten;  ///< for each other layer, from any thread
  };

  /// A file as it was written.
  struct Stored {
    std::uint64_t checksum = 0, bytes = 0;
  };

  ExportWriter(const Exporter& exporter, const WorkFolder& folder, Setup setup);

  /// The layers that are still to be written, as found on opening.
  [[nodiscard]] const std::vector<int>& missing() const { return missing_; }

  std::unique_ptr<PendingLayer> accept(const LayerPlan& layer) override;
  [[nodiscard]] bool flushesInParallel() const override { return true; }

  /// Once every layer is there.
  [[nodiscard]] Exported exported() const;
  /// Joins the pieces, seals the export and publishes it, unless `lastCheck` throws.
  void finish(const Exported& exported, Seal seal, const std::function<void()>& lastCheck);

 private:
  class Pending;

  struct Entry {
    LayerSummary summary;
    Carry carryAfter = 0;
    std::vector<std::uint64_t> checksums;  ///< of the pieces, once they are written
    std::uint64_t bytes = 0;               ///< of them all
  };

  Entry& entryOf(std::int64_t layer) { return entries_.at(static_cast<std::size_t>(layer - setup_.range.first)); }
  void recover();
  /// Throws if one is missing.
  [[nodiscard]] std::uint64_t bytesOfPieces(std::int64_t layer) const;
  [[nodiscard]] Stored writePiece(const LayerPlan& layer, std::size_t piece, Carry before,
                                  const std::string& name) const;
  void writeLayer(const LayerPlan& layer, Carry before);
  [[nodiscard]] std::uint64_t finishFolder(const Exported& exported) const;
  [[nodiscard]] std::uint64_t joinPieces(const Exported& exported, const fs::path& joined) const;

  const Exporter& exporter_;
  const WorkFolder& folder_;
  Setup setup_;
  Journal journal_;
  fs::path pieces_;
  std::vector<int> missing_;
  std::vector<Entry> entries_;
  std::mutex mutex_;
};

}  // namespace burin
