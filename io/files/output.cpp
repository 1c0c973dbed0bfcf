#include "io/files/output.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>

#include "host/error.hpp"
#include "io/files/text.hpp"
#include "io/files/work_folder.hpp"

namespace burin {
namespace {

fs::path folderOf(const fs::path& output) { return fs::absolute(output).parent_path(); }

}  // namespace

fs::path resolveOutput(fs::path output) {
  if (!output.has_filename()) output = output.parent_path();
  if (output.empty()) throw InputError("the output needs a name");
  std::error_code ignored;
  return fs::is_symlink(output, ignored) && fs::exists(output, ignored) ? fs::canonical(output) : output;
}

void checkOutputPath(const fs::path& output, std::span<const fs::path> inputs, bool isFolder) {
  std::error_code ignored;
  if (!fs::is_directory(folderOf(output), ignored))
    throw InputError("{}: there is no folder {}", output.string(), folderOf(output).string());
  for (const fs::path& input : inputs) {
    for (fs::path place = fs::weakly_canonical(fs::absolute(input), ignored); place.has_relative_path();
         place = place.parent_path()) {
      if (fs::equivalent(place, output, ignored) || fs::equivalent(place, WorkFolder::pathFor(output), ignored)) {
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
}

void checkRoomFor(const fs::path& output, double bytes) {
  std::error_code error;
  const fs::space_info space = fs::space(folderOf(output), error);
  if (error || space.capacity == 0 || bytes <= static_cast<double>(space.available)) return;
  throw std::runtime_error(fmt::format("{}: not enough disk space: it needs about {}, and {} is free", output.string(),
                                       formatBytes(bytes), formatBytes(static_cast<double>(space.available))));
}

void publish(const fs::path& finished, const fs::path& output) {
  const Descriptor contents(finished, O_RDONLY);
  const bool isFolder = fs::is_directory(finished);
  if (isFolder && ::syncfs(contents.number()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot flush " + finished.string());
  contents.sync();
  if (!isFolder || !fs::exists(output)) {
    fs::rename(finished, output);
  } else if (::renameat2(AT_FDCWD, finished.c_str(), AT_FDCWD, output.c_str(), RENAME_EXCHANGE) != 0) {
    const fs::path aside = finished.string() + ".replaced";  // this file system cannot swap
    fs::rename(output, aside);
    fs::rename(finished, output);
  }
  Descriptor(folderOf(output), O_RDONLY).sync();
}

void writeWhole(const fs::path& output, const std::function<void(Writer&)>& write) {
  const WorkFolder folder(output);
  try {
    const Descriptor file(folder.path() / "data", O_WRONLY | O_CREAT | O_TRUNC);
    Writer writer([&](std::string_view bytes) { file.write(bytes); });
    write(writer);
    writer.flush();
    publish(folder.path() / "data", output);
  } catch (...) {
    folder.remove();
    throw;
  }
  folder.remove();
}

}  // namespace burin
