#include "io/plan/plan_reader.hpp"

#include <map>
#include <nlohmann/json.hpp>

#include "io/files/code_pages.hpp"
#include "io/files/input_file.hpp"
#include "io/job/job_json.hpp"
#include "io/plan/hdf5_file.hpp"
#include "io/plan/layout.hpp"

namespace burin {

using h5::checked;
using h5::Handle;

namespace {

template <class Rows>
void readRows(hid_t parent, const std::string& path, hid_t type, hsize_t columns, Rows& rows) {
  const Handle dataset(H5Dopen2(parent, path.c_str(), H5P_DEFAULT));
  rows.clear();
  rows.resize(h5::rowCount(dataset, columns));
  if (!rows.empty()) checked(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, rows.data()));
}

template <class Work>
void readingLayer(h5::File& file, const std::string& name, int number, const Work& work) {
  try {
    file.work(work);
  } catch (const h5::Error& error) {
    throw InputError("{}: layer {} is damaged or missing: {}", name, number, error.what());
  }
}

/// The job is JSON, which cannot hold a path that is not UTF-8. The table of inputs has its bytes.
void restorePaths(Job& job, const std::vector<Provenance::Input>& inputs) {
  std::map<std::string, std::string> paths;
  for (const Provenance::Input& input : inputs) {
    paths[input.path] = input.path;
    if (isUtf8(input.path)) continue;
    paths.try_emplace(wordsAsUtf8(input.path), input.path);
    // Older plans have replacement characters.
    const std::string replaced = Json(input.path).dump(-1, ' ', false, Json::error_handler_t::replace);
    paths.try_emplace(Json::parse(replaced).get<std::string>(), input.path);
  }
  for (PartSettings& part : job.parts) {
    for (std::string* path : {&part.file, &part.futureHoles}) {
      if (const auto found = paths.find(*path); found != paths.end()) *path = found->second;
    }
  }
}

}  // namespace

struct PlanReader::State {
  explicit State(const fs::path& path) : file(path) {}

  h5::File file;
};

bool isPlanFile(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) && InputFile(path).head(4) == "\x89HDF";
}

PlanReader::PlanReader(const fs::path& path) : name_(path.string()) {
  if (InputFile(path).head(4) != "\x89HDF")
    throw InputError("{}: this is not a burin plan; make one with burin hatch", name_);
  try {
    state_ = std::make_unique<State>(path);
    state_->file.work([this] { open(); });
  } catch (const h5::Error& error) {
    throw InputError("{}: the plan is damaged: {}", name_, error.what());
  }
}

PlanReader::~PlanReader() = default;

void PlanReader::open() {
  const hid_t file = state_->file;
  if (checked(H5Aexists(file, "format")) == 0 || h5::readText(file, "format") != layout::kFormatName) {
    throw InputError("{}: this HDF5 file is not a burin plan", name_);
  }
  int version = 0;
  h5::readAttribute(file, "format_version", H5T_NATIVE_INT, &version);
  if (version != kPlanFormatVersion) {
    throw InputError("{}: it has format_version {}, and this burin reads version {}{}", name_, version,
                     kPlanFormatVersion, version > kPlanFormatVersion ? "; it needs a newer burin" : "");
  }
  const std::string job = h5::readText(file, "job");
  provenance_.version = h5::readText(file, "burin_version");
  provenance_.backend = h5::readText(file, "backend");
  h5::readAttribute(file, "fingerprint", H5T_NATIVE_UINT64, &provenance_.fingerprint);
  h5::readAttribute(file, "checksum", H5T_NATIVE_UINT64, &checksum_);
  if (checked(H5Aexists(file, "seam_length")) > 0)
    h5::readAttribute(file, "seam_length", H5T_NATIVE_DOUBLE, &provenance_.seamLength.emplace());
  layout::readTables(file, header_, provenance_);
  readRows(file, "statistics", layout::summaryType(), 0, layers_);
  std::uint64_t summaries = 0;
  for (const LayerSummary& summary : layers_) summaries += layout::checksumOfSummary(summary);
  if (layers_.empty() || checksum_ != layout::checksumOfHeader(job, header_, summaries)) {
    throw h5::Error("the checksum of its job, parts, styles and statistics does not match");
  }
  header_.job = jobFromJson(Json::parse(job));
  restorePaths(header_.job, provenance_.inputs);
}

LayerRange PlanReader::clamp(LayerRange wanted) const {
  const LayerRange own = range();
  if (wanted.first > own.last || wanted.last < own.first) {
    throw InputError("{}: it has layers {} to {}, and none from {} to {}", name_, own.first, own.last, wanted.first,
                     wanted.last);
  }
  return {std::max(wanted.first, own.first), std::min(wanted.last, own.last)};
}

void PlanReader::checkBlocks(int number, std::span<const Block> blocks, std::size_t pointCount) const {
  for (std::size_t row = 0; row < blocks.size(); ++row) {
    if (!isUsable(blocks[row], pointCount, header_)) {
      throw InputError(
          "{}: layer {} is damaged: block {} refers to points, a part, a style or a laser that is not there", name_,
          number, row);
    }
  }
}

std::vector<Block> PlanReader::readBlocks(int number) const {
  std::vector<Block> blocks;
  readingLayer(state_->file, name_, number,
               [&] { readRows(state_->file, layout::layerPath(number) + "/blocks", layout::blockType(), 0, blocks); });
  checkBlocks(number, blocks, summaryOf(number).pointCount);
  return blocks;
}

bool PlanReader::readUnchecked(int number, LayerPlan& layer) const {
  layer.header.number = number;
  layer.findings.clear();
  layer.tally = summaryOf(number).tally;
  layer.extent = summaryOf(number).extent;
  readingLayer(state_->file, name_, number, [&] {
    const Handle group(H5Gopen2(state_->file, layout::layerPath(number).c_str(), H5P_DEFAULT));
    h5::readAttribute(group, "z", H5T_NATIVE_DOUBLE, &layer.header.z);
    h5::readAttribute(group, "thickness", H5T_NATIVE_DOUBLE, &layer.header.thickness);
    h5::readAttribute(group, "rotation", H5T_NATIVE_DOUBLE, &layer.header.rotation);
    h5::readAttribute(group, "scan_time", H5T_NATIVE_DOUBLE, &layer.header.scanTime);
    readRows(group, "points", H5T_NATIVE_FLOAT, 2, layer.points);
    readRows(group, "blocks", layout::blockType(), 0, layer.blocks);
  });
  checkBlocks(number, layer.blocks, layer.points.size());
  return checksumOf(layer) == summaryOf(number).checksum;
}

void PlanReader::read(int number, LayerPlan& layer) const {
  if (!readUnchecked(number, layer)) throw mismatchIn(number);
}

InputError PlanReader::mismatchIn(int number) const {
  return InputError("{}: layer {} is damaged: its checksum does not match", name_, number);
}

}  // namespace burin
