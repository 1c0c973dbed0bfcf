#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace burin::checking {

/// Values sorted into numbered buckets, in one array.
template <class Value>
class Buckets {
 public:
  /// `source(put)` calls `put(bucket, value)` for every value. It is run twice.
  template <class Source>
  void fill(std::size_t count, const Source& source) {
    starts_.assign(count + 2, 0);
    source([&](std::size_t bucket, const Value& /*value*/) { ++starts_[bucket + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    values_.resize(starts_.back());
    source([&](std::size_t bucket, const Value& value) { values_[starts_[bucket + 1]++] = value; });
  }

  [[nodiscard]] std::size_t size() const { return starts_.empty() ? 0 : starts_.size() - 2; }
  [[nodiscard]] std::span<const Value> all() const { return values_; }
  /// Both ends included.
  [[nodiscard]] std::span<const Value> range(std::size_t first, std::size_t last) const {
    return {values_.data() + starts_[first], values_.data() + starts_[last + 1]};
  }
  [[nodiscard]] std::span<const Value> operator[](std::size_t bucket) const { return range(bucket, bucket); }
  [[nodiscard]] std::span<Value> edit(std::size_t bucket) {
    return {values_.data() + starts_[bucket], values_.data() + starts_[bucket + 1]};
  }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<Value> values_;
};

}  // namespace burin::checking
