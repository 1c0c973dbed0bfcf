#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "io/files/work_folder.hpp"

namespace burin {

/// What a run does about the unfinished work of an earlier one.
enum class Resume : std::uint8_t {
  kNo,
  kYes,         ///< and refuses if the inputs or settings have changed
  kIfUnchanged  ///< and otherwise starts afresh
};

/// Whether a run has left something that another could resume.
bool hasUnfinishedWork(const fs::path& output);

/// A list of records that only grows. Each has a checksum, so a torn end is recognised and dropped.
class Journal {
 public:
  /// Continues the folder's journal if `resume` allows and it has this fingerprint; otherwise empties the folder.
  /// Throws InputError, touching nothing, if it must resume but the fingerprint differs.
  Journal(const WorkFolder& folder, std::uint64_t fingerprint, Resume resume,
          const std::function<void(const std::string&)>& notify);

  void forEachRecord(const std::function<void(std::string_view)>& visit) const;
  void append(std::string_view record);
  void sync() const { file_.sync(); }

 private:
  /// Returns where the last whole record ends.
  std::uint64_t scan(std::uint64_t offset,
                     const std::function<void(std::string_view)>& visit) const;  // NOLINT(modernize-use-nodiscard)

  Descriptor file_;
  std::uint64_t end_ = 0;
};

}  // namespace burin
