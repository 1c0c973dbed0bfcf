#pragma once

#include <functional>
#include <map>
#include <string>

namespace burin::test {

/// One for each parser, and one for the geometry. Given any bytes, each must return or throw InputError.
const std::map<std::string, std::function<void(const std::string&)>>& fuzzTargets();

/// A ZIP archive of members stored as they are.
std::string zipOf(const std::map<std::string, std::string>& members);

}  // namespace burin::test
