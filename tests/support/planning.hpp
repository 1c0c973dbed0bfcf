#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/planner/pipeline.hpp"
#include "tests/support/shapes.hpp"

namespace burin::test {

using Settings = std::vector<std::string>;

Settings operator+(Settings a, const Settings& b);

/// No contours, overlaps, insets or shortest length: the hatch is the solid's.
const Settings& bareHatch();

/// A build of one part, given layer by layer, or of the files that the settings name.
std::unique_ptr<Build> buildOf(const std::vector<Loops>& layers, const Settings& settings);
std::unique_ptr<Build> buildOf(const Settings& settings);

/// A few layers of rough and tangled loops. Seven successive seeds give all kinds of lines, islands and timing.
std::unique_ptr<Build> variedBuild(int seed);

std::vector<LayerPlan> planOf(const Build& build, LayerRange range = {}, kernels::Backend* backend = nullptr);
LayerPlan planOf(const Loops& loops, const Settings& settings);

bool samePlans(const std::vector<LayerPlan>& a, const std::vector<LayerPlan>& b);

struct Mark {
  Vec from, to;
  const Block* block;
};

std::vector<Mark> marksOf(const LayerPlan& layer);
double distanceTo(const std::vector<Mark>& marks, Vec point);

/// A setting that names a file of datasets/parts as the nth part.
std::string ownPart(const std::string& name, int number = 0);

}  // namespace burin::test
