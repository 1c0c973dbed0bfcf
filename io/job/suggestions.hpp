// What to say of a key or a word that a job does not have.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace burin {

/// "; did you mean ...?" if one of `names` is a slip or two away from `wrong`; otherwise empty.
std::string adviceOnWord(std::string_view wrong, std::span<const char* const> names);

/// The same for a key of the object at `place`, such as "parts.0". A key that belongs elsewhere is given with its
/// whole path. If nothing is near, it lists the keys that the object has.
std::string adviceOnKey(const std::string& place, std::string_view wrong);

}  // namespace burin
