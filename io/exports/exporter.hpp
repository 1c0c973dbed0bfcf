#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/files/writer.hpp"
#include "io/plan/records.hpp"
#include "kernels/backend.hpp"

namespace burin {

struct ExportOptions {
  std::string format;
  LayerRange layers;
  std::optional<Rectangle> field;     ///< for the lasers that the job gave none
  int laser = 0;                      ///< only this one; 0 for all
  bool zChannel = false;              ///< frames
  bool withPower = false;             ///< Common Layer Interface
  bool withPaths = false;             ///< AP238
  bool withThickness = true;          ///< scan-2016
  std::vector<std::string> settings;  ///< KEY=VALUE, for the keys that only exports use
};

/// What an exporter is made from. It knows no layer beforehand, as they may still have to be planned.
struct ExportSource {
  std::string name;                     ///< of the plan or the job, for messages
  PlanHeader header;                    ///< with the export's own settings
  ExportOptions options;                ///< its layers are all there
  kernels::Backend* backend = nullptr;  ///< set before the first piece, if the exporter makes frames
};

/// What the layers so far mean for the next, or for the end. It starts as 0; the rest is up to the format.
using Carry = std::uint64_t;

/// What is known once every piece is written.
struct Exported {
  std::vector<LayerSummary> layers;
  Carry carry = 0;
};

/// Every format is written as pieces, one or more a layer, in parallel. The pieces are the files of a folder, or are
/// then joined into one file.
class Exporter {
 public:
  virtual ~Exporter() = default;

  [[nodiscard]] virtual bool makesFolder() const = 0;
  /// Their folder has a manifest, and they can go to a stream instead.
  [[nodiscard]] virtual bool makesFrames() const { return false; }
  /// File names; every layer has equally many.
  [[nodiscard]] virtual std::vector<std::string> piecesOf(int layer) const = 0;
  [[nodiscard]] virtual double estimateBytes(const LayerSummary& layer) const = 0;
  /// Asked in the order of the layers, and so best quick.
  [[nodiscard]] virtual Carry carryPast(const LayerPlan& /*layer*/, Carry before) const { return before; }
  /// From any thread.
  virtual void writePiece(const LayerPlan& layer, std::size_t piece, Carry before, Writer& out) const = 0;

  /// For one file.
  virtual void join(const Exported& exported, std::span<const fs::path> pieces, Writer& out) const {
    writeStart(exported, out);
    for (const fs::path& piece : pieces) out.putFile(piece);
    writeEnd(out);
  }
  virtual void writeStart(const Exported& /*exported*/, Writer& /*out*/) const {}
  virtual void writeEnd(Writer& /*out*/) const {}
  /// For frames.
  [[nodiscard]] virtual std::string manifest(const Exported& /*exported*/) const { return {}; }

  /// What the format cannot hold of this plan.
  [[nodiscard]] virtual std::vector<std::string> warnings(const Exported& /*exported*/) const { return {}; }
};

enum class ScanDialect : std::uint8_t { k2016, k2020 };
enum class FrameFormat : std::uint8_t { kWords, kVcd, kCsv };

std::unique_ptr<Exporter> makeScanExporter(const ExportSource& source, ScanDialect dialect);
std::unique_ptr<Exporter> makeFrameExporter(const ExportSource& source, FrameFormat format, int bits);
std::unique_ptr<Exporter> makeCommonLayerExporter(const ExportSource& source, bool binary);
std::unique_ptr<Exporter> makeOvfExporter(const ExportSource& source);
std::unique_ptr<Exporter> makeLampsExporter(const ExportSource& source);
std::unique_ptr<Exporter> makeStepExporter(const ExportSource& source);

/// The part that the formats of one file share.
class OneFileExporter : public Exporter {
 public:
  [[nodiscard]] bool makesFolder() const override { return false; }
  [[nodiscard]] std::vector<std::string> piecesOf(int layer) const override { return {fmt::format("{:06}", layer)}; }
};

/// The blocks of a layer that an export covers.
inline std::span<const Block> blocksFor(const ExportOptions& options, const LayerPlan& layer) {
  return options.laser == 0 ? layer.blocks : layer.blocksOf(static_cast<std::size_t>(options.laser));
}

/// The same by their start, for a format that has one beam.
inline std::vector<Block> blocksInTime(const ExportOptions& options, const LayerPlan& layer) {
  std::vector<Block> blocks(blocksFor(options, layer).begin(), blocksFor(options, layer).end());
  std::ranges::stable_sort(blocks, {}, &Block::start);
  return blocks;
}

/// A warning if a format with one beam is given several.
inline std::vector<std::string> warnOfLostLasers(const ExportSource& source) {
  if (source.header.job.machine.lasers.size() == 1 || source.options.laser != 0) return {};
  return {fmt::format("{} has no lasers, so all are written as one, in the order of time; --laser exports one alone",
                      source.options.format)};
}

}  // namespace burin
