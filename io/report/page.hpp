#pragma once

#include <map>
#include <string>
#include <string_view>

namespace burin {

/// An embedded page with each `{{NAME}}` replaced: by its value or, if it has none, by the file of that name beside
/// the page. What is put in is never searched for further names.
std::string fillPage(std::string_view path, const std::map<std::string, std::string>& values);

std::string base64Of(std::string_view bytes);

}  // namespace burin
