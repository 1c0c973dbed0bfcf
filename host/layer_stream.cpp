#include "host/layer_stream.hpp"

namespace burin {

std::unique_ptr<PendingLayer> pendingCall(std::function<void()> commit) {
  struct Pending final : PendingLayer {
    explicit Pending(std::function<void()> function) : action(std::move(function)) {}
    void commit() override { action(); }
    std::function<void()> action;
  };
  return std::make_unique<Pending>(std::move(commit));
}

LayerFeed feedOf(std::vector<int> layers) {
  return [layers = std::move(layers), next = std::size_t{0}]() mutable {
    return next < layers.size() ? std::optional(layers[next++]) : std::nullopt;
  };
}

std::vector<int> layersIn(LayerRange range) { return sampleOf(range, range.count()); }

std::vector<int> sampleOf(LayerRange range, int count) {
  const std::int64_t all = range.count();
  const std::int64_t taken = std::min<std::int64_t>(all, count);
  std::vector<int> layers;
  for (std::int64_t i = 0; i < taken; ++i)
    layers.push_back(range.first + static_cast<int>((2 * i + 1) * all / (2 * taken)));
  return layers;
}

}  // namespace burin
