#include "io/files/code_pages.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <memory>

#include "io/files/text.hpp"

namespace burin {
namespace {

bool isAsciiLetter(char32_t point) { return (point | 0x20) >= 'a' && (point | 0x20) <= 'z'; }
bool isAsciiDigit(char32_t point) { return point >= '0' && point <= '9'; }

/// Files that declare one of these standards are mostly written in Windows' superset of it.
std::string supersetOf(const std::string& label) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kSupersets{
      {{"CP1252", " iso-8859-1 iso8859-1 latin1 latin-1 us-ascii ascii windows-1252 cp1252 "},
       {"CP932", " shift_jis shift-jis sjis x-sjis ms_kanji "},
       {"GB18030", " gb2312 gbk x-gbk "},
       {"CP949", " euc-kr ks_c_5601-1987 windows-949 "},
       {"CP950", " big5 windows-950 "},
       {"CP874", " tis-620 windows-874 "}}};
  for (const auto& [superset, labels] : kSupersets) {
    if (labels.find(fmt::format(" {} ", label)) != std::string_view::npos) return std::string(superset);
  }
  return label;
}

std::string declaredEncodingOf(std::string_view xml) {
  const std::string start = lowered(trimmed(xml.substr(0, 256)));
  const std::size_t key = start.find("encoding");
  if (!start.starts_with("<?xml") || key == std::string::npos || key > start.find('>')) return {};
  const std::size_t first = start.find_first_of("\"'", key) + 1;
  return start.substr(first, start.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_", first) - first);
}

}  // namespace

std::optional<std::string> recoded(std::string_view bytes, const char* from, const char* to, bool strict) {
  iconv_t opened = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::string chunk(4096, '\0');
  char* in = const_cast<char*>(bytes.data());
  for (std::size_t left = bytes.size(); left > 0;) {
    char* out = chunk.data();
    std::size_t room = chunk.size();
    const bool stuck = iconv(opened, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(chunk.data(), out);
    if (!stuck) continue;
    if (strict) return std::nullopt;
    ++in;
    --left;
  }
  return text;
}

bool isAscii(std::string_view bytes) {
  unsigned char all = 0;
  for (const char letter : bytes) all |= static_cast<unsigned char>(letter);
  return all < 0x80;
}

bool isUtf8(std::string_view bytes) { return isAscii(bytes) || recoded(bytes, "UTF-8", "UTF-32LE", true).has_value(); }

std::string fromWindows1252(std::string_view bytes) {
  static const std::array<std::string, 256> letters = [] {
    std::array<std::string, 256> table;
    for (char32_t byte = 0; byte < table.size(); ++byte) {
      table[byte] =
          recoded(std::string(1, static_cast<char>(byte)), "CP1252", "UTF-8", true).value_or(utf8Of({&byte, 1}));
    }
    return table;
  }();
  std::string text;
  for (const char byte : bytes) text += letters[static_cast<unsigned char>(byte)];
  return text;
}

std::string wordsAsUtf8(std::string_view bytes) {
  if (isUtf8(bytes)) return std::string(bytes);
  std::string text;
  while (!bytes.empty()) {
    // No code page has one of these as the second byte of a character.
    const std::string_view word = bytes.substr(0, std::min(bytes.find_first_of(" \n/\""), bytes.size() - 1) + 1);
    text += isUtf8(word) ? std::string(word) : fromWindows1252(word);
    bytes.remove_prefix(word.size());
  }
  return text;
}

bool isSafeGuess(std::string_view utf8) {
  constexpr std::u32string_view kSharedLetters = U"ÁÂÄÇÉËÍÎÓÔÖÚÜßáâäçéëíîóôöúü";
  constexpr std::u32string_view kSignsOfNumbers = U"°±µ×Ø";
  const std::u32string text = U"  " + codePointsOf(utf8) + U"  ";
  for (std::size_t at = 2; at + 2 < text.size(); ++at) {
    if (text[at] < 0x80) continue;
    const char32_t before = text[at - 1];
    const char32_t after = text[at + 1];
    const bool inWord =
        kSharedLetters.find(text[at]) != std::u32string_view::npos && (isAsciiLetter(before) || isAsciiLetter(after));
    const bool atNumber = kSignsOfNumbers.find(text[at]) != std::u32string_view::npos &&
                          (isAsciiDigit(before) || isAsciiDigit(after) || (text[at] == U'µ' && after == 'm'));
    if (!inWord && !atNumber) return false;
  }
  return true;
}

std::string doubtAboutName(std::string_view utf8) {
  return fmt::format(
      "the name \"{}\" is not UTF-8 and its code page is not declared, so it was read as Windows-1252 and may be "
      "garbled",
      printable(utf8));
}

std::string decodedAsDeclared(std::string xml) {
  const std::string label = declaredEncodingOf(xml);
  // Text in a wide encoding has been decoded on opening, and still has its declaration.
  if (label.empty() || label.starts_with("utf") || label.starts_with("uni") || label.find("ucs") != std::string::npos)
    return xml;
  if (isAscii(xml) && !label.starts_with("iso-2022")) return xml;
  const std::string encoding = supersetOf(label);
  std::optional<std::string> text = recoded(xml, encoding.c_str(), "UTF-8", true);
  if (!text) return xml;
  // An editor that saves as UTF-8 leaves the old declaration. Only characters of two bytes pass for UTF-8 by chance.
  const bool hasPairs = codePointsOf(*text).size() < xml.size();
  const bool hasTriples = std::ranges::any_of(xml, [](char byte) { return static_cast<unsigned char>(byte) >= 0xE0; });
  if ((!hasPairs || hasTriples) && isUtf8(xml)) return xml;
  return std::move(*text);
}

}  // namespace burin
