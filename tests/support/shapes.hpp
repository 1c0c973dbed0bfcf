#pragma once

#include <random>
#include <string>
#include <vector>

#include "host/bounds.hpp"
#include "host/slices.hpp"

namespace burin::test {

/// In millimetres, without its first point repeated.
using Loop = std::vector<Vec>;
using Loops = std::vector<Loop>;

Loop box(double left, double bottom, double right, double top);
Loop reversed(Loop loop);
/// The curve r = radius / (1 + lobes * cos(5 a)).
Loop polar(Vec centre, double radius, int points, double lobes = 0);
Loop aerofoil();

class Dice {
 public:
  explicit Dice(int seed) : engine_(static_cast<std::uint64_t>(seed)) {}
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) / (1ULL << 53);
  }
  int below(int count) { return static_cast<int>(engine_() % static_cast<std::uint64_t>(count)); }

  /// Loops that cross themselves and each other. With a `step`, on a grid that makes many of the contacts degenerate.
  Loops tangle(double size, double step = 0);
  /// A rough outline with rough holes, some so large that they cut through it.
  Loops blob(double size);

 private:
  std::mt19937_64 engine_;
};

Paths pathsOf(const Loops& loops);
Area areaOf(const Loops& loops);
Loops loopsOf(PathsView paths);

/// By looking at every edge.
int windingOf(const Loops& loops, Vec point);
double distanceTo(const Loops& loops, Vec point);

/// The Common Layer Interface files in ../shared/data; none, with a visible warning, if it is absent.
std::vector<std::string> sharedSliceFiles();
/// The loops of some layers of a file, each turned as its flag says.
std::vector<Loops> sampleLayers(const std::string& file, int count);

}  // namespace burin::test
