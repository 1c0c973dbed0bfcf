#include "kernels/buffer.hpp"

#include <sys/mman.h>

namespace burin {

void preferHugePages(void* memory, std::size_t bytes) {
  constexpr std::size_t kHugePage = 2 << 20;
  // Only advice: where it is refused, the pages are small.
  if (std::align(kHugePage, kHugePage, memory, bytes) != nullptr)
    ::madvise(memory, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
}

}  // namespace burin
