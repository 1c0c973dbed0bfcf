#pragma once

#include <functional>

#include "io/files/work_folder.hpp"
#include "io/files/writer.hpp"
#include "run/context.hpp"

namespace burin {

/// The sole right to write an output.
struct Claim {
  std::unique_ptr<WorkFolder> folder;
  bool waited = false;  ///< for a peer, which may have done the same work
};

/// Throws an Error of the kind kBusy if another run is writing the output, unless that is a peer: then it waits.
Claim claimOutput(const fs::path& output, Context& context);

/// Whether unfinished work is removed after such an error. Bad input leaves nothing but what an earlier run had done.
inline bool spoilsWork(ErrorKind kind, int layersKept) {
  return kind == ErrorKind::kChangedInput || kind == ErrorKind::kWrongResult ||
         (kind == ErrorKind::kInput && layersKept == 0);
}

/// Checks, writes and publishes a file that is not worth resuming.
void writeOutput(const fs::path& name, std::span<const fs::path> inputs, Context& context,
                 const std::function<void(Writer&)>& write);

}  // namespace burin
