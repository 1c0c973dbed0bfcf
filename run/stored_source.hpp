#pragma once

#include "io/plan/plan_reader.hpp"
#include "run/source.hpp"

namespace burin {

/// A plan file. Its layers are read, and their checksums verified, whenever they are fed.
class StoredSource final : public PlanSource {
 public:
  explicit StoredSource(const fs::path& path) : plan_(path) {}

  [[nodiscard]] const PlanReader& plan() const { return plan_; }

  [[nodiscard]] const std::string& name() const override { return plan_.name(); }
  [[nodiscard]] const PlanHeader& header() const override { return plan_.header(); }
  [[nodiscard]] LayerRange clamp(LayerRange wanted) const override { return plan_.clamp(wanted); }
  /// The plan and its inputs, where they were and where they are.
  [[nodiscard]] std::vector<fs::path> files() const override;
  void identify(Checksum& fingerprint) const override { fingerprint.add(bytesOfValue(plan_.checksum())); }
  Provenance provenance(const fs::path& plan, Context& context) const override;
  Forecast prepare(LayerRange range, Context& context) override;
  void feed(const LayerFeed& layers, LayerSink& sink, Context& context) const override;
  PlanOverview overview(LayerRange range, Context& context) override;
  const Build* openInputs(Context& context, std::string& why) override;

 private:
  PlanReader plan_;
  std::unique_ptr<Build> build_;
};

}  // namespace burin
