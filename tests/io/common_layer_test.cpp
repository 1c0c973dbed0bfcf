#include "io/inputs/recognise.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/shapes.hpp"

namespace burin::test {
namespace {

/// Everything that a file holds, as text.
std::string contentsOf(const std::string& bytes, const ReadOptions& options = {}) {
  const auto source = openSources(InputFile("part.cli", bytes), options).at(0);
  std::string text;
  for (std::uint32_t index = 0; index < source->info().heights.size(); ++index) {
    SliceLayer layer;
    source->read(index, layer);
    text += fmt::format("z{:g}", source->info().heights[index]);
    for (const SlicePart& part : layer.parts) {
      for (std::uint32_t path = 0; path < part.paths.size(); ++path) {
        text += fmt::format(" {}{}:", "HOWLS"[static_cast<std::size_t>(part.tags[path].role)], part.part);
        for (const GridPoint point : part.paths[path])
          text += fmt::format("({:g},{:g})", point.x * kMmPerGrid, point.y * kMmPerGrid);
      }
    }
  }
  return text;
}

template <class Number, class... Values>
std::string packed(Values... values) {
  return (std::string(bytesOfValue(static_cast<Number>(values))) + ...);
}

std::string binaryHeader(const std::string& more = "") {
  return "$$HEADERSTART\n$$BINARY\n$$UNITS/0.5\n" + more + "$$HEADEREND";
}
std::string asciiFile(const std::string& geometry) {
  return "$$HEADERSTART\n$$ASCII\n$$UNITS/0.5\n$$HEADEREND\n$$GEOMETRYSTART\n" + geometry + "\n$$GEOMETRYEND\n";
}

constexpr const char* kContents = "z1 O0:(0,0)(2,0)(0,-3)(0,0) S1:(1,1)(2,2)";

TEST_CASE("every encoding and every quirk of a Common Layer Interface file reads the same") {
  const std::string longRecords = packed<std::uint16_t>(127) + packed<float>(2) + packed<std::uint16_t>(130) +
                                  packed<std::int32_t>(1, 1, 4) + packed<float>(0, 0, 4, 0, 0, -6, 0, 0) +
                                  packed<std::uint16_t>(132) + packed<std::int32_t>(7, 1) + packed<float>(2, 2, 4, 4);
  const std::string shortRecords =
      packed<std::int16_t>(128, 2, 129, 1, 1, 4, 0, 0, 4, 0, 0, -6, 0, 0, 131, 7, 1, 2, 2, 4, 4);
  const std::string alignedRecords =
      packed<std::int16_t>(128, -1, 2, -1, 129, -1, 1, -1, 1, -1, 4, -1, 0, 0, 4, 0, 0, -6, 0, 0, 132, -1) +
      packed<std::int32_t>(7, 1) + packed<float>(2, 2, 4, 4);
  const std::string geometry = "$$LAYER/2\n$$POLYLINE/1,1,4,0,0,4,0,0,-6,0,0\n$$HATCHES/7,1,2,2,4,4";
  const std::vector<std::string> files{
      asciiFile(geometry),
      binaryHeader() + longRecords,
      binaryHeader() + shortRecords,
      binaryHeader() + "\r\n" + longRecords + "\r\n",
      binaryHeader("$$ALIGN\n") + std::string((4 - binaryHeader("$$ALIGN\n").size() % 4) % 4, '\0') + alignedRecords,
      binaryHeader("$$ALIGN    \n") + std::string((4 - binaryHeader("$$ALIGN    \n").size() % 4) % 4, ' ') +
          alignedRecords,
      "// made by //\n" +
          binaryHeader("$$VERSION/100\n$$DATE/2024-07-02\n$$LAYERS/000001\n$$DIMENSION/-0000000.000,-3,,,1,2,2,1  "
                       "\n$$FANCY/1\n$$LABEL/1, a b\n") +
          shortRecords,
      binaryHeader("$$USERDATA/\"x\",21,$$HEADEREND//$$ASCII\"\r\n$$USERDATA/id,0,\n") + longRecords,
      asciiFile("$$LAYER/+2.\n\n$$POLYLINE/1,1,4,\n.0,0e0,\n4.000,0,0,-.6E1,0,0,$$HATCHES/7,1,2,2,4,4"),
      asciiFile("$$LAYER/2 // one // // three\n// a $$LAYER/9 in a comment //\n$$POLYLINE/1,1,4,0,0, //x// "
                "4,0,0,-6,0,0\n// over\ntwo lines //\n$$HATCHES/7,1,2,2,4,4"),
      asciiFile("$$LAYER/2\n$$POLYLINE/1,1,3,0,0,4,0,0,-6,0,0\n$$PARAM/a,int,1\n$$BSID/2\n$$HATCHES/7,1,2,2,4,4"),
      std::string("\xEF\xBB\xBF$$headerstart\r\n $$Ascii \r\n$$units / 0.5\r\n$$HeaderEnd\r\n$$layer/ 2 "
                  "\r\n$$polyline/1, 1, 4, "
                  "0,0 ,4,0,0,-6,0,0\r\n$$hatches/7,1,2,2,4,4\r\n$$geometryend"),
  };
  for (const std::string& file : files) {
    CAPTURE(file);
    CHECK(contentsOf(file) == kContents);
  }
}

TEST_CASE("commands longer than the reader's window are read whole, with comments at any place") {
  for (std::size_t padding = 65500; padding < 65560; ++padding) {
    CHECK(contentsOf(asciiFile("$$LAYER/2\n$$POLYLINE/1,1,4," + std::string(padding - 60, ' ') +
                               "// $$LAYER/3 and so on // 0,0,4,0,0,-6,0,0\n$$HATCHES/7,1,2,2,4,4")) == kContents);
  }
}

TEST_CASE("short coordinates are signed or unsigned as the box, the extent or the job says") {
  const std::string high = packed<std::uint16_t>(128, 1, 131, 1, 1, 40000, 0, 40010, 0);
  const auto header = [](const std::string& more) {
    return "$$HEADERSTART$$BINARY$$UNITS/0.01" + more + "$$HEADEREND";
  };
  CHECK(contentsOf(header("$$DIMENSION/400,0,0,400.1,0,1") + high) == "z0.01 S0:(400,0)(400.1,0)");
  CHECK(contentsOf(header("$$DIMENSION/-256,0,0,-255,0,1") + high) == "z0.01 S0:(-255.36,0)(-255.26,0)");
  CHECK(contentsOf(header("") + packed<std::uint16_t>(128, 1, 131, 1, 1, 32000, 0, 33000, 0)) ==
        "z0.01 S0:(320,0)(330,0)");
  CHECK_MENTIONS(openSources(InputFile("part.cli", header("") + high), {})[0]->info().warnings.at(0),
                 "short_coordinates");
  ReadOptions options;
  options.shortCoordinates = ShortCoordinates::kUnsigned;
  CHECK(contentsOf(header("") + high, options) == "z0.01 S0:(400,0)(400.1,0)");
}

TEST_CASE("damage is refused with its line or byte, and its cause") {
  const std::string layer = packed<std::uint16_t>(127) + packed<float>(1);
  const std::vector<std::pair<std::string, std::string>> cases{
      {asciiFile("$$LAYER/1\n$$POLYLINE/1,1,5,0,0,1,0,1,1"),
       "part.cli: line 7: $$POLYLINE: a count of 5 needs 10 numbers, but 6 follow"},
      {asciiFile("$$LAYER/1\n$$POLYLINE/1,1,2,0,0,\n1,abc"), "line 8: $$POLYLINE: \"abc\" is not a finite number"},
      {asciiFile("$$LAYER/1\n$$HATCHES/1,1,0,0,nan,1"), "\"nan\" is not a finite number"},
      {asciiFile("$$LAYER/0,05"), "line 6: $$LAYER: \"0,05\" has a decimal comma"},
      {asciiFile("$$LAYER/1\n$$HATCHES/1,1,0,5,0,5,1,5,1,5"), "decimal commas"},
      {asciiFile("$$LAYER/2\n$$LAYER/1"), "layers must rise"},
      {asciiFile("$$POLYLINE/1,1,1,0,0"), "before the first layer"},
      {asciiFile("$$LAYER/1\n$$POLYLINE/1,3,1,0,0"), "the direction 3"},
      {asciiFile("$$LAYER/1\n$$HATCHES/1,1,0,0,1e9,1"), "set the part's unit"},
      {asciiFile("$$LAYER/1\n$$SPEED/0"), "the speed 0"},
      {"$$HEADERSTART\n$$ASCII\n$$UNITS/1\n$$HEADEREND\n$$LAYER/1\n", "no $$GEOMETRYEND"},
      {"$$HEADERSTART\n$$ASCII\n$$HEADEREND", "positive $$UNITS"},
      {"$$HEADERSTART\n$$UNITS/1\n$$HEADEREND", "neither $$ASCII nor $$BINARY"},
      {"$$HEADERSTART\n$$ASCII\n", "no $$HEADEREND"},
      {binaryHeader() + "\x7F  ", "byte 46: 8319 (0x207F) is not a record code; a text editor"},
      {binaryHeader() + layer + packed<std::uint16_t>(130) + packed<std::int32_t>(1, 1, 2147483647),
       "byte 52: the file is cut off"},
      {binaryHeader() + layer + packed<std::uint16_t>(132) + packed<std::int32_t>(1, -5), "negative"},
      {binaryHeader() + layer + packed<std::uint16_t>(132) + packed<std::int32_t>(1, 1) +
           packed<float>(0, 0, 1, HUGE_VALF),
       "not a finite number"},
      {"", "empty"},
      {"EOS 1993 SLI FILE  ", "EOS SLI"},
  };
  for (const auto& each : cases) CHECK_MENTIONS(refusalOf([&] { contentsOf(each.first); }), each.second);
}

}  // namespace
}  // namespace burin::test
