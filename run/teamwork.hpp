// How the ranks share a plan. They ask the leader for ranges of layers and for room in the file, and write the bulk
// themselves. An NFS client widens a write to whole pages, so no page may have two writers: a follower writes only the
// pages that a piece of its own fills, and passes the ends of the piece to the leader.
#pragma once

#include <condition_variable>
#include <exception>
#include <thread>

#include "io/plan/bulk.hpp"
#include "run/read_back.hpp"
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

/// Rank 0's side. It answers the others on a thread of its own, from construction until all have left. If that thread
/// cannot start, it shares no work.
class Leader {
 public:
  explicit Leader(Team& team);
  /// Sends the others home if they have not been given work.
  ~Leader();

  [[nodiscard]] int workingRanks() const { return thread_.joinable() ? team_.size() : 1; }
  [[nodiscard]] bool isOnOneMachine() const { return team_.isOnOneMachine(); }
  /// After wait().
  SharedReadBack& readBack() { return readBack_; }

  /// The fingerprint that every rank must have, whether or not it gets work.
  void expect(std::uint64_t fingerprint);
  /// Lets the others start. Both must outlive the call to wait() or dismiss().
  void share(LayerQueue& queue, BulkStore& store);
  /// Returns when all have left, and rethrows the first failure of any.
  void wait();
  /// Stops dealing out layers, and waits without throwing.
  void dismiss();

 private:
  void serve();
  void decide();
  void finishServing();
  std::string reply(const std::string& request);
  std::string replyTo(char kind, std::string_view body);

  Team& team_;
  SharedReadBack readBack_{team_};
  std::mutex mutex_;
  std::condition_variable decided_;
  bool isDecided_ = false;
  std::optional<std::uint64_t> fingerprint_;
  LayerQueue* queue_ = nullptr;
  BulkStore* store_ = nullptr;
  std::exception_ptr failure_;
  int present_;
  std::thread thread_;
};

/// The side of the other ranks.
class Follower final : public BulkStore {
 public:
  explicit Follower(Team& team) : team_(team) {}

  /// False if the leader has no work to share.
  bool start(std::uint64_t fingerprint, const fs::path& output);
  std::vector<int> claim();
  Placement reserve(const LayerRecord& record) override;
  void write(std::uint64_t offset, const Scattered& bytes) override;
  void endLayer(int number) override;
  /// Must be the last call. It flushes what was written. The leader reports the failure, if there was one.
  void leave(std::exception_ptr failure);

 private:
  std::string ask(char kind, std::string_view body = {});
  void passOn(std::uint64_t offset, const Scattered& bytes);
  void flush();

  Team& team_;
  std::optional<BulkFile> bulk_;
  std::uint64_t pageSize_ = 0;
  std::mutex asking_, passing_;
  std::string forLeader_;  ///< bytes for it to write, which go with the next request
};

}  // namespace burin
