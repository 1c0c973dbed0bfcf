// JSON as people type it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/job/job_json.hpp"

namespace burin {

/// The value of a `--set`: JSON if it is that, and otherwise text.
Json parseSettingValue(const std::string& text);

/// Why text that starts like a list or an object was taken as text. Empty if it does not start so.
std::string whyNotStructured(const std::string& text);

/// Of a Boolean, quoted or not.
std::optional<bool> truthOf(const Json& json);

/// Why text is no number: a decimal comma, a unit, or neither.
std::string whyNotAJobNumber(std::string_view text);

}  // namespace burin
