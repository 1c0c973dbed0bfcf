#include "io/step/part21.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "host/limits.hpp"
#include "io/files/text.hpp"

namespace burin::step {
namespace {

constexpr std::size_t kMostValues = 5'000'000;

bool isNameLetter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '-' || letter == '!';
}

/// Takes hexadecimal code points of `digits` digits each, for as long as there are any.
std::string takeCodePoints(std::string_view& text, std::size_t digits, std::size_t most) {
  std::u32string points;
  for (std::uint32_t point = 0; points.size() < most && text.size() >= digits; text.remove_prefix(digits)) {
    if (std::from_chars(text.data(), text.data() + digits, point, 16).ptr != text.data() + digits) break;
    points += static_cast<char32_t>(point);
  }
  return utf8Of(points);
}

std::string decoded(std::string_view text) {
  std::string result;
  const auto take = [&](std::string_view start) {
    const bool found = text.starts_with(start);
    if (found) text.remove_prefix(start.size());
    return found;
  };
  while (!text.empty()) {
    if (take("\\X2\\")) {
      result += takeCodePoints(text, 4, text.size());
    } else if (take("\\X4\\")) {
      result += takeCodePoints(text, 8, text.size());
    } else if (take("\\X\\")) {
      result += takeCodePoints(text, 2, 1);
    } else if (!take("\\X0\\") && !take("\r") && !take("\n")) {
      result += text.front();
      text.remove_prefix(text.starts_with("\\\\") || text.starts_with("''") ? 2 : 1);
    }
  }
  return toUtf8(result);
}

/// Instance numbers, kept as runs: a file's millions of points are numbered in sequence.
class NumberSet {
 public:
  /// False if it was there already.
  bool insert(std::int64_t number) {
    if (contains(number)) return false;
    const auto above = lastOfRun_.upper_bound(number);
    if (above != lastOfRun_.begin() && std::prev(above)->second == number - 1) {
      std::prev(above)->second = number;
    } else {
      lastOfRun_.emplace_hint(above, number, number);
    }
    return true;
  }

  [[nodiscard]] std::size_t runs() const { return lastOfRun_.size(); }

  [[nodiscard]] bool contains(std::int64_t number) const {
    const auto above = lastOfRun_.upper_bound(number);
    return above != lastOfRun_.begin() && std::prev(above)->second >= number;
  }

 private:
  std::map<std::int64_t, std::int64_t> lastOfRun_;  ///< by the run's first number
};

class Parser {
 public:
  explicit Parser(const InputFile& file) : file_(file), cursor_(file, 0, file.size()) {}

  Instances run(bool (*wanted)(std::string_view)) {
    if (cursor_.peek(3).starts_with("\xEF\xBB\xBF")) cursor_.skip(3, "a mark");
    Instances instances;
    for (;; expect(';')) {
      if (!take('#')) {
        const std::string word = name();
        if (word == "end-iso-10303-21") break;
        if (peek() == '(') list(0);
        continue;
      }
      const std::size_t before = values_;
      Instance instance{cursor_.offset(), {}};
      const auto id = static_cast<std::int64_t>(reference());
      expect('=');
      const bool complex = take('(');
      do {
        instance.records.push_back(record(0));
      } while (complex && !take(')'));
      if (!defined_.insert(id)) fail(fmt::format("#{} is defined twice", id));
      if (defined_.runs() > kMostValues)
        fail(fmt::format("more than {} instances are numbered out of sequence, which is the limit", kMostValues));
      if (wanted(instance.records[0].text)) {
        instances.emplace(id, std::move(instance));
      } else {
        values_ = before;
      }
    }
    for (const auto& [id, instance] : instances) requireDefined(instance.records, instance.offset);
    return instances;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { file_.failAtLine(cursor_.offset(), cause); }

  /// A reference that leads nowhere would otherwise leave a setting at its default, or a measure without its unit.
  void requireDefined(const std::vector<Value>& values, std::uint64_t offset) const {
    for (const Value& item : values) {
      if (item.kind == Value::Kind::kReference && !defined_.contains(static_cast<std::int64_t>(item.number)))
        file_.failAtLine(offset, fmt::format("this refers to #{:.0f}, which the file does not define", item.number));
      requireDefined(item.items, offset);
    }
  }

  /// The length up to and including `closer`, which is searched for from `from` on.
  std::size_t lengthThrough(std::string_view closer, std::size_t from) {
    for (std::string_view text = cursor_.peek(from + 1);; text = cursor_.peek(2 * text.size())) {
      if (const std::size_t found = text.find(closer, from); found != std::string_view::npos)
        return found + closer.size();
      if (text.size() == cursor_.left() || text.size() > 1 << 26) fail("a text or comment does not end");
    }
  }

  char peek() {
    for (;;) {
      const std::string_view text = cursor_.peek(2);
      if (text.empty()) fail("there is no END-ISO-10303-21, so the file seems cut off");
      if (!isBlank(text[0]) && !text.starts_with("/*")) return text[0];
      cursor_.skip(isBlank(text[0]) ? 1 : lengthThrough("*/", 2), "a comment");
    }
  }

  bool take(char letter) {
    const bool found = peek() == letter;
    if (found) cursor_.skip(1, "a letter");
    return found;
  }

  void expect(char letter) {
    if (!take(letter)) fail(fmt::format("expected '{}'", letter));
  }

  std::string name() {
    peek();
    const std::string_view text = cursor_.peek(256).substr(0, 256);
    const auto length = static_cast<std::size_t>(std::ranges::find_if_not(text, isNameLetter) - text.begin());
    if (length == 0) fail("expected a name");
    return lowered(cursor_.take(length, "a name"));
  }

  double number() {
    const std::string_view text = cursor_.peek(128).substr(0, 128);
    std::string_view rest = text;
    const std::optional<double> value = takeNumber(rest);
    if (!value) fail("expected a number");
    cursor_.skip(text.size() - rest.size(), "a number");
    return *value;
  }

  double reference() {
    const double id = number();
    if (id < 0 || id > 1e15) fail("an instance's number is out of range");
    return id;
  }

  std::string text() {
    std::size_t length = lengthThrough("'", 1);
    while (cursor_.peek(length + 1).substr(length).starts_with('\'')) length = lengthThrough("'", length + 1);
    return decoded(cursor_.take(length, "a text").substr(1, length - 2));
  }

  std::vector<Value> list(int depth) {
    if (depth > limits::kNesting)
      fail(fmt::format("lists are nested more than {} deep, which is the limit", limits::kNesting));
    expect('(');
    std::vector<Value> items;
    while (!take(')')) {
      if (!items.empty()) expect(',');
      items.push_back(value(depth + 1));
    }
    return items;
  }

  Value record(int depth) { return {Value::Kind::kRecord, 0, name(), list(depth)}; }

  Value value(int depth) {
    if (++values_ > kMostValues) fail(fmt::format("there are more than {} values, which is the limit", kMostValues));
    if (take('$') || take('*')) return {};
    if (take('#')) return {Value::Kind::kReference, reference(), {}, {}};
    if (peek() == '\'') return {Value::Kind::kText, 0, text(), {}};
    if (peek() == '(') return {Value::Kind::kList, 0, {}, list(depth)};
    if (std::isalpha(static_cast<unsigned char>(peek())) != 0) return record(depth);
    if (!take('.')) return {Value::Kind::kNumber, number(), {}, {}};
    Value choice{Value::Kind::kEnumeration, 0, name(), {}};
    expect('.');
    return choice;
  }

  const InputFile& file_;
  ByteCursor cursor_;
  std::size_t values_ = 0;
  NumberSet defined_;
};

}  // namespace

Instances parse(const InputFile& file, bool (*wanted)(std::string_view name)) { return Parser(file).run(wanted); }

std::string quoted(std::string_view utf8) {
  std::string text = "'";
  for (const char32_t point : codePointsOf(utf8)) {
    const auto code = static_cast<std::uint32_t>(point);
    if (code >= 0x20 && code < 0x7F) {
      text.append(code == '\'' || code == '\\' ? 2 : 1, static_cast<char>(code));
    } else {
      text += code > 0xFFFF ? fmt::format("\\X4\\{:08X}\\X0\\", code) : fmt::format("\\X2\\{:04X}\\X0\\", code);
    }
  }
  return text + "'";
}

std::string real(double value) {
  std::string text = fmt::format("{}", value);
  const std::size_t exponent = std::min(text.find('e'), text.size());
  if (exponent < text.size()) text[exponent] = 'E';
  if (text.find('.') == std::string::npos) text.insert(exponent, ".");
  return text;
}

}  // namespace burin::step
