#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/lasers/shares.hpp"
#include "io/files/scattered.hpp"
#include "io/plan/records.hpp"

namespace burin {

/// All that is needed to make room for a layer in a plan file, and to tell later whether it arrived whole.
struct LayerRecord {
  LayerSummary summary;
  std::uint64_t storedChecksum = 0;  ///< of the header, and then the pieces as they are stored
  Findings findings;
  LaserShares shares;
  std::vector<std::uint64_t> chunkSizes{};  ///< of the points, if they are compressed

  /// The points (whole, or chunk by chunk), and then the blocks.
  [[nodiscard]] std::vector<std::uint64_t> pieceSizes() const;
  [[nodiscard]] std::uint64_t chunkRows() const {
    return (summary.pointCount + chunkSizes.size() - 1) / chunkSizes.size();
  }

  [[nodiscard]] std::string toBytes() const;
  static LayerRecord fromBytes(std::string_view bytes);
};

/// Where each piece of a layer lies in the file.
using Placement = std::vector<std::uint64_t>;

/// A layer as the bytes that go into the file. It refers to the layer's own arrays where it can.
class EncodedLayer {
 public:
  /// Compression is HDF5's shuffle and deflate filters, done here so that every thread can take part. Without it,
  /// the layer need not be packed.
  EncodedLayer(const LayerPlan& layer, bool compressed);

  [[nodiscard]] const LayerRecord& record() const { return record_; }
  [[nodiscard]] const std::vector<Scattered>& pieces() const { return pieces_; }

 private:
  void gather(const LayerPlan& layer);
  void compress(const LayerPlan& layer);
  [[nodiscard]] std::uint64_t checksumOfPieces() const;

  LayerRecord record_;
  std::vector<Block> packedBlocks_;
  std::vector<std::string> chunks_;
  std::vector<Scattered> pieces_;
};

}  // namespace burin
