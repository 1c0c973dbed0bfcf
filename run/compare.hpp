#pragma once

#include "io/report/comparison.hpp"
#include "run/hatch.hpp"
#include "run/layer_choice.hpp"

namespace burin {

struct CompareRequest {
  std::vector<fs::path> inputs;         ///< jobs and plans, one variant each; slice files go with every job
  std::vector<std::string> settings;    ///< KEY=VALUE, for all
  std::vector<std::string> variations;  ///< KEY=A,B,C
  int sample = 0;                       ///< layers; 0 for all
  fs::path planFolder;                  ///< if set, each variant's plan is kept there
  LayerChoice pictured{};               ///< the layer that pictures show
};

/// Every file that the variants read. Throws InputError if any of them has a fault in its job.
std::vector<fs::path> filesOf(const CompareRequest& request);

/// One object for each variant. Unless `pictures` is null, a layer of each is drawn into it.
Json compareVariants(const CompareRequest& request, const HatchOptions& options, Context& context,
                     std::vector<VariantPictures>* pictures = nullptr);

}  // namespace burin
