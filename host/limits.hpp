// Limits far above real use. They turn a mistyped number or a hostile file into a message instead of a stalled
// machine, and keep a layer's arrays within 32-bit indices.
#pragma once

#include <cstdint>

namespace burin::limits {

constexpr std::uint64_t kLayers = 999'999;
constexpr std::uint64_t kParts = 100'000;
/// In one array whose copies differ, by their strategies or their labels.
constexpr std::uint64_t kDistinctCopies = 2'500;
constexpr std::uint64_t kPointsPerLayer = 50'000'000;
constexpr double kVectorsPerLayer = 200'000'000;
constexpr std::uint64_t kContactsPerLayer = 4'000'000;
constexpr std::uint64_t kTriangles = 50'000'000;
constexpr int kNesting = 64;
/// In watts: the most that the laser word of a frame can hold.
constexpr double kPower = 6553.5;
/// One member of an archive, or one file that must be held whole, and how many times smaller it may be when packed.
constexpr std::uint64_t kUnpackedBytes = std::uint64_t{2} << 30;
constexpr std::uint64_t kPackingRatio = 200;

}  // namespace burin::limits
