#include "host/mesh/body.hpp"

#include "host/geometry/overlay.hpp"
#include "host/geometry/snap.hpp"
#include "host/mesh/strokes.hpp"

namespace burin {
namespace {

enum class Boolean : std::uint8_t { kUnion, kDifference, kIntersection };

class Combined final : public Body {
 public:
  Combined(Boolean operation, std::vector<SharedBody> operands)
      : operation_(operation), operands_(std::move(operands)) {
    for (std::size_t i = 0; i < operands_.size(); ++i) {
      if (i == 0 || operation_ == Boolean::kUnion) {
        if (operands_[i]->top() < operands_[i]->bottom()) continue;
        bottom_ = std::min(bottom_, operands_[i]->bottom());
        top_ = std::max(top_, operands_[i]->top());
      } else if (operation_ == Boolean::kIntersection) {
        bottom_ = std::max(bottom_, operands_[i]->bottom());
        top_ = std::min(top_, operands_[i]->top());
      }
    }
  }

  [[nodiscard]] double bottom() const override { return bottom_; }
  [[nodiscard]] double top() const override { return top_; }

  [[nodiscard]] std::vector<LoosePiece> loosePieces() const override {
    std::vector<LoosePiece> pieces;
    for (std::size_t i = 0; i < (operation_ == Boolean::kUnion ? operands_.size() : 1); ++i)
      std::ranges::move(operands_[i]->loosePieces(), std::back_inserter(pieces));
    constexpr std::size_t kMostPieces = 256;
    std::ranges::stable_sort(pieces, {}, &LoosePiece::bottom);
    // Those at the very bottom stand or fall with the whole; one is kept for a union that this is part of.
    const auto higher = std::ranges::upper_bound(pieces, bottom_ + kPlaneLift, {}, &LoosePiece::bottom);
    if (higher != pieces.begin()) pieces.erase(pieces.begin() + 1, higher);
    pieces.resize(std::min(pieces.size(), kMostPieces));
    return pieces;
  }

  [[nodiscard]] Section cut(double z) const override {
    Section section;
    Paths all;
    std::vector<std::uint32_t> owners;
    for (std::uint32_t i = 0; i < operands_.size(); ++i) {
      const Section own = operands_[i]->reaches(z) ? operands_[i]->cut(z) : Section{};
      for (const Finding& finding : own.findings) addFinding(section.findings, finding);
      Area solid;
      overlay(own.loops.view(), 1, solid);
      if (i == 0 || operation_ == Boolean::kUnion) {
        section.lines.add(own.lines.view());
      } else {
        section.lines = clippedLines(section.lines, solid.view(), operation_ == Boolean::kIntersection);
      }
      if (i > 0 && operation_ == Boolean::kDifference) {
        all.addReversed(solid.view());
      } else {
        all.add(solid.view());
      }
      owners.resize(all.size(), i);
    }
    if (snapTogether(all, owners)) all = tidied(all);
    Area solid;
    overlay(all.view(), operation_ == Boolean::kIntersection ? 2 : 1, solid);
    section.loops = std::move(solid.loops);
    return section;
  }

 private:
  Boolean operation_;
  std::vector<SharedBody> operands_;
  double bottom_ = kMaxCoordinateMm, top_ = -kMaxCoordinateMm;
};

}  // namespace

SharedBody unionOf(std::vector<SharedBody> bodies) {
  return bodies.size() == 1 ? bodies[0] : std::make_shared<Combined>(Boolean::kUnion, std::move(bodies));
}

SharedBody differenceOf(SharedBody from, SharedBody away) {
  return std::make_shared<Combined>(Boolean::kDifference, std::vector{std::move(from), std::move(away)});
}

SharedBody intersectionOf(SharedBody body, SharedBody within) {
  return std::make_shared<Combined>(Boolean::kIntersection, std::vector{std::move(body), std::move(within)});
}

}  // namespace burin
