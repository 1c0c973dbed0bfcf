#include "run/report.hpp"

#include <nlohmann/json.hpp>

#include "io/files/output.hpp"
#include "io/report/report.hpp"
#include "run/describe.hpp"
#include "run/outputs.hpp"

namespace burin {

std::size_t writeReport(PlanSource& source, LayerRange wanted, const fs::path& output, Context& context) {
  const std::vector<fs::path> inputs = source.files();
  checkOutputPath(resolveOutput(output), inputs);
  const LayerRange range = source.clamp(wanted);
  source.prepare(range, context);
  const PlanOverview overview = source.overview(range, context);
  const ReportPage page(overview, range);
  Json layers = Json::array();
  FunctionSink sink([&](const LayerPlan& layer) {
    return [&layers, encoded = page.encode(layer)]() mutable { layers.push_back(std::move(encoded)); };
  });
  source.feed(feedOf(page.sample()), sink, context);
  const std::string html =
      page.fill(describePlan(source, overview, context), source.header().job.machine, std::move(layers));
  context.checkpoint();
  writeOutput(output, inputs, context, [&](Writer& out) { out.put(html); });
  return html.size();
}

}  // namespace burin
