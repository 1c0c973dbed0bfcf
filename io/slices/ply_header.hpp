#pragma once

#include <optional>

#include "io/files/input_file.hpp"

namespace burin::ply {

enum class Type : std::uint8_t { kInt8, kUint8, kInt16, kUint16, kInt32, kUint32, kInt64, kUint64, kFloat, kDouble };
enum class Encoding : std::uint8_t { kAscii, kLittleEndian, kBigEndian };

struct Property {
  std::string name;
  Type type = Type::kFloat;
  std::optional<Type> countType;  ///< if it is a list
};

struct Element {
  std::string name;
  std::uint64_t count = 0;
  std::uint64_t declaredAt = 0;
  std::vector<Property> properties;
};

/// Names are in lower case.
struct Header {
  Encoding encoding = Encoding::kAscii;
  std::vector<Element> elements;
  std::uint64_t end = 0;
};

Header readHeader(const InputFile& file);

}  // namespace burin::ply
