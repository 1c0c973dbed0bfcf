// `array.vary`: keys of a strategy, each with a value for every column, row or copy.
#pragma once

#include <array>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "io/job/job_json.hpp"

namespace burin {

/// A path of keys as people type it, in lower case and with dots only: `downskin[0].Beam` is `downskin.0.beam`.
std::string dottedPath(std::string_view typed);

class VariedKeys {
 public:
  /// `array` is the path of the object that holds `vary`. Throws KeyError, as do all that check something.
  VariedKeys(const Json& vary, std::string array);

  [[nodiscard]] bool empty() const { return keys_.empty(); }
  /// The columns and rows that the lists ask for.
  [[nodiscard]] std::array<std::size_t, 2> count() const;
  void checkCount(const std::array<int, 2>& count) const;

  /// The part's own strategy, with a copy's values written into it.
  [[nodiscard]] Json strategyOf(std::size_t copy, std::size_t columns, Json own, const Json& ofJob) const;
  /// Gives a fault in that strategy, whose keys start with `prefix`, to the value that it comes from.
  [[nodiscard]] KeyError blame(const KeyError& error, const std::string& prefix, std::size_t copy,
                               std::size_t columns) const;
  /// The paths in the job of all that it sets, and of the objects round those.
  [[nodiscard]] std::vector<std::string> paths() const;

 private:
  enum class Along : std::uint8_t { kColumns, kRows, kCopies };
  struct Key {
    Along along;
    std::string path;  ///< within the strategy
    Json values;

    [[nodiscard]] std::size_t indexOf(std::size_t copy, std::size_t columns) const {
      if (along == Along::kCopies) return copy;
      return along == Along::kColumns ? copy % columns : copy / columns;
    }
  };

  void add(Along along, std::string path, const Json& values);
  [[nodiscard]] std::string placeOf(const Key& key) const;

  std::string array_;
  std::vector<Key> keys_;
};

/// The `vary` that makes all these strategies from the first. They are spelled out, so it names every key that differs,
/// also those that were inherited.
Json variationOf(const Json& strategies, std::size_t columns);

}  // namespace burin
