// The field numbers of the Open Vector Format that burin reads and writes.
#pragma once

#include <cstdint>
#include <string_view>

namespace burin::ovf {

constexpr std::string_view kMagic = "LVF!";

enum Table : std::uint32_t { kTableOwner = 1, kTableEntries = 2 };
enum JobField : std::uint32_t {
  kJobMetadata = 2,
  kJobStyles = 3,
  kJobParts = 4,
  kJobParameters = 5,
  kJobLayerCount = 6
};
enum Detail : std::uint32_t {
  kMapKey = 1,
  kMapValue = 2,
  kJobName = 3,
  kPartName = 1,
  kGasDirection = 2,
  kCoordinates = 1,
  kPauseTime = 1,
  kPartKey = 3
};
enum PlaneField : std::uint32_t { kPlaneZ = 4, kPlaneBlockCount = 8, kPlaneNumber = 10 };
enum BlockField : std::uint32_t {
  kPolyline = 1,
  kHatches = 2,
  kPause = 10,
  kStyleKey = 50,
  kLaserIndex = 53,
  kMetadata = 100,
  kProcess = 101
};
enum ProcessField : std::uint32_t { kArea = 1, kSkin = 2, kStructure = 4 };
enum StyleField : std::uint32_t {
  kPower = 1,
  kSpeed = 2,
  kJumpSpeed = 5,
  kSkywriting = 10,
  kJumpDelay = 11,
  kLaserOffDelay = 12,
  kLaserOnDelay = 13,
  kMarkDelay = 14,
  kPolygonDelay = 15,
};

}  // namespace burin::ovf
