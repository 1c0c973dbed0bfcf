#include "kernels/backend.hpp"

namespace burin::kernels {

std::unique_ptr<Backend> makeCudaBackend(std::optional<int> /*localRank*/) {
  throw DeviceError("no GPU: this burin was built without CUDA");
}

}  // namespace burin::kernels
