#include "io/slices/source_warnings.hpp"

#include <cmath>

#include "io/files/text.hpp"

namespace burin {
namespace {

class SourceWithWarnings final : public SliceSource {
 public:
  SourceWithWarnings(std::shared_ptr<const SliceSource> source, std::vector<std::string> warnings)
      : source_(std::move(source)), added_(std::move(warnings)) {
    info_ = source_->info();
    info_.warnings.insert(info_.warnings.begin(), added_.begin(), added_.end());
  }

  void read(std::uint32_t index, SliceLayer& layer) const override { source_->read(index, layer); }

  [[nodiscard]] std::shared_ptr<const SliceSource> cutFor(double lift) const override {
    std::shared_ptr<const SliceSource> cut = source_->cutFor(lift);
    if (!cut) return nullptr;
    const auto own = std::make_shared<SourceWithWarnings>(std::move(cut), added_);
    own->info_.partNames = info_.partNames;
    own->info_.warnings = info_.warnings;
    return own;
  }

 private:
  std::shared_ptr<const SliceSource> source_;
  std::vector<std::string> added_;
};

}  // namespace

void SourceWarnings::add(const std::string& kind, const Refuse& refuse, const std::string& cause) {
  if (!kinds_.insert(kind).second) return;
  try {
    refuse(cause);
  } catch (const InputError& worded) {
    list_.emplace_back(worded.what());
  }
}

void SourceWarnings::addNamed(const std::string& group, const std::string& name, const Refuse& refuse,
                              const std::string& cause) {
  constexpr int kMostNamed = 20;
  const std::string kind = group + ": " + lowered(name);
  if (kinds_.contains(kind)) return;
  if (int& count = namedCounts_[group]; count < kMostNamed) {
    ++count;
    add(kind, refuse, cause);
  } else {
    add(group, refuse, fmt::format("{}; further {} are not listed", cause, group));
  }
}

void SourceWarnings::compare(const MachineValue& machine, double stated, const Refuse& refuse) {
  // Files hold float32, or four decimals.
  if (stated == 0 || std::abs(stated - machine.value) <= 1e-3 + 1e-6 * std::abs(stated)) return;
  if (kinds_.contains(machine.key)) return;
  add(machine.key, refuse,
      fmt::format("the file's {} of {:g} {} is not used; the job's machine.{} {}", machine.name, stated, machine.unit,
                  machine.key, machine.value == 0 ? "gives none" : fmt::format("is {:g}", machine.value)));
}

void SourceWarnings::compareSkywriting(const JobScanning& job, bool stated, const Refuse& refuse) {
  if (stated == job.skywriting) return;
  add("skywriting", refuse,
      stated ? "the file's skywriting is not used, as the job's strategy.beam.path_mode is not constant_build_speed"
             : "the file has no skywriting here, but the job's strategy.beam.path_mode adds it");
}

void addWarnings(Sources& sources, const std::vector<std::string>& warnings) {
  if (!warnings.empty() && !sources.empty()) sources[0] = std::make_shared<SourceWithWarnings>(sources[0], warnings);
}

std::string listOfNames(const std::vector<std::string>& names) {
  constexpr std::size_t kMostListed = 10;
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), kMostListed); ++i) {
    if (i > 0) list += i + 1 == names.size() ? " and " : ", ";
    list += printable(toUtf8(names[i]));
  }
  return names.size() > kMostListed ? fmt::format("{} and {} more", list, names.size() - kMostListed) : list;
}

}  // namespace burin
