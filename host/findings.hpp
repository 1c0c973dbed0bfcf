#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "kernels/grid.hpp"

namespace burin {

/// What was mended or noticed in a layer of a part. The numbers are stored in journals.
enum class Oddity : std::uint32_t {
  kUnclosedLoop,
  kCollapsedLoop,
  kRepeatedPoint,
  kWronglyWoundLoop,
  kSelfCrossingLoop,
  kOverlappingLoop,
  kStrayHole,
  kMiscountedPath,
  kMeshGap,
  kStraySheet,
  kInvertedLobe,
  kOverlappingParts,
  kFilledGap,
  kThinFeatureLeft,
  kGapLeft,
  kAreaLeft,
  kGapNotFilled,
};

/// All oddities of one kind in one layer of one part. It has no padding, so its bytes can be stored.
struct Finding {
  Oddity kind = Oddity::kUnclosedLoop;
  std::uint32_t part = 0;
  std::uint32_t other = 0;  ///< the second of two overlapping parts
  std::uint32_t count = 1;
  GridPoint place{};  ///< of the first
  float area = 0;     ///< mm2 of them all, for what is left unscanned
};

using Findings = std::vector<Finding>;

/// Adds to the count of an earlier finding of that kind and part, if there is one.
inline void addFinding(Findings& findings, const Finding& found) {
  const auto same = std::find_if(findings.rbegin(), findings.rend(), [&](const Finding& other) {
    return other.kind == found.kind && other.part == found.part && other.other == found.other;
  });
  if (same == findings.rend()) return findings.push_back(found);
  same->count += found.count;
  same->area += found.area;
}

}  // namespace burin
