#pragma once

#include <fmt/core.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace burin {

/// What is counted for each layer, stored in the plan, and summed in reports.
enum class Count : std::uint8_t {
  kVectors,
  kMarkLength,
  kJumpLength,
  kEnergy,
  kVolume,
  kUnclosedLoops,
  kCollapsedLoops,
  kRepeatedPoints,
  kWronglyWoundLoops,
  kSelfCrossingLoops,
  kOverlappingLoops,
  kStrayHoles,
  kMiscountedPaths,
  kMeshGaps,
  kThinArea,
  kThinWallArea,
  kShortVectors,
  kDroppedStrokes,
  kMergedMoves,
  kLibraryOffsets,
  kStitches,
  kAdjacentWait,
  kAdjacentLate,
  kPlumeWait,
  kPlumeCost,
};

struct CountName {
  const char* column;
  const char* sentence;  ///< follows the number; null for the figures that every build has
  bool whole;
};

constexpr std::array kCountNames{
    CountName{"vectors", nullptr, true},
    CountName{"mark_length", nullptr, false},
    CountName{"jump_length", nullptr, false},
    CountName{"energy", nullptr, false},
    CountName{"volume", nullptr, false},
    CountName{"unclosed_loops", "unclosed loops were closed", true},
    CountName{"collapsed_loops", "collapsed loops, which enclose nothing, were dropped", true},
    CountName{"repeated_points", "repeated points were dropped", true},
    CountName{"wrongly_wound_loops", "wrongly wound loops were reversed to match their flags", true},
    CountName{"self_crossing_loops", "self-crossing or self-touching loops were resolved", true},
    CountName{"overlapping_loops", "overlapping or touching loops were merged", true},
    CountName{"stray_holes", "holes outside any solid were dropped", true},
    CountName{"miscounted_paths", "polylines had one point more than their count said, and were read whole", true},
    CountName{"mesh_gaps", "gaps in sections of a mesh were closed", true},
    CountName{"too_thin_area", "mm2 were too thin to scan", false},
    CountName{"thin_wall_area", "mm2 too thin for a contour were scanned along their centre lines", false},
    CountName{"short_vectors", "vectors shorter than min_length were dropped", true},
    CountName{"dropped_strokes", "hatches of the input were dropped (see input_hatches)", true},
    CountName{"merged_moves", "needless moves were merged away", true},
    CountName{"library_offsets", "offsets were redone by the general library", true},
    CountName{"stitches", "stitches join paths that were cut between lasers", true},
    CountName{"adjacent_wait", "s were spent waiting for min_time_between_adjacent", false},
    CountName{"adjacent_late", "pairs of neighbouring islands could not meet max_time_between_adjacent", true},
    CountName{"plume_wait", "s of laser time were spent waiting for smoke or spot distance", false},
    CountName{"plume_cost", "s were added to the build by smoke and spot distance", false},
};
static_assert(kCountNames.size() == static_cast<std::size_t>(Count::kPlumeCost) + 1);

/// An amount of the count at this place in kCountNames, followed by its sentence.
inline std::string sentenceOf(std::size_t count, double amount) {
  const CountName& name = kCountNames[count];
  return name.whole || amount >= 100 ? fmt::format("{:.0f} {}", amount, name.sentence)
                                     : fmt::format("{:.3g} {}", amount, name.sentence);
}

struct Tally {
  std::array<double, kCountNames.size()> values{};

  double operator[](Count count) const { return values[static_cast<std::size_t>(count)]; }
  template <class Number>
  void add(Count count, Number amount) {
    values[static_cast<std::size_t>(count)] += static_cast<double>(amount);
  }
  void add(const Tally& other, double times = 1) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += other.values[i] * times;
  }
};

/// What was repaired, dropped or waited for, if anything was.
inline std::vector<std::string> sentencesOf(const Tally& tally) {
  std::vector<std::string> sentences;
  for (std::size_t count = 0; count < kCountNames.size(); ++count) {
    if (kCountNames[count].sentence != nullptr && tally.values[count] > 0)
      sentences.push_back(sentenceOf(count, tally.values[count]));
  }
  return sentences;
}

}  // namespace burin
