// Keeps the members of one assembly from exposing any place twice.
#pragma once

#include <optional>

#include "host/assembly/boxed_body.hpp"

namespace burin {

/// Where two members share a place, the first of these has it.
enum class MemberRank : std::uint8_t { kModel, kSolidSupport, kSheets };

struct AssemblyMember {
  BoxedBody shape;
  MemberRank rank = MemberRank::kModel;
  /// Set, and the shape emptied, once it has become part of an earlier member.
  std::optional<std::size_t> unitedWith{};
  Triple firstShared{};  ///< a place that it shares with a member that it was united with
};

/// Members of one rank that are found to overlap become one. The search samples the layers, so each member is also
/// kept out of those others whose boxes meet its own and that come first, by rank and then by order. Members that
/// only touch stay as they are. Throws InputError, starting with `name`, if too many boxes meet.
void settleOverlaps(std::vector<AssemblyMember>& members, double layerThickness, const std::string& name);

}  // namespace burin
