// The rows of compareVariants() in each form.
#pragma once

#include "io/job/job_json.hpp"
#include "io/report/table.hpp"

namespace burin {

/// PNG files of one layer of a variant.
struct VariantPictures {
  std::int64_t layer = 0;
  std::string whole, detail;
};

std::string comparisonAsText(const Json& rows);
std::string comparisonAsCsv(const Json& rows);
/// With charts, and the pictures of each row.
std::string comparisonAsHtml(const Json& rows, const std::vector<VariantPictures>& pictures);

/// Which build times have no recoating in them; empty if all have.
std::string remarkOnRecoating(const Json& rows);

}  // namespace burin
