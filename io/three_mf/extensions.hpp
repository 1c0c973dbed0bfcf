// What a model may hold that burin does not read.
#pragma once

#include "io/three_mf/package.hpp"

namespace burin::three_mf {

/// Refuses a <model> that requires an extension which burin lacks, and warns of one that it recommends.
void checkExtensions(const Element& model, Warnings& warnings);

/// The first element of an object that burin does not know, and that may therefore be a shape. It may not exist.
Element unknownElementOf(const Element& object);

/// Such as `<d:displacementmesh> of the displacement extension (http://...)`.
std::string describeUnknown(const Element& element);

}  // namespace burin::three_mf
