#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/files/descriptor.hpp"

namespace burin {

/// What a finished export is recognised by. It is kept in an extended attribute; where there are none, an export is
/// simply made again.
struct Seal {
  std::uint64_t fingerprint = 0;      ///< of all that decides the contents
  std::uint64_t checksum = 0;         ///< of the contents
  std::uint64_t launch = 0;           ///< of the MPI ranks that made it, if any did
  std::vector<std::string> warnings;  ///< that making it gave; as many as fit

  static std::optional<Seal> of(const fs::path& output);
  void putOn(const fs::path& output) const;
};

/// A file's term in the checksum of a folder, which is the sum of them.
std::uint64_t termOfFile(const std::string& name, std::uint64_t checksum);

/// Reads a whole export, a file or a folder.
std::uint64_t checksumOfExport(const fs::path& output);

}  // namespace burin
