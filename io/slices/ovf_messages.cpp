#include "io/slices/ovf_messages.hpp"

#include <cstring>
#include <protozero/pbf_reader.hpp>

#include "io/files/text.hpp"

namespace burin::ovf {
namespace {

using protozero::pbf_reader;
using protozero::pbf_wire_type;

constexpr std::uint32_t asBytes(std::uint32_t tag) {
  return protozero::tag_and_type(tag, pbf_wire_type::length_delimited);
}
constexpr std::uint32_t asInteger(std::uint32_t tag) { return protozero::tag_and_type(tag, pbf_wire_type::varint); }
constexpr std::uint32_t asFloat(std::uint32_t tag) { return protozero::tag_and_type(tag, pbf_wire_type::fixed32); }
constexpr std::uint32_t asDouble(std::uint32_t tag) { return protozero::tag_and_type(tag, pbf_wire_type::fixed64); }

pbf_reader fieldsOf(std::string_view bytes) { return {bytes.data(), bytes.size()}; }

std::string_view takeBytes(pbf_reader& message) {
  const protozero::data_view view = message.get_view();
  return {view.data(), view.size()};
}

/// Returns the field's number.
std::uint32_t skipField(pbf_reader& message) {
  const std::uint32_t tag = message.tag();
  message.skip();
  return tag;
}

void mergeInteger(pbf_reader message, std::uint32_t tag, std::int32_t& value) {
  while (message.next(tag, pbf_wire_type::varint)) value = message.get_int32();
}

/// Whether any float32 of a message from field `first` to `last` is not 0.
bool anyFloatSet(pbf_reader message, std::uint32_t first, std::uint32_t last) {
  bool set = false;
  while (message.next()) {
    if (message.wire_type() == pbf_wire_type::fixed32 && message.tag() >= first && message.tag() <= last) {
      set = message.get_float() != 0 || set;
    } else {
      message.skip();
    }
  }
  return set;
}

/// Calls `merge` with each piece of a map entry's value, and returns its key.
template <class Merge>
std::int32_t decodeEntry(pbf_reader entry, const Merge& merge) {
  std::int32_t key = 0;
  mergeInteger(entry, kMapKey, key);
  while (entry.next(kMapValue, pbf_wire_type::length_delimited)) merge(entry.get_message());
  return key;
}

bool isIntegerParameter(std::uint32_t tag) {
  return (tag >= kPulseRate && tag <= kSkywriting) || tag == kWobbleMode || tag == kBeamShape || tag == kBlendMode;
}

void mergeParameters(pbf_reader message, MarkingParams& style) {
  while (message.next()) {
    const std::uint32_t tag = message.tag();
    const std::uint32_t field = message.tag_and_type();
    if (field == asBytes(kPowerGradient)) {
      if (anyFloatSet(message.get_message(), 1, 2)) style.values[tag] = 1;
    } else if (field == asBytes(kStyleName)) {
      message.skip();
    } else if (tag > kLastStyleField || field != (isIntegerParameter(tag) ? asInteger(tag) : asFloat(tag))) {
      style.unknownField = skipField(message);
    } else {
      style.values[tag] = isIntegerParameter(tag) ? static_cast<double>(message.get_int64()) : message.get_float();
    }
  }
}

void mergeJobParameters(pbf_reader message, JobShell& job) {
  while (message.next()) {
    if (message.tag_and_type() == asDouble(kPreheating)) {
      job.preheating = message.get_double();
    } else if (skipField(message) == kVendorParameters) {
      job.hasVendorParameters = true;
    }
  }
}

void mergePlaneMetadata(pbf_reader message, WorkPlane& plane) {
  while (message.next(kPatches, pbf_wire_type::length_delimited)) {
    decodeEntry(message.get_message(), [&](pbf_reader patch) {
      if (anyFloatSet(patch, kPatchU, kPatchV)) plane.movesPatches = true;
    });
  }
}

/// A block holds data of one kind: a later kind replaces an earlier one.
void mergeBlockData(std::uint32_t kind, pbf_reader message, VectorBlock& block) {
  if (kind != block.kind) {
    block.kind = kind;
    block.coordinates = {};
    block.pauseUs = 0;
  }
  if (!block.hasPaths() && kind != kPause) return;
  while (message.next()) {
    const std::uint32_t field = message.tag_and_type();
    if (block.hasPaths() && field == asBytes(kCoordinates)) {
      block.coordinates.addPacked(takeBytes(message));
    } else if (block.hasPaths() && field == asFloat(kCoordinates)) {
      block.coordinates.add(message.get_float());
    } else if (kind == kPause && field == asInteger(kPauseTime)) {
      block.pauseUs = message.get_uint64();
    } else {
      message.skip();
      block.unknownField = kind;
    }
  }
}

}  // namespace

void FloatList::addPacked(std::string_view bytes) {
  ragged_ = ragged_ || bytes.size() % sizeof(float) != 0;
  if (joined_.empty() && only_.empty()) {
    only_ = bytes;
    return;
  }
  if (joined_.empty()) joined_ = only_;
  joined_ += bytes;
}

void FloatList::add(float value) {
  if (joined_.empty()) joined_ = only_;
  joined_.resize(joined_.size() + sizeof value);
  std::memcpy(&joined_[joined_.size() - sizeof value], &value, sizeof value);
}

OffsetTable decodeTable(std::string_view bytes) {
  OffsetTable table;
  for (pbf_reader message = fieldsOf(bytes); message.next();) {
    const std::uint32_t field = message.tag_and_type();
    if (field == asInteger(kTableOwner)) {
      table.owner = message.get_uint64();
    } else if (field == asInteger(kTableEntries)) {
      table.entries.push_back(message.get_uint64());
    } else if (field == asBytes(kTableEntries)) {
      for (const std::uint64_t entry : message.get_packed_uint64()) table.entries.push_back(entry);
    } else {
      message.skip();
    }
  }
  return table;
}

JobShell decodeJob(std::string_view bytes) {
  JobShell job;
  for (pbf_reader message = fieldsOf(bytes); message.next();) {
    const std::uint32_t field = message.tag_and_type();
    if (field == asBytes(kJobPlanes)) {
      job.planes.push_back(takeBytes(message));
    } else if (field == asBytes(kJobStyles)) {
      MarkingParams style;
      const std::int32_t key =
          decodeEntry(message.get_message(), [&](pbf_reader value) { mergeParameters(value, style); });
      job.styles[key] = style;
    } else if (field == asBytes(kJobParts)) {
      std::string_view name;
      const std::int32_t key = decodeEntry(message.get_message(), [&](pbf_reader part) {
        while (part.next(kPartName, pbf_wire_type::length_delimited)) name = takeBytes(part);
      });
      job.partNames[key] = name;
    } else if (field == asBytes(kJobParameters)) {
      mergeJobParameters(message.get_message(), job);
    } else if (field == asInteger(kJobLayerCount)) {
      job.planeCount = message.get_int32();
    } else {
      message.skip();
    }
  }
  return job;
}

WorkPlane decodePlane(std::string_view bytes) {
  WorkPlane plane;
  const std::array placement{&plane.x, &plane.y, &plane.z, &plane.xTurn, &plane.yTurn, &plane.zTurn};
  for (pbf_reader message = fieldsOf(bytes); message.next();) {
    const std::uint32_t tag = message.tag();
    const std::uint32_t field = message.tag_and_type();
    if (field == asBytes(kPlaneBlocks)) {
      plane.blocks.push_back(takeBytes(message));
    } else if (tag >= kPlaneX && tag <= kPlaneZTurn && field == asFloat(tag)) {
      *placement[tag - kPlaneX] = message.get_float();
    } else if (field == asInteger(kPlaneBlockCount)) {
      plane.blockCount = message.get_int32();
    } else if (field == asInteger(kPlaneRepeats)) {
      plane.repeats = message.get_uint32();
    } else if (field == asBytes(kPlaneOtherAxes)) {
      if (takeBytes(message).find_first_not_of('\0') != std::string_view::npos) plane.movesOtherAxes = true;
    } else if (field == asFloat(kPlaneOtherAxes)) {
      if (message.get_float() != 0) plane.movesOtherAxes = true;
    } else if (field == asBytes(kPlaneMetadata)) {
      mergePlaneMetadata(message.get_message(), plane);
    } else {
      message.skip();
      if (tag != kPlaneNumber && tag != kPlaneMachineType) plane.unknownField = tag;
    }
  }
  return plane;
}

VectorBlock decodeBlock(std::string_view bytes) {
  VectorBlock block;
  std::int32_t area = 0;
  std::int32_t hullOrCore = 0;
  for (pbf_reader message = fieldsOf(bytes); message.next();) {
    const std::uint32_t tag = message.tag();
    const std::uint32_t field = message.tag_and_type();
    if (tag < kStyleKey && field == asBytes(tag)) {
      mergeBlockData(tag, message.get_message(), block);
    } else if (field == asInteger(kStyleKey)) {
      block.styleKey = message.get_int32();
    } else if (field == asInteger(kLaserIndex)) {
      block.laserIndex = message.get_int32();
    } else if (field == asInteger(kBlockRepeats)) {
      block.repeats = message.get_uint64();
    } else if (field == asBytes(kMetadata)) {
      mergeInteger(message.get_message(), kPartKey, block.partKey);
    } else if (field == asBytes(kProcess)) {
      const pbf_reader process = message.get_message();
      mergeInteger(process, kArea, area);
      mergeInteger(process, kHullOrCore, hullOrCore);
    } else {
      message.skip();
      if (tag != kStructuringProcess && tag != kPolishingProcess) block.unknownField = tag;
    }
  }
  block.isContour = area == 1;
  block.hasOtherSpot = hullOrCore != 0;
  return block;
}

}  // namespace burin::ovf
