#pragma once

#include <cstddef>
#include <string>

namespace burin {

/// Hears from a run, on any of its threads. By default it ignores everything.
class Listener {
 public:
  virtual ~Listener() = default;
  virtual void note(const std::string& /*message*/) {}
  virtual void warn(const std::string& /*message*/) {}
  virtual void progress(std::size_t /*layersDone*/, std::size_t /*layers*/) {}
};

}  // namespace burin
