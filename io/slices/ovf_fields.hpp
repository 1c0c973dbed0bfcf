// The field numbers of the Open Vector Format that burin reads and writes.
#pragma once

#include <cstdint>
#include <string_view>

namespace burin::ovf {

constexpr std::string_view kMagic = "LVF!";

enum Table : std::uint32_t { kTableOwner = 1, kTableEntries = 2 };
enum JobField : std::uint32_t {
  kJobPlanes = 1,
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
  kPartKey = 3,
  kPreheating = 1,
  kVendorParameters = 4,
  kPatches = 3,
  kPatchU = 2,
  kPatchV = 3,
};
/// From kPlaneX to kPlaneZTurn come x, y and z, and then the turns about them.
enum PlaneField : std::uint32_t {
  kPlaneBlocks = 1,
  kPlaneX = 2,
  kPlaneZ = 4,
  kPlaneZTurn = 7,
  kPlaneBlockCount = 8,
  kPlaneRepeats = 9,
  kPlaneNumber = 10,
  kPlaneMachineType = 11,
  kPlaneOtherAxes = 12,
  kPlaneMetadata = 13,
};
enum BlockField : std::uint32_t {
  kPolyline = 1,
  kHatches = 2,
  kPause = 10,
  kSynchronisation = 13,
  kStyleKey = 50,
  kLaserIndex = 53,
  kBlockRepeats = 54,
  kMetadata = 100,
  kProcess = 101,
  kStructuringProcess = 102,
  kPolishingProcess = 103,
};
enum ProcessField : std::uint32_t { kArea = 1, kSkin = 2, kHullOrCore = 3, kStructure = 4 };
enum StyleField : std::uint32_t {
  kPower = 1,
  kSpeed = 2,
  kFocusShift = 3,
  kPointExposureTime = 4,
  kJumpSpeed = 5,
  kPointRepetitions = 6,
  kPulseRate = 7,
  kPulsesPerBurst = 8,
  kPulseLength = 9,
  kSkywriting = 10,
  kJumpDelay = 11,
  kLaserOffDelay = 12,
  kLaserOnDelay = 13,
  kMarkDelay = 14,
  kPolygonDelay = 15,
  kTimeLag = 16,
  kLaserOnShift = 17,
  kLimitAngle = 18,
  kRunIn = 19,
  kRunOut = 20,
  kWobbleFrequency = 21,
  kWobbleAlong = 22,
  kWobbleAcross = 23,
  kWobbleMode = 24,
  kPowerGradient = 25,
  kStyleName = 26,
  kBeamShape = 27,
  kBlendMode = 28,
  kCornerTolerance = 29,
  kLeastMarkSpeed = 30,
  kLastStyleField = kLeastMarkSpeed,
};

}  // namespace burin::ovf
