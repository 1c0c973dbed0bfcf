#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>

#include "host/limits.hpp"
#include "io/exports/formats.hpp"
#include "io/files/text.hpp"
#include "io/version.hpp"
#include "kernels/cpu/instruction_set.hpp"

namespace burin::cli {
namespace {

LayerRange parseRange(const std::string& text) {
  const auto endOf = [&](const std::string& digits, int otherwise) {
    const double number = digits.empty() ? otherwise : parseNumber(digits).value_or(0);
    if (number < 1 || number > 2e9 || number != std::floor(number))
      throw CLI::ValidationError("--layers " + text, "write A:B, with layers numbered from 1");
    return static_cast<int>(number);
  };
  const std::size_t colon = text.find(':');
  const LayerRange range{endOf(text.substr(0, colon), 1), endOf(text.substr(colon + 1), limits::kLayers)};
  if (range.first > range.last) throw CLI::ValidationError("--layers " + text, "it ends before it starts");
  return range;
}

Rectangle parseRectangle(const std::string& option, const std::vector<std::string>& words) {
  std::vector<double> numbers;
  for (const std::string& word : words) numbers.push_back(parseNumber(word).value_or(std::nan("")));
  if (numbers.size() == 1) numbers = {-numbers[0] / 2, -numbers[0] / 2, numbers[0] / 2, numbers[0] / 2};
  if (numbers.size() != 4 || !(numbers[0] < numbers[2]) || !(numbers[1] < numbers[3])) {
    throw CLI::ValidationError(option, "write XMIN,YMIN,XMAX,YMAX, or the side of a square about the origin");
  }
  return {numbers[0], numbers[1], numbers[2], numbers[3]};
}

template <class Choice>
void addChoice(CLI::App& command, const std::string& name, Choice& choice, const std::vector<std::string>& names,
               const std::string& help) {
  const auto choose = [&choice, names](const std::string& word) {
    choice = static_cast<Choice>(std::ranges::find(names, word) - names.begin());
  };
  command.add_option_function<std::string>(name, choose, help)->transform(CLI::IsMember(names, CLI::ignore_case));
}

class Parser {
 public:
  Parser() {
    app_.require_subcommand(1);
    app_.set_version_flag("--version", std::string("burin ") + kVersion);
    app_.footer(R"(Examples:
  burin hatch part.cli -o plan.h5 --set strategy.hatch.space=0.08
  burin export plan.h5 --format scan-2020 -o build.scn
  burin report plan.h5 -o report.html

burin COMMAND --help lists a command's options.
Exit status: 0 done, 2 bad usage or input, 1 any other failure.)");
    addHatch();
    addExport();
    addInfo();
    addReaders();
    addPlot();
    addCompare();
    addBatch();
    addCommand(Command::kSchema, "schema", "Print the JSON Schema of job files", "burin schema > job.schema.json");
  }

  std::variant<Arguments, int> parse(int count, const char* const* words) {
    try {
      app_.parse(count, words);
    } catch (const CLI::ParseError& error) {
      if (count == 1) std::cerr << app_.help();
      return app_.exit(error) == 0 ? 0 : 2;
    }
    return std::move(arguments_);
  }

 private:
  CLI::App& addCommand(Command command, const std::string& name, const std::string& purpose,
                       const std::string& examples) {
    CLI::App& added = *app_.add_subcommand(name, purpose);
    if (command != Command::kSchema) added.add_flag("--strict", arguments_.run.strict, "A warning is an error");
    added.footer("Examples:\n  " + examples)->callback([this, command] { arguments_.command = command; });
    return added;
  }

  void addPaths(CLI::App& command, const std::string& name, const std::string& help, bool several) {
    const auto take = [this](const std::vector<std::string>& paths) {
      arguments_.inputs.assign(paths.begin(), paths.end());
    };
    CLI::Option* option =
        command.add_option_function<std::vector<std::string>>(name, take, help)->required()->type_name("");
    if (!several) option->expected(1)->allow_extra_args(false);
  }

  CLI::Option* addOutput(CLI::App& command, const std::string& help) {
    return command
        .add_option_function<std::string>(
            "-o,--output", [this](const std::string& path) { arguments_.output = path; }, help)
        ->type_name("PATH");
  }

  /// One value for each use, kept whole: CLI11 would otherwise take a list in brackets apart.
  static void addRepeatable(CLI::App& command, const std::string& name, std::vector<std::string>& values,
                            const std::string& form, const std::string& help) {
    command.add_option(name, values, help)->allow_extra_args(false)->type_name(form);
  }

  static void addRectangle(CLI::App& command, const std::string& name, std::optional<Rectangle>& target,
                           const std::string& help) {
    const auto take = [&target, name](const std::vector<std::string>& words) { target = parseRectangle(name, words); };
    command.add_option_function<std::vector<std::string>>(name, take, help)
        ->delimiter(',')
        ->expected(1, 4)
        ->type_name("XMIN,YMIN,XMAX,YMAX");
  }

  void addQuiet(CLI::App& command) {
    command.add_flag("-q,--quiet", arguments_.quiet, "No progress or notes; warnings still show");
  }

  void addCommon(CLI::App& command) {
    command
        .add_option_function<std::string>(
            "--layers", [this](const std::string& text) { arguments_.hatch.layers = parseRange(text); },
            "Only these layers, both ends included")
        ->type_name("A:B");
    command.add_option("--threads", arguments_.run.threads, "Default: all cores")->check(CLI::Range(1, kMostThreads));
    addQuiet(command);
  }

  void addBackend(CLI::App& command) {
    addChoice(command, "--backend", arguments_.run.backend, {"auto", "cpu", "cuda"},
              "Default: auto, which in a long run also uses GPUs that prove quicker");
  }

  void addPlanning(CLI::App& command) {
    addRepeatable(command, "--set", arguments_.settings, "KEY=VALUE", "Override a key of the job; repeatable");
    addBackend(command);
    addCommon(command);
  }

  /// Returns `--layer` and `--z`.
  std::array<CLI::Option*, 2> addLayerChoice(CLI::App& command, const std::string& help) {
    const auto takeHeight = [this](const std::string& text) {
      arguments_.layer.z = parseNumber(text);
      if (!arguments_.layer.z) throw CLI::ValidationError("--z", whyNotANumber(text));
    };
    CLI::Option* number = command.add_option("--layer", arguments_.layer.number, help)->check(CLI::PositiveNumber);
    return {number, command.add_option_function<std::string>("--z", takeHeight, "Or the layer at this height")
                        ->type_name("MM")
                        ->excludes(number)};
  }

  void addFormatOptions(CLI::App& command) {
    ExportOptions& options = arguments_.exporting;
    addRectangle(command, "--field", options.field, "For frames, if the job gave the lasers no field");
    command.add_option("--laser", options.laser, "Only this laser")->check(CLI::Range(1, 64));
    command.add_flag("--z", options.zChannel, "Frames: add the focus channel");
    command.add_flag("--with-power", options.withPower, "cli: add $$POWER and $$SPEED");
    command.add_flag("--with-paths", options.withPaths, "ap238: add the paths to the strategy");
    command.add_flag_callback(
        "--no-thickness", [&options] { options.withThickness = false; },
        "scan-2016: leave out <Thickness>, which the published schema lacks");
  }

  void addHatch() {
    CLI::App& command =
        addCommand(Command::kHatch, "hatch", "Plan the scan paths of a build",
                   "burin hatch job.json -o plan.h5\n"
                   "  burin hatch part.stl -o plan.h5 --set include=AlSi10Mg --set layer_thickness=0.03\n"
                   "  mpirun -n 8 burin hatch job.json -o plan.h5 --resume");
    addPaths(command, "INPUT", "Job files, and slice or mesh files or folders", true);
    addOutput(command, "The plan to write");
    addPlanning(command);
    command.add_flag("--resume", arguments_.resume, "Keep what an interrupted run finished");
    command.add_flag("--compress", arguments_.hatch.compress, "Deflate the points; h5py still reads them");
    command.add_flag("--dry-run", arguments_.dryRun, "Check everything and estimate the result; write nothing");
    command.add_flag("--profile", arguments_.profile, "Show the time of each stage");
    command.add_flag("--json", arguments_.json, "Print the summary as JSON");
    command.add_option("--simd", arguments_.instructionSet, "Default: the best that the processor has")
        ->check(CLI::IsMember(kernels::instructionSets()));
  }

  void addExport() {
    CLI::App& command =
        addCommand(Command::kExport, "export", "Write a plan, or a job as it is planned, in a machine's format",
                   "burin export plan.h5 --format scan-2020 -o build.scn\n"
                   "  burin export plan.h5 --format xy2 --field=-125,-125,125,125 --layers 1:10 -o frames\n"
                   "  burin export job.json --format xy2 -o frames\n"
                   "  burin export plan.h5 --format xy2-e --laser 2 -o - | player");
    ExportOptions& options = arguments_.exporting;
    addPaths(command, "INPUT", "A plan; or job files, and slice or mesh files or folders", true);
    command.add_option("--format", options.format)
        ->required()
        ->transform(CLI::IsMember(exportFormats(), CLI::ignore_case));
    addOutput(command, "A folder for SCAN XML and frames, else a file; NAME.scn zips SCAN XML; - is standard output")
        ->required();
    addBackend(command);
    addCommon(command);
    addFormatOptions(command);
    addRepeatable(
        command, "--set", arguments_.settings, "KEY=VALUE",
        "Override a key of the job; of a plan, only an alignment, a correction, the focus or the transport delay");
    command.add_flag("--resume", arguments_.resume, "Keep what an interrupted export finished");
  }

  void addInfo() {
    CLI::App& info = addCommand(Command::kInfo, "info", "Describe slices, a mesh, a plan or a job",
                                "burin info part.cli\n  burin info plan.h5 --json\n  burin info plan.h5 --layer 20\n"
                                "  burin info job.json --parts --csv");
    addPaths(info, "FILE", "A file or folder", false);
    CLI::Option* json = info.add_flag("--json", arguments_.json, "Print JSON");
    CLI::Option* parts = info.add_flag("--parts", arguments_.parts,
                                       "A table of each part's place, settings, volume, time and energy density");
    info.add_flag("--csv", arguments_.csv, "Print that table as CSV")->needs(parts)->excludes(json);
    for (CLI::Option* choice : addLayerChoice(info, "Describe this layer")) choice->excludes(parts);
    addRepeatable(info, "--set", arguments_.settings, "KEY=VALUE",
                  "Override a key, such as layer_thickness or parts.0.unit");
    addCommon(info);
    info.get_option("--layers")->needs(parts);
  }

  void addReaders() {
    CLI::App& check =
        addCommand(Command::kCheck, "check", "Verify a plan before it goes to a machine", "burin check plan.h5");
    addPaths(check, "PLAN", "A plan from burin hatch, or a job file", false);
    addPlanning(check);
    check.add_flag("--no-geometry", arguments_.skipGeometry,
                   "Do not compare the marks with the inputs, which takes the longest");
    check.add_flag("--json", arguments_.json, "Print every fault, and what was and was not checked, as JSON");

    CLI::App& report = addCommand(Command::kReport, "report", "Write a page for looking through a plan",
                                  "burin report plan.h5 -o report.html");
    addPaths(report, "PLAN", "A plan from burin hatch, or a job file", false);
    addOutput(report, "The HTML file to write")->required();
    addPlanning(report);
    report.add_flag("--no-inputs", arguments_.skipInputs,
                    "Leave out the outlines and the places of repairs, for which the inputs are read");
  }

  void addPlot() {
    CLI::App& command = addCommand(Command::kPlot, "plot", "Draw one layer",
                                   "burin plot plan.h5 --layer 20 -o layer.png\n"
                                   "  burin plot plan.h5 --z 0.8 --window 0,0,10,10 --outline --arrows -o detail.svg\n"
                                   "  burin plot part.stl --z 12.5 -o section.png");
    PlotOptions& options = arguments_.plot;
    addPaths(command, "INPUT", "A plan or a job file; or slice or mesh files, which are drawn as they are", true);
    addLayerChoice(command, "Default: the middle one");
    addOutput(command, "A .png or .svg file")->required();
    addChoice(command, "--colour,--color", options.colour,
              {"auto", "laser", "region", "style", "time", "power", "speed", "part"},
              "Default: by laser if there are several, else by style");
    command.add_flag("--jumps", options.jumps, "Draw the jumps too");
    command.add_flag("--outline", options.outline, "Draw the input's outline, as it was before any repair");
    command.add_flag("--findings", options.findings, "Mark and list each repair and warning");
    command.add_flag("--arrows", options.arrows, "Show which way the lines run");
    command.add_flag("--names", options.names, "Write each part's name on it");
    command.add_flag("--plate", options.plate, "Draw the plate, and widen the picture to hold it");
    command.add_flag("--gas", options.gas, "Show which way the gas flows");
    command.add_flag_callback(
        "--no-marks", [&options] { options.marks = false; }, "Draw only the input, and plan nothing");
    addRepeatable(command, "--set", arguments_.settings, "KEY=VALUE", "Override a key of the job; repeatable");
    addQuiet(command);
    command.add_option("--size", arguments_.plot.width, "Pixels along the longer side")->check(CLI::Range(100, 16000));
    addRectangle(command, "--window", arguments_.plot.window, "Draw only this part of the plate");
  }

  void addCompare() {
    CLI::App& command = addCommand(
        Command::kCompare, "compare", "Compare strategies by time, lengths, energy and heat",
        "burin compare job.json --vary strategy.hatch.pattern=chess,stripes --vary strategy.hatch.space=0.08,0.1\n"
        "  burin compare a.h5 b.h5 --json");
    addPaths(command, "INPUT", "Jobs and plans, one variant each, and slice files to go with the jobs", true);
    addRepeatable(command, "--vary", arguments_.variations, "KEY=A,B,C", "Try each value; repeat it for a grid");
    addPlanning(command);
    command.add_option("--sample", arguments_.sample, "Measure only this many layers, evenly spread")
        ->check(CLI::PositiveNumber);
    CLI::Option* json = command.add_flag("--json", arguments_.json, "An array, with one object a variant");
    CLI::Option* csv = command.add_flag("--csv", arguments_.csv, "CSV")->excludes(json);
    command.add_flag("--html", arguments_.html, "An HTML page, with charts and pictures")
        ->excludes(json)
        ->excludes(csv);
    addLayerChoice(command, "For the page's pictures; default: the middle one that has marks");
    addOutput(command, "Write to this file, in the form that its name ends in");
    command
        .add_option_function<std::string>(
            "--keep-plans", [this](const std::string& path) { arguments_.planFolder = path; },
            "Also write each variant's plan into this folder")
        ->type_name("FOLDER");
  }

  void addBatch() {
    CLI::App& command =
        addCommand(Command::kBatch, "batch", "Plan, check and export many jobs; run it again to go on where it stopped",
                   "burin batch jobs/*.json -o plans\n"
                   "  burin batch jobs -o plans --check --export scan-2020 --scn --export ovf");
    addPaths(command, "JOB", "Job files, folders of them, or slice files", true);
    addOutput(command, "A folder for the outputs and batch-log.json; default: beside each job, and here");
    addPlanning(command);
    command.add_flag("--compress", arguments_.hatch.compress, "Deflate the points");
    command.add_flag("--dry-run", arguments_.dryRun,
                     "Try each job and export, and estimate the results; write nothing");
    CLI::Option* check =
        command.add_flag("--check", arguments_.check, "Check each plan; one with faults is not exported");
    command
        .add_flag("--no-geometry", arguments_.skipGeometry, "In that check, do not compare the marks with the inputs")
        ->needs(check);
    CLI::Option* formats =
        command.add_option("--export", arguments_.formats, "Export each plan, as NAME-FORMAT; repeatable")
            ->allow_extra_args(false)
            ->transform(CLI::IsMember(exportFormats(), CLI::ignore_case));
    const std::size_t others = command.get_options().size();
    command.add_flag("--scn", arguments_.zipped, "SCAN XML: a .scn archive in place of a folder");
    addFormatOptions(command);
    const std::vector<CLI::Option*> all = command.get_options();
    for (CLI::Option* option : std::span(all).subspan(others)) option->needs(formats);
  }

  Arguments arguments_;
  CLI::App app_{"burin turns sliced contours into laser scan paths for powder bed fusion.", "burin"};
};

}  // namespace

std::variant<Arguments, int> parseArguments(int count, const char* const* words) {
  return Parser().parse(count, words);
}

}  // namespace burin::cli
