// The INI-like parameter files of an ILT archive or folder: a section for each member, with its beam settings.
#pragma once

#include "io/slices/source_warnings.hpp"

namespace burin {

class IltParameters {
 public:
  struct Section {
    std::string title;  ///< as written
    SourceStyle style;
  };

  /// Returns false, having taken nothing, for other text. `member` is the file's own name in the archive.
  bool read(const InputFile& file, const std::string& member, SourceWarnings& warnings);
  /// By its path; or else by its bare name, if all sections of that name agree.
  [[nodiscard]] std::optional<std::size_t> sectionOf(const std::string& member) const;
  /// In the order of the files.
  [[nodiscard]] const std::vector<Section>& sections() const { return sections_; }

 private:
  std::size_t addSection(std::string_view title, const std::string& member);

  std::vector<Section> sections_;
  std::map<std::string, std::size_t> byPath_;
  std::multimap<std::string, std::size_t> byName_;
};

}  // namespace burin
