#include "run/export.hpp"

#include <nlohmann/json.hpp>
#include <regex>

#include "io/exports/export_writer.hpp"
#include "io/exports/formats.hpp"
#include "io/exports/seal.hpp"
#include "io/files/output.hpp"
#include "io/files/publish.hpp"
#include "io/files/text.hpp"
#include "io/version.hpp"
#include "run/layer_log.hpp"
#include "run/outputs.hpp"

namespace burin {
namespace {

/// Calibrations change more often than plans, and do not touch their points or times.
PlanHeader headerFor(const PlanSource& plan, const ExportOptions& options) {
  PlanHeader header = asStored(plan.header());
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
  const fs::path work = WorkFolder::pathFor(folder);
  const bool staysInPlace = work.parent_path() == folder;
  if (!staysInPlace && fs::equivalent(folder, "."))
    throw InputError("{}: an export needs a folder of its own, not the current one", folder.string());
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (entry.is_regular_file() && isExportedFile(name)) continue;
    if (staysInPlace && entry.is_directory() && (entry.path() == work || name == "lost+found")) continue;
    throw InputError(
        "{}: the folder holds {}, which is not from an export, so it is not replaced; move that, or name a new folder",
        folder.string(), name);
  }
}

std::uint64_t sizeOf(const fs::path& output) {
  if (!fs::is_directory(output)) return fs::file_size(output);
  std::uint64_t bytes = 0;
  for (const fs::path& file : filesIn(output)) bytes += fs::file_size(file);
  return bytes;
}

class ExportRun {
 public:
  ExportRun(PlanSource& source, const ExportOptions& options, Context& context)
      : source_(source),
        context_(context),
        subject_{source.name(), headerFor(source, options), options},
        range_(subject_.options.layers = source.clamp(options.layers)),
        exporter_(makeExporter(subject_)) {}

  ExportResult toStandardOutput() {
    const Descriptor stream = Descriptor::standardOutput();
    checkStreamable(stream);
    announce(source_.prepare(range_, context_), range_.count());
    source_.checkReach(range_, context_);
    openBackend();
    Writer out([&](std::string_view bytes) { stream.write(bytes); });
    Exported exported;
    const PlanTotals totals = visitLayers(source_, layersIn(range_), context_, [&](const LayerPlan& layer) {
      return [&] {
        exporter_->writePiece(layer, 0, exported.carry, out);
        exported.carry = exporter_->carryPast(layer, exported.carry);
        exported.layers.push_back(summaryOf(layer));
      };
    });
    out.flush();
    confirmFrames();
    source_.checkNotEmpty(range_, totals.tally, context_);
    warnOf(exporter_->warnings(exported));
    return {range_.count(), 0, out.position(), false};
  }

  ExportResult toDisk(const fs::path& output, Resume resume) {
    if (exporter_->makesFolder())
      packaging_ = endsWithWord(output.string(), ".scn") ? Packaging::kZip : Packaging::kFolder;
    if (packaging_ == Packaging::kZip && exporter_->makesFrames())
      throw InputError("{}: only SCAN XML goes into a .scn archive", output.string());
    checkOutputPath(output, source_.files(), packaging_ == Packaging::kFolder);
    const Forecast forecast = source_.prepare(range_, context_);
    const Claim claim = claimOutput(output, context_);
    checkReplaceable(output);
    ExportResult result{range_.count()};
    result.alreadyWhole = (resume != Resume::kNo || context_.hasPeers()) && isWhole(output);
    if (!result.alreadyWhole) result.layersKept = write(*claim.folder, forecast, resume);
    claim.folder->clear();
    result.bytes = sizeOf(output);
    if (subject_.backend != nullptr) result.frameBackend = subject_.backend->name();
    return result;
  }

 private:
  void checkStreamable(const Descriptor& stream) const {
    const std::vector<std::string> pieces = exporter_->piecesOf(range_.first);
    if (!exporter_->makesFrames())
      throw InputError("-o -: only frames go to standard output; give {} a name", subject_.options.format);
    if (pieces.size() > 1)
      throw InputError("-o -: one stream holds one laser and no Z channel; choose a laser with --laser");
    if (range_.count() > 1 && pieces[0].ends_with(".vcd"))
      throw InputError("-o -: one VCD holds one layer; choose it with --layers");
    if (context_.hasPeers() && !S_ISREG(stream.status().st_mode))
      throw InputError("-o -: mpirun would mix the frames of its ranks; give each a file, or export without mpirun");
  }

  /// A job has opened it by now. Scripts may rely on a stored plan's export needing no GPU, whatever `--backend` says.
  void openBackend() {
    if (exporter_->makesFrames()) subject_.backend = &context_.backend(Context::WithoutGpu::kWarn);
  }

  void confirmFrames() const {
    if (subject_.backend != nullptr) subject_.backend->confirm();
  }

  void warnOf(const std::vector<std::string>& warnings) {
    for (const std::string& message : warnings) context_.warn(message);
    context_.checkpoint();
  }

  [[nodiscard]] std::uint64_t fingerprint() const {
    const ExportOptions& options = subject_.options;
    Checksum checksum;
    checksum.add(fmt::format("{} {} {} {} {} {} {} {} {} {} {} {}", kVersion, options.format, range_.first, range_.last,
                             fmt::join(options.field.value_or(Rectangle{}), ","), options.laser, options.zChannel,
                             options.withPower, options.withPaths, options.withThickness, static_cast<int>(packaging_),
                             fmt::join(options.settings, "\n")));
    source_.identify(checksum);
    return checksum.value();
  }

  /// Whether the output is already this very export, and undamaged.
  bool isWhole(const fs::path& output) {
    const std::optional<Seal> seal = Seal::of(output);
    if (!seal) return false;
    if (seal->fingerprint != fingerprint()) {
      if (context_.hasPeers() && seal->launch == context_.launch())
        context_.warn(output.string() +
                      " holds another export of this very mpirun, and is replaced; do the ranks need a name each?");
      return false;
    }
    if (seal->checksum != checksumOfExport(output)) {
      context_.warn(output.string() + " is not as it was exported, so it is made again");
      return false;
    }
    warnOf(seal->warnings);
    flushName(output);
    return true;
  }

  /// Hours may have passed since the start. What is in the way now is no reason to lose the work.
  void checkStillReplaceable(const fs::path& output) const {
    try {
      checkOutputPath(output, {}, packaging_ == Packaging::kFolder);
      checkReplaceable(output);
    } catch (const InputError& obstacle) {
      throw std::runtime_error(obstacle.what());
    }
  }

  /// Returns the least that the layers will take.
  double announce(const Forecast& forecast, int layers) {
    constexpr double kZipRatio = 8;
    const double bytes =
        exporter_->estimateBytes(forecast.mean) * layers / (packaging_ == Packaging::kZip ? kZipRatio : 1);
    context_.note(fmt::format("writing about {}{} for {} layers", formatBytes(bytes),
                              forecast.doubt > 1 ? " or more" : "", layers));
    return bytes / forecast.doubt;
  }

  /// Returns how many layers it kept from an earlier run.
  int write(const WorkFolder& folder, const Forecast& forecast, Resume resume) {
    source_.checkReach(range_, context_);
    openBackend();
    LayerLog log(source_.header(), static_cast<std::size_t>(range_.count()), context_);
    auto writer =
        std::make_unique<ExportWriter>(*exporter_, folder,
                                       ExportWriter::Setup{range_, packaging_, fingerprint(), resume,
                                                           [&](const std::string& message) { context_.warn(message); },
                                                           [&](const LayerRecord& record) { log.addKept(record); },
                                                           [&](const LayerRecord& record) { log.add(record); }});
    try {
      // Joining needs room for the pieces and the whole.
      checkRoomFor(folder.output(),
                   announce(forecast, range_.count() - log.layersKept()) * (packaging_ == Packaging::kFolder ? 1 : 2));
      source_.feed(feedOf(writer->missing()), *writer, context_);
      confirmFrames();
      source_.checkNotEmpty(range_, log.totals().tally, context_);
      const Exported exported = writer->exported();
      Seal seal{fingerprint(), 0, context_.launch(), exporter_->warnings(exported)};
      warnOf(seal.warnings);
      std::ranges::move(log.graveFindings(), std::back_inserter(seal.warnings));
      writer->finish(exported, seal, [&] { checkStillReplaceable(folder.output()); });
    } catch (const std::exception& error) {
      writer.reset();
      if (spoilsWork(kindOf(error), log.layersKept()) || log.totals().layers == 0) folder.clear();
      throw;
    }
    return log.layersKept();
  }

  PlanSource& source_;
  Context& context_;
  ExportSource subject_;
  LayerRange range_;
  std::unique_ptr<Exporter> exporter_;
  Packaging packaging_ = Packaging::kOneFile;
};

}  // namespace

ExportResult exportLayers(PlanSource& source, const fs::path& output, const ExportOptions& options, Resume resume,
                          Context& context) {
  ExportRun run(source, options, context);
  return output == "-" ? run.toStandardOutput() : run.toDisk(resolveOutput(output), resume);
}

}  // namespace burin
