#include "io/job/variation.hpp"

#include <fmt/core.h>

#include "host/limits.hpp"
#include "io/files/text.hpp"

namespace burin {
namespace {

constexpr std::array kVaryNames{"x", "y", "copies"};
constexpr std::array kVaryUnits{"columns", "rows", "copies"};

bool isAtOrWithin(const std::string& path, const std::string& outer) { return (path + ".").starts_with(outer + "."); }

/// Sets the value at a path. A list that the path leads into is first taken over from what is inherited, as a part's
/// list replaces the job's. Returns why it cannot, if so.
std::string writeAtPath(Json& own, const Json& inherited, const std::string& path, const Json& value) {
  Json* place = &own;
  const Json* usual = &inherited;
  for (std::size_t start = 0, end = 0; start <= path.size(); start = end + 1) {
    end = std::min(path.find('.', start), path.size());
    const std::string step = path.substr(start, end - start);
    const std::string outer = start == 0 ? "the part's strategy" : printable(path.substr(0, start - 1));
    const bool isIndex = start > 0 && step.size() < 9 && step.find_first_not_of("0123456789") == std::string::npos;
    if (step.empty()) return "a step of the key is empty";
    if (isIndex && place->is_null() && usual != nullptr && usual->is_array()) *place = *usual;
    if (isIndex && (place->is_array() || place->is_null())) {
      if (std::stoul(step) > place->size())
        return fmt::format("{} has {} entries, numbered from 0", outer, place->size());
      place = &(*place)[std::stoul(step)];
      usual = nullptr;
    } else if (place->is_object() || place->is_null()) {
      // A null takes back what would be inherited.
      const bool inherits =
          usual != nullptr && usual->contains(step) && !(place->contains(step) && (*place)[step].is_null());
      place = &(*place)[step];
      usual = inherits ? &(*usual)[step] : nullptr;
    } else {
      return fmt::format("{} has no key \"{}\"{}", outer, printable(step),
                         place->is_array() ? "; it is a list, numbered from 0" : "");
    }
  }
  if (place->is_object() && value.is_object()) {
    place->update(value, true);
  } else {
    *place = value;
  }
  return {};
}

void addPathsWithin(const Json& value, const std::string& path, std::vector<std::string>& paths) {
  if (!value.is_structured()) return;
  for (const auto& item : value.items()) {
    if (item.value().is_null() || (value.is_array() && !item.value().is_object())) continue;
    paths.push_back(path + "." + item.key());
    addPathsWithin(item.value(), path + "." + item.key(), paths);
  }
}

/// `values` has one for each copy.
void addDifferences(const std::vector<const Json*>& values, const std::string& path, std::size_t columns, Json& vary) {
  const Json& first = *values[0];
  const auto allAre = [&](const auto& modelOf) {
    for (std::size_t copy = 0; copy < values.size(); ++copy) {
      if (*values[copy] != *values[modelOf(copy)]) return false;
    }
    return true;
  };
  if (allAre([](std::size_t /*copy*/) { return std::size_t{0}; })) return;
  const bool holdsKeys = first.is_object() || (first.is_array() && !first.empty() && first[0].is_object());
  const auto hasItsShape = [&](const Json* value) {
    return value->type() == first.type() && value->size() == first.size();
  };
  if (holdsKeys && std::ranges::all_of(values, hasItsShape)) {
    std::size_t index = 0;
    for (const auto& item : first.items()) {
      std::vector<const Json*> members;
      members.reserve(values.size());
      for (const Json* value : values) members.push_back(first.is_object() ? &(*value)[item.key()] : &(*value)[index]);
      addDifferences(members, path.empty() ? item.key() : path + "." + item.key(), columns, vary);
      ++index;
    }
    return;
  }
  const bool byColumn = allAre([&](std::size_t copy) { return copy % columns; });
  const bool byRow = !byColumn && allAre([&](std::size_t copy) { return copy - copy % columns; });
  Json& list = vary[byColumn ? "x" : (byRow ? "y" : "copies")][path];
  for (std::size_t copy = 0; copy < (byColumn ? columns : values.size()); copy += byRow ? columns : 1)
    list.push_back(*values[copy]);
}

}  // namespace

std::string dottedPath(std::string_view typed) {
  std::string path = lowered(trimmed(typed));
  std::erase(path, ']');
  std::ranges::replace(path, '[', '.');
  return path;
}

VariedKeys::VariedKeys(const Json& vary, std::string array) : array_(std::move(array)) {
  constexpr const char* kExample = R"({"x": {"beam.power": [200, 250]}})";
  if (!vary.is_object()) throw KeyError(array_ + ".vary", fmt::format("must be an object, as in {}", kExample));
  for (const auto& item : vary.items()) {
    if (std::ranges::find(kVaryNames, std::string_view(item.key())) != kVaryNames.end()) continue;
    throw KeyError(fmt::format("{}.vary.{}", array_, printable(item.key())),
                   fmt::format("unknown key; the keys here are x, y, copies, as in {}", kExample));
  }
  for (const Along along : {Along::kColumns, Along::kRows, Along::kCopies}) {
    const char* name = kVaryNames.at(static_cast<std::size_t>(along));
    const Json keys = vary.value(name, Json());
    if (!keys.is_object() && !keys.is_null()) {
      throw KeyError(fmt::format("{}.vary.{}", array_, name),
                     R"(must be an object of keys with lists, as in {"beam.power": [200, 250]})");
    }
    for (const auto& item : keys.items()) add(along, dottedPath(item.key()), item.value());
  }
}

void VariedKeys::add(Along along, std::string path, const Json& values) {
  if (values.is_null()) return;
  if (values.is_object()) {
    for (const auto& item : values.items()) add(along, path + "." + dottedPath(item.key()), item.value());
    return;
  }
  if (constexpr std::string_view kWhole = "strategy."; path.starts_with(kWhole)) path.erase(0, kWhole.size());
  const Key key{along, std::move(path), values};
  if (std::ranges::count(key.path, '.') > limits::kNesting) throw KeyError(placeOf(key), "is nested beyond the limit");
  if (!values.is_array() || values.empty()) {
    throw KeyError(placeOf(key), fmt::format("must be a list with a value for each of the {}, not {}",
                                             kVaryUnits.at(static_cast<std::size_t>(along)),
                                             printable(dumpJson(values).substr(0, 60))));
  }
  for (const Key& other : keys_) {
    if (isAtOrWithin(key.path, other.path) || isAtOrWithin(other.path, key.path))
      throw KeyError(placeOf(key), fmt::format("is also varied by {}; a copy can have only one value", placeOf(other)));
    if (other.along == along && other.values.size() != values.size()) {
      throw KeyError(placeOf(key),
                     fmt::format("has {} values, but {} has {}", values.size(), placeOf(other), other.values.size()));
    }
  }
  keys_.push_back(key);
}

std::string VariedKeys::placeOf(const Key& key) const {
  return fmt::format("{}.vary.{}.{}", array_, kVaryNames.at(static_cast<std::size_t>(key.along)), printable(key.path));
}

std::array<std::size_t, 2> VariedKeys::count() const {
  std::array<std::size_t, 3> sizes{};
  for (const Key& key : keys_) sizes.at(static_cast<std::size_t>(key.along)) = key.values.size();
  auto [columns, rows, copies] = sizes;
  if (columns == 0) columns = std::max<std::size_t>(copies / std::max<std::size_t>(rows, 1), 1);
  return {columns, rows > 0 ? rows : std::max<std::size_t>(copies / columns, 1)};
}

void VariedKeys::checkCount(const std::array<int, 2>& count) const {
  const auto columns = static_cast<std::size_t>(count[0]);
  const auto rows = static_cast<std::size_t>(count[1]);
  for (const Key& key : keys_) {
    const auto along = static_cast<std::size_t>(key.along);
    const std::size_t wanted = std::array{columns, rows, columns * rows}.at(along);
    if (key.values.size() == wanted) continue;
    throw KeyError(placeOf(key), fmt::format("has {} values, but the array has {} {}", key.values.size(), wanted,
                                             kVaryUnits.at(along)));
  }
  if (columns * rows > limits::kDistinctCopies) {
    throw KeyError(array_ + ".vary",
                   fmt::format("is for {} copies, and the limit is {}", columns * rows, limits::kDistinctCopies));
  }
}

Json VariedKeys::strategyOf(std::size_t copy, std::size_t columns, Json own, const Json& ofJob) const {
  for (const Key& key : keys_) {
    const std::string fault = writeAtPath(own, ofJob, key.path, key.values[key.indexOf(copy, columns)]);
    if (!fault.empty()) throw KeyError(placeOf(key), fault);
  }
  return own;
}

KeyError VariedKeys::blame(const KeyError& error, const std::string& prefix, std::size_t copy,
                           std::size_t columns) const {
  std::string cause = error.cause();
  const std::string path = error.key().starts_with(prefix) ? error.key().substr(prefix.size()) : "";
  for (const Key& key : keys_) {
    const bool inValue = isAtOrWithin(path, key.path);
    if (!inValue && !isAtOrWithin(key.path, path)) continue;
    for (std::size_t at = cause.find(prefix); at != std::string::npos; at = cause.find(prefix, at))
      cause.erase(at, prefix.size());
    if (cause.starts_with("unknown key") && path.size() <= key.path.size())
      return {placeOf(key), path == key.path ? cause : fmt::format("{} is an {}", path, cause)};
    if (!inValue) return {placeOf(key), fmt::format("{} {}", path, cause)};
    return {fmt::format("{}.{}{}", placeOf(key), key.indexOf(copy, columns), path.substr(key.path.size())), cause};
  }
  return {error.key(), fmt::format("{} (in copy {} of {}.vary)", cause, copy + 1, array_)};
}

std::vector<std::string> VariedKeys::paths() const {
  std::vector<std::string> paths;
  for (const Key& key : keys_) {
    const std::string place = placeOf(key);
    for (std::size_t dot = place.find('.', array_.size() + 1); dot != std::string::npos; dot = place.find('.', dot + 1))
      paths.push_back(place.substr(0, dot));
    paths.push_back(place);
    for (const Json& value : key.values) addPathsWithin(value, place, paths);
  }
  return paths;
}

Json variationOf(const Json& strategies, std::size_t columns) {
  Json vary = Json::object();
  for (const char* name : kVaryNames) vary[name] = Json::object();
  std::vector<const Json*> values;
  for (const Json& strategy : strategies) values.push_back(&strategy);
  if (!values.empty()) addDifferences(values, "", columns, vary);
  return vary;
}

}  // namespace burin
