#pragma once

#include <optional>
#include <string>

#include "io/files/descriptor.hpp"

namespace burin {

/// Keeps other runs out of a folder while it lives.
///
/// The system's lock ends with its process, but some cluster file systems have none. So a link in the folder also names
/// the owner, and decides where there are no locks: on this machine by whether that process lives, and from another by
/// how long the folder has been still.
class FolderLock {
 public:
  /// Throws an Error of the kind kBusy, which names `output`, if another run has the folder. `launch` is the same for
  /// processes that were started together.
  FolderLock(fs::path folder, std::string output, std::uint64_t launch);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  static std::optional<std::uint64_t> launchOfOwner(const fs::path& folder);
  static bool isOwnFile(const fs::path& name);

  /// It was opened before any work was written.
  [[nodiscard]] const Descriptor& file() const { return file_; }
  [[nodiscard]] bool isHeldBySystem() const { return heldBySystem_; }
  /// False if a run that was taken for dead might still be writing: some locks hold on one machine only.
  [[nodiscard]] bool isSurelyAlone() const { return heldBySystem_ && !hadForeignOwner_; }
  /// False only where the file system has neither locks nor links.
  [[nodiscard]] bool excludesOthers() const { return heldBySystem_ || hasLink_; }
  /// Throws an Error of the kind kBusy if another run took this one for dead, and moved in.
  void confirm() const;
  [[nodiscard]] bool isOurs() const;
  /// Leaves nothing of the lock in the folder.
  void remove();

 private:
  void claimLink();
  void refuseIfAlive(const std::string& owner) const;
  [[noreturn]] void refuse(const std::string& detail = {}) const;

  fs::path folder_;
  std::string output_, token_;
  Descriptor file_;
  bool heldBySystem_ = false, hasLink_ = false, hadForeignOwner_ = false;
};

}  // namespace burin
