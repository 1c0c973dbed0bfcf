#include "io/exports/export_writer.hpp"

#include <fcntl.h>

#include <set>

#include "host/run_state.hpp"
#include "io/exports/formats.hpp"
#include "io/files/checksum.hpp"
#include "io/files/input_file.hpp"
#include "io/files/publish.hpp"
#include "io/files/zip_writer.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

using Store = std::function<void(std::string_view)>;

/// The file is a new one, whatever the old one's mode or other users.
ExportWriter::Stored writeHashed(const fs::path& path, const std::function<void(const Store&)>& fill) {
  fs::remove(path);
  Descriptor file(path, O_WRONLY | O_CREAT | O_EXCL);
  Checksum checksum;
  std::uint64_t size = 0;
  fill([&](std::string_view bytes) {
    stopIfRequested();
    checksum.add(bytes);
    file.write(bytes);
    size += bytes.size();
  });
  file.close();
  return {checksum.value(), size};
}

/// Pieces are not flushed as they are written, so after a flush has failed none is known to be safe.
Resume unlessFlushFailed(const WorkFolder& folder, Resume resume) {
  if (folder.flushHasFailed()) folder.clear();
  return resume;
}

}  // namespace

class ExportWriter::Pending final : public PendingLayer {
 public:
  Pending(ExportWriter& writer, const LayerPlan& layer) : writer_(writer), layer_(layer) {}

  void commit() override {
    const std::int64_t number = layer_.header.number;
    before_ = number == writer_.setup_.range.first ? 0 : writer_.entryOf(number - 1).carryAfter;
    writer_.entryOf(number).carryAfter = writer_.exporter_.carryPast(layer_, before_);
  }

  void flush() override { writer_.writeLayer(layer_, before_); }

 private:
  ExportWriter& writer_;
  const LayerPlan& layer_;
  Carry before_ = 0;
};

ExportWriter::ExportWriter(const Exporter& exporter, const WorkFolder& folder, Setup setup)
    : exporter_(exporter),
      folder_(folder),
      setup_(std::move(setup)),
      journal_(folder, setup_.fingerprint, unlessFlushFailed(folder, setup_.resume), setup_.warn),
      pieces_(folder.path() / "pieces"),
      missing_(layersIn(setup_.range)),
      entries_(missing_.size()) {
  if (!fs::create_directory(pieces_)) recover();
}

/// An entry of the journal is the carry after a layer, the checksums of its pieces, and its record.
void ExportWriter::recover() {
  const auto isOnDisk = [&](const std::string& name, std::uint64_t checksum) {
    if (!fs::exists(pieces_ / name)) return false;
    const Descriptor file(pieces_ / name, O_RDONLY);
    file.dropCache();
    return checksumOf(file) == checksum;
  };
  const std::size_t checksumBytes = exporter_.piecesOf(setup_.range.first).size() * sizeof(std::uint64_t);
  journal_.forEachRecord([&](std::string_view bytes) {
    const LayerRecord record = LayerRecord::fromBytes(bytes.substr(sizeof(Carry) + checksumBytes));
    const auto number = static_cast<int>(record.summary.header.number);
    Entry entry{record.summary, ByteCursor::valueAt<Carry>(bytes, 0),
                ByteCursor::valuesOf<std::uint64_t>(bytes.substr(sizeof(Carry), checksumBytes))};
    if (!entryOf(number).checksums.empty() ||
        !std::ranges::equal(exporter_.piecesOf(number), entry.checksums, isOnDisk))
      return;
    entry.bytes = bytesOfPieces(number);
    entryOf(number) = std::move(entry);
    setup_.onKept(record);
  });
  std::erase_if(missing_, [this](int number) { return !entryOf(number).checksums.empty(); });
}

std::uint64_t ExportWriter::bytesOfPieces(std::int64_t layer) const {
  std::uint64_t bytes = 0;
  for (const std::string& name : exporter_.piecesOf(static_cast<int>(layer))) bytes += fs::file_size(pieces_ / name);
  return bytes;
}

std::unique_ptr<PendingLayer> ExportWriter::accept(const LayerPlan& layer) {
  return std::make_unique<Pending>(*this, layer);
}

ExportWriter::Stored ExportWriter::writePiece(const LayerPlan& layer, std::size_t piece, Carry before,
                                              const std::string& name) const {
  return writeHashed(pieces_ / name, [&](const Store& store) {
    std::optional<MemberPacker> packer;
    if (setup_.packaging == Packaging::kZip) packer.emplace(store);
    Writer out([&](std::string_view bytes) { packer ? packer->add(bytes) : store(bytes); });
    exporter_.writePiece(layer, piece, before, out);
    out.flush();
    if (packer) packer->finish();
  });
}

void ExportWriter::writeLayer(const LayerPlan& layer, Carry before) {
  folder_.lock().confirm();
  const std::vector<std::string> names = exporter_.piecesOf(static_cast<int>(layer.header.number));
  std::vector<Stored> stored(names.size());
  parallelFor(names.size(), [&](std::size_t piece) { stored[piece] = writePiece(layer, piece, before, names[piece]); });
  const LayerRecord record{summaryOf(layer), 0, layer.findings, {}};
  Entry& entry = entryOf(layer.header.number);
  entry.summary = record.summary;
  for (const Stored& piece : stored) {
    entry.checksums.push_back(piece.checksum);
    entry.bytes += piece.bytes;
  }
  {
    const std::lock_guard lock(mutex_);
    journal_.append(std::string(bytesOfValue(entry.carryAfter))
                        .append(bytesOf<std::uint64_t>(entry.checksums))
                        .append(record.toBytes()));
  }
  setup_.onWritten(record);
}

Exported ExportWriter::exported() const {
  Exported exported{{}, entries_.back().carryAfter};
  for (const Entry& entry : entries_) {
    if (entry.checksums.empty()) throw std::logic_error("a layer of the export was not written");
    exported.layers.push_back(entry.summary);
  }
  return exported;
}

std::uint64_t ExportWriter::finishFolder(const Exported& exported) const {
  std::uint64_t sum = 0;
  std::set<std::string> expected;
  for (const Entry& entry : entries_) {
    const std::vector<std::string> names = exporter_.piecesOf(static_cast<int>(entry.summary.header.number));
    for (std::size_t piece = 0; piece < names.size(); ++piece) sum += termOfFile(names[piece], entry.checksums[piece]);
    expected.insert(names.begin(), names.end());
  }
  // A run that was killed just after publishing has left the export that it replaced here.
  for (const fs::path& file : filesIn(pieces_)) {
    if (!expected.contains(file.filename().string())) fs::remove(file);
  }
  if (!exporter_.makesFrames()) return sum;
  const auto storeManifest = [&](const Store& store) { store(exporter_.manifest(exported)); };
  return sum + termOfFile(kManifestName, writeHashed(pieces_ / kManifestName, storeManifest).checksum);
}

std::uint64_t ExportWriter::joinPieces(const Exported& exported, const fs::path& joined) const {
  std::vector<fs::path> paths;
  for (const int layer : layersIn(setup_.range)) paths.push_back(pieces_ / exporter_.piecesOf(layer)[0]);
  std::uint64_t checksum = 0;
  if (setup_.packaging == Packaging::kZip) {
    writeZip(joined, paths);
    checksum = checksumOfExport(joined);
  } else {
    checksum = writeHashed(joined, [&](const Store& store) {
                 Writer out(store);
                 exporter_.join(exported, paths, out);
                 out.flush();
               }).checksum;
  }
  // No flush vouches for the pieces, and one that the disk has lost reads as something else.
  parallelFor(paths.size(), [&](std::size_t index) {
    if (checksumOf(Descriptor(paths[index], O_RDONLY)) != entries_[index].checksums[0])
      throw std::runtime_error(paths[index].string() + " is not as it was written, so the export is not published");
  });
  return checksum;
}

void ExportWriter::finish(const Exported& exported, Seal seal, const std::function<void()>& lastCheck) {
  // Such as by a job that clears old files from a scratch disk.
  for (const Entry& entry : entries_) {
    if (bytesOfPieces(entry.summary.header.number) == entry.bytes) continue;
    throw std::runtime_error(fmt::format("{}: something has changed layer {}, so the export is not published",
                                         pieces_.string(), entry.summary.header.number));
  }
  const bool isFolder = setup_.packaging == Packaging::kFolder;
  const fs::path finished = isFolder ? pieces_ : folder_.path() / "data";
  seal.checksum = isFolder ? finishFolder(exported) : joinPieces(exported, finished);
  seal.putOn(finished);
  publish(folder_, finished, lastCheck, kManifestName);
  if (isFolder) seal.putOn(folder_.output());  // which may have been filled in place
}

}  // namespace burin
