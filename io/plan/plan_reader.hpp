#pragma once

#include <memory>

#include "host/error.hpp"
#include "io/files/descriptor.hpp"
#include "io/plan/records.hpp"

namespace burin {

bool isPlanFile(const fs::path& path);

/// Throws InputError for a file that is not a plan, is of a newer format, or is damaged.
class PlanReader {
 public:
  explicit PlanReader(const fs::path& path);
  ~PlanReader();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const PlanHeader& header() const { return header_; }
  [[nodiscard]] const Provenance& provenance() const { return provenance_; }
  /// Of all that is in the file.
  [[nodiscard]] std::uint64_t checksum() const { return checksum_; }
  [[nodiscard]] const std::vector<LayerSummary>& layers() const { return layers_; }
  [[nodiscard]] const LayerSummary& summaryOf(int layer) const {
    return layers_[static_cast<std::size_t>(layer - range().first)];
  }
  [[nodiscard]] LayerRange range() const {
    return {static_cast<int>(layers_.front().header.number), static_cast<int>(layers_.back().header.number)};
  }
  /// Narrows a range to the plan's layers. Throws InputError if none is left.
  [[nodiscard]] LayerRange clamp(LayerRange wanted) const;

  /// Refuses a layer whose checksum does not match. From any thread.
  void read(int number, LayerPlan& layer) const;
  /// Refuses only a layer that could not be used safely, and returns whether its checksum matches.
  bool readUnchecked(int number, LayerPlan& layer) const;
  /// What read() throws for a checksum.
  [[nodiscard]] InputError mismatchIn(int number) const;
  /// Without the points, and so without a check of the checksum.
  [[nodiscard]] std::vector<Block> readBlocks(int number) const;

 private:
  void open();
  void checkBlocks(int number, std::span<const Block> blocks, std::size_t pointCount) const;

  struct State;
  std::unique_ptr<State> state_;
  std::string name_;
  PlanHeader header_;
  Provenance provenance_;
  std::uint64_t checksum_ = 0;
  std::vector<LayerSummary> layers_;
};

}  // namespace burin
