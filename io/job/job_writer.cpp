#include <nlohmann/json.hpp>

#include "io/files/code_pages.hpp"
#include "io/job/job_json.hpp"
#include "io/job/keys.hpp"
#include "io/job/variation.hpp"

namespace burin {
namespace {

template <class T>
Json toJson(const T& value);

struct ObjectWriter {
  Json json = Json::object();

  template <class T>
  void operator()(const char* name, const T& member, keys::Limits /*limits*/, const char* /*meaning*/) {
    json[name] = toJson(member);
  }
};

template <class T>
Json toJson(const T& value) {
  if constexpr (std::is_enum_v<T>) {
    return keys::namesOf(value)[static_cast<std::size_t>(value)];
  } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    return value;
  } else if constexpr (keys::kIsOptional<T>) {
    return value ? toJson(*value) : Json();
  } else if constexpr (keys::kIsVector<T> || keys::kIsArray<T>) {
    Json list = Json::array();
    for (const auto& element : value) list.push_back(toJson(element));
    return list;
  } else if constexpr (std::is_same_v<T, Variation>) {
    return variationOf(toJson(value.strategies), value.columns);
  } else {
    ObjectWriter writer;
    keys::describe(writer, const_cast<T&>(value));  // the writer only reads
    return std::move(writer.json);
  }
}

template <class T>
Json schemaOf(keys::Limits limits, Json& definitions);

struct SchemaWriter {
  Json& definitions;
  Json properties = Json::object();

  /// Null stands for the default, and takes back what a key would inherit.
  template <class T>
  void operator()(const char* name, const T& member, keys::Limits limits, const char* meaning) {
    Json property{{"description", meaning}};
    property.update(schemaOf<T>(limits, definitions));
    if (property.contains("type")) property["type"] = Json::array({property["type"], "null"});
    if (!property.contains("$ref") && !std::is_same_v<T, std::vector<Laser>>) property["default"] = toJson(member);
    properties[name] = std::move(property);
  }
};

template <class T>
Json schemaOf(keys::Limits limits, Json& definitions) {
  if constexpr (std::is_same_v<T, bool>) {
    return {{"type", "boolean"}};
  } else if constexpr (std::is_arithmetic_v<T>) {
    return {{"type", std::is_integral_v<T> ? "integer" : "number"}, {"minimum", limits.low}, {"maximum", limits.high}};
  } else if constexpr (std::is_enum_v<T>) {
    return {{"enum", keys::namesOf(T{})}};
  } else if constexpr (std::is_same_v<T, std::string>) {
    return {{"type", "string"}};
  } else if constexpr (keys::kIsOptional<T>) {
    return schemaOf<typename T::value_type>(limits, definitions);
  } else if constexpr (keys::kIsVector<T> || keys::kIsArray<T>) {
    Json list{{"type", "array"}, {"items", schemaOf<typename T::value_type>(limits, definitions)}};
    if constexpr (keys::kIsArray<T>)
      list.update({{"minItems", T().size() == 3 ? 2 : T().size()}, {"maxItems", T().size()}});
    return list;
  } else if constexpr (std::is_same_v<T, keys::StrategyPaths>) {
    return {{"type", "object"}, {"additionalProperties", {{"type", {"array", "object", "null"}}}}};
  } else {
    T defaults;
    SchemaWriter writer{definitions};
    const std::string name = keys::describe(writer, defaults);
    definitions[name] = {
        {"type", Json::array({"object", "null"})}, {"additionalProperties", false}, {"properties", writer.properties}};
    return {{"$ref", "#/$defs/" + name}};
  }
}

Json withTextInUtf8(const Json& json) {
  if (json.is_string()) return wordsAsUtf8(json.get_ref<const std::string&>());
  if (!json.is_structured()) return json;
  Json result = json.is_object() ? Json::object() : Json::array();
  for (const auto& item : json.items())
    (json.is_object() ? result[wordsAsUtf8(item.key())] : result.emplace_back()) = withTextInUtf8(item.value());
  return result;
}

}  // namespace

Json jobToJson(const Job& job) { return toJson(job); }

std::string jobToText(const Job& job) { return dumpJson(toJson(job)); }

Json jobSchema() {
  Json definitions = Json::object();
  schemaOf<Job>({}, definitions);
  Json schema{{"$schema", "https://json-schema.org/draft/2020-12/schema"}, {"title", "burin job"}};
  schema.update(definitions["job"]);
  schema["type"] = "object";
  schema["properties"]["include"] = {
      {"description", "Profiles by name, or other job files, that this one builds on. Later ones win."},
      {"type", Json::array({"string", "array"})},
      {"items", {{"type", "string"}}}};
  schema["properties"]["$schema"] = {{"description", "For editors; burin ignores it."}, {"type", "string"}};
  definitions.erase("job");
  schema["$defs"] = definitions;
  return schema;
}

std::string dumpJson(const Json& json, int indent) {
  try {
    return json.dump(indent);
  } catch (const Json::type_error&) {
    return withTextInUtf8(json).dump(indent, ' ', false, Json::error_handler_t::replace);
  }
}

}  // namespace burin
