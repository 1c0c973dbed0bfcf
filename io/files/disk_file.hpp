#pragma once

#include <array>
#include <mutex>
#include <optional>

#include "io/files/descriptor.hpp"

namespace burin {

/// An input on disk, which gives the bytes that it had on opening, or none: once they have changed, it throws an Error
/// of the kind kChangedInput. From any thread.
class DiskFile {
 public:
  enum class Use : std::uint8_t {
    kGlance,    ///< it is neither hashed nor watched
    kHeld,      ///< it keeps its descriptor
    kReopened,  ///< for each read, so that a build of thousands does not run out of descriptors
  };

  /// Throws InputError if it cannot be opened.
  DiskFile(fs::path path, Use use);

  [[nodiscard]] const fs::path& path() const { return path_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] std::uint64_t checksum() const { return checksum_; }
  void read(std::uint64_t offset, std::span<char> out) const;

  /// For the end of a run: whether the path still leads to these bytes. If not, all that was read came from before the
  /// change; where even that is in doubt, it throws.
  [[nodiscard]] bool isUnchanged() const;

 private:
  /// What any write changes, to the tick of the file system's clock.
  using Stamp = std::array<std::int64_t, 5>;

  static Stamp stampOf(const Descriptor& file);
  [[nodiscard]] Stamp knownStamp() const;
  [[nodiscard]] Descriptor reopen() const;
  /// Of one state of the file.
  [[nodiscard]] std::pair<Stamp, std::uint64_t> stampAndChecksumOf(const Descriptor& file) const;
  [[noreturn]] void refuse(const char* event) const;

  fs::path path_;
  Use use_;
  std::optional<Descriptor> held_;
  std::uint64_t size_ = 0, checksum_ = 0;
  mutable std::mutex mutex_;
  mutable Stamp stamp_{};
  mutable bool wasFresh_ = false;  ///< when last hashed, so that a further write might have kept the stamp
};

}  // namespace burin
