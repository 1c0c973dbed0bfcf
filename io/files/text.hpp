#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace burin {

/// "UTF-16LE" and so on if the bytes start like text in a wide encoding, with or without a byte-order mark; else null.
const char* wideEncodingOf(std::string_view start);

/// Decodes text as people save it: UTF-8, UTF-16 or UTF-32, and otherwise Windows-1252. Drops a byte-order mark.
std::string toUtf8(std::string_view bytes);

/// The code points of UTF-8 text.
std::u32string codePointsOf(std::string_view text);
std::string utf8Of(std::u32string_view codePoints);

inline bool isBlank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r') || letter == '\x1a'; }
std::string_view trimmed(std::string_view text);
std::string lowered(std::string_view text);
bool sameWord(std::string_view a, std::string_view b);
inline bool startsWithWord(std::string_view text, std::string_view word) {
  return sameWord(text.substr(0, word.size()), word);
}
inline bool endsWithWord(std::string_view text, std::string_view word) {
  return text.size() >= word.size() && sameWord(text.substr(text.size() - word.size()), word);
}

/// Takes a finite number off the front of the text, in any locale. Allows a plus sign and an exponent.
std::optional<double> takeNumber(std::string_view& text);
/// The same for the whole text, but for blanks around it.
std::optional<double> parseNumber(std::string_view text);
/// Says why parseNumber() failed, and names a decimal comma if that is the cause.
std::string whyNotANumber(std::string_view text);

/// Text from a file, on one line and with no control characters, so that it is safe in a terminal or a comment.
std::string printable(std::string_view text);

/// With all but printable ASCII, and XML's own characters, as references. Safe in HTML too.
std::string escapedForXml(std::string_view text);

std::string formatBytes(double bytes);
std::string formatDuration(double seconds);

}  // namespace burin
