#pragma once

#include "io/files/input_set.hpp"
#include "io/job/idle_keys.hpp"
#include "run/source.hpp"

namespace burin {

/// A job with its files opened and hashed. Its layers are planned whenever they are fed.
class JobSource final : public PlanSource {
 public:
  /// Throws InputError for a fault in the job or its files, or if it has no parts.
  explicit JobSource(const JobRequest& request);

  [[nodiscard]] const Build& build() const { return *build_; }
  /// For a variant among others, which may use the keys that it leaves idle: those are added to `use`, and not warned
  /// of.
  void shareKeyUse(KeyUse& use);

  [[nodiscard]] const std::string& name() const override { return name_; }
  [[nodiscard]] const PlanHeader& header() const override { return build_->header(); }
  [[nodiscard]] LayerRange clamp(LayerRange wanted) const override { return build_->clamp(wanted); }
  [[nodiscard]] std::vector<fs::path> files() const override;
  void identify(Checksum& fingerprint) const override;
  Provenance provenance(const fs::path& plan, Context& context) const override;
  Forecast prepare(LayerRange range, Context& context) override;
  void checkReach(LayerRange range, Context& context) const override;
  void feed(const LayerFeed& layers, LayerSink& sink, Context& context) const override;
  void checkNotEmpty(LayerRange range, const Tally& tally, Context& context) const override;
  PlanOverview overview(LayerRange range, Context& context) override;
  const Build* openInputs(Context& /*context*/, std::string& /*why*/) override { return build_.get(); }

 private:
  std::string name_;
  LoadedJob loaded_;
  std::shared_ptr<InputSet> files_ = std::make_shared<InputSet>();
  std::unique_ptr<Build> build_;
  std::vector<Provenance::Input> inputs_;
  std::vector<std::string> warnings_;
  bool sharesKeyUse_ = false;
};

}  // namespace burin
