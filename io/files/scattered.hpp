#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

namespace burin {

/// Bytes that follow each other in a file, but not in memory.
class Scattered {
 public:
  Scattered() = default;
  Scattered(std::string_view bytes) { add(bytes); }

  void add(std::string_view bytes) {
    if (bytes.empty()) return;
    size_ += bytes.size();
    if (!parts_.empty() && parts_.back().data() + parts_.back().size() == bytes.data()) {
      parts_.back() = {parts_.back().data(), parts_.back().size() + bytes.size()};
    } else {
      parts_.push_back(bytes);
    }
  }

  [[nodiscard]] std::uint64_t size() const { return size_; }
  /// None is empty.
  [[nodiscard]] const std::vector<std::string_view>& parts() const { return parts_; }

  [[nodiscard]] Scattered slice(std::uint64_t first, std::uint64_t count) const {
    Scattered slice;
    for (const std::string_view part : parts_) {
      const std::uint64_t skipped = std::min<std::uint64_t>(first, part.size());
      first -= skipped;
      slice.add(part.substr(skipped, count - slice.size()));
    }
    return slice;
  }

 private:
  std::vector<std::string_view> parts_;
  std::uint64_t size_ = 0;
};

}  // namespace burin
