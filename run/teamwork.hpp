// How the ranks share a plan. They ask the leader for ranges of layers and for room in the file, and write the bulk
// themselves, so only a few hundred bytes a layer pass through the leader.
#pragma once

#include <condition_variable>
#include <exception>
#include <thread>

#include "io/plan/plan_writer.hpp"
#include "run/team.hpp"

namespace burin {

/// The layers still to be planned, dealt out in runs that shrink towards the end.
class LayerQueue {
 public:
  LayerQueue(std::vector<int> layers, int takers)
      : layers_(std::move(layers)), takers_(static_cast<std::size_t>(takers)) {}
  /// Empty at the end. From any thread.
  std::vector<int> claim();
  void cancel();

 private:
  std::vector<int> layers_;
  std::size_t takers_, next_ = 0;
  std::mutex mutex_;
};

/// Feeds the pipeline from successive claims.
LayerFeed feedFrom(std::function<std::vector<int>()> claim);

/// Rank 0's side. It answers the others on a thread of its own, from construction until all have left.
class Leader {
 public:
  explicit Leader(Team& team);
  /// Sends the others home if they have not been given work.
  ~Leader();

  /// Lets the others start. Both must outlive the call to wait().
  void open(std::uint64_t fingerprint, LayerQueue& queue, Reserve reserve);
  /// Returns when all have left, and rethrows the first failure of any.
  void wait();
  /// Stops dealing out layers, and waits without throwing.
  void dismiss();

 private:
  std::string reply(const std::string& request);
  void fail(std::exception_ptr failure);

  std::mutex mutex_;
  std::condition_variable decided_;
  bool isDecided_ = false;
  std::uint64_t fingerprint_ = 0;
  LayerQueue* queue_ = nullptr;
  Reserve reserve_;
  std::exception_ptr failure_;
  int present_;
  std::thread thread_;
};

/// The side of the other ranks.
class Follower {
 public:
  explicit Follower(Team& team) : team_(team) {}

  /// False if the leader has no work to share.
  bool start(std::uint64_t fingerprint);
  std::vector<int> claim();
  Placement reserve(const LayerRecord& record);
  /// Must be the last call. The leader reports the failure, if there was one.
  void leave(const std::exception_ptr& failure);

 private:
  Team& team_;
};

}  // namespace burin
