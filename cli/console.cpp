#include "cli/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "io/files/text.hpp"

namespace burin::cli {
namespace {

/// A failure to write here must not stop a run.
void say(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

}  // namespace

Console::Console(bool quiet) : quiet_(quiet), drawsBar_(!quiet && ::isatty(STDERR_FILENO) != 0) {}

Console::~Console() { eraseBar(); }

void Console::eraseBar() {
  if (std::exchange(barShown_, false)) say("\r\x1b[K");
}

void Console::note(const std::string& message) {
  eraseBar();
  if (!quiet_) say(printable(message) + "\n");
}

void Console::warn(const std::string& message) {
  eraseBar();
  say("warning: " + printable(message) + "\n");
}

void Console::progress(std::size_t layersDone, std::size_t layers) {
  if (!drawsBar_) return;
  const Clock::time_point now = Clock::now();
  if (layersDone == layers) {
    start_ = now;
    return eraseBar();
  }
  if (barShown_ && now - lastDrawn_ < std::chrono::milliseconds(100)) return;
  constexpr std::size_t kWidth = 24;
  const double rate = static_cast<double>(layersDone) / std::chrono::duration<double>(now - start_).count();
  say(fmt::format("\r[{:<{}}] {}/{} layers, {:.1f}/s, {} left\x1b[K", std::string(kWidth * layersDone / layers, '#'),
                  kWidth, layersDone, layers, rate, formatDuration(static_cast<double>(layers - layersDone) / rate)));
  barShown_ = true;
  lastDrawn_ = now;
}

}  // namespace burin::cli
