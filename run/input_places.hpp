// What a plan knows its inputs by, and how it finds them again, also after its folder has been moved or copied.
#pragma once

#include "io/files/input_set.hpp"
#include "io/plan/records.hpp"

namespace burin {

/// The files that are read of a folder; none for a file, or for a folder that cannot be read.
std::vector<fs::path> membersOfInput(const fs::path& path, const std::shared_ptr<InputSet>& files);

/// Of a file's contents, or of the names and contents of a folder's members.
std::uint64_t checksumOfInput(const fs::path& path, const std::shared_ptr<InputSet>& files);

/// The way from the folder of a plan, which need not be there yet, to one of its inputs.
std::string pathFromPlan(const fs::path& plan, const fs::path& input);

/// Where an input may be, the likeliest place first: as seen from the plan, where it was, or by the tail of its path
/// in the plan's folder and the two above. Only places where there is something, and each once.
std::vector<fs::path> placesOfInput(const fs::path& plan, const Provenance::Input& input);

/// Whether the file or folder can be read, and is what the plan was made from.
bool isTheInput(const fs::path& place, const Provenance::Input& input, const std::shared_ptr<InputSet>& files);

}  // namespace burin
