// Stands between burin and the shared CUDA runtime. BURIN_FAULTY_GPU has the fault BURIN_GPU_FAULT:
//   busy     it cannot be selected
//   unpinned no memory can be pinned
//   sticky   its waits fail, from the BURIN_FAULT_FROMth on
//   wrong    a bit flips in each long copy from it, from the BURIN_FAULT_FROMth wait on
// It lists each wait, as "GPU sleeps" or "GPU spins", in the file BURIN_WAITS. And each pwritev does only half its
// work.
#include <sys/uio.h>

#include <atomic>
#include <cstdio>
#include <cstring>
#include <mutex>
#include <set>
#include <vector>

#include "preload.hpp"

namespace {

constexpr int kMemoryError = 2;
constexpr int kBusyError = 46;
constexpr int kIllegalAddressError = 700;
constexpr int kToHost = 2;
constexpr unsigned kBlockingSync = 1;

thread_local int selected = 0;
thread_local std::vector<char*> arriving;
std::atomic<long> faultyWaits = 0;
std::mutex mutex;
std::set<void*> blockingEvents;

bool has(int gpu, const char* fault) {
  const char* const chosen = std::getenv("BURIN_GPU_FAULT");
  return chosen != nullptr && std::strcmp(chosen, fault) == 0 && gpu == numberIn("BURIN_FAULTY_GPU", 0);
}

void listWait(void* event) {
  const std::lock_guard lock(mutex);
  if (const char* name = std::getenv("BURIN_WAITS")) {
    std::FILE* list = std::fopen(name, "a");
    std::fprintf(list, "%d %s\n", selected, blockingEvents.contains(event) ? "sleeps" : "spins");
    std::fclose(list);
  }
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
extern "C" {

int cudaSetDevice(int gpu) {
  if (has(gpu, "busy")) return kBusyError;
  selected = gpu;
  return original<decltype(cudaSetDevice)>("cudaSetDevice")(gpu);
}

int cudaHostRegister(void* memory, size_t bytes, unsigned flags) {
  if (has(selected, "unpinned")) return kMemoryError;
  return original<decltype(cudaHostRegister)>("cudaHostRegister")(memory, bytes, flags);
}

int cudaEventCreateWithFlags(void** event, unsigned flags) {
  const int status = original<decltype(cudaEventCreateWithFlags)>("cudaEventCreateWithFlags")(event, flags);
  const std::lock_guard lock(mutex);
  if ((flags & kBlockingSync) != 0) blockingEvents.insert(*event);
  return status;
}

int cudaMemcpyAsync(void* to, const void* from, size_t bytes, int kind, void* stream) {
  if (kind == kToHost && bytes >= 1024 && has(selected, "wrong")) arriving.push_back(static_cast<char*>(to));
  return original<decltype(cudaMemcpyAsync)>("cudaMemcpyAsync")(to, from, bytes, kind, stream);
}

int cudaEventSynchronize(void* event) {
  listWait(event);
  const int status = original<decltype(cudaEventSynchronize)>("cudaEventSynchronize")(event);
  const bool strikes =
      (has(selected, "sticky") || has(selected, "wrong")) && ++faultyWaits >= numberIn("BURIN_FAULT_FROM", 0);
  for (char* bytes : arriving) bytes[1000] = static_cast<char>(bytes[1000] ^ (strikes ? 1 : 0));
  arriving.clear();
  return strikes && has(selected, "sticky") ? kIllegalAddressError : status;
}

int cudaStreamSynchronize(void* stream) {
  listWait(nullptr);
  return original<decltype(cudaStreamSynchronize)>("cudaStreamSynchronize")(stream);
}

ssize_t pwritev(int file, const iovec* parts, int count, off_t offset) {
  std::vector<iovec> half(parts, parts + (count + 1) / 2);
  half.back().iov_len = (half.back().iov_len + 1) / 2;
  return original<decltype(pwritev)>("pwritev")(file, half.data(), static_cast<int>(half.size()), offset);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
