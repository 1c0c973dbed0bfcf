#pragma once

#include "burin/burin.hpp"
#include "run/context.hpp"

namespace burin {

/// Runs one call of the interface, and turns errors into the types that it promises.
template <class Work>
auto callIn(Context& context, const Work& work) {
  try {
    return context.execute(work);
  } catch (const Error& error) {
    if (blamesInput(error.kind())) throw BadInput(error.what());
    if (error.kind() == ErrorKind::kCancelled) throw Cancelled(error.what());
    throw;
  }
}

}  // namespace burin
