#include "cli/summaries.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/phrases.hpp"
#include "host/profile.hpp"
#include "io/files/text.hpp"
#include "io/report/table.hpp"

namespace burin::cli {
namespace {

std::string namesOf(const Json& names) {
  constexpr std::size_t kMostNames = 8;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), kMostNames); ++i)
    text += (i == 0 ? "" : ", ") + printable(names[i].get<std::string>());
  return names.size() > kMostNames ? fmt::format("{} and {} more", text, names.size() - kMostNames) : text;
}

std::string extentOf(const Json& box) {
  if (box.is_null()) return "none";
  const std::vector<double> edges = box;
  return fmt::format("x {:g} to {:g}, y {:g} to {:g}, z {:g} to {:g} mm", edges[0], edges[3], edges[1], edges[4],
                     edges[2], edges[5]);
}

}  // namespace

std::string slicesAsText(const Json& slices) {
  const auto number = [&](const char* key) { return slices[key].get<double>(); };
  const auto flagged = [&](const char* flag) { return slices["polylines_by_dir"].value(flag, 0); };
  Table table{
      {"format", slices["format"].get<std::string>() + (slices["finished_paths"] == true ? ", finished paths" : "")},
      {"parts", namesOf(slices["parts"])},
      {"layers",
       fmt::format(
           "{} ({} empty){}", number("layers"), number("empty_layers"),
           slices.value("members", Json()).size() > 1 ? fmt::format(" in {} members", slices["members"].size()) : "")},
      {"extent", extentOf(slices["bbox_mm"])},
      {"polylines", fmt::format("{} outer, {} holes, {} open; {} points", flagged("1"), flagged("0"), flagged("2"),
                                number("points"))},
      {"solid",
       fmt::format("{:.3f} mm2 over all layers, {:.3f} mm3", number("solid_area_mm2"), number("solid_volume_mm3"))},
      {"open lines", fmt::format("{:.3f} mm", number("open_length_mm"))},
      {"hatches", fmt::format("{}, {:.3f} mm", number("hatches"), number("hatch_length_mm"))}};
  return asText(table, 2);
}

std::string planAsText(const Json& plan) {
  const auto number = [&](const char* key) { return plan[key].get<double>(); };
  Table table{{"format", fmt::format("burin plan, version {}, from burin {} on {}", number("format_version"),
                                     printable(plan["burin_version"].get<std::string>()),
                                     printable(plan["backend"].get<std::string>()))},
              {"parts", namesOf(plan["parts"])},
              {"layers", fmt::format("{} ({} to {})", number("layers"), number("first_layer"), number("last_layer"))},
              {"extent", extentOf(plan["bbox_mm"])},
              {"vectors", fmt::format("{:.0f}; {} marked, {} jumped", number("vectors"), metres(number("mark_length")),
                                      metres(number("jump_length")))},
              {"build time", fmt::format("{}, of which {} scanning{}", formatDuration(number("build_time")),
                                         formatDuration(number("scan_time")),
                                         number("recoating_time") == 0 ? fmt::format("; {}", kNoRecoating) : "")}};
  for (const Json& laser : plan["lasers"]) {
    table.push_back(
        {"laser " + laser["laser"].dump(),
         fmt::format("busy {}, idle {}", formatDuration(laser["busy_time"]), formatDuration(laser["idle_time"]))});
  }
  if (plan.contains("seam_length")) table.push_back({"seams", metres(number("seam_length")) + " between lasers"});
  for (const Json& style : plan["styles"]) {
    table.push_back({"style", fmt::format("{}: {} W, {} mm/s", printable(style["name"].get<std::string>()),
                                          style["power"].get<double>(), style["scan_speed"].get<double>())});
  }
  Tally tally;
  for (std::size_t i = 0; i < kCountNames.size(); ++i) tally.values[i] = number(kCountNames[i].column);
  return asText(table, 2) + indented(sentencesOf(tally));
}

Json profileAsJson(const Profile& profile, double alone) {
  Json stages = Json::object();
  for (std::size_t stage = 0; stage < kProfileStageNames.size(); ++stage)
    stages[kProfileStageNames[stage]] = profile.secondsIn(stage);
  Json serial{{"outside_loops", alone}};
  double total = alone;
  for (std::size_t step = 0; step < kSerialStepNames.size(); ++step) {
    serial[kSerialStepNames[step]] = profile.secondsInSerialStep(step);
    total += profile.secondsInSerialStep(step);
  }
  return {{"profile", stages}, {"serial_seconds", total}, {"serial", serial}};
}

std::string profileAsText(const Profile& profile, double alone) {
  double total = 0;
  for (std::size_t stage = 0; stage < kProfileStageNames.size(); ++stage) total += profile.secondsIn(stage);
  Table table{{"stage", "seconds, all threads", "share"}};
  for (std::size_t stage = 0; stage < kProfileStageNames.size(); ++stage) {
    const double seconds = profile.secondsIn(stage);
    table.push_back(
        {kProfileStageNames[stage], fmt::format("{:.4f}", seconds), fmt::format("{:.1f}%", 100 * seconds / total)});
  }
  const double inTurn = profileAsJson(profile, 0)["serial_seconds"];
  return asText(table) + fmt::format(
                             "one thread at a time: {:.4f} s outside the parallel loops, and {:.4f} s taking, "
                             "committing and writing layers\n",
                             alone, inTurn);
}

}  // namespace burin::cli
