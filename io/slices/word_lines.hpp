#pragma once

#include <algorithm>

#include "io/files/input_file.hpp"
#include "io/files/text.hpp"

namespace burin {

/// Reads text line by line and word by word, whatever its line ends.
class WordLines {
 public:
  static constexpr std::size_t kLongestLine = 16 << 20;

  WordLines(const InputFile& file, std::uint64_t offset) : file_(file), cursor_(file, offset, file.size()) {}

  /// False at the end of the file. What earlier calls gave is no longer valid.
  bool nextLine() {
    if (cursor_.left() == 0) return false;
    start_ = cursor_.offset();
    std::string_view text = cursor_.peek(1);
    std::size_t length = 0;
    while (true) {
      while (length < text.size() && text[length] != '\n' && text[length] != '\r') ++length;
      if (length + 1 < text.size() || text.size() == cursor_.left()) break;
      if (length > kLongestLine) fail("the line is longer than 16 MiB, which is the limit");
      text = cursor_.peek(2 * text.size());
    }
    rest = text.substr(0, length);
    ending_ = length == text.size() ? 0 : 1;
    if (length + 1 < text.size() && text[length] == '\r' && text[length + 1] == '\n') ending_ = 2;
    cursor_.skip(length + ending_, "a line");
    return true;
  }

  /// Whether the line has another word.
  bool hasWord() {
    while (!rest.empty() && isBlank(rest.front())) rest.remove_prefix(1);
    return !rest.empty();
  }

  /// Empty at the end of the line.
  std::string_view word() {
    hasWord();
    std::size_t length = 0;
    while (length < rest.size() && !isBlank(rest[length])) ++length;
    const std::string_view taken = rest.substr(0, length);
    rest.remove_prefix(length);
    return taken;
  }

  /// Refuses the next word if it is not a finite number.
  double number() {
    hasWord();
    const std::string_view before = rest;
    const std::optional<double> value = takeNumber(rest);
    if (value && (rest.empty() || isBlank(rest.front()))) return *value;
    rest = before;
    fail(rest.empty() ? "a number is missing" : whyNotANumber(word()));
  }

  [[nodiscard]] std::uint64_t lineStart() const { return start_; }
  [[nodiscard]] std::uint64_t nextLineStart() const { return cursor_.offset(); }
  /// Of the line end, in bytes: 0 if the file stops within the line.
  [[nodiscard]] std::size_t ending() const { return ending_; }

  [[noreturn]] void fail(const std::string& cause) const {
    file_.failAtLine(start_, ending_ == 0 ? cause + "; the file seems cut off" : cause);
  }

  std::string_view rest;  ///< of the line

 private:
  const InputFile& file_;
  ByteCursor cursor_;
  std::uint64_t start_ = 0;
  std::size_t ending_ = 1;
};

}  // namespace burin
