#include "run/input_places.hpp"

#include "host/error.hpp"
#include "io/inputs/folder_reader.hpp"

namespace burin {
namespace {

fs::path realFolderOf(const fs::path& plan) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(plan), ignored).parent_path();
}

}  // namespace

std::vector<fs::path> membersOfInput(const fs::path& path, const std::shared_ptr<InputSet>& files) {
  if (std::error_code ignored; !fs::is_directory(path, ignored)) return {};
  ReadOptions options;
  options.inputs = files;
  try {
    return filesReadFrom(path, options);
  } catch (const InputError&) {
    return {};
  }
}

std::uint64_t checksumOfInput(const fs::path& path, const std::shared_ptr<InputSet>& files) {
  return fs::is_directory(path) ? files->checksumOfAll(membersOfInput(path, files)) : files->checksumOf(path);
}

std::string pathFromPlan(const fs::path& plan, const fs::path& input) {
  return plan.empty() ? "" : input.lexically_relative(realFolderOf(plan)).string();
}

std::vector<fs::path> placesOfInput(const fs::path& plan, const Provenance::Input& input) {
  constexpr int kFoldersAbove = 2;
  std::vector<fs::path> places;
  const auto offer = [&](const fs::path& path) {
    std::error_code ignored;
    const fs::path place = path.lexically_normal();
    // Reading a pipe or a device of that name might never end.
    const bool readable = fs::is_regular_file(place, ignored) || fs::is_directory(place, ignored);
    if (readable && std::ranges::count(places, place) == 0) places.push_back(place);
  };
  fs::path folder = realFolderOf(plan);
  if (!input.relativePath.empty()) offer(folder / input.relativePath);
  offer(input.path);
  for (int above = 0; above <= kFoldersAbove; ++above, folder = folder.parent_path()) {
    fs::path tail;
    for (fs::path rest = input.path; rest.has_filename(); rest = rest.parent_path()) {
      tail = tail.empty() ? rest.filename() : rest.filename() / tail;
      offer(folder / tail);
    }
  }
  return places;
}

bool isTheInput(const fs::path& place, const Provenance::Input& input, const std::shared_ptr<InputSet>& files) {
  try {
    // Before 0.4.0, a folder's checksum took in all its files.
    return checksumOfInput(place, files) == input.checksum ||
           (fs::is_directory(place) && files->checksumOfAll(files->list(place)) == input.checksum);
  } catch (const Error& error) {
    if (!blamesInput(error.kind())) throw;
    return false;
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace burin
