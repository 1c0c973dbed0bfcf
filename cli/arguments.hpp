#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "io/exports/exporter.hpp"
#include "io/plot/plot.hpp"
#include "run/hatch.hpp"
#include "run/layer_choice.hpp"

namespace burin::cli {

enum class Command : std::uint8_t { kHatch, kExport, kInfo, kCheck, kPlot, kReport, kCompare, kBatch, kSchema };

/// The command line, parsed. Each command uses the members that it has options for.
struct Arguments {
  Command command = Command::kHatch;
  std::vector<fs::path> inputs;
  fs::path output;
  std::vector<std::string> settings;
  RunOptions run;
  std::string instructionSet;
  bool quiet = false, json = false, profile = false, dryRun = false, resume = false;
  HatchOptions hatch;  ///< its layers are those of every command
  ExportOptions exporting;
  PlotOptions plot;
  LayerChoice layer;
  bool skipGeometry = false, skipInputs = false;
  bool parts = false;
  bool check = false, zipped = false;
  std::vector<std::string> formats;
  std::vector<std::string> variations;
  int sample = 0;
  bool csv = false, html = false;
  fs::path planFolder;
};

/// Gives an exit status instead if it has printed help, or what is wrong.
std::variant<Arguments, int> parseArguments(int count, const char* const* words);

}  // namespace burin::cli
