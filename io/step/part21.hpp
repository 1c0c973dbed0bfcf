// The syntax of ISO 10303-21 files.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "io/files/input_file.hpp"

namespace burin::step {

struct Value {
  enum class Kind : std::uint8_t { kUnset, kNumber, kText, kEnumeration, kReference, kList, kRecord };

  Kind kind = Kind::kUnset;
  double number = 0;  ///< or the instance referred to
  std::string text;   ///< or the name, in lower case, of an enumeration's value or of a record
  std::vector<Value> items;
};

/// One record, or several for a complex instance.
struct Instance {
  std::uint64_t offset = 0;
  std::vector<Value> records;
};

using Instances = std::map<std::int64_t, Instance>;

/// Keeps only the instances that `wanted` says so of, by the name of their first record. All that they refer to
/// is defined in the file, but may be among those not kept.
Instances parse(const InputFile& file, bool (*wanted)(std::string_view name));

std::string quoted(std::string_view utf8);
std::string real(double value);

}  // namespace burin::step
