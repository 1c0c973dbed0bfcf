#include "io/plan/skeleton.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "host/run_state.hpp"
#include "io/plan/hdf5_file.hpp"
#include "io/plan/layout.hpp"

namespace burin {

using h5::checked;
using h5::Handle;
using h5::timelessList;

struct Skeleton::State {
  struct Hole {
    std::uint64_t start, end;
  };

  State(const fs::path& path, LayerRange layers) : range(layers), file(path, h5::File::Mode::kCreate) {}

  LayerRange range;
  h5::File file;
  Handle groupCreation, datasetCreation, blockType;
  std::uint64_t statisticsOffset = 0;
  std::vector<Hole> holes;
  std::uint64_t summaryChecksums = 0;

  void create() {
    groupCreation = timelessList(H5P_GROUP_CREATE);
    // Room for a layer's links and attributes from the start keeps its header in one piece.
    checked(H5Pset_est_link_info(groupCreation, 16, 8));
    datasetCreation = timelessList(H5P_DATASET_CREATE);
    checked(H5Pset_alloc_time(datasetCreation, H5D_ALLOC_TIME_EARLY));
    checked(H5Pset_fill_time(datasetCreation, H5D_FILL_TIME_NEVER));
    blockType = layout::blockType();
    checked(H5Tcommit2(file, "block_type", blockType, H5P_DEFAULT, timelessList(H5P_DATATYPE_CREATE), H5P_DEFAULT));
    Handle(H5Gcreate2(file, "layers", H5P_DEFAULT, timelessList(H5P_GROUP_CREATE), H5P_DEFAULT)).close();
    const auto rows = static_cast<hsize_t>(range.count());
    statisticsOffset = addPlain(file, "statistics", layout::summaryType(), {&rows, 1});
  }

  std::uint64_t addPlain(hid_t group, const char* name, hid_t type, std::span<const hsize_t> shape) const {
    const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    const Handle dataset(H5Dcreate2(group, name, type, space, H5P_DEFAULT, datasetCreation, H5P_DEFAULT));
    return shape[0] == 0 ? 0 : H5Dget_offset(dataset);
  }

  /// HDF5 places a chunk only by writing it, so it is given placeholders.
  [[nodiscard]] Placement addChunked(hid_t group, const LayerRecord& record) const {
    const std::array<hsize_t, 2> shape{record.summary.pointCount, 2};
    const std::array<hsize_t, 2> chunk{record.chunkRows(), 2};
    const Handle creation = timelessList(H5P_DATASET_CREATE);
    checked(H5Pset_chunk(creation, 2, chunk.data()));
    checked(H5Pset_shuffle(creation));
    checked(H5Pset_deflate(creation, 1));
    const Handle dataset(H5Dcreate2(group, "points", H5T_IEEE_F32LE, Handle(H5Screate_simple(2, shape.data(), nullptr)),
                                    H5P_DEFAULT, creation, H5P_DEFAULT));
    Placement offsets;
    for (const std::uint64_t size : record.chunkSizes) {
      const std::array<hsize_t, 2> corner{offsets.size() * chunk[0], 0};
      checked(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, corner.data(), size, file.placeholder(size)));
      unsigned filters = 0;
      haddr_t address = 0;
      hsize_t stored = 0;
      checked(H5Dget_chunk_info_by_coord(dataset, corner.data(), &filters, &address, &stored));
      offsets.push_back(address);
    }
    return offsets;
  }

  void addSummary(const LayerSummary& summary) {
    // The rows lie in the file as they do in memory, and HDF5 would take ten times as long to see that.
    file.raw().writeAt(
        statisticsOffset + static_cast<std::uint64_t>(summary.header.number - range.first) * sizeof summary,
        bytesOfValue(summary));
    summaryChecksums += layout::checksumOfSummary(summary);
  }

  Placement add(const LayerRecord& record) {
    const LayerSummary& summary = record.summary;
    assert(summary.header.number >= range.first && summary.header.number <= range.last);
    const Handle group(
        H5Gcreate2(file, layout::layerPath(summary.header.number).c_str(), H5P_DEFAULT, groupCreation, H5P_DEFAULT));
    h5::writeAttribute(group, "z", H5T_IEEE_F64LE, &summary.header.z);
    h5::writeAttribute(group, "thickness", H5T_IEEE_F64LE, &summary.header.thickness);
    h5::writeAttribute(group, "rotation", H5T_IEEE_F64LE, &summary.header.rotation);
    h5::writeAttribute(group, "scan_time", H5T_IEEE_F64LE, &summary.header.scanTime);
    Placement offsets =
        record.chunkSizes.empty()
            ? Placement{addPlain(group, "points", H5T_IEEE_F32LE, std::array<hsize_t, 2>{summary.pointCount, 2})}
            : addChunked(group, record);
    offsets.push_back(addPlain(group, "blocks", blockType, std::array<hsize_t, 1>{summary.blockCount}));
    addSummary(summary);
    const std::vector<std::uint64_t> sizes = record.pieceSizes();
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (sizes[i] == 0) continue;
      if (holes.empty() || holes.back().end != offsets[i]) holes.push_back({offsets[i], offsets[i]});
      holes.back().end += sizes[i];
    }
    return offsets;
  }

  void close(const PlanHeader& header, const std::string& job, const Provenance& provenance) {
    const std::uint64_t checksum = layout::checksumOfHeader(job, header, summaryChecksums);
    h5::writeText(file, "format", layout::kFormatName);
    h5::writeAttribute(file, "format_version", H5T_STD_I32LE, &kPlanFormatVersion);
    h5::writeText(file, "job", job);
    h5::writeText(file, "burin_version", provenance.version);
    h5::writeText(file, "backend", provenance.backend);
    h5::writeAttribute(file, "fingerprint", H5T_STD_U64LE, &provenance.fingerprint);
    h5::writeAttribute(file, "checksum", H5T_STD_U64LE, &checksum);
    layout::writeTables(file, header, provenance);
    blockType.close();
    file.close();
  }
};

namespace {

template <class Work>
void writing(const fs::path& path, const Work& work) {
  try {
    work();
  } catch (const h5::Error& error) {
    throw std::runtime_error("cannot write " + path.string() + ": " + error.what());
  }
}

}  // namespace

Skeleton::Skeleton(fs::path path, LayerRange range) : path_(std::move(path)) {
  fs::remove(path_);
  writing(path_, [&] {
    state_ = std::make_unique<State>(path_, range);
    state_->file.work([&] { state_->create(); });
  });
}

Skeleton::~Skeleton() = default;

Placement Skeleton::addLayer(const LayerRecord& record) {
  Placement offsets;
  writing(path_, [&] { state_->file.work([&] { offsets = state_->add(record); }); });
  return offsets;
}

void Skeleton::finishInto(const Descriptor& bulk, const PlanHeader& header, const std::string& job,
                          const Provenance& provenance) {
  writing(path_, [&] { state_->file.work([&] { state_->close(header, job, provenance); }); });
  const StageTimer timer(ProfileStage::kSafety);
  const std::uint64_t size = state_->file.raw().size();
  std::ranges::sort(state_->holes, {}, &State::Hole::start);
  state_->holes.push_back({size, size});
  std::string bytes;
  std::uint64_t offset = 0;
  for (const State::Hole& hole : state_->holes) {
    assert(offset <= hole.start && hole.end <= size);
    for (; offset < hole.start; offset += bytes.size()) {
      bytes.resize(std::min<std::uint64_t>(hole.start - offset, 1 << 18));
      state_->file.raw().readAllAt(offset, bytes);
      bulk.writeAt(offset, bytes);
    }
    offset = hole.end;
  }
  bulk.resize(size);
  // If the disk has lost some of the skeleton, what was read of it may have been something else.
  state_->file.raw().checkWrites();
}

}  // namespace burin
