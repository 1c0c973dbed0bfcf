#include "io/plan/input_places.hpp"

#include "host/error.hpp"
#include "io/files/checksum.hpp"

namespace burin {
namespace {

fs::path realFolderOf(const fs::path& plan) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(plan), ignored).parent_path();
}

}  // namespace

std::string pathFromPlan(const fs::path& plan, const fs::path& input) {
  return input.lexically_relative(realFolderOf(plan)).string();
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

bool isTheInput(const fs::path& place, const Provenance::Input& input) {
  try {
    return checksumOfInput(place) == input.checksum;
  } catch (const InputError&) {
    return false;
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace burin
