#include "tests/fuzz/targets.hpp"

#include <zlib.h>

#include <nlohmann/json.hpp>

#include "host/analysis/coverage.hpp"
#include "host/analysis/rules.hpp"
#include "host/planner/pipeline.hpp"
#include "io/inputs/recognise.hpp"
#include "io/job/job_file.hpp"
#include "io/job/step_job.hpp"

namespace burin::test {
namespace {

constexpr std::uint32_t kMostLayersRead = 20;

void readSome(const Sources& sources) {
  for (const auto& source : sources) {
    for (std::uint32_t index = 0; index < std::min(size32(source->info().heights), kMostLayersRead); ++index) {
      SliceLayer layer;
      source->read(index, layer);
    }
  }
}

void readBesideAModel(const std::string& member, const std::string& bytes) {
  const std::string model = R"(<model><resources><object id="1"><mesh><vertices><vertex x="0" y="0" z="0"/>
    <vertex x="1" y="0" z="0"/><vertex x="0" y="1" z="0"/><vertex x="0" y="0" z="1"/></vertices><triangles>
    <triangle v1="0" v2="2" v3="1"/><triangle v1="0" v2="1" v3="3"/><triangle v1="1" v2="2" v3="3"/>
    <triangle v1="2" v2="0" v3="3"/></triangles></mesh></object>
    <object id="2"><components><component objectid="1"/></components></object></resources>
    <build><item objectid="1"/><item objectid="2" transform="1 0 0 0 1 0 0 0 1 2 0 0"/></build></model>)";
  readSome(openSources(InputFile("fuzz", zipOf({{"3D/3dmodel.model", model}, {member, bytes}})), {}));
}

LayerFiles oneLayerFile(const std::string& bytes) {
  return {"fuzz", {"layer_1.xml"}, [bytes](std::size_t /*index*/) { return InputFile("fuzz", bytes); }};
}

/// Two layers of loops on a coarse grid, where nearly every contact is a degenerate one.
std::string slicesFrom(const std::string& bytes) {
  std::string text = "$$HEADERSTART$$ASCII$$UNITS/0.02$$HEADEREND$$LAYER/2";
  for (std::size_t at = 0, layer = 1; at < std::min<std::size_t>(bytes.size(), 300);) {
    const auto head = static_cast<unsigned char>(bytes[at++]);
    const std::size_t count = std::min<std::size_t>(head % 16 + 3, (bytes.size() - at) / 2);
    if (head >= 224 && layer++ == 1) text += "$$LAYER/4";
    text += fmt::format("$$POLYLINE/1,{},{}", head / 16 % 2, count);
    for (std::size_t i = 0; i < 2 * count; ++i)
      text += fmt::format(",{}", static_cast<unsigned char>(bytes[at++]) % 32 * (head / 32 % 4 + 1));
  }
  return text + "$$GEOMETRYEND";
}

void planAndCheck(const std::string& bytes) {
  static const Job job =
      loadJob(
          {{}, {"parts.0.file=fuzz", R"(strategy.downskin=[{"layer_count": 1}])", "strategy.hatch.island_length=0.7"}})
          .job;
  const Build build(job, [&](const std::string&, const PartSettings&, const Job&) {
    return Sources{readCommonLayer({"fuzz", slicesFrom(bytes)}, {})};
  });
  FunctionSink sink([&](const LayerPlan& layer) {
    for (const auto& faults : {checkRules(build.header(), layer), checkCoverage(build, layer)}) {
      if (!faults.empty()) throw std::logic_error(faults[0] + " in " + slicesFrom(bytes));
    }
    return [] {};
  });
  planLayers(build, *kernels::makeCpuBackend(), feedOf(layersIn(build.clamp({}))), sink);
}

}  // namespace

std::string zipOf(const std::map<std::string, std::string>& members) {
  const auto bytesOf16 = [](std::size_t value) { return std::string(bytesOfValue(static_cast<std::uint16_t>(value))); };
  const auto bytesOf32 = [](std::size_t value) { return std::string(bytesOfValue(static_cast<std::uint32_t>(value))); };
  std::string body;
  std::string directory;
  for (const auto& [name, bytes] : members) {
    const std::string common = bytesOf16(20) + std::string(8, '\0') +
                               bytesOf32(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size())) +
                               bytesOf32(bytes.size()) + bytesOf32(bytes.size()) + bytesOf16(name.size()) +
                               bytesOf16(0);
    directory.append("PK\1\2")
        .append(bytesOf16(20))
        .append(common)
        .append(10, '\0')
        .append(bytesOf32(body.size()))
        .append(name);
    body.append("PK\3\4").append(common).append(name).append(bytes);
  }
  return body + directory + "PK\5\6" + bytesOf32(0) + bytesOf16(members.size()) + bytesOf16(members.size()) +
         bytesOf32(directory.size()) + bytesOf32(body.size()) + bytesOf16(0);
}

const std::map<std::string, std::function<void(const std::string&)>>& fuzzTargets() {
  using Bytes = const std::string&;
  static const std::map<std::string, std::function<void(Bytes)>> targets{
      {"common_layer",
       [](Bytes bytes) {
         readSome({readCommonLayer({"fuzz", bytes}, {})});
       }},
      {"slc",
       [](Bytes bytes) {
         readSome({readSlc({"fuzz", bytes}, {})});
       }},
      {"stl",
       [](Bytes bytes) {
         readSome({readStl({"fuzz", bytes}, {})});
       }},
      {"obj",
       [](Bytes bytes) {
         readSome({readObj({"fuzz", bytes}, {})});
       }},
      {"ply",
       [](Bytes bytes) {
         readSome({readPly({"fuzz", bytes}, {})});
       }},
      {"ovf",
       [](Bytes bytes) {
         readSome({readOvf({"fuzz", bytes})});
       }},
      {"layer_xml", [](Bytes bytes) { readSome({readLayerXml(oneLayerFile(bytes), {})}); }},
      {"scan_xml", [](Bytes bytes) { readSome({readScanXml(oneLayerFile(bytes), {})}); }},
      {"three_mf",
       [](Bytes bytes) {
         readSome(openSources(InputFile("fuzz", zipOf({{"3D/3dmodel.model", bytes}})), {}));
       }},
      {"three_mf_project", [](Bytes bytes) { readBesideAModel("Metadata/model_settings.config", bytes); }},
      {"three_mf_relationships", [](Bytes bytes) { readBesideAModel("_rels/.rels", bytes); }},
      {"ilt",
       [](Bytes bytes) {
         readSome(openSources(InputFile("fuzz", zipOf({{"a.txt", bytes}, {"a.cli", slicesFrom("abcdefgh")}})), {}));
       }},
      {"job",
       [](Bytes bytes) {
         jobFromJson(parseJobText({"fuzz", bytes}));
       }},
      {"part21",
       [](Bytes bytes) {
         jobFromJson(jobFromStep({"fuzz", bytes}));
       }},
      {"geometry", planAndCheck},
  };
  return targets;
}

}  // namespace burin::test
