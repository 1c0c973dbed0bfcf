#include <malloc.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <csignal>
#include <cstdio>

#include "cli/commands.hpp"
#include "host/interrupt.hpp"
#include "io/files/text.hpp"
#include "kernels/cpu/instruction_set.hpp"

namespace burin::cli {
namespace {

/// The first signal stops the run between layers; a second one kills it, which is also safe.
void handleSignals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stopRequested = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) ::sigaction(signal, &action, nullptr);
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));  // a write past a size limit then fails like one to a full disk
}

/// A layer's arrays are freed and allocated again for the next; handing them back to the system in between would
/// cost a page fault for every 4 kB.
void keepFreedMemory() {
#ifdef __GLIBC__
  ::mallopt(M_MMAP_THRESHOLD, 32 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
}

int fail(const Arguments& arguments, const std::string& cause, int status) {
  std::string message = "burin: error: " + printable(cause) + "\n";
  std::error_code ignored;
  if (status == 1 && fs::exists(WorkFolder::pathFor(arguments.output) / "journal", ignored) &&
      cause.find("another burin") == std::string::npos) {
    message += "The finished layers are kept: run the same command with --resume to go on.\n";
  }
  static_cast<void>(std::fputs(message.c_str(), stderr));
  return status;
}

int run(const Arguments& arguments) {
  std::unique_ptr<Team> team;
  try {
    team = Team::join();
    handleSignals();
    keepFreedMemory();
    if (!arguments.instructionSet.empty()) kernels::useInstructionSet(arguments.instructionSet);
    const int threads = arguments.threads > 0 ? arguments.threads : tbb::info::default_concurrency();
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(threads));
    return tbb::task_arena(threads).execute([&] { return runCommand(arguments, team.get()); });
  } catch (const InputError& error) {
    return fail(arguments, error.what(), 2);
  } catch (const std::bad_alloc&) {
    return fail(arguments, "out of memory", 1);
  } catch (const std::exception& error) {
    return fail(arguments, error.what(), 1);
  }
}

}  // namespace
}  // namespace burin::cli

int main(int count, char** words) {  // NOLINT(bugprone-exception-escape): only if memory runs out before any work
  const auto parsed = burin::cli::parseArguments(count, words);
  if (const int* status = std::get_if<int>(&parsed)) return *status;
  return burin::cli::run(std::get<burin::cli::Arguments>(parsed));
}
