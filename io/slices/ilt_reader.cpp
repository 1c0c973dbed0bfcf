// ILT: Common Layer Interface files of finished paths and a file of their beam settings, in a ZIP or unzipped.
#include "io/slices/ilt_parameters.hpp"
#include "io/slices/reading.hpp"

namespace burin {
namespace {

/// No parameter file comes near this, and a folder may hold long logs.
constexpr std::uintmax_t kLongestParameterFile = 16 << 20;

bool isIltMember(const fs::path& file) { return endsWithWord(file.string(), ".cli"); }

class IltSet {
 public:
  IltSet(std::string path, const ReadOptions& options) : path_(std::move(path)), options_(options) {}

  bool addParameters(const InputFile& file, const std::string& member) {
    return parameters_.read(file, member, warnings_);
  }

  /// Only glances at the file: notes and logs beside the parts are no inputs.
  bool tryParameters(const fs::path& file) {
    std::error_code error;
    return endsWithWord(file.string(), ".txt") && fs::file_size(file, error) <= kLongestParameterFile &&
           addParameters(InputFile(file), file.filename().string());
  }

  void addParametersOnDisk(const fs::path& file) {
    addParameters(options_.inputs->open(file), file.filename().string());
  }

  [[nodiscard]] bool hasSection(const std::string& member) const { return parameters_.sectionOf(member).has_value(); }

  [[nodiscard]] bool namesAnyMember() const {
    return std::ranges::any_of(parameters_.sections(), [](const IltParameters::Section& section) {
      return endsWithWord(section.title, ".cli");
    });
  }

  void addMember(InputFile file, const std::string& member) {
    const std::optional<std::size_t> section = parameters_.sectionOf(member);
    sources_.push_back(readCommonLayer(std::move(file), options_,
                                       section ? parameters_.sections()[*section].style : SourceStyle{}, member));
    if (!section) return;
    if (!used_.empty() && *section < *used_.rbegin()) {
      warnings_.add("order", whole(),
                    fmt::format("the parameter file lists {} before {}, but members are scanned in the order in which "
                                "they are stored",
                                printable(parameters_.sections()[*section].title),
                                printable(parameters_.sections()[*used_.rbegin()].title)));
    }
    used_.insert(*section);
  }

  void warnOfMissingMembers() {
    std::vector<std::string> missing;
    for (std::size_t index = 0; index < parameters_.sections().size(); ++index) {
      if (!used_.contains(index)) missing.push_back(parameters_.sections()[index].title);
    }
    if (!missing.empty()) warnings_.add(whole(), "there are parameters, but no member, for " + listOfNames(missing));
  }

  Sources finish() {
    // Members that are hatched anew take no parameters.
    if (!options_.rehatch) addWarnings(sources_, list_);
    return std::move(sources_);
  }

 private:
  [[nodiscard]] Refuse whole() const {
    return [this](const std::string& cause) { throw InputError("{}: {}", path_, cause); };
  }

  std::string path_;
  const ReadOptions& options_;
  std::vector<std::string> list_;
  SourceWarnings warnings_{list_};
  IltParameters parameters_;
  std::set<std::size_t> used_;
  Sources sources_;
};

}  // namespace

Sources readIlt(const ZipReader& archive, const ReadOptions& options) {
  const std::vector<std::string>& members = archive.members();
  IltSet set(archive.name(), options);
  std::vector<std::size_t> paths;
  std::vector<std::string> unread;
  for (std::size_t index = 0; index < members.size(); ++index) {
    const std::string& name = members[index];
    if (isHiddenMember(name)) continue;
    if (endsWithWord(name, ".cli")) {
      paths.push_back(index);
    } else if (!endsWithWord(name, ".txt") || !set.addParameters(archive.read(index), name)) {
      unread.push_back(name);
    }
  }
  if (paths.empty()) throw InputError("{}: its only .cli members are hidden files", archive.name());
  for (const std::size_t index : paths) set.addMember(archive.read(index), members[index]);
  set.warnOfMissingMembers();
  Sources sources = set.finish();
  if (!unread.empty())
    addWarnings(sources, {fmt::format("{}: these members are not read: {}", archive.name(), listOfNames(unread))});
  return sources;
}

std::vector<fs::path> iltParameterFiles(const std::vector<fs::path>& files, const ReadOptions& options) {
  if (std::ranges::none_of(files, isIltMember)) return {};
  IltSet set(files[0].parent_path().string(), options);
  std::vector<fs::path> found;
  std::ranges::copy_if(files, std::back_inserter(found), [&](const fs::path& file) { return set.tryParameters(file); });
  // Mere notes that mention a LaserPower must not turn outlines into finished paths.
  const auto hasUsualName = [](const fs::path& file) {
    return startsWithWord(file.filename().string(), "modelsection");
  };
  const auto isNamed = [&](const fs::path& file) {
    return isIltMember(file) && set.hasSection(file.filename().string());
  };
  if (std::ranges::none_of(found, hasUsualName) && !set.namesAnyMember() && std::ranges::none_of(files, isNamed))
    return {};
  return found;
}

Sources readIltFolder(const fs::path& folder, const std::vector<fs::path>& files, const ReadOptions& options) {
  const std::vector<fs::path> parameters = iltParameterFiles(files, options);
  if (parameters.empty()) return {};
  IltSet set(folder.string(), options);
  for (const fs::path& file : parameters) set.addParametersOnDisk(file);
  for (const fs::path& file : files) {
    if (isIltMember(file)) set.addMember(options.inputs->open(file), file.filename().string());
  }
  set.warnOfMissingMembers();
  return set.finish();
}

Sources readIltMember(const fs::path& file, const ReadOptions& options) {
  const std::string name = file.filename().string();
  if (!endsWithWord(name, ".cli")) return {};
  // The usual names are tried, since listing a folder for each of its many parts would be slow.
  std::set<std::string> candidates{"modelsection_param.txt"};
  if (startsWithWord(name, "modelsection_"))
    candidates.insert(name.substr(0, name.find('_', name.find('_') + 1)) + "_param.txt");
  IltSet glance(file.string(), options);
  std::erase_if(candidates, [&](const std::string& each) { return !glance.tryParameters(file.parent_path() / each); });
  if (!glance.hasSection(name)) return {};
  IltSet set(file.string(), options);
  for (const std::string& candidate : candidates) set.addParametersOnDisk(file.parent_path() / candidate);
  set.addMember(options.inputs->open(file), name);
  return set.finish();
}

}  // namespace burin
