#pragma once

#include <map>
#include <mutex>

#include "io/files/input_file.hpp"

namespace burin {

/// The files that one build is made from. Each is hashed when it is first opened, and from then on gives those bytes or
/// none, so a plan never mixes two states of a file. From any thread.
class InputSet {
 public:
  InputSet();

  /// These throw InputError for a file that cannot be opened.
  InputFile open(const fs::path& path) { return InputFile(fileAt(path)); }
  std::uint64_t checksumOf(const fs::path& path) { return fileAt(path)->checksum(); }
  /// Of their names and contents.
  std::uint64_t checksumOfAll(std::span<const fs::path> paths);
  /// As filesIn() first found them.
  const std::vector<fs::path>& list(const fs::path& folder);

  /// All that were opened, by name.
  [[nodiscard]] std::vector<std::shared_ptr<const DiskFile>> files() const;

 private:
  std::shared_ptr<const DiskFile> fileAt(const fs::path& path);

  mutable std::mutex mutex_;
  std::map<fs::path, std::shared_ptr<const DiskFile>> files_;
  std::map<fs::path, std::vector<fs::path>> folders_;
  std::uint64_t spareDescriptors_;
};

}  // namespace burin
