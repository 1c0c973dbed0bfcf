#include "io/files/work_folder.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

#include "host/error.hpp"

namespace burin {
namespace {

constexpr const char* kFailedFlushName = "flush-failed";

/// Without the stand-ins that NFS keeps for removed files.
std::vector<fs::path> namesIn(const fs::path& folder) {
  std::vector<fs::path> names;
  std::error_code ignored;  // another run may be removing it
  for (fs::directory_iterator entry(folder, ignored), end; entry != end; entry.increment(ignored)) {
    if (!entry->path().filename().string().starts_with(".nfs")) names.push_back(entry->path().filename());
  }
  return names;
}

fs::path makeWorkFolder(const fs::path& path) {
  if (::mkdir(path.c_str(), 0777) == 0) return path;
  if (errno != EEXIST) throw std::system_error(errno, std::generic_category(), "cannot create " + path.string());
  const std::vector<fs::path> names = namesIn(path);
  if (!names.empty() && std::ranges::none_of(names, FolderLock::isOwnFile))
    throw InputError("{}: burin needs this name for its unfinished work, but the folder is not burin's", path.string());
  return path;
}

}  // namespace

bool isMountPoint(const fs::path& path) {
  struct statx own {};
  if (::statx(AT_FDCWD, path.c_str(), 0, STATX_TYPE, &own) != 0) return false;
  if ((own.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0) return true;
  // Linux has said so only since 5.8.
  struct statx above {};
  return S_ISDIR(own.stx_mode) && ::statx(AT_FDCWD, (path / "..").c_str(), 0, STATX_TYPE, &above) == 0 &&
         (own.stx_dev_major != above.stx_dev_major || own.stx_dev_minor != above.stx_dev_minor);
}

WorkFolder::WorkFolder(fs::path output, std::uint64_t launch)
    : output_(std::move(output)), path_(makeWorkFolder(pathFor(output_))), lock_(path_, output_.string(), launch) {}

WorkFolder::~WorkFolder() {
  if (!lock_.isOurs() || !std::ranges::all_of(namesIn(path_), FolderLock::isOwnFile)) return;
  lock_.remove();
  ::rmdir(path_.c_str());  // another run may already have moved in
}

fs::path WorkFolder::pathFor(const fs::path& output) {
  std::error_code ignored;
  const bool staysInPlace =
      fs::is_directory(output, ignored) && (isMountPoint(output) || ::access((output / "..").c_str(), W_OK) != 0);
  return staysInPlace ? output / kInnerWorkFolder : fs::path(output.string() + ".partial");
}

void WorkFolder::clear() const {
  if (!lock_.isOurs()) return;
  std::vector<fs::path> names = namesIn(path_);
  // Last, so that work that cannot be trusted is never left without it.
  std::partition(names.begin(), names.end(), [](const fs::path& name) { return name != kFailedFlushName; });
  for (const fs::path& name : names) {
    if (!FolderLock::isOwnFile(name)) fs::remove_all(path_ / name);
  }
}

void WorkFolder::flush(const fs::path& path, const std::function<void()>& sync) {
  try {
    sync();
  } catch (const std::system_error&) {
    // Should this fail too, resuming still reads from the disk, and not from the cache.
    ::close(::open((path / kFailedFlushName).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
    throw;
  }
}

bool WorkFolder::flushHasFailed() const { return fs::exists(path_ / kFailedFlushName); }

}  // namespace burin
