#pragma once

#include <memory>

#include "io/files/descriptor.hpp"
#include "io/plan/encoding.hpp"

namespace burin {

/// A plan file with holes where the layers' points and blocks belong. HDF5 writes only this, and says where the
/// holes are; the bulk goes to another file at the same offsets, with no help from HDF5.
///
/// So a crash cannot leave the bulk behind torn metadata: adding the same records to a new skeleton gives the same
/// offsets again. And any thread or process can write its own layers.
class Skeleton {
 public:
  Skeleton(fs::path path, LayerRange range);
  ~Skeleton();

  Placement addLayer(const LayerRecord& record);

  /// Completes the skeleton, and copies all but its holes into the bulk file, which is then a plan.
  void finishInto(const Descriptor& bulk, const PlanHeader& header, const std::string& job,
                  const Provenance& provenance);

 private:
  struct State;
  fs::path path_;
  std::unique_ptr<State> state_;
};

}  // namespace burin
