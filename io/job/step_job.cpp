#include "io/job/step_job.hpp"

#include <nlohmann/json.hpp>
#include <numbers>

#include "io/files/text.hpp"
#include "io/job/job_file.hpp"
#include "io/step/mapping.hpp"
#include "io/step/part21.hpp"

namespace burin {
namespace {

using step::Instance;
using step::Measure;
using step::Property;
using step::Value;

constexpr int kDeepestUnit = 4;

bool isNotGeometry(std::string_view name) {
  return name != "cartesian_point" && name != "polyline" && !name.starts_with("machining_toolpath");
}

const Value* recordOf(const Instance& instance, std::string_view name) {
  const auto found = std::ranges::find(instance.records, name, &Value::text);
  return found == instance.records.end() ? nullptr : &*found;
}

/// An unset value if the record is missing or too short.
const Value& fieldOf(const Value* record, std::size_t index) {
  static const Value unset;
  return record != nullptr && index < record->items.size() ? record->items[index] : unset;
}

const Value& fieldOf(const Instance& instance, std::size_t index) { return fieldOf(instance.records.data(), index); }
std::string descriptionOf(const Instance& instance) { return lowered(trimmed(fieldOf(instance, 1).text)); }

class JobReader {
 public:
  explicit JobReader(const InputFile& file) : file_(file), instances_(step::parse(file, isNotGeometry)) {
    for (const auto& [id, instance] : instances_) {
      const std::string& type = instance.records[0].text;
      if (type == "action_property_representation") {
        const Instance* property = find(fieldOf(instance, 2));
        if (property != nullptr)
          properties_[find(fieldOf(*property, 2))][lowered(fieldOf(*property, 0).text)] = find(fieldOf(instance, 3));
      } else if (type.ends_with("_relationship") && find(fieldOf(instance, 3)) != nullptr) {
        related_[find(fieldOf(instance, 2))].emplace_back(lowered(fieldOf(instance, 0).text),
                                                          find(fieldOf(instance, 3)));
        if (lowered(fieldOf(instance, 0).text) == "threed")
          layersOf_.try_emplace(find(fieldOf(instance, 3)), &require(instance, fieldOf(instance, 2), "an operation"));
      }
    }
  }

  Json read() {
    std::vector<const Instance*> operations;
    for (const auto& [id, instance] : instances_) {
      // The purpose says to what an operation applies; burin leaves it empty for the job's own strategy.
      const bool forOnePart = fieldOf(instance, 3).text.starts_with('/');
      if (instance.records[0].text == "additive_type_operation" && descriptionOf(instance) == "pbf threed" &&
          !forOnePart)
        operations.push_back(&instance);
    }
    if (operations.empty())
      throw InputError(
          "{}: it has no 'pbf threed' operation of AP238, so it holds no strategy; to hatch a STEP model, export it as "
          "STL or 3MF",
          file_.name());
    for (const Instance* operation : operations) {
      if (const Instance* text = itemOf(*operation, step::kOtherSettings))
        job_ = parseJobText({file_.name(), fieldOf(*text, 1).text});
    }
    job_.erase("include");
    try {
      for (const Instance* operation : operations) readOperation(*operation);
    } catch (const Json::exception& error) {
      throw InputError("{}: its '{}' do not fit its operations: {}", file_.name(), step::kOtherSettings, error.what());
    }
    return std::move(job_);
  }

 private:
  [[nodiscard]] const Instance* find(const Value& reference) const {
    const auto found =
        instances_.find(static_cast<std::int64_t>(reference.kind == Value::Kind::kReference ? reference.number : -1));
    return found == instances_.end() ? nullptr : &found->second;
  }

  [[nodiscard]] const Instance& require(const Instance& owner, const Value& reference, std::string_view what) const {
    const Instance* found = find(reference);
    if (found == nullptr) file_.failAtLine(owner.offset, fmt::format("this should refer to {}", what));
    return *found;
  }

  const Instance* itemOf(const Instance& owner, const std::string& property) {
    const Instance* representation = properties_[&owner][property];
    return representation == nullptr || fieldOf(*representation, 1).items.empty()
               ? nullptr
               : &require(*representation, fieldOf(*representation, 1).items[0], "the value of a setting");
  }

  /// How many mm, s, degrees or W one of this unit is.
  [[nodiscard]] double scaleOf(const Instance* unit, int depth) const {
    if (unit == nullptr || depth > kDeepestUnit) return 1;
    if (const Value* si = recordOf(*unit, "si_unit")) {
      const std::map<std::string, double> factors{{"kilo", 1e3},
                                                  {"deci", 0.1},
                                                  {"centi", 1e-2},
                                                  {"milli", 1e-3},
                                                  {"micro", 1e-6},
                                                  {"metre", 1e3},
                                                  {"radian", 180 / std::numbers::pi}};
      double scale = 1;
      for (const Value& word : si->items) scale *= factors.contains(word.text) ? factors.at(word.text) : 1;
      return scale;
    }
    if (const Value* converted = recordOf(*unit, "conversion_based_unit")) {
      const Instance* factor = find(fieldOf(converted, 1));
      return factor == nullptr || sameWord(fieldOf(converted, 0).text, "degree") ? 1 : amountOf(*factor, depth + 1);
    }
    double scale = 1;
    const std::vector<Value>& elements = fieldOf(recordOf(*unit, "derived_unit"), 0).items;
    for (const Value& element : std::span(elements).first(std::min<std::size_t>(elements.size(), 7))) {
      if (const Instance* power = find(element))
        scale *= std::pow(scaleOf(find(fieldOf(*power, 0)), depth + 1), fieldOf(*power, 1).number);
    }
    return scale;
  }

  /// A measure is the typed value and the unit that follows it, in whichever record has them.
  [[nodiscard]] double amountOf(const Instance& item, int depth, bool* kelvin = nullptr) const {
    for (const Value& record : item.records) {
      const auto typed = std::ranges::find(record.items, Value::Kind::kRecord, &Value::kind);
      if (typed == record.items.end() || fieldOf(&*typed, 0).kind != Value::Kind::kNumber) continue;
      const Instance* unit = find(fieldOf(&record, static_cast<std::size_t>(typed - record.items.begin()) + 1));
      if (kelvin != nullptr && unit != nullptr) *kelvin = fieldOf(recordOf(*unit, "si_unit"), 1).text == "kelvin";
      return typed->items[0].number * scaleOf(unit, depth);
    }
    file_.failAtLine(item.offset, "this item should be a measure");
  }

  [[nodiscard]] Json valueOf(const Instance& item, Measure measure) const {
    std::string words = descriptionOf(item);
    if (measure == Measure::kFlag) return !words.starts_with("not");
    std::ranges::replace(words, ' ', '_');
    if (measure == Measure::kWords) return words;
    bool kelvin = false;
    double amount = amountOf(item, 0, &kelvin);
    if (measure == Measure::kFlow) amount = std::round(amount * 60 / 1e6 * 1e9) / 1e9;
    return kelvin ? amount - 273.15 : amount;
  }

  void readProperties(const Instance& owner, std::span<const Property> table, Json& object) {
    for (const Property& property : table) {
      if (const Instance* item = itemOf(owner, property.name))
        object[Json::json_pointer(property.key)] = valueOf(*item, property.measure);
    }
  }

  /// The object of the job for the region that an operation's strategies name.
  Json& regionOf(const Instance& operation) {
    std::map<std::string, const Instance*> items;
    for (const auto& [role, other] : related_[&operation]) {
      const Instance* region = properties_[other]["region"];
      for (const Value& reference : fieldOf(region == nullptr ? nullptr : region->records.data(), 1).items) {
        const Instance* item = find(reference);
        if (item == nullptr) continue;
        const Value* named = recordOf(*item, "representation_item");
        items[lowered(fieldOf(named != nullptr ? named : item->records.data(), 0).text)] = item;
      }
    }
    std::string type =
        items.contains("region type") ? valueOf(*items["region type"], Measure::kWords).get<std::string>() : "core";
    const std::size_t place = seen_[type]++;
    const bool isSkin = type.ends_with("skin");
    if (place > 0 && !isSkin)
      file_.failAtLine(
          operation.offset,
          fmt::format("a second operation for the {} region; burin has one strategy for each", printable(type)));
    Json& strategy = job_["strategy"];
    Json& object = type == "core" ? strategy : (isSkin ? strategy[type][place] : strategy[type]);
    for (const Property& property : step::kRegionItems) {
      if (items.contains(property.name))
        object[Json::json_pointer(property.key)] = valueOf(*items[property.name], property.measure);
    }
    return object;
  }

  void readHatch(const Instance& strategy, Json& region) {
    const bool chess = descriptionOf(strategy) == "pbf hatch chess";
    readProperties(strategy, step::kHatchProperties, region);
    readProperties(strategy, chess ? std::span<const Property>(step::kChessProperties) : step::kStripeProperties,
                   region);
    const Instance* method = itemOf(strategy, "infill method");
    const std::string words = method == nullptr ? "" : descriptionOf(*method);
    Json& hatch = region["hatch"];
    hatch["pattern"] = chess ? "chess" : "stripes";
    for (const char* pattern : {"meander", "hexagons", "concentric", "spiral", "hilbert", "none"}) {
      if (words.starts_with(pattern)) hatch["pattern"] = pattern;
    }
    hatch["one_way"] = words.find("unidirectional") != std::string::npos;
  }

  void readOperation(const Instance& operation) {
    readProperties(operation, step::kJobProperties, job_);
    for (const auto& [role, other] : related_[&operation]) {
      for (const step::Function& function : step::kMachineFunctions) {
        if (descriptionOf(*other) == function.description) readProperties(*other, {&function.property, 1}, job_);
      }
    }
    Json& region = regionOf(operation);
    if (layersOf_.contains(&operation)) readProperties(*layersOf_[&operation], step::kLayerProperties, region);
    for (const auto& [role, other] : related_[&operation]) {
      const std::string description = descriptionOf(*other);
      if (description.starts_with("pbf hatch")) readHatch(*other, region);
      if (description == "pbf contour") {
        region["contour"]["compensate"] = false;  // the mapping leaves a false one out
        readProperties(*other, step::kContourProperties, region);
      }
      if (description == "additive pbf")
        readProperties(*other, step::kTechnologyProperties,
                       role == "contour" ? region["contour"]["beam"] : region["beam"]);
    }
  }

  const InputFile& file_;
  step::Instances instances_;
  std::map<const Instance*, std::map<std::string, const Instance*>> properties_;
  std::map<const Instance*, std::vector<std::pair<std::string, const Instance*>>> related_;
  std::map<const Instance*, const Instance*> layersOf_;  ///< the first 'pbf twod' of each 'pbf threed'
  std::map<std::string, std::size_t> seen_;
  Json job_ = Json::object();
};

}  // namespace

Json jobFromStep(const InputFile& file) { return JobReader(file).read(); }

}  // namespace burin
