#include <cstdio>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/process.hpp"
#include "io/files/output.hpp"
#include "io/files/text.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/gpu/choice.hpp"

namespace burin::cli {
namespace {

int fail(const Arguments& arguments, const std::exception& error) {
  // Whoever closed the pipe, as `head` does, wants no more.
  const auto* system = dynamic_cast<const std::system_error*>(&error);
  if (system != nullptr && system->code() == std::errc::broken_pipe) return 1;
  const ErrorKind kind = kindOf(error);
  std::string message = "burin: error: " + printable(messageOf(error)) + "\n";
  if ((kind == ErrorKind::kFailure || kind == ErrorKind::kCancelled) && arguments.output.has_relative_path() &&
      hasUnfinishedWork(resolveOutput(arguments.output)))
    message += "The finished layers are kept: run the same command with --resume to go on.\n";
  static_cast<void>(std::fputs(message.c_str(), stderr));
  return blamesInput(kind) ? 2 : 1;
}

int run(const Arguments& arguments) {
  std::unique_ptr<Team> team;
  int status = 0;
  try {
    // Every other command is done whole by each rank that is given it.
    if (arguments.command == Command::kHatch && !arguments.dryRun && !arguments.output.empty())
      team = Team::join(arguments.output);
    keepFreedMemory();
    if (!arguments.instructionSet.empty()) kernels::useInstructionSet(arguments.instructionSet);
    RunOptions options = arguments.run;
    options.cancelled = &handleSignals();
    options.timed = arguments.profile || arguments.command == Command::kCompare;
    options.launch = team ? 0 : launchId();
    if (team) options.localRank = team->localRank();
    Console console(arguments.quiet || (team && team->rank() != 0));
    Context context(options, console);
    if (context.hasPeers() && arguments.command == Command::kHatch && !arguments.dryRun)
      context.note(
          "this rank has used MPI before, and cannot again; so one rank makes this plan, and the others verify it");
    status = context.execute([&] { return runCommand(arguments, context, team.get()); });
  } catch (const std::exception& error) {
    status = fail(arguments, error);
  }
  return team ? team->agreeOn(status) : status;
}

}  // namespace
}  // namespace burin::cli

int main(int count, char** words) {  // NOLINT(bugprone-exception-escape): only if memory runs out before any work
  burin::cli::guardStandardStreams();
  const auto parsed = burin::cli::parseArguments(count, words);
  if (const int* status = std::get_if<int>(&parsed)) return *status;
  const int status = burin::cli::run(std::get<burin::cli::Arguments>(parsed));
  if (burin::kernels::gpu::hasAbandonedTrials()) {
    static_cast<void>(std::fflush(nullptr));
    std::_Exit(status);
  }
  return status;
}
