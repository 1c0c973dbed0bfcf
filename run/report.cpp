#include "run/report.hpp"

#include <nlohmann/json.hpp>

#include "io/files/output.hpp"
#include "io/report/report.hpp"
#include "run/describe.hpp"
#include "run/outputs.hpp"
#include "run/plan_inputs.hpp"

namespace burin {
namespace {

/// The outline is as fine as fits the room. One that would be visibly wrong is left out.
Backdrop backdropWithin(const PlanInputs& inputs, const LayerPlan& layer, std::size_t room) {
  if (inputs.build() == nullptr) return {};
  Backdrop backdrop{{}, {}, inputs.findingsOf(layer), "outline too large to hold"};
  for (const int microns : {0, 1, 4, 16}) {
    InputPaths outline = rawPathsAt(*inputs.build(), static_cast<int>(layer.header.number), false, microns * 1e-3);
    if (outline.bytes() > room) continue;
    backdrop.outline = std::move(outline);
    backdrop.remark = microns > 1 ? fmt::format("outline to within {} \u00B5m", microns) : "";
    break;
  }
  return backdrop;
}

void noteOmissions(const Json& layers, LayerRange range, Context& context) {
  if (std::ssize(layers) < range.count()) {
    context.note(fmt::format(
        "the page holds {} of {} layers, the first and the last among them; the rest were left out, and --layers A:B "
        "shows them",
        layers.size(), range.count()));
  }
  const auto thinned =
      std::count_if(layers.begin(), layers.end(), [](const Json& layer) { return layer["thinned"] == true; });
  if (thinned > 0)
    context.note(fmt::format("some vectors of {} layers were left out, as they are too many; plot draws all", thinned));
}

}  // namespace

std::size_t writeReport(PlanSource& source, LayerRange wanted, bool withInputs, const fs::path& output,
                        Context& context) {
  const std::vector<fs::path> files = source.files();
  checkOutputPath(resolveOutput(output), files);
  const LayerRange range = source.clamp(wanted);
  source.prepare(range, context);
  const PlanOverview overview = source.overview(range, context);
  Json described = describePlan(source, overview, context);
  described.erase("seam_length");  // only a stored plan has it, and for all its layers
  const ReportPage page(overview, range, described["warnings"]);

  PlanInputs inputs = withInputs ? PlanInputs(source, context) : PlanInputs("--no-inputs was given");
  inputs.recoverFindings(page.sample());
  ReportPage::InputsShown shown{inputs.build() != nullptr, inputs.limitOfFindings()};
  if (!shown.found)
    shown.remark =
        inputs.whyMissing() + ", so the page has no outlines, and marks only the first place of each warning.";
  if (withInputs && !shown.remark.empty()) context.note(shown.remark);

  Json layers = Json::array();
  FunctionSink sink([&](const LayerPlan& layer) {
    Json encoded =
        page.encode(layer, backdropWithin(inputs, layer, page.roomForOutline(static_cast<int>(layer.header.number))));
    return [&layers, encoded = std::move(encoded)]() mutable { layers.push_back(std::move(encoded)); };
  });
  source.feed(feedOf(page.sample()), sink, context);
  noteOmissions(layers, range, context);
  const std::string html = page.fill(std::move(described), source.header().job.machine, std::move(layers), shown);
  context.checkpoint();
  writeOutput(output, files, context, [&](Writer& out) { out.put(html); });
  return html.size();
}

}  // namespace burin
