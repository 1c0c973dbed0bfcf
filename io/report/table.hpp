#pragma once

#include <string>
#include <vector>

namespace burin {

/// Rows of cells, the first row being the headings.
using Table = std::vector<std::vector<std::string>>;

/// The first `textColumns` are set to the left, and the others to the right.
std::string asText(const Table& table, std::size_t textColumns = 1);
std::string asHtml(const Table& table);

/// A quoted cell. A spreadsheet would run text that starts like a formula, so that gets an apostrophe before it.
std::string csvText(const std::string& anyText);

/// Why a build time is only that of scanning, and of preheating if there is any.
constexpr const char* kNoRecoating = "no recoating in it, as the machine gives no time for that (machine.recoat_time)";

}  // namespace burin
