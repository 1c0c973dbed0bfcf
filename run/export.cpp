#include "run/export.hpp"

#include <fcntl.h>
#include <sys/xattr.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "host/interrupt.hpp"
#include "host/planner/pipeline.hpp"
#include "io/files/checksum.hpp"
#include "io/files/output.hpp"
#include "io/files/text.hpp"
#include "io/files/zip_writer.hpp"
#include "io/job/job_file.hpp"
#include "io/version.hpp"
#include "kernels/parallel.hpp"
#include "kernels/workspace.hpp"

namespace burin {
namespace {

struct Format {
  const char* name;
  std::unique_ptr<Exporter> (*make)(const ExportSource&);
};

constexpr std::array kFormats{
    Format{"scan-2016", [](const ExportSource& source) { return makeScanExporter(source, ScanDialect::k2016); }},
    Format{"scan-2020", [](const ExportSource& source) { return makeScanExporter(source, ScanDialect::k2020); }},
    Format{"xy2", [](const ExportSource& source) { return makeFrameExporter(source, FrameFormat::kWords, 16); }},
    Format{"xy2-e", [](const ExportSource& source) { return makeFrameExporter(source, FrameFormat::kWords, 18); }},
    Format{"vcd", [](const ExportSource& source) { return makeFrameExporter(source, FrameFormat::kVcd, 16); }},
    Format{"vcd-e", [](const ExportSource& source) { return makeFrameExporter(source, FrameFormat::kVcd, 18); }},
    Format{"csv", [](const ExportSource& source) { return makeFrameExporter(source, FrameFormat::kCsv, 18); }},
    Format{"cli", [](const ExportSource& source) { return makeCommonLayerExporter(source, false); }},
    Format{"cli-binary", [](const ExportSource& source) { return makeCommonLayerExporter(source, true); }},
    Format{"ovf", makeOvfExporter},
    Format{"lamps", makeLampsExporter},
    Format{"ap238", makeStepExporter},
};

std::unique_ptr<Exporter> makeExporter(const ExportSource& source) {
  const auto* const format =
      std::ranges::find_if(kFormats, [&](const Format& each) { return sameWord(each.name, source.options.format); });
  if (format == kFormats.end())
    throw InputError("--format {}: the formats are {}", source.options.format, fmt::join(exportFormats(), ", "));
  return format->make(source);
}

/// Calibrations change more often than plans, and do not touch their points or times.
PlanHeader headerFor(const PlanReader& plan, const ExportOptions& options) {
  PlanHeader header = plan.header();
  if (static_cast<std::size_t>(options.laser) > header.job.machine.lasers.size()) {
    throw InputError("--laser {}: the plan has {}", options.laser, header.job.machine.lasers.size());
  }
  if (options.settings.empty()) return header;
  Json job = jobToJson(header.job);
  const std::regex allowed(
      R"(machine\.(lasers\.\d{1,2}\.(alignment|correction)|focal_distance|focus_range|transport_delay))");
  for (const std::string& setting : options.settings) {
    const std::string key = setting.substr(0, std::min<std::size_t>(setting.find('='), 100));
    if (!std::regex_search(key, allowed, std::regex_constants::match_continuous)) {
      throw InputError(
          "--set {}: an export can change only a laser's alignment and correction, machine.focal_distance, "
          "machine.focus_range and "
          "machine.transport_delay; hatch again for the rest",
          key);
    }
    applySetting(job, setting);
  }
  header.job = jobFromJson(std::move(job));
  if (header.job.machine.lasers.size() != plan.header().job.machine.lasers.size())
    throw InputError("--set: an export cannot add a laser");
  return header;
}

/// A folder is replaced whole, so it must hold nothing but an earlier export.
void checkReplaceable(const fs::path& folder) {
  if (!fs::is_directory(folder)) return;
  if (fs::equivalent(folder, "."))
    throw InputError("{}: an export needs a folder of its own, not the current one", folder.string());
  const std::regex ours(R"(scan_\d{6}\.xml|layer_\d{6}_laser_\d{1,2}\.(xy2|z|vcd|csv)|manifest\.json)");
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.is_regular_file() && std::regex_match(entry.path().filename().string(), ours)) continue;
    throw InputError("{}: the folder holds {}, which is not from an export, so it is not replaced; name a new folder",
                     folder.string(), entry.path().filename().string());
  }
}

std::uint64_t sizeOf(const fs::path& output) {
  if (!fs::is_directory(output)) return fs::file_size(output);
  std::uint64_t bytes = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(output)) bytes += entry.file_size();
  return bytes;
}

/// A finished export is recognised by an extended attribute. Where there are none, it is simply made again.
struct Seal {
  static constexpr const char* kName = "user.burin.export";
  std::uint64_t fingerprint = 0, bytes = 0;

  static bool isOn(const fs::path& output, std::uint64_t fingerprint) {
    Seal seal;
    return ::getxattr(output.c_str(), kName, &seal, sizeof seal) == sizeof seal && seal.fingerprint == fingerprint &&
           seal.bytes == sizeOf(output);
  }
  void putOn(const fs::path& output) const { ::setxattr(output.c_str(), kName, this, sizeof *this, 0); }
};

class Export {
 public:
  Export(const ExportSource& source, const Exporter& exporter, fs::path output, Listener& listener)
      : source_(source),
        exporter_(exporter),
        output_(std::move(output)),
        listener_(listener),
        zipped_(exporter.makesFolder() && endsWithWord(output_.string(), ".scn")) {}

  ExportResult toStandardOutput() {
    const std::vector<int> layers = layersIn(source_.options.layers);
    const std::vector<std::string> pieces = exporter_.piecesOf(layers[0]);
    if (exporter_.manifest().empty())
      throw InputError("-o -: only frames go to standard output; give {} a name", source_.options.format);
    if (pieces.size() > 1)
      throw InputError("-o -: one stream holds one laser and no Z channel; choose a laser with --laser");
    if (layers.size() > 1 && pieces[0].ends_with(".vcd"))
      throw InputError("-o -: one VCD holds one layer; choose it with --layers");
    announce(layers);
    const Descriptor stream = Descriptor::standardOutput();
    Writer out([&](std::string_view bytes) { stream.write(bytes); });
    LayerPlan layer;
    for (const int number : layers) {
      source_.plan.read(number, layer);
      exporter_.writePiece(layer, 0, out);
    }
    out.flush();
    giveWarnings();
    return {static_cast<int>(layers.size()), 0, out.position(), false};
  }

  ExportResult toDisk(Resume resume) {
    const bool isFolder = exporter_.makesFolder() && !zipped_;
    if (zipped_ && !exporter_.manifest().empty())
      throw InputError("{}: only SCAN XML goes into a .scn archive", output_.string());
    checkOutputPath(output_, source_.plan.files(), isFolder);
    checkReplaceable(output_);
    std::vector<int> missing = layersIn(source_.options.layers);
    ExportResult result{static_cast<int>(missing.size())};
    const WorkFolder folder(output_);
    result.alreadyWhole = resume != Resume::kNo && Seal::isOn(output_, fingerprint());
    if (!result.alreadyWhole) {
      Journal journal(folder, fingerprint(), resume, [&](const std::string& message) { listener_.warn(message); });
      pieces_ = folder.path() / "pieces";
      fs::create_directory(pieces_);
      try {
        dropFinished(journal, missing);
        result.layersKept = result.layers - static_cast<int>(missing.size());
        checkRoom(folder, missing, result.layersKept > 0);
        writePieces(missing, journal);
        const fs::path finished = isFolder ? finishFolder() : joinPieces(folder.path() / "data");
        giveWarnings();
        Seal{fingerprint(), sizeOf(finished)}.putOn(finished);
        publish(finished, output_);
      } catch (const InputError&) {
        folder.remove();
        throw;
      }
    }
    folder.remove();
    if (result.alreadyWhole) giveWarnings();
    result.bytes = sizeOf(output_);
    return result;
  }

 private:
  void giveWarnings() {
    for (const std::string& message : exporter_.warnings()) listener_.warn(message);
    listener_.checkpoint();
  }

  [[nodiscard]] std::uint64_t fingerprint() const {
    const ExportOptions& options = source_.options;
    return Checksum()
        .add(fmt::format("{} {} {} {} {} {} {} {} {} {} {} {} {}", kVersion, source_.plan.checksum(), options.format,
                         options.layers.first, options.layers.last, fmt::join(options.field.value_or(Rectangle{}), ","),
                         options.laser, options.zChannel, options.withPower, options.withPaths, options.withThickness,
                         zipped_, fmt::join(options.settings, "\n")))
        .value();
  }

  double announce(std::span<const int> layers) {
    double bytes = 0;
    for (const int layer : layers) bytes += exporter_.estimateBytes(source_.plan.summaryOf(layer));
    if (zipped_) bytes /= 8;
    listener_.note(fmt::format("writing about {} for {} layers", formatBytes(bytes), layers.size()));
    return bytes;
  }

  /// Joining needs room for the pieces and the whole.
  void checkRoom(const WorkFolder& folder, std::span<const int> layers, bool hasWork) {
    try {
      checkRoomFor(output_, announce(layers) * (exporter_.makesFolder() && !zipped_ ? 1 : 2));
    } catch (const std::runtime_error&) {
      if (!hasWork) folder.remove();
      throw;
    }
  }

  /// A record is a layer's number and the checksums of its pieces.
  void dropFinished(const Journal& journal, std::vector<int>& layers) const {
    journal.forEachRecord([&](std::string_view record) {
      stopIfRequested();
      const auto layer = static_cast<int>(ByteCursor::valueAt<std::uint64_t>(record, 0));
      const std::vector<std::string> names = exporter_.piecesOf(layer);
      for (std::size_t piece = 0; piece < names.size(); ++piece) {
        const fs::path path = pieces_ / names[piece];
        if (!fs::exists(path) || checksumOfInput(path) != ByteCursor::valueAt<std::uint64_t>(record, piece + 1)) return;
      }
      layers.at(static_cast<std::size_t>(layer - source_.options.layers.first)) = 0;
    });
    std::erase(layers, 0);
  }

  [[nodiscard]] std::uint64_t writePiece(const LayerPlan& layer, std::size_t piece, const std::string& name) const {
    const Descriptor file(pieces_ / name, O_WRONLY | O_CREAT | O_TRUNC);
    Checksum checksum;
    const auto store = [&](std::string_view bytes) {
      checksum.add(bytes);
      file.write(bytes);
    };
    std::optional<MemberPacker> packer;
    if (zipped_) packer.emplace(store);
    Writer out([&](std::string_view bytes) { packer ? packer->add(bytes) : store(bytes); });
    exporter_.writePiece(layer, piece, out);
    out.flush();
    if (packer) packer->finish();
    return checksum.value();
  }

  void writePieces(std::span<const int> layers, Journal& journal) {
    std::mutex mutex;
    std::atomic<std::size_t> next = 0;
    std::size_t done = 0;
    // Each index stands for whichever layer is next, so that layers are finished from the bottom up.
    parallelFor(layers.size(), [&](std::size_t /*index*/) {
      stopIfRequested();
      const int number = layers[next++];
      const Workspace<LayerPlan> layer;
      source_.plan.read(number, *layer);
      const std::vector<std::string> names = exporter_.piecesOf(number);
      std::vector<std::uint64_t> record(names.size() + 1, static_cast<std::uint64_t>(number));
      parallelFor(names.size(),
                  [&](std::size_t piece) { record[piece + 1] = writePiece(*layer, piece, names[piece]); });
      const std::lock_guard lock(mutex);
      journal.append(bytesOf<std::uint64_t>(record));
      listener_.progress(++done, layers.size());
    });
  }

  [[nodiscard]] fs::path finishFolder() const {
    if (const std::string manifest = exporter_.manifest(); !manifest.empty())
      Descriptor(pieces_ / "manifest.json", O_WRONLY | O_CREAT | O_TRUNC).write(manifest);
    return pieces_;
  }

  [[nodiscard]] fs::path joinPieces(const fs::path& joined) const {
    std::vector<fs::path> paths;
    for (const int layer : layersIn(source_.options.layers)) paths.push_back(pieces_ / exporter_.piecesOf(layer)[0]);
    if (zipped_) {
      writeZip(joined, paths);
      return joined;
    }
    const Descriptor file(joined, O_WRONLY | O_CREAT | O_TRUNC);
    Writer out([&](std::string_view bytes) { file.write(bytes); });
    exporter_.join(paths, out);
    out.flush();
    return joined;
  }

  const ExportSource& source_;
  const Exporter& exporter_;
  fs::path output_, pieces_;
  Listener& listener_;
  bool zipped_;
};

}  // namespace

std::vector<std::string> exportFormats() {
  std::vector<std::string> names;
  for (const Format& format : kFormats) names.emplace_back(format.name);
  return names;
}

ExportResult exportPlan(const fs::path& plan, const fs::path& output, const ExportOptions& options, Resume resume,
                        Listener& listener) {
  const PlanReader reader(plan);
  ExportSource source{reader, headerFor(reader, options), options};
  source.options.layers = reader.clamp(options.layers);
  const std::unique_ptr<Exporter> exporter = makeExporter(source);
  Export work(source, *exporter, resolveOutput(output), listener);
  return output == "-" ? work.toStandardOutput() : work.toDisk(resume);
}

}  // namespace burin
