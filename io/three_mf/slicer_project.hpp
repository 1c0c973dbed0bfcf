// What PrusaSlicer, Bambu Studio, Cura and their relatives keep beside a model. Without it, a cutter or a modifier
// looks like any other mesh.
#pragma once

#include "io/three_mf/package.hpp"

namespace burin::three_mf {

enum class VolumeRole : std::uint8_t { kPart, kSupport, kNegative, kLeftOut };

struct Volume {
  VolumeRole role = VolumeRole::kPart;
  std::string what;  ///< such as "a support blocker"
  std::string name;
  std::string objectId;                            ///< of the component that it is; or else it is
  std::size_t firstTriangle = 0, endTriangle = 0;  ///< of the object's own mesh
};

class SlicerProject {
 public:
  SlicerProject(const Package& package, Warnings& warnings);

  /// In the slicer's order.
  [[nodiscard]] std::vector<Volume> volumesOf(const Element& object) const;
  /// Cura says what a whole object is, in its metadata.
  static Volume wholeOf(const Element& object);

 private:
  void readConfig(const XmlFile& config, Warnings& warnings);

  const ModelPart* root_;
  std::map<std::string, std::vector<Volume>, std::less<>> volumes_;
};

}  // namespace burin::three_mf
