#include "io/slices/ply_header.hpp"

#include <array>
#include <cmath>

#include "io/slices/word_lines.hpp"

namespace burin::ply {
namespace {

constexpr std::size_t kMostDeclarations = 1000;

Type typeNamed(std::string_view name, const WordLines& lines) {
  constexpr std::array kNames{"char",   "int8",   "uchar", "uint8",   "short",  "int16",  "ushort",
                              "uint16", "int",    "int32", "uint",    "uint32", "int64",  "int64",
                              "uint64", "uint64", "float", "float32", "double", "float64"};
  const auto* const found = std::ranges::find_if(kNames, [&](const char* each) { return sameWord(name, each); });
  if (found == kNames.end()) lines.fail(fmt::format("\"{}\" is not a type of PLY", printable(name.substr(0, 40))));
  return static_cast<Type>((found - kNames.begin()) / 2);
}

Encoding readFormat(WordLines& lines) {
  const std::string name = lowered(lines.word());
  if (name == "ascii") return Encoding::kAscii;
  if (name == "binary_little_endian") return Encoding::kLittleEndian;
  if (name == "binary_big_endian") return Encoding::kBigEndian;
  lines.fail("the format is not ascii, binary_little_endian or binary_big_endian");
}

Element readElement(WordLines& lines) {
  std::string name = printable(lowered(lines.word().substr(0, 40)));
  const double count = lines.number();
  if (count < 0 || count > 1e15 || count != std::floor(count))
    lines.fail(fmt::format("{:g} is not a count of elements", count));
  return {std::move(name), static_cast<std::uint64_t>(count), lines.lineStart(), {}};
}

Property readProperty(WordLines& lines) {
  Property property;
  std::string_view type = lines.word();
  if (sameWord(type, "list")) {
    property.countType = typeNamed(lines.word(), lines);
    type = lines.word();
  }
  property.type = typeNamed(type, lines);
  property.name = lowered(lines.word());
  return property;
}

}  // namespace

Header readHeader(const InputFile& file) {
  WordLines lines(file, file.head(3) == "\xEF\xBB\xBF" ? 3 : 0);
  while (lines.nextLine() && !lines.hasWord()) continue;
  if (!sameWord(lines.word(), "ply")) file.failAtLine(0, "a PLY file starts with the line \"ply\"");
  const std::size_t firstEnding = lines.ending();
  const bool endsInReturns = firstEnding == 1 && file.head(lines.nextLineStart()).ends_with('\r');
  std::optional<Encoding> encoding;
  std::vector<Element> elements;
  for (std::size_t declarations = 0; lines.nextLine();) {
    const std::string word = lowered(lines.word());
    if (word == "end_header") {
      if (!encoding) lines.fail("the header has no format line");
      // Where lines end in a return alone, a line feed after the last is data.
      return {*encoding, std::move(elements), lines.nextLineStart() - (endsInReturns && lines.ending() == 2 ? 1 : 0)};
    }
    if (word == "format") encoding = readFormat(lines);
    // Some programs write remarks with no "comment" before them.
    if (word != "element" && word != "property") continue;
    if (++declarations > kMostDeclarations)
      lines.fail(fmt::format("there are more than {} elements and properties, which is the limit", kMostDeclarations));
    if (word == "element") {
      elements.push_back(readElement(lines));
    } else if (elements.empty()) {
      lines.fail("a property comes before any element");
    } else {
      elements.back().properties.push_back(readProperty(lines));
    }
  }
  file.failAtLine(file.size(), "there is no end_header, so the file seems cut off");
}

}  // namespace burin::ply
