#pragma once

#include <functional>

#include "io/files/folder_lock.hpp"

namespace burin {

constexpr const char* kInnerWorkFolder = ".burin.partial";

bool isMountPoint(const fs::path& path);

/// Where an output grows until it is whole. It is locked while this object lives, so two runs cannot write one output.
/// If it holds anything it outlives the run, so that another can resume.
class WorkFolder {
 public:
  /// Throws an Error of the kind kBusy if another run has it. `launch` is as for FolderLock.
  WorkFolder(fs::path output, std::uint64_t launch);
  ~WorkFolder();

  /// OUTPUT.partial; or a hidden folder within an output that cannot be renamed, such as a mount point.
  static fs::path pathFor(const fs::path& output);

  [[nodiscard]] const fs::path& output() const { return output_; }
  [[nodiscard]] const fs::path& path() const { return path_; }
  [[nodiscard]] const FolderLock& lock() const { return lock_; }
  void clear() const;

  /// Runs a flush of work in the folder at `path`. A failure is noted there, for the run that resumes: the system
  /// reports it only once, and goes on showing the bytes that it lost.
  static void flush(const fs::path& path, const std::function<void()>& sync);
  [[nodiscard]] bool flushHasFailed() const;

 private:
  fs::path output_, path_;
  FolderLock lock_;
};

}  // namespace burin
