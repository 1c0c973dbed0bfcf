// AP238 as ISO 10303-21, by the mapping of the April 2024 draft for powder bed fusion.
#include <map>
#include <nlohmann/json.hpp>

#include "io/exports/exporter.hpp"
#include "io/job/job_json.hpp"
#include "io/step/mapping.hpp"
#include "io/step/part21.hpp"
#include "io/version.hpp"

namespace burin {
namespace {

using step::Measure;
using step::Property;
using Id = std::uint64_t;

/// Instances 1 to 19, which the rest refer to by number.
constexpr std::string_view kUnits = R"(#1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#2=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
#3=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.017453292519943295),#2);
#4=DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.);
#5=(CONVERSION_BASED_UNIT('degree',#3)NAMED_UNIT(#4)PLANE_ANGLE_UNIT());
#6=(NAMED_UNIT(*)SI_UNIT($,.SECOND.)TIME_UNIT());
#7=CONTEXT_DEPENDENT_UNIT(#4,'count');
#8=(NAMED_UNIT(*)SI_UNIT($,.WATT.));
#9=DERIVED_UNIT_ELEMENT(#1,1.);
#10=DERIVED_UNIT_ELEMENT(#6,-1.);
#11=DERIVED_UNIT((#9,#10));
#12=DERIVED_UNIT_ELEMENT(#1,2.);
#13=DERIVED_UNIT((#12));
#14=DERIVED_UNIT_ELEMENT(#1,3.);
#15=DERIVED_UNIT((#14,#10));
#16=(NAMED_UNIT(*)SI_UNIT($,.DEGREE_CELSIUS.)THERMODYNAMIC_TEMPERATURE_UNIT());
#17=REPRESENTATION_CONTEXT('','units not necessary');
#18=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#1,#5))REPRESENTATION_CONTEXT('plate','3D'));
#19=APPLICATION_CONTEXT('Application protocol for the exchange of CNC data');
)";

/// Writes instances with rising numbers.
class Emitter {
 public:
  Emitter(Writer& out, Id first) : out_(out), next_(first) {}

  [[nodiscard]] Id next() const { return next_; }

  template <class... Args>
  Id add(fmt::format_string<Args...> format, Args&&... args) {
    out_.print("#{}={};\n", next_, fmt::format(format, std::forward<Args>(args)...));
    return next_++;
  }

  Id method(const char* type, const std::string& name, const char* description, const std::string& purpose = "") {
    return add("{}({},'{}','',{})", type, step::quoted(name), description, step::quoted(purpose));
  }

  void relate(const char* type, const char* name, Id relating, Id related) {
    add("MACHINING_{}_RELATIONSHIP('{}','',#{},#{})", type, name, relating, related);
  }

  Id words(const char* name, const std::string& text) {
    return add("DESCRIPTIVE_REPRESENTATION_ITEM('{}',{})", name, step::quoted(text));
  }

  Id item(const char* name, const Property& property, const Json& value) {
    if (property.measure == Measure::kFlag)
      return words(name, (value == true ? "" : "not ") + std::string(property.name));
    if (property.measure == Measure::kWords) {
      std::string text = value;
      std::ranges::replace(text, '_', ' ');
      return words(name, text);
    }
    const auto index = static_cast<std::size_t>(property.measure);
    const std::string type = std::array{"LENGTH",  "PLANE_ANGLE", "TIME",
                                        "COUNT",   "NUMERIC",     "NUMERIC",
                                        "NUMERIC", "NUMERIC",     "THERMODYNAMIC_TEMPERATURE"}[index];
    const double amount = value.get<double>() * (property.measure == Measure::kFlow ? 1e6 / 60 : 1);
    const std::string measure =
        fmt::format("{}_MEASURE({}),#{}", type, step::real(amount), std::array{1, 5, 6, 7, 8, 11, 13, 15, 16}[index]);
    if (property.measure > Measure::kTime) return add("MEASURE_REPRESENTATION_ITEM('{}',{})", name, measure);
    // The records of a complex instance stand in the order of the alphabet.
    std::array<std::string, 4> records{type + "_MEASURE_WITH_UNIT()", "MEASURE_REPRESENTATION_ITEM()",
                                       "MEASURE_WITH_UNIT(" + measure + ")",
                                       fmt::format("REPRESENTATION_ITEM('{}')", name)};
    std::ranges::sort(records);
    return add("({})", fmt::join(records, ""));
  }

  Id representation(const char* name, std::span<const Id> items, int context = 17) {
    return add("REPRESENTATION('{}',(#{}),#{})", name, fmt::join(items, ",#"), context);
  }

  void attach(Id owner, const char* name, Id representation) {
    const Id property = add("ACTION_PROPERTY('{}','',#{})", name, owner);
    add("ACTION_PROPERTY_REPRESENTATION('','',#{},#{})", property, representation);
  }

  void attachItem(Id owner, const char* name, Id item, int context = 17) {
    attach(owner, name, representation("", {&item, 1}, context));
  }

  /// Takes the keys that it writes out of `object`, so that what is left is what AP238 cannot say.
  void properties(Id owner, std::span<const Property> table, Json& object) {
    for (const Property& property : table) {
      const Json::json_pointer key(property.key);
      if (!object.contains(key)) continue;
      if (!object[key].is_null()) attachItem(owner, property.name, item("", property, object[key]));
      object[key.parent_pointer()].erase(key.back());
    }
  }

  Id technology(const std::string& name, Json& beam) {
    const Id id = method("MACHINING_TECHNOLOGY", name, "additive pbf");
    properties(id, step::kTechnologyProperties, beam);
    return id;
  }

 private:
  Writer& out_;
  Id next_;
};

class JobWriter {
 public:
  JobWriter(Emitter& emit, const Job& job) : emit_(emit), settings_(job), job_(jobToJson(job)) {}

  /// Returns the core's operation.
  Id write() {
    Json rest = job_;
    rest.erase("parts");
    const Id core = writeStrategy(rest, "");
    std::map<std::string, Id> functions;
    for (const step::Function& function : step::kMachineFunctions) {
      if (job_[Json::json_pointer(function.property.key)].is_null()) continue;
      if (!functions.contains(function.description)) {
        functions[function.description] = emit_.method("MACHINING_FUNCTIONS", "", function.description);
        emit_.relate("FUNCTIONS", "", core, functions[function.description]);
      }
      emit_.properties(functions[function.description], {&function.property, 1}, rest);
    }
    emit_.attachItem(core, step::kOtherSettings, emit_.words("", dumpJson(rest)));
    for (const auto& other : job_["strategy"]["overrides"].items())
      writeVariant(other.value(), settings_.layerThickness, "/strategy/overrides/" + other.key());
    for (std::size_t part = 0; part < settings_.parts.size(); ++part)
      writePart(settings_.parts[part], fmt::format("/parts/{}", part));
    return core;
  }

 private:
  void writeVariant(const Json& strategy, const Json& thickness, const std::string& purpose) {
    Json variant{{"layer_thickness", thickness}, {"strategy", strategy}};
    writeStrategy(variant, purpose);
  }

  void writePart(const PartSettings& part, const std::string& purpose) {
    Job holder;
    const auto write = [&](std::size_t copy, const std::string& own) {
      holder.strategy = settings_.strategyOf(part, copy);
      writeVariant(jobToJson(holder)["strategy"], part.layerThickness.value_or(settings_.layerThickness), own);
    };
    const std::size_t varied = part.array.vary.strategies.size();
    for (std::size_t copy = 0; copy < varied; ++copy) write(copy, fmt::format("{}/copies/{}", purpose, copy));
    if (varied == 0 && (part.strategy || part.layerThickness)) write(0, purpose);
  }

  Id writeStrategy(Json& job, const std::string& purpose) {
    const Json whole = job;
    const auto writeOne = [&](const std::string& type, Json& region) {
      const Id operation = writeRegion(type, region, purpose);
      Json copy = whole;
      emit_.properties(operation, step::kJobProperties, type == "core" ? job : copy);
      return operation;
    };
    Json& strategy = job["strategy"];
    for (const char* skin : {"downskin", "upskin"}) {
      for (Json& zone : strategy[skin]) writeOne(skin, zone);
    }
    for (const char* key : {"support", "future_hole", "small", "large"}) {
      if (!strategy[key].is_null()) writeOne(key, strategy[key]);
    }
    return writeOne("core", strategy);
  }

  Id describeRegion(const std::string& type, Json& region) {
    std::vector<Id> items{emit_.item("region type", {"", "", Measure::kWords}, type)};
    for (const Property& property : step::kRegionItems) {
      const Json::json_pointer key(property.key);
      if (!region.contains(key) ||
          (property.measure == Measure::kArea && !std::string_view(property.name).starts_with(type)))
        continue;
      items.push_back(emit_.item(property.name, property, region[key]));
      region.erase(key.back());
    }
    return emit_.representation("pbf region", items);
  }

  Id writeRegion(const std::string& type, Json& region, const std::string& purpose) {
    const Id operation = emit_.method("ADDITIVE_TYPE_OPERATION", type, "pbf threed", purpose);
    const Id description = describeRegion(type, region);
    const Id layer = emit_.method("ADDITIVE_TYPE_OPERATION", type, "pbf twod", purpose);
    emit_.relate("OPERATION", "threed", layer, operation);
    emit_.properties(layer, step::kLayerProperties, region);

    const Id contour = emit_.method("ADDITIVE_TYPE_STRATEGY", type, "pbf contour");
    emit_.relate("STRATEGY", "contour", operation, contour);
    emit_.attach(contour, "region", description);
    emit_.properties(contour, step::kContourProperties, region);

    const std::string pattern = region["hatch"]["pattern"];
    const bool stripes = pattern == "stripes" || pattern == "meander";
    const Id hatch = emit_.method("ADDITIVE_TYPE_STRATEGY", type, stripes ? "pbf hatch stripe" : "pbf hatch chess");
    emit_.relate("STRATEGY", "hatch", operation, hatch);
    emit_.attach(hatch, "region", description);
    emit_.properties(hatch, step::kHatchProperties, region);
    emit_.properties(hatch, stripes ? std::span<const Property>(step::kStripeProperties) : step::kChessProperties,
                     region);
    emit_.attachItem(
        hatch, "infill method",
        emit_.words("", pattern + (region["hatch"]["one_way"] == true ? ", unidirectional" : ", bidirectional")));

    emit_.relate("TECHNOLOGY", "hatch", operation, emit_.technology(type, region["beam"]));
    emit_.relate("TECHNOLOGY", "contour", operation, emit_.technology(type + " contour", region["contour"]["beam"]));
    return operation;
  }

  Emitter& emit_;
  const Job& settings_;
  Json job_;
};

class StepExporter final : public OneFileExporter {
 public:
  explicit StepExporter(const ExportSource& source) : source_(source) {
    Writer out([&](std::string_view bytes) { start_ += bytes; });
    out.print(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('AP238 powder bed fusion, by the draft of April 2024'),'2;1');\n"
        "FILE_NAME('','',(''),(''),'burin "
        "{}','burin','');\nFILE_SCHEMA(('MODEL_BASED_INTEGRATED_MANUFACTURING_SCHEMA'));\nENDSEC;\nDATA;\n{}",
        kVersion, kUnits);
    Emitter emit(out, 20);
    core_ = JobWriter(emit, source.header.job).write();
    for (std::size_t row = 0; row < source.header.styles.size() && source.options.withPaths; ++row) {
      Job holder;
      holder.strategy.beam = source.header.styles[row].beam;
      technologies_.push_back(emit.technology(source.header.styles[row].name, jobToJson(holder)["strategy"]["beam"]));
    }
    out.flush();
    firstId_ = emit.next();
  }

  [[nodiscard]] double estimateBytes(const LayerSummary& layer) const override {
    return source_.options.withPaths
               ? 75 * static_cast<double>(layer.pointCount) + 700 * static_cast<double>(layer.blockCount)
               : 0;
  }

  void writeStart(const Exported& /*exported*/, Writer& out) const override { out.put(start_); }
  void writeEnd(Writer& out) const override { out.put("ENDSEC;\nEND-ISO-10303-21;\n"); }

  /// Each layer has a range of instance numbers to itself, so that layers can be written in parallel.
  [[nodiscard]] Carry carryPast(const LayerPlan& layer, Carry before) const override {
    return before + 8 + 9 * layer.blocks.size() + 3 * layer.points.size() / 2;
  }

  void writePiece(const LayerPlan& layer, std::size_t /*piece*/, Carry before, Writer& out) const override {
    if (!source_.options.withPaths) return;
    Emitter emit(out, firstId_ + before);
    const Id plane = emit.method("ADDITIVE_TYPE_OPERATION", fmt::format("layer {}", layer.header.number), "pbf twod");
    emit.relate("OPERATION", "threed", plane, core_);
    Json space{
        {"hatch", {{"space", source_.header.job.strategy.at(static_cast<int>(layer.header.number)).hatch.space}}}};
    emit.properties(plane, step::kLayerProperties, space);
    const std::string z = step::real(layer.header.z);
    for (const Block& block : blocksInTime(source_.options, layer)) {
      const bool isContour = block.kind == BlockKind::kContour || block.stage != Stage::kFill;
      const Id operation = emit.method("ADDITIVE_TYPE_OPERATION", source_.header.parts[block.part].name,
                                       isContour ? "pbf oned contour" : "pbf oned infill");
      emit.relate("OPERATION", "twod", operation, plane);
      emit.relate("TECHNOLOGY", "", operation, technologies_[block.style]);
      std::vector<Id> curves;
      std::vector<Id> points;
      for (const PlatePoint point : layer.pointsOf(block)) {
        points.push_back(emit.add("CARTESIAN_POINT('',({:.4f},{:.4f},{}))", point.x, point.y, z));
        if (points.size() < (isPairs(block.kind) ? 2 : block.count)) continue;
        curves.push_back(emit.add("POLYLINE('',(#{}))", fmt::join(points, ",#")));
        points.clear();
      }
      const Id path =
          emit.method("MACHINING_TOOLPATH", fmt::format("laser {}", block.laser), "cutter location trajectory");
      emit.add("MACHINING_TOOLPATH_SEQUENCE_RELATIONSHIP('','',#{},#{},1)", operation, path);
      emit.attach(path, "basic curve", emit.representation("", curves, 18));
    }
  }

 private:
  const ExportSource& source_;
  std::string start_;
  Id core_ = 0, firstId_ = 0;
  std::vector<Id> technologies_;
};

}  // namespace

std::unique_ptr<Exporter> makeStepExporter(const ExportSource& source) {
  return std::make_unique<StepExporter>(source);
}

}  // namespace burin
