#include <nlohmann/json.hpp>

#include "io/job/job_file.hpp"
#include "tests/support/catch.hpp"

namespace burin::test {
namespace {

Job jobOf(const std::string& text) { return jobFromJson(parseJobText({"job.json", text})); }

TEST_CASE("nested settings override only the keys that they name") {
  const Job job = jobOf(R"({
    "parts": [{"file": "a"}, {"file": "b", "strategy": {"beam": {"scan_speed": 7}, "can": null}}],
    "strategy": {"beam": {"power": 200, "diameter": 0.1}, "contour": {"beam": {"power": 150}}, "hatch": {"space": 0.2},
                 "downskin": [{"layer_count": 3, "high_angle": 20, "beam": {"diameter": 0.3}}, {"hatch": {"pattern": "Meander"}}],
                 "overrides": [{"layers": [5, 6], "hatch": {"space": 0.4}}]}})");
  CHECK(job.strategy.contour.beam.power == 150);
  CHECK(job.strategy.contour.beam.diameter == 0.1);
  CHECK(job.strategy.thinWall.beam.power == 200);
  CHECK(job.strategy.downskin[0].contour.beam.diameter == 0.3);
  CHECK(job.strategy.downskin[1].highAngle == 20);
  CHECK(job.strategy.downskin[1].hatch.space == 0.2);
  CHECK(job.strategy.at(5).downskin[1].hatch.space == 0.4);
  CHECK(job.strategy.at(7).hatch.space == 0.2);
  CHECK_FALSE(job.parts[0].strategy.has_value());
  const Strategy own = job.parts[1].strategy.value_or(Strategy{});
  CHECK(own.at(6).downskin.at(0).contour.beam.scanSpeed == 7);
  CHECK(own.contour.beam.power == 150);
  CHECK(jobToText(jobOf(jobToText(job))) == jobToText(job));
}

TEST_CASE("every profile loads, and later ones and --set win") {
  for (const std::string& name : profileNames())
    CHECK(jobToText(loadJob({{}, {"include=" + name}}).job) != jobToText(Job{}));
  const Job job =
      loadJob({{}, {"strategy.downskin[0].beam.power=61", R"(include=["generic-steel", "AlSi10Mg", "twelve-lasers"])"}})
          .job;
  CHECK(job.strategy.downskin[0].beam.power == 61);
  CHECK(job.strategy.beam.power == 300);
  CHECK(job.strategy.upskin.size() == 1);
  CHECK(job.machine.lasers.size() == 12);
  CHECK(job.machine.timeBetweenLayers() == 2 + 600.0 / 150 + 600.0 / 400);
}

TEST_CASE("faults in a job name their key and cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"({"strategy": {"hatch": {"spase": 1}}})", "strategy.hatch.spase: unknown key; did you mean \"space\"?"},
      {R"({"strategy": {"beam": {"speed": 1}}, "parts": [{"file": "a", "strategy": {}}]})",
       "strategy.beam.speed: unknown key; did you mean \"scan_speed\"?"},
      {R"({"strategy": {"hatch": {"pattern": "ches"}}})", "did you mean \"chess\""},
      {R"({"strategy": {"hatch": {"space": 1e-9}}})", "strategy.hatch.space: 1e-09 is outside its limits"},
      {R"({"strategy": {"hatch": {"space": "0,08"}}})", "decimal comma"},
      {"{\n\"layer_thickness\": 0,08\n}", "job.json: line 2: a number has a decimal comma"},
      {"{\n\n\"parts\": [}", "job.json: line 3: this is not valid JSON"},
      {R"({"parts": [], "Parts": []})", "given twice"},
      {std::string(100, '['), "nested more than 64"},
      {R"({"strategy": {"contour": {"pre_count": 1.5}}})", "whole number"},
      {R"({"parts": [{"file": "a", "translate": [1]}]})", "parts.0.translate: must be a list"},
      {R"({"strategy": {"hatch": {"island_overlap": 6}}})",
       "strategy.hatch.island_overlap: must be less than strategy.hatch.island_length"},
      {R"({"strategy": {"hatch": {"min_time_between_adjacent": 2, "max_time_between_adjacent": 1}}})",
       "is more than strategy.hatch.max_time_between_adjacent"},
      {R"({"strategy": {"downskin": [{"low_angle": 50}]}})",
       "strategy.downskin.0.low_angle: must be less than strategy.downskin.0.high_angle"},
      {R"({"strategy": {"upskin": [{}, {"low_angle": 10}]}})", "overlap those of strategy.upskin.0"},
      {R"({"strategy": {"small": {"area": 5}, "large": {"area": 4}}})",
       "strategy.small.area: is more than strategy.large.area"},
      {R"({"strategy": {"can": {}, "upskin": [{}]}})", "strategy.upskin"},
      {R"({"strategy": {"overrides": [{"layers": [1, 5]}, {"layers": [5, 9]}]}})",
       "overlaps strategy.overrides.0.layers"},
      {R"({"strategy": {"material": {"fractions": [0.5, 0.6]}}})", "must sum to 1"},
      {R"({"machine": {"plume_length": 5}})", "machine.plume_width"},
      {R"({"machine": {"coating_speed": 5}})", "needs machine.plate"},
      {R"({"machine": {"lasers": [{"field": [1, 1, 0, 2]}]}})", "machine.lasers.0.field"},
      {R"({"machine": {"assignment": "zones", "lasers": [{}, {}]}})", "has no zone"},
      {R"({"parts": [{"file": "a", "laser": 2}]})", "machine.lasers lists 1"},
      {R"({"parts": [{"file": "a", "array": {"count": [2, 1]}}]})", "parts.0.array.pitch"},
  };
  for (const auto& each : cases) CHECK_MENTIONS(refusalOf([&] { jobOf(each.first); }), each.second);
}

}  // namespace
}  // namespace burin::test
