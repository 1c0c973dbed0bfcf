#include "io/plan/skeleton.hpp"

#include <array>
#include <cassert>

#include "io/plan/hdf5_file.hpp"
#include "io/plan/hdf5_indexes.hpp"
#include "io/plan/layout.hpp"

namespace burin {
namespace {

constexpr std::uint64_t kRootAddress = h5::kSuperblockBytes;
constexpr std::uint64_t kBlockTypeAddress = 256;

// A layer's objects are its group and its two datasets, at these places.
constexpr std::uint64_t kPointsObject = 320;
constexpr std::uint64_t kBlocksObject = 456;
constexpr std::uint64_t kLayerObjectBytes = 536;

constexpr std::size_t kMostWaitingBytes = 1 << 16;

std::uint64_t wordAligned(std::uint64_t offset) { return (offset + 7) / 8 * 8; }

template <class Work>
void withLibrary(const Work& work) {
  try {
    work();
  } catch (const h5::Error& error) {
    throw std::runtime_error(std::string("cannot lay out the plan: ") + error.what());
  }
}

void describePlan(hid_t file, const PlanHeader& header, const std::string& job, const Provenance& provenance,
                  std::uint64_t checksum) {
  h5::writeText(file, "format", layout::kFormatName);
  h5::writeAttribute(file, "format_version", H5T_STD_I32LE, &kPlanFormatVersion);
  h5::writeText(file, "job", job);
  h5::writeText(file, "burin_version", provenance.version);
  h5::writeText(file, "backend", provenance.backend);
  h5::writeAttribute(file, "fingerprint", H5T_STD_U64LE, &provenance.fingerprint);
  if (provenance.seamLength) h5::writeAttribute(file, "seam_length", H5T_IEEE_F64LE, &*provenance.seamLength);
  h5::writeAttribute(file, "checksum", H5T_STD_U64LE, &checksum);
  layout::writeTables(file, header, provenance);
}

}  // namespace

h5::Fields& Skeleton::Rows::begin(std::uint64_t row, const Write& write) {
  if (addressOf(row) != addressOf(firstWaiting) + waiting.size() || waiting.size() >= kMostWaitingBytes) {
    flush(write);
    firstWaiting = row;
  }
  return waiting;
}

void Skeleton::Rows::flush(const Write& write) {
  if (waiting.size() > 0) write(addressOf(firstWaiting), waiting.bytes());
  waiting.clear();
}

Skeleton::Skeleton(Write write, LayerRange range) : write_(std::move(write)), range_(range) {
  withLibrary([&] {
    const h5::Lock held;
    floatType_ = h5::messageOfType(H5T_IEEE_F32LE);
    doubleType_ = h5::messageOfType(H5T_IEEE_F64LE);
    blockType_ = h5::messageOfType(layout::blockType());
    summaryType_ = h5::messageOfType(layout::summaryType());
  });
  statistics_ = {head(0, 0, 0).size(), sizeof(LayerSummary)};
  objects_ = {statistics_.addressOf(layerCount()), kLayerObjectBytes};
  end_ = objects_.addressOf(layerCount());
}

h5::Fields Skeleton::head(std::uint64_t statistics, std::uint64_t layers, std::uint64_t fileSize) const {
  h5::Fields out;
  h5::addSuperblock(out, kRootAddress, fileSize);
  h5::ObjectHeader root(out);
  root.group().link("block_type", kBlockTypeAddress).link("layers", layers).link("statistics", statistics).end();
  h5::ObjectHeader(out.padTo(kBlockTypeAddress)).datatype(blockType_).referenceCount(1 + layerCount()).end();
  return out.padTo(wordAligned(out.size()));
}

Placement Skeleton::addLayer(const LayerRecord& record) {
  const LayerSummary& summary = record.summary;
  assert(summary.header.number >= range_.first && summary.header.number <= range_.last);
  const auto row = static_cast<std::uint64_t>(summary.header.number - range_.first);
  Placement offsets;
  for (const std::uint64_t size : record.pieceSizes()) offsets.push_back(std::exchange(end_, end_ + size));
  std::uint64_t chunkIndex = h5::kNoAddress;
  if (!record.chunkSizes.empty()) {
    h5::Fields index;
    chunkIndex = h5::addChunkIndex(index, end_, record.chunkRows(), offsets, record.chunkSizes);
    write_(std::exchange(end_, end_ + index.size()), index.bytes());
  }
  addObjects(row, record, offsets, chunkIndex);
  statistics_.begin(row, write_).add(bytesOfValue(summary));
  summaryChecksums_ += layout::checksumOfSummary(summary);
  return offsets;
}

void Skeleton::addObjects(std::uint64_t row, const LayerRecord& record, const Placement& offsets,
                          std::uint64_t chunkIndex) {
  const LayerSummary& summary = record.summary;
  const std::uint64_t address = objects_.addressOf(row);
  h5::Fields& out = objects_.begin(row, write_);
  const std::size_t start = out.size();
  h5::ObjectHeader(out)
      .group()
      .link("points", address + kPointsObject)
      .link("blocks", address + kBlocksObject)
      .attributeInfo()
      .scalarAttribute("z", doubleType_, bytesOfValue(summary.header.z))
      .scalarAttribute("thickness", doubleType_, bytesOfValue(summary.header.thickness))
      .scalarAttribute("rotation", doubleType_, bytesOfValue(summary.header.rotation))
      .scalarAttribute("scan_time", doubleType_, bytesOfValue(summary.header.scanTime))
      .end();
  h5::ObjectHeader points(out.padTo(start + kPointsObject));
  points.dataspace(std::array<std::uint64_t, 2>{summary.pointCount, 2}).datatype(floatType_);
  if (record.chunkSizes.empty()) {
    points.contiguous(offsets.front(), summary.pointCount * sizeof(PlatePoint)).end();
  } else {
    points.compressedChunks(chunkIndex, record.chunkRows(), 2, sizeof(float)).end();
  }
  h5::ObjectHeader(out.padTo(start + kBlocksObject))
      .dataspace(std::array{summary.blockCount})
      .committedDatatype(kBlockTypeAddress)
      .contiguous(offsets.back(), summary.blockCount * sizeof(Block))
      .end();
  out.padTo(start + kLayerObjectBytes);
}

std::uint64_t Skeleton::finish(const PlanHeader& header, const std::string& job, const Provenance& provenance) {
  statistics_.flush(write_);
  objects_.flush(write_);
  h5::Fields out;
  const std::uint64_t statistics = end_;
  h5::ObjectHeader(out)
      .dataspace(std::array{layerCount()})
      .datatype(summaryType_)
      .contiguous(statistics_.start, layerCount() * sizeof(LayerSummary))
      .end();
  const h5::LinkIndex index = h5::addLinkIndex(out, end_, layerCount(), [&](std::size_t row) {
    return std::pair(layout::layerName(range_.first + static_cast<std::int64_t>(row)), objects_.addressOf(row));
  });
  const std::uint64_t layers = end_ + out.size();
  h5::ObjectHeader(out).group(index).end();
  write_(end_, out.bytes());

  // That is a whole HDF5 file. The library adds what a plan has only once.
  const std::uint64_t size = end_ + out.size();
  h5::Ends ends{std::string(head(statistics, layers, size).bytes()), size, {}};
  withLibrary([&] {
    ends = h5::File::extend(std::move(ends), [&](hid_t file) {
      describePlan(file, header, job, provenance, layout::checksumOfHeader(job, header, summaryChecksums_));
    });
  });
  write_(size, ends.tail);
  write_(0, ends.head);
  return size + ends.tail.size();
}

}  // namespace burin
