// Text that is not Unicode: what a file declares is honoured, and all else is a guess.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace burin {

/// By iconv's names. Gives nothing if the encoding is unknown or, with `strict`, if some bytes are not of it.
std::optional<std::string> recoded(std::string_view bytes, const char* from, const char* to, bool strict);

bool isAscii(std::string_view bytes);
bool isUtf8(std::string_view bytes);

/// Every byte gives one character, so none is lost: the five that the code page leaves out keep their numbers.
std::string fromWindows1252(std::string_view bytes);

/// For paths and messages, whose pieces come from several places: words that are not UTF-8 are taken as Windows-1252.
std::string wordsAsUtf8(std::string_view bytes);

/// Whether text that was decoded by a guess reads as words, and reads the same in the other Latin code pages.
bool isSafeGuess(std::string_view utf8);

/// A warning, to follow the file's name, about a name that was taken as Windows-1252.
std::string doubtAboutName(std::string_view utf8);

/// In UTF-8 if the XML declares an encoding that fits its bytes; otherwise as it is.
std::string decodedAsDeclared(std::string xml);

}  // namespace burin
