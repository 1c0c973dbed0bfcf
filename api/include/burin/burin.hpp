// The C++ interface of burin. Millimetres, seconds and degrees throughout.
#pragma once

#include <cstdint>
#include <filesystem>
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

}  // namespace v1
}  // namespace burin
