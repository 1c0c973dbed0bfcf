#include "kernels/gpu/probe.hpp"

#include <algorithm>
#include <array>

#include "kernels/backend.hpp"
#include "kernels/cpu/measure.hpp"

namespace burin::kernels::gpu {
namespace {

/// A notched plate with a hole, under aligned and slanted islands, with each kind of timing.
HatchTask hatchProbe() {
  HatchTask task;
  task.vertices = {{-731003, -402117}, {912345, -377001}, {880007, 655000}, {100000, 5000},   {-690011, 701234},
                   {-400000, -200000}, {-400000, 105000}, {-90000, 33333},  {-50001, -210007}};
  task.loops = {{0, 5}, {5, 4}};
  task.timings = {{{1200, 0}, {5000, 0}},
                  {{1200, 5e-7}, {5000, 5e-7}, true, false, {4e-5, 9e-5, 6e-5, 2e-4, 0}},
                  {{1200, 0}, {5000, 5e-7}, true, true, {9e-5, 4e-5, 6e-4, 6e-4, 6e-4}, 0.36}};
  for (const double islandAngle : {0.0, 90.0, 37.0}) {
    LineFamily family;
    family.field = family.timing = size32(task.families);
    family.onPlate = directionOf(67 + islandAngle);
    family.inTiling = directionOf(islandAngle);
    family.space = 10000;
    family.minLength = 5000;
    family.tiling = {0, 0, 500000, 300000, 5000, false};
    task.sweeps.push_back({0, 2, size32(task.families)});
    task.families.push_back(family);
  }
  return task;
}

FrameTask frameProbe() {
  FrameTask task;
  task.stretches = {{{{-3.1, 2.7}, {0.6, -0.8}, 100, 2e6}, 3e-6, 0, 50, 0x6407D0, 0},
                    {{{1.3, 0.9}, {-0.8, 0.6}, 1200, 0}, 7e-6, 50, 70, 0x320007D0, kSteadyPower}};
  task.powers = {{200, 0.7, 900}};
  task.optics = {{-10, -10}, {20, 20}, {0, 0}, {1.01, 0.99}, directionOf(0.3), {0.1, -0.2}, false, nullptr, 2,
                 2,          400,      8};
  task.correction = {{0.01, 0.02}, {-0.03, 0}, {0, 0.05}, {0.02, -0.01}};
  task.bits = 18;
  return task;
}

bool isMeasuredRightly(const HatchTask& task) {
  const std::vector<std::uint32_t> timingOfField = task.timingsOfFields();
  auto run = task.runs.begin();
  return std::ranges::all_of(task.measures, [&](const RunMeasure& measure) {
    run = std::find_if(run, task.runs.end(), [&](const Run& each) { return each.first == measure.first; });
    if (run == task.runs.end() || run->count != measure.count) return false;
    const auto points = std::span(task.points).subspan(run->first, run->count);
    return measure.sums == measureMoves(points, task.timings.at(timingOfField.at(run->field))) &&
           measure.box == boundsOf(points);
  });
}

}  // namespace

bool isRight(const HatchTask& task) {
  HatchTask expected = task.inputs();
  makeCpuBackend()->hatch(std::array{&expected});
  return task.runs == expected.runs && task.shortVectors == expected.shortVectors &&
         std::ranges::equal(std::as_bytes(std::span(task.points)), std::as_bytes(std::span(expected.points))) &&
         isMeasuredRightly(task);
}

bool isRight(const FrameTask& task) {
  FrameTask expected = task.inputs();
  makeCpuBackend()->encodeFrames(expected);
  return task.isInside == expected.isInside && task.words == expected.words;
}

void probe(Stream& stream, Fit fit) {
  HatchTask lines = hatchProbe();
  stream.hatch(std::array{&lines}, fit);
  if (!isRight(lines)) throw DeviceError("it hatched a probe differently from the CPU");
  FrameTask frames = frameProbe();
  for (const FrameWords wanted : {FrameWords::kPlaceAndLaser, FrameWords::kFocus}) {
    frames.wanted = wanted;
    stream.encodeFrames(frames, fit);
    if (!isRight(frames)) throw DeviceError("it made a probe's frames differently from the CPU");
  }
}

}  // namespace burin::kernels::gpu
