#include "io/files/input_set.hpp"

#include <sys/resource.h>

#include "io/files/checksum.hpp"

namespace burin {
namespace {

/// Other runs, and the program that hosts them, need descriptors too.
std::uint64_t descriptorsForInputs() {
  rlimit limit{};
  return ::getrlimit(RLIMIT_NOFILE, &limit) == 0 ? std::min<std::uint64_t>(limit.rlim_cur / 8, 128) : 0;
}

}  // namespace

InputSet::InputSet() : spareDescriptors_(descriptorsForInputs()) {}

std::shared_ptr<const DiskFile> InputSet::fileAt(const fs::path& path) {
  const std::lock_guard lock(mutex_);
  if (const auto known = files_.find(path); known != files_.end()) return known->second;
  std::error_code ignored;
  const bool held = spareDescriptors_ > 0 && fs::file_size(path, ignored) > InputFile::kLargestHeldInMemory;
  const auto file = std::make_shared<DiskFile>(path, held ? DiskFile::Use::kHeld : DiskFile::Use::kReopened);
  spareDescriptors_ -= held ? 1 : 0;
  return files_[path] = file;
}

std::uint64_t InputSet::checksumOfAll(std::span<const fs::path> paths) {
  constexpr std::uint64_t kChunk = 1 << 18;
  Checksum checksum;
  std::string chunk;
  for (const fs::path& path : paths) {
    const std::shared_ptr<const DiskFile> file = fileAt(path);
    checksum.add(path.filename().string());
    for (std::uint64_t offset = 0; offset < file->size(); offset += kChunk) {
      chunk.resize(std::min(kChunk, file->size() - offset));
      file->read(offset, chunk);
      checksum.add(chunk);
    }
  }
  return checksum.value();
}

const std::vector<fs::path>& InputSet::list(const fs::path& folder) {
  const std::lock_guard lock(mutex_);
  const auto known = folders_.find(folder);
  return known != folders_.end() ? known->second : folders_.emplace(folder, filesIn(folder)).first->second;
}

std::vector<std::shared_ptr<const DiskFile>> InputSet::files() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<const DiskFile>> files;
  for (const auto& [path, file] : files_) files.push_back(file);
  return files;
}

}  // namespace burin
