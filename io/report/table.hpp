#pragma once

#include <string>
#include <vector>

#include "io/job/job_json.hpp"

namespace burin {

/// Rows of cells, the first row being the headings.
using Table = std::vector<std::vector<std::string>>;

/// The first `textColumns` are set to the left, and the others to the right.
std::string asText(const Table& table, std::size_t textColumns = 1);

/// The rows of compareVariants() in each form.
std::string comparisonAsText(const Json& rows);
std::string comparisonAsCsv(const Json& rows);
std::string comparisonAsHtml(const Json& rows);

}  // namespace burin
