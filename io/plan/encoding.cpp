#include "io/plan/encoding.hpp"

#include <libdeflate.h>

#include <cassert>
#include <cstring>
#include <memory>

#include "io/files/checksum.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

/// HDF5's default chunk cache holds a megabyte.
constexpr std::size_t kMostChunkRows = 1 << 17;

/// The last chunk is padded with zeros, as HDF5 stores every chunk whole.
std::string packChunk(std::span<const PlatePoint> points, std::size_t rows) {
  const std::string_view bytes = bytesOf(points);
  std::string shuffled(rows * sizeof(PlatePoint), '\0');
  for (std::size_t plane = 0; plane < sizeof(float); ++plane) {
    char* out = &shuffled[plane * 2 * rows];
    for (std::size_t i = 0; i < 2 * points.size(); ++i) out[i] = bytes[i * sizeof(float) + plane];
  }
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(libdeflate_zlib_compress_bound(compressor.get(), shuffled.size()), '\0');
  packed.resize(
      libdeflate_zlib_compress(compressor.get(), shuffled.data(), shuffled.size(), packed.data(), packed.size()));
  return packed;
}

}  // namespace

std::vector<std::uint64_t> LayerRecord::pieceSizes() const {
  std::vector<std::uint64_t> sizes = chunkSizes;
  if (sizes.empty()) sizes.push_back(summary.pointCount * sizeof(PlatePoint));
  sizes.push_back(summary.blockCount * sizeof(Block));
  return sizes;
}

std::string LayerRecord::toBytes() const {
  return std::string(bytesOfValue(summary))
      .append(bytesOfValue(storedChecksum))
      .append(bytesOfValue(size32(findings)))
      .append(bytesOf<Finding>(findings))
      .append(bytesOfValue(shares.seamLength))
      .append(bytesOfValue(size32(shares.busyTimes)))
      .append(bytesOf<double>(shares.busyTimes))
      .append(bytesOf<std::uint64_t>(chunkSizes));
}

LayerRecord LayerRecord::fromBytes(std::string_view bytes) {
  LayerRecord record;
  const auto take = [&](auto& value) {
    if (bytes.size() < sizeof value) throw std::runtime_error("a layer's record is cut off");
    std::memcpy(static_cast<void*>(&value), bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
  };
  take(record.summary);
  take(record.storedChecksum);
  std::uint32_t findings = 0;
  for (take(findings); findings > 0; --findings) take(record.findings.emplace_back());
  take(record.shares.seamLength);
  std::uint32_t lasers = 0;
  for (take(lasers); lasers > 0; --lasers) take(record.shares.busyTimes.emplace_back());
  while (!bytes.empty()) take(record.chunkSizes.emplace_back());
  return record;
}

EncodedLayer::EncodedLayer(const LayerPlan& layer, bool compressed) {
  record_.summary = summaryOf(layer);
  record_.findings = layer.findings;
  record_.shares = sharesOf(layer);
  if (compressed && !layer.points.empty()) {
    compress(layer);
    record_.summary.checksum = checksumOf(layer);
    record_.storedChecksum = checksumOfPieces();
  } else {
    gather(layer);
    record_.summary.checksum = record_.storedChecksum = checksumOfPieces();
  }
}

void EncodedLayer::gather(const LayerPlan& layer) {
  if (isPacked(layer)) {
    pieces_ = {bytesOf<PlatePoint>(layer.points), bytesOf<Block>(layer.blocks)};
    return;
  }
  Scattered points;
  packedBlocks_ = layer.blocks;
  for (Block& block : packedBlocks_) {
    const auto first = static_cast<std::uint32_t>(points.size() / sizeof(PlatePoint));
    points.add(bytesOf(layer.pointsOf(block)));
    block.first = first;
  }
  pieces_ = {std::move(points), bytesOf<Block>(packedBlocks_)};
}

void EncodedLayer::compress(const LayerPlan& layer) {
  assert(isPacked(layer));
  chunks_.resize((layer.points.size() + kMostChunkRows - 1) / kMostChunkRows);
  record_.chunkSizes.resize(chunks_.size());
  const std::size_t rows = record_.chunkRows();
  parallelFor(chunks_.size(), [&](std::size_t chunk) {
    const auto rest = std::span(layer.points).subspan(chunk * rows);
    chunks_[chunk] = packChunk(rest.first(std::min(rows, rest.size())), rows);
    record_.chunkSizes[chunk] = chunks_[chunk].size();
  });
  for (const std::string_view chunk : chunks_) pieces_.emplace_back(chunk);
  pieces_.emplace_back(bytesOf<Block>(layer.blocks));
}

std::uint64_t EncodedLayer::checksumOfPieces() const {
  Checksum checksum;
  checksum.add(bytesOfValue(record_.summary.header));
  for (const Scattered& piece : pieces_) {
    for (const std::string_view part : piece.parts()) checksum.add(part);
  }
  return checksum.value();
}

}  // namespace burin
