#include "io/exports/formats.hpp"

#include <regex>

#include "host/error.hpp"
#include "io/files/text.hpp"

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

}  // namespace

std::vector<std::string> exportFormats() {
  std::vector<std::string> names;
  for (const Format& format : kFormats) names.emplace_back(format.name);
  return names;
}

std::unique_ptr<Exporter> makeExporter(const ExportSource& source) {
  const auto* const format =
      std::ranges::find_if(kFormats, [&](const Format& each) { return sameWord(each.name, source.options.format); });
  if (format == kFormats.end())
    throw InputError("--format {}: the formats are {}", source.options.format, fmt::join(exportFormats(), ", "));
  return format->make(source);
}

bool isExportedFile(const std::string& name) {
  static const std::regex kPieces(R"(scan_\d{6}\.xml|layer_\d{6}_laser_\d{1,2}\.(xy2|z|vcd|csv))");
  return name == kManifestName || std::regex_match(name, kPieces);
}

}  // namespace burin
