#include "io/files/output.hpp"

#include <unistd.h>

#include "host/error.hpp"
#include "host/limits.hpp"
#include "io/files/text.hpp"
#include "io/files/work_folder.hpp"

namespace burin {
namespace {

fs::path folderOf(const fs::path& output) { return fs::absolute(output).parent_path(); }

bool isKeptByStickyFolder(const fs::path& output) {
  struct stat own {};
  struct stat folder {};
  const uid_t user = ::geteuid();
  return user != 0 && ::stat(output.c_str(), &own) == 0 && ::stat(folderOf(output).c_str(), &folder) == 0 &&
         (folder.st_mode & S_ISVTX) != 0 && own.st_uid != user && folder.st_uid != user;
}

}  // namespace

fs::path resolveOutput(fs::path output) {
  if (!output.has_filename()) output = output.parent_path();
  if (output.empty()) throw InputError("the output needs a name");
  std::error_code ignored;
  if (fs::is_symlink(output, ignored) && fs::exists(output, ignored)) return fs::canonical(output);
  for (int links = 0; fs::is_symlink(output, ignored); ++links) {
    if (links == limits::kNesting) return output;
    output = output.parent_path() / fs::read_symlink(output, ignored);
  }
  return output.has_filename() ? output : output.parent_path();
}

void checkOutputPath(const fs::path& output, std::span<const fs::path> inputs, bool isFolder) {
  std::error_code ignored;
  if (!fs::is_directory(folderOf(output), ignored))
    throw InputError("{}: there is no folder {}", output.string(), folderOf(output).string());
  const fs::path work = WorkFolder::pathFor(output);
  const bool replaces = fs::exists(output, ignored) || fs::exists(work, ignored);
  for (const fs::path& input : replaces ? inputs : inputs.first(0)) {
    for (fs::path place = fs::weakly_canonical(fs::absolute(input), ignored); place.has_relative_path();
         place = place.parent_path()) {
      if (fs::equivalent(place, output, ignored) || fs::equivalent(place, work, ignored)) {
        throw InputError("{}: the output would replace the input {}", output.string(), input.string());
      }
    }
    if (fs::is_regular_file(output, ignored) && fs::equivalent(input, folderOf(output), ignored) &&
        endsWithWord(output.string(), ".xml")) {
      throw InputError("{}: the output would replace a file of the input {}", output.string(), input.string());
    }
  }
  if (!fs::exists(output, ignored)) return;
  if (isFolder && !fs::is_directory(output))
    throw InputError("{}: this is a file, but the format is written to a folder", output.string());
  if (!isFolder && !fs::is_regular_file(output))
    throw InputError("{}: this is not a regular file, so it cannot be replaced by one", output.string());
  if (!isFolder && isMountPoint(output)) {
    throw InputError("{}: this file is a mount point, so it cannot be replaced in one step; mount its folder instead",
                     output.string());
  }
  if (work.parent_path() != output && isKeptByStickyFolder(output))
    throw InputError("{}: it belongs to another user, and its folder lets only them replace it", output.string());
  if (isFolder && ::access(output.c_str(), W_OK) != 0)
    throw InputError("{}: the folder is write-protected", output.string());
}

void checkRoomFor(const fs::path& output, double bytes) {
  std::error_code error;
  const fs::space_info space = fs::space(folderOf(WorkFolder::pathFor(output)), error);
  if (error || space.capacity == 0 || bytes <= static_cast<double>(space.available)) return;
  throw std::runtime_error(fmt::format("{}: not enough disk space: it needs about {}, and {} is free", output.string(),
                                       formatBytes(bytes), formatBytes(static_cast<double>(space.available))));
}

}  // namespace burin
