// Before a plan of several ranks is published, they read all of it back, each a share.
#pragma once

#include "io/plan/stored_layer.hpp"
#include "run/team.hpp"

namespace burin {

/// Rank 0's side. It is destroyed only when the others have left the Leader.
class SharedReadBack {
 public:
  explicit SharedReadBack(Team& team) : team_(team) {}
  /// Tells the others if there is nothing to read.
  ~SharedReadBack();
  SharedReadBack(const SharedReadBack&) = delete;
  SharedReadBack& operator=(const SharedReadBack&) = delete;

  /// At most once, when the others have left the Leader. As findDamage().
  std::optional<std::int64_t> run(const fs::path& bulk, std::span<const StoredLayer> layers, bool fromServer);

 private:
  Team& team_;
  bool hasRun_ = false;
};

/// The side of the other ranks, once they have left the Leader. Never throws: rank 0 reports what goes wrong.
void helpReadBack(Team& team);

}  // namespace burin
