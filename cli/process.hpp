// What the program sets for its whole process. The library sets none of it.
#pragma once

#include <atomic>

namespace burin::cli {

/// Gives closed standard streams a stand-in, so that no file takes their place and gets what is printed.
void guardStandardStreams();

/// The first SIGINT or SIGTERM sets the flag; a second one kills the process, which is also safe.
const std::atomic<bool>& handleSignals();

/// A layer's arrays are freed and allocated again for the next; handing them back to the system in between would
/// cost a page fault for every 4 kB.
void keepFreedMemory();

}  // namespace burin::cli
