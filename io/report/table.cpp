#include "io/report/table.hpp"

#include <fmt/format.h>

#include "io/files/text.hpp"

namespace burin {

std::string asText(const Table& table, std::size_t textColumns) {
  std::vector<std::size_t> widths(table[0].size());
  for (const auto& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], codePointsOf(row[i]).size());
  }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - codePointsOf(row[i]).size(), ' ');
      text += (i == 0 ? "" : "  ") + (i < textColumns ? row[i] + padding : padding + row[i]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string asHtml(const Table& table) {
  std::string html = "<table>\n";
  for (const std::vector<std::string>& row : table) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += fmt::format("<{0}>{1}</{0}>", &row == table.data() ? "th" : "td", escapedForXml(cell));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string csvText(const std::string& anyText) {
  const std::string text = printable(anyText);
  std::string cell = std::string_view("=+-@ ").find(text[0]) == std::string_view::npos ? "\"" : "\"'";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + "\"";
}

}  // namespace burin
