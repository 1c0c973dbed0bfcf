#include "host/geometry/spline.hpp"

#include <array>

#include "host/geometry/overlay.hpp"
#include "host/geometry/simplify.hpp"

namespace burin {
namespace {

/// Of the tolerance, this much goes to the fit and the rest to sampling the curve.
constexpr double kFitShare = 0.8;
constexpr int kSamplesPerSpan = 8;
constexpr int kSweeps = 12;

/// A least-squares cubic B-spline of a polyline, both taken as functions of the distance along the polyline.
/// An open one is clamped to its ends; a closed one is periodic.
class SplineFit {
 public:
  SplineFit(std::vector<Vec> line, bool closed) : line_(std::move(line)), closed_(closed), distances_{0} {
    for (std::size_t i = 1; i < line_.size(); ++i)
      distances_.push_back(distances_.back() + lengthOf(line_[i] - line_[i - 1]));
    const int spans = closed ? 4 : 1;
    for (int i = 0; i <= spans; ++i) knots_.push_back(distances_.back() * i / spans);
  }

  /// Halves the spans that miss, until none does. The error of a span falls with its length, so this ends.
  void fit(double tolerance) {
    for (std::size_t before = 0; before != knots_.size();) {
      before = knots_.size();
      takeSamples();
      solve();
      std::vector<std::uint8_t> misses(knots_.size());
      for (const Sample& sample : samples_) {
        if (lengthOf(sample.target - valueOf(sample)) > tolerance) misses[static_cast<std::size_t>(sample.span)] = 1;
      }
      for (std::size_t span = 0; span + 1 < before; ++span) {
        const bool divisible = knots_[span + 1] - knots_[span] > tolerance / 4;
        if (misses[span] != 0 && divisible) knots_.push_back((knots_[span] + knots_[span + 1]) / 2);
      }
      std::ranges::sort(knots_);
    }
  }

  /// All but the last point.
  void appendTo(Paths& out, double tolerance) const {
    std::vector<Vec> dense;
    for (int span = 0; span < spanCount(); ++span) {
      for (int step = 0; step < 4 * kSamplesPerSpan; ++step) {
        dense.push_back(
            valueOf(sampleAt(span, knot(span) + (knot(span + 1) - knot(span)) * step / (4 * kSamplesPerSpan))));
      }
    }
    dense.push_back(closed_ ? dense.front() : line_.back());
    const std::vector<Vec> sparse = simplifyLine(dense, tolerance);
    for (std::size_t i = 0; i + 1 < sparse.size(); ++i) out.points.push_back(toGrid(sparse[i]));
  }

 private:
  struct Sample {
    int span;
    std::array<double, 4> weights;  ///< of control points span to span + 3
    Vec target;
  };

  [[nodiscard]] int spanCount() const { return static_cast<int>(knots_.size()) - 1; }

  [[nodiscard]] double knot(int index) const {
    if (closed_ && index < 0) return knot(index + spanCount()) - knots_.back();
    if (closed_ && index > spanCount()) return knot(index - spanCount()) + knots_.back();
    return knots_[static_cast<std::size_t>(std::clamp(index, 0, spanCount()))];
  }

  [[nodiscard]] std::size_t controlOf(int span, std::size_t k) const {
    return (static_cast<std::size_t>(span) + k) % controls_.size();
  }

  [[nodiscard]] Vec polylineAt(double distance) const {
    if (closed_) distance -= std::floor(distance / knots_.back()) * knots_.back();
    const auto i = static_cast<std::size_t>(std::upper_bound(distances_.begin() + 1, distances_.end() - 1, distance) -
                                            distances_.begin());
    return line_[i - 1] +
           (line_[i] - line_[i - 1]) * ((distance - distances_[i - 1]) / (distances_[i] - distances_[i - 1]));
  }

  /// The recurrence of Cox and de Boor.
  [[nodiscard]] Sample sampleAt(int span, double t) const {
    Sample sample{span, {1, 0, 0, 0}, polylineAt(t)};
    for (int degree = 1; degree <= 3; ++degree) {
      double carried = 0;
      for (int r = 0; r < degree; ++r) {
        const double low = knot(span + r + 1 - degree);
        const double high = knot(span + r + 1);
        double& weight = sample.weights[static_cast<std::size_t>(r)];
        const double share = weight / (high - low);
        weight = carried + (high - t) * share;
        carried = (t - low) * share;
      }
      sample.weights[static_cast<std::size_t>(degree)] = carried;
    }
    return sample;
  }

  [[nodiscard]] Vec valueOf(const Sample& sample) const {
    Vec value;
    for (std::size_t k = 0; k < 4; ++k) value = value + controls_[controlOf(sample.span, k)] * sample.weights[k];
    return value;
  }

  void takeSamples() {
    samples_.clear();
    std::size_t vertex = 0;
    for (int span = 0; span < spanCount(); ++span) {
      for (int step = 0; step < kSamplesPerSpan; ++step) {
        samples_.push_back(sampleAt(span, knot(span) + (knot(span + 1) - knot(span)) * (step + 0.5) / kSamplesPerSpan));
      }
      for (; vertex < distances_.size() && distances_[vertex] < knot(span + 1); ++vertex) {
        samples_.push_back(sampleAt(span, distances_[vertex]));
        if (vertex + 1 < distances_.size() && distances_[vertex + 1] < knot(span + 1)) {
          samples_.push_back(sampleAt(span, (distances_[vertex] + distances_[vertex + 1]) / 2));
        }
      }
    }
  }

  /// Starts from the polyline's own points at the knot averages, and moves each control point by the weighted mean
  /// of the errors it governs, which converges to the least-squares fit.
  void solve() {
    controls_.clear();
    for (int j = 0; j < spanCount() + (closed_ ? 0 : 3); ++j) {
      controls_.push_back(polylineAt((knot(j - 2) + knot(j - 1) + knot(j)) / 3));
    }
    const std::size_t pinned = closed_ ? 0 : 1;
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      std::vector<Vec> pulls(controls_.size());
      std::vector<double> weights(controls_.size());
      for (const Sample& sample : samples_) {
        const Vec error = sample.target - valueOf(sample);
        for (std::size_t k = 0; k < 4; ++k) {
          pulls[controlOf(sample.span, k)] = pulls[controlOf(sample.span, k)] + error * sample.weights[k];
          weights[controlOf(sample.span, k)] += sample.weights[k];
        }
      }
      for (std::size_t j = pinned; j + pinned < controls_.size(); ++j)
        controls_[j] = controls_[j] + pulls[j] * (1.5 / weights[j]);
    }
  }

  std::vector<Vec> line_;
  bool closed_;
  std::vector<double> distances_, knots_;
  std::vector<Vec> controls_;
  std::vector<Sample> samples_;
};

void fitLoop(Path loop, double tolerance, double cornerCosine, Paths& out) {
  const std::size_t count = loop.size();
  std::vector<std::size_t> corners;
  for (std::size_t i = 0; i < count; ++i) {
    const Vec before = vecOf(loop[i]) - vecOf(loop[(i + count - 1) % count]);
    const Vec after = vecOf(loop[(i + 1) % count]) - vecOf(loop[i]);
    if (dot(before, after) < cornerCosine * lengthOf(before) * lengthOf(after)) corners.push_back(i);
  }
  const bool smooth = corners.empty();
  if (smooth) corners.push_back(0);
  corners.push_back(corners.front() + count);
  for (std::size_t corner = 1; corner < corners.size(); ++corner) {
    std::vector<Vec> line;
    for (std::size_t i = corners[corner - 1]; i <= corners[corner]; ++i) line.push_back(vecOf(loop[i % count]));
    if (line.size() == 2) {
      out.points.push_back(toGrid(line[0]));
      continue;
    }
    SplineFit spline(std::move(line), smooth);
    spline.fit(tolerance * kFitShare);
    spline.appendTo(out, tolerance * (1 - kFitShare) / 2);
  }
  out.endTidyLoop();
}

}  // namespace

Area fitSplines(const Area& source, double tolerance, double cornerDegrees) {
  Paths fitted;
  for (std::uint32_t loop = 0; loop < source.loops.size(); ++loop) {
    fitLoop(source.loops[loop], tolerance, directionOf(cornerDegrees).x, fitted);
  }
  Area result;
  overlay(fitted.view(), 1, result);
  return result;
}

}  // namespace burin
