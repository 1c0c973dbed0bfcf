#include "run/outputs.hpp"

#include <thread>

#include "io/files/output.hpp"
#include "io/files/publish.hpp"

namespace burin {

Claim claimOutput(const fs::path& output, Context& context) {
  constexpr std::chrono::milliseconds kLongestNap{1000};
  constexpr int kMostSightings = 6;
  int strangerSeen = 0;
  Claim claim;
  for (std::chrono::milliseconds nap{5}; !claim.folder; nap = std::min(nap + nap / 2, kLongestNap)) {
    try {
      claim.folder = std::make_unique<WorkFolder>(output, context.launch());
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::kBusy || !context.hasPeers()) throw;
      // A peer that is just coming or going has no name in the folder, or still that of a dead run.
      const bool isPeer =
          FolderLock::launchOfOwner(WorkFolder::pathFor(output)).value_or(context.launch()) == context.launch();
      strangerSeen = isPeer ? 0 : strangerSeen + 1;
      if (strangerSeen == kMostSightings) throw;
      if (isPeer && !std::exchange(claim.waited, true)) context.note(std::string("waiting: ") + error.what());
      std::this_thread::sleep_for(nap);
      stopIfRequested();
    }
  }
  const FolderLock& lock = claim.folder->lock();
  if (!lock.excludesOthers()) {
    context.warn(output.string() +
                 ": its file system has neither locks nor links, so nothing keeps another burin from writing it too");
  } else if (!lock.isHeldBySystem()) {
    context.note(output.string() +
                 ": its file system has no locks, so a link that names this process keeps other runs out");
  }
  return claim;
}

void writeOutput(const fs::path& name, std::span<const fs::path> inputs, Context& context,
                 const std::function<void(Writer&)>& write) {
  const fs::path output = resolveOutput(name);
  checkOutputPath(output, inputs);
  writeWhole(*claimOutput(output, context).folder, write);
}

}  // namespace burin
