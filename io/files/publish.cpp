#include "io/files/publish.hpp"

#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "io/files/input_file.hpp"

namespace burin {
namespace {

/// As far as the file system and the user's rights allow.
void takePermissions(const fs::path& old, const fs::path& successor) {
  constexpr const char* kAccessList = "system.posix_acl_access";
  constexpr std::size_t kLongestAccessList = 4096;
  struct stat status {};
  if (::stat(old.c_str(), &status) != 0) return;
  std::string list(kLongestAccessList, '\0');
  if (const ssize_t size = ::getxattr(old.c_str(), kAccessList, list.data(), list.size()); size > 0)
    ::setxattr(successor.c_str(), kAccessList, list.data(), static_cast<std::size_t>(size), 0);
  [[maybe_unused]] const bool hasGroup = ::chown(successor.c_str(), status.st_uid, status.st_gid) == 0 ||
                                         ::chown(successor.c_str(), static_cast<uid_t>(-1), status.st_gid) == 0;
  ::chmod(successor.c_str(), status.st_mode & (S_ISDIR(status.st_mode) ? 07777 : 0777));
}

/// A reader that looks too early misses the first layer and `last`, so it cannot take the folder for whole.
void fillInPlace(const fs::path& finished, const fs::path& output, const fs::path& last) {
  if (!last.empty()) fs::remove(output / last);
  for (const fs::path& old : filesIn(output)) fs::remove(old);
  std::vector<fs::path> files = filesIn(finished);
  std::ranges::reverse(files);
  std::stable_partition(files.begin(), files.end(), [&](const fs::path& file) { return file.filename() != last; });
  for (const fs::path& file : files) {
    std::error_code error;
    fs::rename(file, output / file.filename(), error);
    if (!error) continue;
    // A mount point that an older Linux did not tell of, so the work lies outside it.
    if (error != std::errc::cross_device_link) throw std::system_error(error, "cannot move " + file.string());
    fs::copy_file(file, output / file.filename());
    Descriptor(output / file.filename(), O_RDONLY).sync();
  }
  Descriptor(output, O_RDONLY).sync();
}

/// False if the output cannot be renamed. The old folder stays in the work folder.
bool swapFolders(const fs::path& finished, const fs::path& output) {
  takePermissions(output, finished);
  if (::renameat2(AT_FDCWD, finished.c_str(), AT_FDCWD, output.c_str(), RENAME_EXCHANGE) == 0) return true;
  const fs::path aside = finished.string() + ".replaced";  // this file system cannot swap
  fs::remove_all(aside);
  if (::rename(output.c_str(), aside.c_str()) != 0) return false;
  fs::rename(finished, output);
  return true;
}

}  // namespace

void publish(const WorkFolder& folder, const fs::path& finished, const std::function<void()>& lastCheck,
             const fs::path& last) {
  const fs::path& output = folder.output();
  const bool isFolder = fs::is_directory(finished);
  const Descriptor contents(finished, O_RDONLY);
  WorkFolder::flush(folder.path(), [&] {
    if (isFolder) folder.lock().file().syncFileSystem();
    contents.sync();
  });
  folder.lock().confirm();
  lastCheck();
  if (!isFolder || !fs::exists(output)) {
    takePermissions(output, finished);
    fs::rename(finished, output);
    return flushName(output);
  }
  for (const fs::path& file : filesIn(finished)) takePermissions(output / file.filename(), file);
  if (folder.path().parent_path() != output && swapFolders(finished, output)) return flushName(output);
  fillInPlace(finished, output, last);
}

void flushName(const fs::path& output) {
  const fs::path folder = fs::absolute(output).parent_path();
  // A drop folder can be written but not opened.
  if (::access(folder.c_str(), R_OK) == 0) Descriptor(folder, O_RDONLY).sync();
}

void writeWhole(const WorkFolder& folder, const std::function<void(Writer&)>& write) {
  folder.clear();
  try {
    Descriptor file(folder.path() / "data", O_WRONLY | O_CREAT | O_TRUNC);
    Writer writer([&](std::string_view bytes) { file.write(bytes); });
    write(writer);
    writer.flush();
    file.close();
    publish(folder, folder.path() / "data");
  } catch (...) {
    folder.clear();
    throw;
  }
}

}  // namespace burin
