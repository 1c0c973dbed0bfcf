#include "io/slices/common_layer_text.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "host/limits.hpp"
#include "io/files/text.hpp"

namespace burin::common_layer {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
/// A comment, or a header command other than user data, is taken to end within this many bytes.
constexpr std::size_t kLongestRemark = 1 << 16;

/// The length of the comment that `text` starts with. It ends at the next `//` on its line. Failing that it ends with
/// the line, unless a `//` that ends a later line comes before any command.
std::size_t commentLength(std::string_view text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  if (const std::size_t close = line.find("//", 2); close != kNowhere) return close + 2;
  const std::string_view following = text.substr(0, std::min(kLongestRemark, text.find("$$", line.size())));
  const std::size_t close = following.find("//", line.size());
  if (close == kNowhere) return line.size();
  const std::string_view after = following.substr(close + 2);
  return trimmed(after.substr(0, after.find_first_of("\r\n"))).empty() ? close + 2 : line.size();
}

/// The first `$$` from `from` on that is not in a comment.
std::size_t findOutsideComments(std::string_view text, std::size_t from) {
  for (std::size_t found = text.find("$$", from);;) {
    const std::size_t comment = text.substr(0, found).find("//", from);
    if (comment == kNowhere) return found;
    from = comment + commentLength(text.substr(comment));
    if (found < from) found = text.find("$$", from);
  }
}

/// Takes the text from a command's arguments on, and returns how much of it belongs to the label.
std::size_t readLabel(std::string_view text, Header& header) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  const std::size_t comma = line.substr(0, line.find("$$")).find(',');
  const std::optional<double> id = parseNumber(line.substr(0, comma));
  if (comma == kNowhere || !id || std::abs(*id) > 2e9) return 0;
  std::string_view label = trimmed(line.substr(comma + 1));
  const std::size_t quote =
      label.starts_with('"')
          ? label.substr(0, label.find("\"$$") == kNowhere ? kNowhere : label.find("\"$$") + 1).rfind('"')
          : 0;
  label =
      quote > 0 ? label.substr(1, quote - 1) : trimmed(label.substr(0, std::min(label.find("$$"), label.find(" //"))));
  header.labels[static_cast<std::int32_t>(*id)] = label;
  return label.empty() ? comma : static_cast<std::size_t>(label.data() - text.data()) + label.size();
}

/// User data may hold anything, even commands, so it is passed over by its length.
std::uint64_t userDataLength(std::string_view text) {
  const std::size_t first = text.find(',', text.starts_with('"') ? text.find('"', 1) : 0);
  const std::size_t second = first == kNowhere ? kNowhere : text.find(',', first + 1);
  if (second == kNowhere) return 0;
  const std::optional<double> length = parseNumber(text.substr(first + 1, second - first - 1));
  return length && *length > 0 && *length < 1e15 ? second + 1 + static_cast<std::uint64_t>(*length) : 0;
}

/// Nothing depends on the box, so one that cannot be read is ignored.
std::optional<std::array<double, 6>> readDimension(std::string_view text) {
  std::array<double, 6> box{};
  for (double& value : box) {
    while (!text.empty() && (text.front() == ',' || isBlank(text.front()))) text.remove_prefix(1);
    const std::optional<double> number = takeNumber(text);
    if (!number) return std::nullopt;
    value = *number;
  }
  return box;
}

bool isStandardInHeader(const Command& command) {
  return std::ranges::any_of(std::array{"", "HEADERSTART", "ASCII", "BINARY", "ALIGN", "UNITS", "VERSION", "LABEL",
                                        "DATE", "DIMENSION", "LAYERS", "USERDATA"},
                             [&](const char* name) { return command.is(name); });
}

}  // namespace

Command splitCommand(std::string_view text, std::uint64_t offset) {
  text.remove_prefix(2);
  while (!text.empty() && isBlank(text.front())) text.remove_prefix(1);
  std::size_t length = 0;
  while (length < text.size() && std::isalpha(static_cast<unsigned char>(text[length])) != 0) ++length;
  std::string_view arguments = text.substr(length);
  while (!arguments.empty() && isBlank(arguments.front())) arguments.remove_prefix(1);
  if (arguments.starts_with('/') && (!arguments.starts_with("//") || arguments.starts_with("///")))
    arguments.remove_prefix(1);
  return {offset, text.substr(0, length), arguments};
}

bool Command::is(std::string_view word) const { return sameWord(name, word); }

std::size_t CommandReader::findCommand(std::size_t from) {
  for (std::string_view text = cursor_.peek(from + 1);; text = cursor_.peek(2 * text.size())) {
    const std::size_t found = findOutsideComments(text, from);
    const bool whole = text.size() == cursor_.left();
    if (found != kNowhere || whole) return std::min(found, text.size());
    if (text.size() > limits::kUnpackedBytes / 8) cursor_.fail("a single command is longer than any limit allows");
  }
}

std::optional<Command> CommandReader::next() {
  cursor_.skip(findCommand(0), "text");
  if (cursor_.left() == 0) return std::nullopt;
  const std::uint64_t offset = cursor_.offset();
  return splitCommand(cursor_.take(findCommand(2), "a command"), offset);
}

void Arguments::skipBlanks() {
  while (!rest_.empty()) {
    if (isBlank(rest_.front())) {
      rest_.remove_prefix(1);
    } else if (rest_.starts_with("//")) {
      rest_.remove_prefix(commentLength(rest_));
    } else {
      return;
    }
  }
}

bool Arguments::atEnd() {
  skipBlanks();
  return rest_.empty();
}

double Arguments::number() {
  if (atEnd()) fail("a number is missing");
  const std::string_view start = rest_;
  const std::optional<double> value = takeNumber(rest_);
  if (!value || (!rest_.empty() && rest_.front() != ',' && rest_.front() != '/' && !isBlank(rest_.front()))) {
    rest_ = start;
    fail(whyNotANumber(start.substr(0, start.find_first_of(",\r\n"))));
  }
  skipBlanks();
  if (rest_.starts_with(',')) rest_.remove_prefix(1);
  return *value;
}

std::int32_t Arguments::integer(const char* what) {
  const double value = number();
  if (value != std::floor(value) || std::abs(value) > 2147483647)
    fail(fmt::format("the {} {:.10g} is not a 32-bit whole number", what, value));
  return static_cast<std::int32_t>(value);
}

double Arguments::onlyNumber() {
  const double value = number();
  if (atEnd()) return value;
  rest_ = command_.arguments;
  fail(whyNotANumber(rest_.substr(0, rest_.find_first_of("\r\n"))));
}

void Arguments::fail(std::string_view cause) const {
  const bool midway = !trimmed(rest_).empty();
  file_.failAtLine(command_.offset + (midway ? static_cast<std::uint64_t>(rest_.data() - command_.name.data()) + 2 : 0),
                   fmt::format("$${}: {}", command_.name, cause));
}

Header readHeader(const InputFile& file) {
  constexpr std::string_view kStart = "$$headerstart";
  constexpr std::string_view kEnd = "$$HEADEREND";
  ByteCursor cursor(file, 0, file.size());
  const std::size_t start = lowered(cursor.peek(kLongestRemark)).find(kStart);
  if (start == kNowhere) file.failAtByte(0, "there is no $$HEADERSTART");
  cursor.skip(start + kStart.size(), "the header");
  Header header;
  std::optional<bool> binary;
  for (;;) {
    const std::size_t found = findOutsideComments(cursor.peek(kLongestRemark), 0);
    if (found == kNowhere) file.failAtLine(cursor.offset(), "the header has no $$HEADEREND; the file may be cut off");
    cursor.skip(found, "the header");
    const std::string_view text = cursor.peek(kLongestRemark);
    if (startsWithWord(text, kEnd)) break;
    const Command command = splitCommand(text.substr(0, findOutsideComments(text, 2)), cursor.offset());
    const std::string_view tail = text.substr(static_cast<std::size_t>(command.arguments.data() - text.data()));
    std::uint64_t length = text.size() - tail.size();
    if (command.is("ASCII") || command.is("BINARY")) binary = command.is("BINARY");
    if (command.is("ALIGN")) header.aligned = true;
    if (command.is("UNITS")) header.unit = Arguments(file, command).onlyNumber();
    if (command.is("LAYERS")) header.layerCount = parseNumber(command.arguments);
    if (command.is("DIMENSION")) header.dimension = readDimension(command.arguments);
    if (command.is("LABEL")) length += readLabel(tail, header);
    if (command.is("USERDATA")) length += userDataLength(tail);
    if (command.is("GEOMETRYSTART") || command.is("LAYER"))
      file.failAtLine(command.offset, "the geometry starts before any $$HEADEREND");
    if (!isStandardInHeader(command))
      header.extras.push_back({command.offset, std::string(text.substr(0, findOutsideComments(text, 2)))});
    header.finished = header.finished || text.starts_with(kFinishedMark);
    cursor.skip(length, "the user data");
  }
  if (!binary) file.failAtLine(cursor.offset(), "the header has neither $$ASCII nor $$BINARY");
  header.binary = *binary;
  header.end = cursor.offset() + kEnd.size();
  return header;
}

}  // namespace burin::common_layer
