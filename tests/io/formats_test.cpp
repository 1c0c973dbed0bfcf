#include "host/geometry/repair.hpp"
#include "io/files/text.hpp"
#include "io/files/writer.hpp"
#include "io/inputs/recognise.hpp"
#include "io/job/step_job.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/shapes.hpp"

namespace burin::test {
namespace {

fs::path seedFolder() { return fs::path(BURIN_SOURCE_DIR) / "tests/fuzz/seeds"; }
std::string seed(const std::string& name) { return InputFile(seedFolder() / name).whole(); }

Area solidOf(const SliceSource& source, std::uint32_t index) {
  SliceLayer layer;
  source.read(index, layer);
  Area solid;
  repair(layer.part(0).paths.view(), layer.part(0).tags, solid);
  return solid;
}

TEST_CASE("3MF: units, transforms, mirrors, components and slice references") {
  const Sources sources =
      openSources(InputFile("a.3mf", zipOf({{"3D/3dmodel.model", seed("three_mf/stack_and_mesh.model")}})), {});
  REQUIRE(sources.size() == 2);
  CHECK(sources[0]->info().partNames[0] == "wedge");
  CHECK(sources[0]->info().heights.at(0) == Approx(0.04));
  const Area wedge = solidOf(*sources[0], 0);
  CHECK(areaInMm2(wedge.view()) == Approx(100));
  CHECK(boxOf(wedge.loops.points).minX == 4000000);
  CHECK(sources[1]->info().heights.size() == 250);
  const Area corner = solidOf(*sources[1], 0);
  CHECK(areaInMm2(corner.view()) == Approx(9.98 * 9.98 / 2));
  CHECK(boxOf(corner.loops.points).minY == 3000000);
}

TEST_CASE("SLC: a slice holds from its z until the next, in its unit") {
  const auto source = openSources(InputFile("any name", seed("slc/square.slc")), {}).at(0);
  REQUIRE(source->info().heights.size() == 2);
  CHECK(source->info().heights[1] == Approx(0.1));
  CHECK(areaInMm2(solidOf(*source, 1).view()) == Approx(16));
  std::string inches = seed("slc/square.slc");
  inches.replace(inches.find("MM"), 2, "INCH");
  CHECK(areaInMm2(solidOf(*openSources(InputFile("a", inches), {})[0], 0).view()) == Approx(16 * 25.4 * 25.4));
}

TEST_CASE("XML entities are not expanded, and nesting is limited") {
  std::string layer = seed("layer_xml/triangle.xml");
  layer.replace(layer.find("wedge"), 5, "&secret;");
  layer.insert(layer.find("<Layer>"), R"(<!DOCTYPE Layer [<!ENTITY secret "expanded">]>)");
  CHECK(openSources(InputFile("layer_1.xml", layer), {})[0]->info().partNames[0] == "&secret;");
  std::string deep;
  for (int i = 0; i < 100; ++i) deep += "<a>";
  CHECK_MENTIONS(refusalOf([&] { openSources(InputFile("a.xml", deep), {}); }), "nested more than 64");
}

TEST_CASE("text is decoded as people save it, and stays text") {
  using namespace std::string_literals;
  for (const std::string& bytes :
       {"\xC2\xB5m"s, "\xEF\xBB\xBF\xC2\xB5m"s, "\xB5m"s, "\xFF\xFE\xB5\0m\0"s, "\xFE\xFF\0\xB5\0m"s})
    CHECK(toUtf8(bytes) == "\xC2\xB5m");
  CHECK(escapedForXml("<a&\xC2\xB5>\x01") == "&#60;a&#38;&#181;&#62; ");
  CHECK(printable("a\x1b[2J\nb") == "a [2J b");
}

TEST_CASE("the fast decimals are those of the library") {
  Dice dice(5);
  for (int i = 0; i < 20000; ++i) {
    const double value = static_cast<float>(dice.between(-1, 1) * std::pow(10, dice.between(-5, 5)));
    std::array<char, 32> text{};
    const std::string own(text.data(), Writer::putDecimal(text.data(), value));
    REQUIRE(std::abs(std::stod(own) - value) <= 0.00005 + 1e-10);
    REQUIRE(own == fmt::format("{:.4f}", std::stod(own) + 0.0));
  }
}

TEST_CASE("an AP238 file with a broken reference is refused at its line") {
  const std::string whole = seed("part21/plan.stp");
  const auto refusalWith = [&](const std::string& from, const std::string& to) {
    std::string text = whole;
    text.replace(text.find(from), from.size(), to);
    return refusalOf([&] { jobFromStep({"a.stp", text}); });
  };
  const std::string layers = "('threed','',#26,#20);";
  CHECK_MENTIONS(refusalWith(layers, "('threed','',#999,#20);"), "a.stp: line 34: this refers to #999");
  CHECK_MENTIONS(refusalWith(layers, "('threed','',$,#20);"), "line 34: this should refer to an operation");
  CHECK_MENTIONS(refusalWith(layers, "('threed','',#999,#20);#999=POLYLINE('',());"), "should refer to an operation");
  CHECK_MENTIONS(refusalWith(layers, layers + "#26=POLYLINE('',());"), "#26 is defined twice");
  CHECK_MENTIONS(refusalWith("(#287)", "($)"), "line 295: this should refer to the value of a setting");

  // Whichever instance goes missing, no setting falls back to its default unnoticed.
  int referredTo = 0;
  for (int number = 1; number <= 290; ++number) {
    const std::string name = fmt::format("#{}", number);
    if (whole.find(name + ",") == std::string::npos && whole.find(name + ")") == std::string::npos) continue;
    CHECK_MENTIONS(refusalWith(name + "=", "#999="), name + ", which the file does not define");
    ++referredTo;
  }
  CHECK(referredTo > 200);
}

TEST_CASE("every fuzz seed, and every start of one, is read or refused") {
  for (const auto& target : fuzzTargets()) {
    int read = 0;
    for (const fs::path& file : filesIn(seedFolder() / target.first)) {
      CAPTURE(file);
      const std::string bytes = InputFile(file).whole();
      const std::string verdict = refusalOf([&] { target.second(bytes); });
      const bool isFinding = file.filename().string().starts_with("found-");
      CHECK((isFinding || verdict == "no error"));
      read += verdict == "no error" ? 1 : 0;
      for (std::size_t size = 0; size < bytes.size(); size += bytes.size() / 40 + 1)
        CHECK_NOTHROW(refusalOf([&] { target.second(bytes.substr(0, size)); }));
    }
    CHECK(read > 0);
  }
}

}  // namespace
}  // namespace burin::test
