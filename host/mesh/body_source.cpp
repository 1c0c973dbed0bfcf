#include "host/mesh/body_source.hpp"

#include <mutex>

#include "host/limits.hpp"
#include "host/mesh/open_mesh.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

class BodySource final : public SliceSource {
 public:
  BodySource(SharedBody body, double thickness, double lift, SourceInfo info)
      : body_(std::move(body)), thickness_(thickness) {
    info_ = std::move(info);
    info_.thickness = thickness;
    info_.body = {body_->bottom(), body_->top()};
    info_.loosePieces = body_->loosePieces();
    info_.heights.clear();
    if (body_->top() < body_->bottom()) return;
    if ((body_->top() - body_->bottom()) / thickness > limits::kLayers) {
      throw InputError("{}: layer_thickness {} gives more than {} layers, which is the limit", info_.path, thickness,
                       limits::kLayers);
    }
    const auto heightOf = [&](std::int64_t layer) { return static_cast<double>(layer) * thickness - lift; };
    const auto isCut = [&](std::int64_t layer) { return body_->reaches(heightOf(layer) - thickness / 2); };
    auto first = static_cast<std::int64_t>(std::floor((body_->bottom() + lift) / thickness)) - 1;
    auto last = static_cast<std::int64_t>(std::ceil((body_->top() + lift) / thickness)) + 1;
    while (first <= last && !isCut(first)) ++first;
    while (first <= last && !isCut(last)) --last;
    for (std::int64_t layer = first; layer <= last; ++layer) info_.heights.push_back(heightOf(layer));
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    Section section;
    try {
      section = cut(index);
    } catch (const OpenMesh& gap) {
      throw InputError("{}", widestGap(gap));
    }
    for (const Finding& finding : section.findings) addFinding(layer.findings, finding);
    for (std::uint32_t loop = 0; loop < section.loops.size(); ++loop) {
      SlicePart& part = layer.part(0);
      append(part.paths.points, section.loops[loop]);
      part.paths.points.push_back(section.loops[loop].front());
      part.endPath({PathRole::kAsWound});
    }
    for (std::uint32_t line = 0; line < section.lines.size(); ++line) {
      append(layer.part(0).paths.points, section.lines[line]);
      layer.part(0).endPath({PathRole::kOpen});
    }
  }

  [[nodiscard]] std::shared_ptr<const SliceSource> cutFor(double lift) const override {
    return std::make_shared<BodySource>(body_, thickness_, lift, info_);
  }

  [[nodiscard]] std::optional<double> lowestPoint() const override {
    const auto isEmptyAt = [&](double z) {
      stopIfRequested();
      try {
        const Section section = body_->cut(z);
        return section.loops.empty() && section.lines.empty();
      } catch (const OpenMesh&) {
        return false;
      }
    };
    constexpr double kRound = 0.01;
    double empty = body_->bottom() + kRound;
    if (empty >= body_->top() || !isEmptyAt(empty)) return body_->bottom();
    double filled = empty + thickness_;
    for (; filled < body_->top() && isEmptyAt(filled); filled += thickness_) empty = filled;
    if (filled >= body_->top()) return kMaxCoordinateMm;
    while (filled - empty > kMmPerGrid) {
      const double middle = (empty + filled) / 2;
      (isEmptyAt(middle) ? empty : filled) = middle;
    }
    // A level face is met a little early, as it counts as below a plane that is near it.
    const double round = std::round(filled / kRound) * kRound;
    return std::abs(round - filled) < 3 * kPlaneLift ? round : filled;
  }

 private:
  [[nodiscard]] Section cut(std::size_t index) const { return body_->cut(info_.heights[index] - thickness_ / 2); }

  std::string widestGap(const OpenMesh& first) const {
    const std::lock_guard lock(mutex_);
    if (!widestGap_.empty()) return widestGap_;
    std::pair<double, std::string> widest{-1, first.what()};
    for (std::size_t index = 0; index < info_.heights.size(); ++index) {
      stopIfRequested();
      try {
        static_cast<void>(cut(index));
      } catch (const OpenMesh& gap) {
        if (gap.width() > widest.first) widest = {gap.width(), gap.what()};
        if (std::isinf(gap.width())) break;
      }
    }
    return widestGap_ = widest.second;
  }

  SharedBody body_;
  double thickness_;
  mutable std::mutex mutex_;
  mutable std::string widestGap_;
};

}  // namespace

std::shared_ptr<const SliceSource> sliceBody(SharedBody body, double layerThickness, SourceInfo info) {
  return std::make_shared<BodySource>(std::move(body), layerThickness, 0, std::move(info));
}

}  // namespace burin
