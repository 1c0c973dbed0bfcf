#include "host/mesh/height_index.hpp"

#include <array>
#include <bit>
#include <limits>
#include <numeric>

#include "host/mesh/large_buffer.hpp"

namespace burin {

HeightIndex::HeightIndex(std::span<const HeightSpan> spans) {
  const auto bitsOf = [](std::int32_t length) {
    return static_cast<int>(std::bit_width(static_cast<std::uint32_t>(length)));
  };
  std::int32_t bottom = std::numeric_limits<std::int32_t>::max();
  std::int32_t top = std::numeric_limits<std::int32_t>::min();
  std::uint64_t lengths = 0;
  for (const HeightSpan span : spans) {
    if (span.low >= span.high) continue;
    bottom = std::min(bottom, span.low);
    top = std::max(top, span.high);
    lengths |= std::uint64_t{1} << bitsOf(span.high - span.low);
  }
  if (lengths == 0) return;
  bottom_ = bottom;
  top_ = top;
  // The shortest spans share a class, so that there are fewer buckets than spans.
  const int finest =
      bitsOf((top - bottom) / static_cast<std::int32_t>(std::min<std::size_t>(spans.size() / 4 + 1, 1 << 16)));
  std::array<Class, 33> byBits{};
  std::uint32_t buckets = 0;
  for (int bits = 1; bits <= 32; ++bits) {
    if ((lengths >> bits & 1) == 0) continue;
    const int shift = std::max(bits - kBucketBits, finest);
    if (classes_.empty() || classes_.back().shift != shift) {
      classes_.push_back({shift, buckets});
      buckets += (static_cast<std::uint32_t>(top - bottom) >> shift) + 1;
    }
    byBits[static_cast<std::size_t>(bits)] = classes_.back();
  }
  const auto bucketOf = [&](HeightSpan span) {
    const Class own = byBits[static_cast<std::size_t>(bitsOf(span.high - span.low))];
    return own.firstBucket + (static_cast<std::uint32_t>(span.low - bottom) >> own.shift);
  };
  // Filling moves each bucket's start on to that of the next, so the counts are made one place further up.
  starts_.assign(buckets + 2, 0);
  for (const HeightSpan span : spans) {
    if (span.low < span.high) ++starts_[bucketOf(span) + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  resizeLarge(entries_, starts_.back());
  for (std::uint32_t place = 0; place < spans.size(); ++place) {
    if (spans[place].low < spans[place].high) entries_[starts_[bucketOf(spans[place]) + 1]++] = {spans[place], place};
  }
}

}  // namespace burin
