// The C++ interface of burin. Millimetres, seconds and degrees throughout.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#define BURIN_API __attribute__((visibility("default")))

namespace burin {
inline namespace v1 {

struct Point {
  double x = 0, y = 0;
};

/// One straight mark.
struct Mark {
  Point from, to;
  bool contour = false;
};

/// Changes to the default job, each as on the command line: "strategy.hatch.space=0.08".
using Settings = std::vector<std::string>;

/// The geometry, a file or a setting is at fault; the message says where and why. Other failures, such as a full
/// disk, throw other kinds of std::exception.
class BURIN_API BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Plans one layer on the CPU, and returns its marks in scan order. Outer loops run counter-clockwise and holes
/// clockwise; they need not repeat their first point. An outermost loop that runs clockwise is solid too, and the
/// loops in it are holes and islands by their nesting. Loops that leave no solid throw BadInput. `layer`, from 1,
/// decides the rotation.
BURIN_API std::vector<Mark> hatch(const std::vector<std::vector<Point>>& loops, const Settings& settings = {},
                                  int layer = 1);

struct Summary {
  int layers = 0;
  std::uint64_t vectors = 0;
  double markLength = 0;
  double buildTime = 0;
  std::vector<std::string> warnings;  ///< repairs too
};

/// Does what `burin hatch INPUT -o PLAN` does. The input is a job file, or a file or folder of slices.
BURIN_API Summary runJob(const std::filesystem::path& input, const std::filesystem::path& plan,
                         const Settings& settings = {});

// The structs below may gain members at their ends.

/// A call was stopped through RunControl::cancel. What it had written is kept for resuming.
class BURIN_API Cancelled : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// How the calls of one Plan are run. Its functions are called on any of the run's threads, one at a time; what they
/// throw ends the call, and comes out of it.
struct RunControl {
  int threads = 0;                            ///< 0 for one on each core
  bool useGpu = true;                         ///< if it proves quicker; the points are the same
  bool strict = false;                        ///< a warning throws BadInput
  bool resume = false;                        ///< keep what an interrupted save() or exportTo() finished
  const std::atomic<bool>* cancel = nullptr;  ///< set it from any thread
  std::function<void(std::size_t layersDone, std::size_t layers)> onProgress;
  std::function<void(const std::string&)> onWarning;
};

/// Both ends included. It is narrowed to the layers there are.
struct LayerSpan {
  int first = 1;
  int last = 999'999;
};

struct ScanStyle {
  std::string name;
  double power = 0;  ///< watts
  double scanSpeed = 0, diameter = 0;
  int id = 0;
};

/// A run of points that one laser scans in one style: a row of `blocks` in the plan file.
struct ScanBlock {
  enum Kind : std::uint8_t { kHatch, kContour, kPolyline, kStrokes };

  std::uint32_t first = 0, count = 0;  ///< of the layer's points
  Kind kind = kHatch;                  ///< hatches and strokes are pairs of points, the others lines through theirs
  std::uint8_t laser = 0;              ///< from 1
  std::uint8_t region = 0, stage = 0;  ///< as in the plan file
  std::uint32_t part = 0, style = 0;   ///< in Plan::parts() and Plan::styles()
  std::int32_t islandI = 0, islandJ = 0;
  double markLength = 0, jumpLength = 0;
  double start = 0, duration = 0;  ///< from the start of the layer
};

struct ScanLayer {
  int number = 0;
  double z = 0, thickness = 0, rotation = 0, scanTime = 0;
  const float* points = nullptr;  ///< x and y of each; valid only during the visit
  std::size_t pointCount = 0;
  std::vector<ScanBlock> blocks;  ///< by laser, and then in scan order
};

/// The flags of `burin export`.
struct ExportFlags {
  LayerSpan layers;
  std::optional<std::array<double, 4>> field;  ///< x min, y min, x max, y max
  int laser = 0;                               ///< only this one; 0 for all
  bool zChannel = false, withPower = false, withPaths = false, withThickness = true;
  Settings settings;  ///< the calibrations that an export may change
};

/// The layers of a build: a job, which each call plans as it goes, or a plan file. Memory follows the size of a layer.
/// One Plan takes one call at a time; any number of Plans can work at once, and share nothing.
class BURIN_API Plan {
 public:
  /// The input is a plan file, a job file, or a file or folder of slices or a mesh. A plan file takes no settings.
  explicit Plan(const std::filesystem::path& input, const Settings& settings = {}, RunControl control = {});
  Plan(Plan&& other) noexcept;
  Plan& operator=(Plan&& other) noexcept;
  ~Plan();

  [[nodiscard]] LayerSpan layers() const;
  [[nodiscard]] std::vector<std::string> parts() const;
  [[nodiscard]] std::vector<ScanStyle> styles() const;
  /// Of the calls so far, and those that a plan file holds; each once.
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// Calls `visit` for one layer at a time, from the bottom up, on any of the run's threads.
  void forEachLayer(const std::function<void(const ScanLayer&)>& visit, LayerSpan layers = {});
  /// Writes a plan file, as `burin hatch` does.
  Summary save(const std::filesystem::path& output, LayerSpan layers = {}, bool compress = false);
  /// Does what `burin export` does.
  void exportTo(const std::string& format, const std::filesystem::path& output, const ExportFlags& flags = {});

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace v1
}  // namespace burin
