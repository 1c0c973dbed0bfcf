// The messages of the Open Vector Format, decoded by protobuf's rules: a field that is left out is 0, the last of a
// number wins, a message that comes twice is merged, and a list may be packed, unpacked or in pieces.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "io/slices/ovf_fields.hpp"

namespace burin::ovf {

struct OffsetTable {
  std::uint64_t owner = 0;
  std::vector<std::uint64_t> entries;
};

struct MarkingParams {
  /// By field number. The power gradient is 1 if it holds anything but zeros.
  std::array<double, kLastStyleField + 1> values{};
  std::uint32_t unknownField = 0;
};

struct JobShell {
  std::map<std::int32_t, MarkingParams> styles;
  std::map<std::int32_t, std::string> partNames;
  std::vector<std::string_view> planes;
  std::int32_t planeCount = 0;
  double preheating = 0;
  bool hasVendorParameters = false;
};

struct WorkPlane {
  std::vector<std::string_view> blocks;
  double x = 0, y = 0, z = 0, xTurn = 0, yTurn = 0, zTurn = 0;
  std::int32_t blockCount = 0;
  std::uint32_t repeats = 0, unknownField = 0;
  bool movesOtherAxes = false, movesPatches = false;
};

/// A list of float32. One packed piece, which is the usual case, is not copied.
class FloatList {
 public:
  void addPacked(std::string_view bytes);
  void add(float value);
  [[nodiscard]] std::string_view bytes() const { return joined_.empty() ? only_ : joined_; }
  /// Whether a piece ends within a number.
  [[nodiscard]] bool ragged() const { return ragged_; }

 private:
  std::string_view only_;
  std::string joined_;
  bool ragged_ = false;
};

struct VectorBlock {
  std::uint32_t kind = 0;  ///< the number of the field that holds its data
  FloatList coordinates;
  std::uint64_t pauseUs = 0, repeats = 0;
  std::int32_t styleKey = 0, laserIndex = 0, partKey = 0;
  bool isContour = false, hasOtherSpot = false;
  std::uint32_t unknownField = 0;

  [[nodiscard]] bool hasPaths() const { return kind == kPolyline || kind == kHatches; }
};

/// These throw protozero::exception for damage. Their results point into `bytes`.
OffsetTable decodeTable(std::string_view bytes);
JobShell decodeJob(std::string_view bytes);
WorkPlane decodePlane(std::string_view bytes);
VectorBlock decodeBlock(std::string_view bytes);

}  // namespace burin::ovf
