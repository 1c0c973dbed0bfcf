#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "io/files/input_file.hpp"

struct zip;

namespace burin {

/// A ZIP archive. Members are only ever unpacked into memory: their names never become paths.
class ZipReader {
 public:
  /// Refuses an archive that would unpack to more than the limits allow.
  explicit ZipReader(const InputFile& file);
  ~ZipReader();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<std::string>& members() const { return members_; }
  /// Ignores letter case and a leading slash.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view member) const;
  /// From any thread.
  [[nodiscard]] InputFile read(std::size_t member) const;

 private:
  class Stream;

  std::string name_;
  std::unique_ptr<Stream> stream_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::vector<std::string> members_;
  std::vector<std::uint64_t> sizes_;
  mutable std::mutex mutex_;
};

}  // namespace burin
