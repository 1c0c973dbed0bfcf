// Finds a plan's inputs again, also after its folder has been moved or copied.
#pragma once

#include <optional>

#include "io/files/descriptor.hpp"
#include "io/plan/records.hpp"

namespace burin {

/// The way from the folder of a plan, which need not be there yet, to one of its inputs.
std::string pathFromPlan(const fs::path& plan, const fs::path& input);

/// Where an input may be, the likeliest place first: as seen from the plan, where it was, or by the tail of its path
/// in the plan's folder and the two above. Only places where there is something, and each once.
std::vector<fs::path> placesOfInput(const fs::path& plan, const Provenance::Input& input);

/// Whether the file or folder can be read, and is what the plan was made from.
bool isTheInput(const fs::path& place, const Provenance::Input& input);

}  // namespace burin
