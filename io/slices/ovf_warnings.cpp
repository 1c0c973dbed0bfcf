#include "io/slices/ovf_warnings.hpp"

#include <algorithm>
#include <cmath>

namespace burin::ovf {
namespace {

void warnOfUnknownField(const char* message, std::uint32_t field, SourceWarnings& warnings, const Refuse& place) {
  if (field == 0) return;
  const std::string name = fmt::format("field {} of {}", field, message);
  warnings.addNamed("unknown fields", name, place, name + " holds data that burin does not know, which is ignored");
}

}  // namespace

void warnOfJob(const JobShell& job, const JobScanning& scanning, SourceWarnings& warnings, const Refuse& place) {
  warnings.compare(scanning.plateTemperature, job.preheating, place);
  if (job.hasVendorParameters) warnings.add(place, "the job's additional, proprietary parameters are ignored");
}

void warnOfPlane(const WorkPlane& plane, SourceWarnings& warnings, const Refuse& place) {
  if (std::fmod(plane.zTurn, 360) != 0) {
    warnings.add("turn", place,
                 fmt::format("the work plane is turned by {:g} degrees; the format does not say how, so it is turned "
                             "counter-clockwise about its own origin",
                             plane.zTurn));
  }
  if (plane.movesOtherAxes) warnings.add(place, "the work plane's additional axis positions are ignored");
  if (plane.movesPatches) warnings.add(place, "the shifts (u, v) of the work plane's patches are ignored");
  warnOfUnknownField("a work plane", plane.unknownField, warnings, place);
}

void warnOfBlock(const VectorBlock& block, SourceWarnings& warnings, const Refuse& place) {
  if (block.pauseUs > 0) {
    warnings.add("pause", place,
                 fmt::format("pauses are dropped, the first of {} us; the job decides every wait", block.pauseUs));
  }
  if (block.kind == kSynchronisation)
    warnings.add(place, "synchronisation blocks are dropped, so no laser waits for another's block");
  if (block.hasOtherSpot)
    warnings.add(place, "the larger spot of a skin-core strategy is ignored; all marks have the job's beam diameter");
  warnOfUnknownField("a block", block.unknownField, warnings, place);
}

void warnOfParameters(std::int32_t key, const MarkingParams& style, const JobScanning& scanning,
                      SourceWarnings& warnings, const Refuse& place) {
  const auto& values = style.values;
  const auto ignore = [&](std::initializer_list<StyleField> fields, const char* what) {
    if (std::ranges::any_of(fields, [&](StyleField field) { return values[field] != 0; }))
      warnings.add(what, place, fmt::format("the marking parameters of key {} set {}, which is ignored", key, what));
  };
  if (values[kSpeed] == 0) {
    warnings.addNamed("keys without a speed", std::to_string(key), place,
                      fmt::format("the marking parameters of key {} have a speed of 0, so its marks take the job's "
                                  "speed, at the file's power of {:g} W",
                                  key, values[kPower]));
  }
  ignore({kFocusShift}, "a focus shift");
  ignore({kPointExposureTime, kPointRepetitions}, "a point exposure");
  ignore({kPulseRate, kPulsesPerBurst, kPulseLength}, "pulsing");
  ignore({kWobbleMode, kWobbleFrequency, kWobbleAlong, kWobbleAcross}, "a wobble");
  ignore({kPowerGradient}, "a power gradient");
  ignore({kBeamShape}, "a beam shape profile");
  ignore({kBlendMode, kCornerTolerance, kLeastMarkSpeed}, "corner blending");
  warnings.compareSkywriting(scanning, values[kSkywriting] != 0, place);
  if (values[kSkywriting] != 0)
    ignore({kTimeLag, kLaserOnShift, kLimitAngle, kRunIn, kRunOut}, "the timing of skywriting");
  warnings.compare(scanning.jumpSpeed, values[kJumpSpeed], place);
  warnings.compare(scanning.jumpDelay, values[kJumpDelay], place);
  warnings.compare(scanning.markDelay, values[kMarkDelay], place);
  warnings.compare(scanning.polygonDelay, values[kPolygonDelay], place);
  warnings.compare(scanning.laserOnDelay, values[kLaserOnDelay], place);
  warnings.compare(scanning.laserOffDelay, values[kLaserOffDelay], place);
  warnOfUnknownField("the marking parameters", style.unknownField, warnings, place);
}

}  // namespace burin::ovf
