#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/area.hpp"
#include "host/findings.hpp"

namespace burin {

/// What a file says a path is. The first three are loops that bound a solid, and repeat their first point.
enum class PathRole : std::uint8_t {
  kHole,
  kOuter,
  kAsWound,  ///< only its winding tells whether it is a hole
  kOpen,     ///< a line to scan as it is
  kStrokes,  ///< pairs of points to scan as they are
};

inline bool isLoop(PathRole role) { return role <= PathRole::kAsWound; }

/// The beam settings that a file of finished paths brings with it. What it leaves out comes from the job.
struct SourceStyle {
  std::optional<double> power, speed, diameter;
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the 0 of the generated comparison for a pointer
  friend auto operator<=>(const SourceStyle&, const SourceStyle&) = default;
};

struct PathTag {
  PathRole role = PathRole::kOuter;
  std::uint16_t laser = 0;  ///< 0 if the file does not say
  std::uint32_t style = 0;  ///< among the source's styles, if it has any
  std::uint32_t part = 0;   ///< finished paths are all kept in part 0, in the file's order, and name their part here

  friend bool operator==(const PathTag&, const PathTag&) = default;
};

/// One part's share of a layer, as stored.
struct SlicePart {
  std::uint32_t part = 0;
  Paths paths;
  std::vector<PathTag> tags;

  void endPath(PathTag tag) {
    paths.endPath();
    tags.push_back(tag);
  }
};

struct SliceLayer {
  std::vector<SlicePart> parts;  ///< by rising part
  Findings findings;             ///< what reading had to mend

  SlicePart& part(std::uint32_t number) {
    const auto found = std::ranges::lower_bound(parts, number, {}, &SlicePart::part);
    return found != parts.end() && found->part == number ? *found : *parts.insert(found, {number, {}, {}});
  }
};

/// A piece of a mesh that does not start on another piece.
struct LoosePiece {
  double bottom = 0;
  Box box;
};

struct SourceInfo {
  std::string path;
  std::string member;  ///< of an archive
  std::string format;
  std::vector<std::string> partNames;
  std::vector<double> heights;      ///< of each layer's top; never falling
  std::optional<double> thickness;  ///< of the first layer, if the file says
  double resolution = 0;            ///< mm between coordinates, if the file stores whole numbers
  std::vector<SourceStyle> styles;  ///< not empty if the file holds finished paths rather than outlines
  std::uint16_t lasers = 0;         ///< the highest that the file names
  bool statesThicknesses = false;   ///< of every layer, so a thicker one among them is no gap
  bool support = false;             ///< the file itself says that it is a support
  /// The bottom and top of a mesh or lattice. Unlike slices, it is scaled before it is cut.
  std::optional<std::array<double, 2>> body;
  std::vector<LoosePiece> loosePieces;
  std::vector<std::string> warnings;
};

/// A file of layers. Opening one finds where its layers are; only read() holds geometry.
class SliceSource {
 public:
  virtual ~SliceSource() = default;
  [[nodiscard]] const SourceInfo& info() const { return info_; }
  /// Adds a layer's paths, in any order of layers and from any thread. Throws InputError.
  virtual void read(std::uint32_t index, SliceLayer& layer) const = 0;
  /// The same body, cut so that its layers fall on whole multiples of their thickness once `lift` is added to their
  /// heights. Null for slices, which bring their own.
  [[nodiscard]] virtual std::shared_ptr<const SliceSource> cutFor(double /*lift*/) const { return nullptr; }
  /// Where a body first has anything to scan, which a Boolean or an ignored sheet may put above its bottom.
  [[nodiscard]] virtual std::optional<double> lowestPoint() const { return std::nullopt; }

 protected:
  SourceInfo info_;
};

/// An archive may hold several sources, each with its own heights.
using Sources = std::vector<std::shared_ptr<const SliceSource>>;

}  // namespace burin
