#include "io/job/job_text.hpp"

#include <fmt/format.h>

#include <cctype>
#include <nlohmann/json.hpp>
#include <set>

#include "host/limits.hpp"
#include "io/files/code_pages.hpp"
#include "io/files/text.hpp"
#include "io/job/job_file.hpp"

namespace burin {
namespace {

constexpr std::uint64_t kLargestJob = 64 << 20;

/// Blanks them, so that every other byte keeps its place. A comma that follows no value stays, and is refused.
std::string withoutTrailingCommas(std::string text) {
  std::size_t comma = std::string::npos;
  char previous = ',';
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (isBlank(letter)) continue;
    if (text.compare(at, 2, "//") == 0) {
      at = std::min(text.find_first_of("\r\n", at), text.size());
      continue;
    }
    if (text.compare(at, 2, "/*") == 0) {
      at = std::min(text.find("*/", at + 2), text.size()) + 1;
      continue;
    }
    if ((letter == '}' || letter == ']') && comma != std::string::npos) text[comma] = ' ';
    const bool followsValue = std::string_view(",:[{").find(previous) == std::string_view::npos;
    comma = letter == ',' && followsValue ? at : std::string::npos;
    previous = letter;
    if (letter != '"') continue;
    for (++at; at < text.size() && text[at] != '"';) at += text[at] == '\\' ? 2U : 1U;
  }
  return text;
}

bool isDigitAt(std::string_view text, std::size_t at) { return at < text.size() && text[at] >= '0' && text[at] <= '9'; }

bool hasDecimalCommaBefore(std::string_view text, std::size_t end) {
  const std::size_t comma = text.substr(0, end).find_last_not_of("0123456789 \r\n}");
  return comma != std::string_view::npos && text[comma] == ',' && isDigitAt(text, comma - 1) &&
         isDigitAt(text, comma + 1);
}

/// Whether the line has what was meant as the end of a folder's name: a backslash, a quote, and the end of a value.
bool escapesClosingQuote(std::string_view line) {
  const std::size_t at = line.rfind("\\\"");
  if (at == std::string_view::npos) return false;
  const std::string_view rest = trimmed(line.substr(at + 2));
  return rest.empty() || rest.find_first_of(",}]") == 0;
}

std::string whyNotJson(std::string_view text, const Json::parse_error& error, bool guessedCodePage) {
  const std::string_view message = error.what();
  const auto says = [&](std::string_view words) { return message.find(words) < message.find("last read"); };
  const std::size_t at = std::min<std::size_t>(error.byte - 1, text.size());
  const std::size_t lineStart = text.substr(0, at).find_last_of("\r\n") + 1;
  const std::string_view line = text.substr(lineStart, at - lineStart);
  if (says("after backslash") || says("hex digits") || says("surrogate") || escapesClosingQuote(line)) {
    const std::size_t slash = line.rfind('\\');
    if (guessedCodePage && slash != std::string_view::npos && slash > 0 && !isAscii(line.substr(slash - 1, 1))) {
      return "the job is not UTF-8, and in a code page such as Shift-JIS or GBK half of a character reads as a "
             "backslash; save it as UTF-8";
    }
    return "a backslash starts an escape in JSON; write a Windows path with forward slashes, or double each backslash";
  }
  if (hasDecimalCommaBefore(text, error.byte)) return "a number has a decimal comma; write it with a point";
  const std::string_view rest = text.substr(at);
  if (says("invalid literal")) {
    const std::string_view before = trimmed(line.substr(0, line.find_last_not_of("tfn") + 1));
    if (rest.starts_with('\'') || rest.starts_with("\xE2\x80")) return "JSON takes only straight double quotes";
    if (rest.starts_with('#')) return "a comment starts with // rather than #";
    if (rest.starts_with("True") || rest.starts_with("False") || rest.starts_with("None"))
      return "JSON writes true, false and null in lower case";
    if (isDigitAt(before, before.size() - 1))
      return "a number has a unit or other text after it; write it alone, in millimetres, seconds, watts or degrees";
  }
  return "this is not valid JSON: " + printable(message.substr(message.find(": ") + 2, 200));
}

Json withLoweredKeys(Json& json) {
  if (!json.is_structured()) return std::move(json);
  Json result = json.is_object() ? Json::object() : Json::array();
  for (const auto& item : json.items())
    (json.is_object() ? result[lowered(trimmed(item.key()))] : result.emplace_back()) = withLoweredKeys(item.value());
  return result;
}

bool startsStructured(std::string_view text) { return text.starts_with('[') || text.starts_with('{'); }

}  // namespace

Json parseJobText(const InputFile& file) {
  if (file.size() > kLargestJob)
    throw InputError("{}: a job may have {} at most", file.name(), formatBytes(kLargestJob));
  const InputFile text(file.name(), toUtf8(file.whole()));
  const std::string source = withoutTrailingCommas(text.whole());
  std::vector<std::set<std::string>> seen;
  const auto watch = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth > limits::kNesting)
      throw InputError("{}: it is nested more than {} deep, which is the limit", file.name(), limits::kNesting);
    if (event == Json::parse_event_t::object_start) seen.emplace_back();
    if (event == Json::parse_event_t::object_end) seen.pop_back();
    if (event != Json::parse_event_t::key) return true;
    if (!seen.back().insert(lowered(trimmed(parsed.get<std::string>()))).second) {
      throw InputError("{}: the key \"{}\" is given twice in one object", file.name(),
                       printable(parsed.get<std::string>()));
    }
    if (seen.back().size() > 1000)
      throw InputError("{}: an object has more than 1000 keys, which is the limit", file.name());
    return true;
  };
  try {
    Json job = Json::parse(source, watch, true, true);
    if (!job.is_object()) text.failAtLine(0, "a job must be a JSON object");
    return withLoweredKeys(job);
  } catch (const Json::parse_error& error) {
    text.failAtLine(error.byte - 1, whyNotJson(source, error, !isUtf8(file.whole())));
  } catch (const Json::out_of_range& error) {
    throw InputError("{}: {}", file.name(), printable(std::string_view(error.what()).substr(0, 200)));
  }
}

Json parseSettingValue(const std::string& text) {
  const bool structured = startsStructured(text);
  Json value = Json::parse(structured ? withoutTrailingCommas(wordsAsUtf8(text)) : text, nullptr, false, structured);
  return value.is_discarded() ? Json(text) : withLoweredKeys(value);
}

std::string whyNotStructured(const std::string& text) {
  if (!startsStructured(text)) return {};
  const std::string source = withoutTrailingCommas(wordsAsUtf8(text));
  try {
    const auto keepNothing = [](int /*depth*/, Json::parse_event_t /*event*/, Json& /*parsed*/) { return false; };
    return Json::parse(source, keepNothing, true, true).is_null() ? "write it without the outer quotes" : "";
  } catch (const Json::parse_error& error) {
    return whyNotJson(source, error, false);
  } catch (const Json::out_of_range&) {
    return "a number is too large";
  }
}

std::optional<bool> truthOf(const Json& json) {
  if (json.is_boolean()) return json.get<bool>();
  const std::string word = json.is_string() ? lowered(trimmed(json.get<std::string>())) : "";
  return word == "true" || word == "false" ? std::optional(word == "true") : std::nullopt;
}

std::string whyNotAJobNumber(std::string_view text) {
  std::string_view rest = trimmed(text);
  const std::string quoted = printable(rest.substr(0, 40));
  if (!takeNumber(rest)) return whyNotANumber(text);
  if (rest.starts_with(',') && isDigitAt(rest, 1))
    return fmt::format("\"{}\" has a decimal comma, or one between thousands; write digits and a point only", quoted);
  rest = trimmed(rest);
  const bool hasUnit = !isAscii(rest.substr(0, 1)) || rest.starts_with('%') ||
                       (!rest.empty() && std::isalpha(static_cast<unsigned char>(rest[0])) != 0);
  if (!hasUnit) return whyNotANumber(text);
  return fmt::format(
      "\"{}\" has a unit after the number; write the number alone, in millimetres, seconds, watts or degrees, or in "
      "the unit that the key ends in",
      quoted);
}

}  // namespace burin
