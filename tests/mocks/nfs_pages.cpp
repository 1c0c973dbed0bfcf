// One rule of Linux's NFS client, with a process for each client: a write to the bulk of a plan that starts in a page
// past the end of the file, as this client knows it, is sent from the start of that page, filled with zeros.
//
// Each write to a work folder is also listed in the file BURIN_WRITES, as "process name offset size". The process
// BURIN_LOSING_RANK loses all that it writes to the bulk.
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <mutex>

#include "preload.hpp"

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
extern "C" ssize_t pwrite(int file, const void* bytes, size_t count, off_t offset) {
  constexpr off_t kPage = 4096;
  static auto* const real = original<decltype(pwrite)>("pwrite");
  static std::mutex mutex;
  static off_t knownSize = 0;
  const std::filesystem::path path = pathOf(file);
  if (path.parent_path().extension() != ".partial") return real(file, bytes, count, offset);
  const std::lock_guard lock(mutex);
  if (const char* name = std::getenv("BURIN_WRITES")) {
    std::FILE* list = std::fopen(name, "a");
    std::fprintf(list, "%d %s %ld %zu\n", ::getpid(), path.filename().c_str(), offset, count);
    std::fclose(list);
  }
  if (path.filename() != "data") return real(file, bytes, count, offset);
  if (numberIn("OMPI_COMM_WORLD_RANK", 0) == numberIn("BURIN_LOSING_RANK", -1)) return static_cast<ssize_t>(count);
  if (const off_t page = offset / kPage * kPage; page >= knownSize)
    real(file, std::string(kPage, '\0').data(), offset - page, page);
  const ssize_t done = real(file, bytes, count, offset);
  struct stat status {};
  ::fstat(file, &status);
  knownSize = status.st_size;
  return done;
}
