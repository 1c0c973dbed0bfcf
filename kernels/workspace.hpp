#pragma once

#include <memory>
#include <utility>
#include <vector>

namespace burin {

/// Lends an object that the calling thread has used before, so that its arrays are already allocated. Unlike a plain
/// thread_local it stays private when the thread, waiting inside a parallel loop, re-enters the same function.
template <class T>
class Workspace {
 public:
  Workspace() {
    if (spares().empty()) {
      object_ = std::make_unique<T>();
    } else {
      object_ = std::move(spares().back());
      spares().pop_back();
    }
  }
  ~Workspace() { spares().push_back(std::move(object_)); }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  T* operator->() const { return object_.get(); }
  T& operator*() const { return *object_; }

 private:
  static std::vector<std::unique_ptr<T>>& spares() {
    thread_local std::vector<std::unique_ptr<T>> objects;
    return objects;
  }

  std::unique_ptr<T> object_;
};

}  // namespace burin
