// The entry point for libFuzzer. scripts/fuzz names the target in BURIN_FUZZ_TARGET.
#include <oneapi/tbb/global_control.h>

#include <cstdint>
#include <cstdlib>

#include "host/error.hpp"
#include "tests/fuzz/targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const tbb::global_control oneThread(tbb::global_control::max_allowed_parallelism, 1);
  static const auto& target = burin::test::fuzzTargets().at(std::getenv("BURIN_FUZZ_TARGET"));
  try {
    target({reinterpret_cast<const char*>(data), size});
  } catch (const burin::InputError&) {  // a refusal is a right answer
    return 0;
  }
  return 0;
}
