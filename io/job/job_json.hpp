// Between a job's JSON and its typed settings.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "host/error.hpp"
#include "host/settings.hpp"

namespace burin {

using Json = nlohmann::ordered_json;

/// A fault in a job. Whoever loaded the job knows which file to name.
class KeyError : public InputError {
 public:
  KeyError(std::string key, const std::string& cause) : InputError("{}: {}", key, cause), key_(std::move(key)) {}
  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] std::string cause() const { return std::string(what()).substr(key_.size() + 2); }

 private:
  std::string key_;
};

/// Gives nested settings what they inherit, checks every key, and refuses contradictions.
Job jobFromJson(Json json);

/// With every key spelled out. Reading it gives the same job.
Json jobToJson(const Job& job);

std::string jobToText(const Job& job);

Json jobSchema();

/// Never throws on text that is not UTF-8.
std::string dumpJson(const Json& json, int indent = -1);

}  // namespace burin
