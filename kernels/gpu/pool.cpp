#include "kernels/gpu/pool.hpp"

#include <algorithm>

#include "kernels/gpu/probe.hpp"

namespace burin::kernels::gpu {
namespace {

/// A vector of 16 bytes may need two crossings of 40 bytes each, and as many edges of 32.
constexpr std::size_t kWorkingBytesPerPointByte = 12;
constexpr std::size_t kWorkingBytesPerFrame = 100;

}  // namespace

/// One stream, or all of its GPU.
class GpuPool::Lease {
 public:
  /// Waits for the GPU with the most idle streams; of equal ones, for that which has waited longest.
  explicit Lease(GpuPool& pool) : pool_(pool) {
    std::unique_lock lock(pool.mutex_);
    pool.changed_.wait(lock, [&] {
      const auto claimOf = [](const Member& member) { return std::pair(member.idle.size(), ~member.lastTurn); };
      for (Member& member : pool.members_) {
        if (member.isRetired || member.isReserved || member.idle.empty()) continue;
        if (member_ == nullptr || claimOf(member) > claimOf(*member_)) member_ = &member;
      }
      return member_ != nullptr || std::ranges::all_of(pool.members_, &Member::isRetired);
    });
    if (member_ == nullptr) return;
    stream_ = member_->idle.back();
    member_->idle.pop_back();
    member_->lastTurn = ++pool.turn_;
  }

  ~Lease() {
    const std::lock_guard lock(pool_.mutex_);
    if (isWhole_) member_->isReserved = false;
    if (!isWhole_ && member_ != nullptr) member_->idle.push_back(stream_);
    pool_.changed_.notify_all();
  }
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;

  /// Null if no GPU is left.
  [[nodiscard]] Member* member() const { return member_; }
  [[nodiscard]] Stream& stream() const { return *stream_; }

  /// Waits until the GPU's other streams are idle, and frees the memory of all.
  void takeWholeGpu() {
    std::unique_lock lock(pool_.mutex_);
    member_->idle.push_back(stream_);
    pool_.changed_.notify_all();
    pool_.changed_.wait(lock, [&] { return !member_->isReserved; });
    isWhole_ = member_->isReserved = true;
    pool_.changed_.wait(lock, [&] { return member_->idle.size() == member_->gpu.streams.size(); });
    lock.unlock();
    for (const auto& stream : member_->gpu.streams) stream->releaseMemory();
  }

 private:
  GpuPool& pool_;
  Member* member_ = nullptr;
  Stream* stream_ = nullptr;
  bool isWhole_ = false;
};

GpuPool::GpuPool(const std::vector<GpuOpener>& gpus, PoolOptions options, Notify tell)
    : options_(options), tell_(std::move(tell)) {
  std::vector<std::string> faults;
  for (std::size_t step = 0; step < gpus.size() && (members_.empty() || !options.localRank); ++step) {
    Member member{(static_cast<std::size_t>(options.localRank.value_or(0)) + step) % gpus.size(), {}};
    try {
      member.gpu = gpus[member.number]();
      probe(*member.gpu.streams.back(), options.fit);
    } catch (const DeviceError& error) {
      faults.push_back(titleOf(member) + " cannot be used: " + error.what());
      continue;
    }
    for (const auto& stream : member.gpu.streams) member.idle.push_back(stream.get());
    members_.push_back(std::move(member));
  }
  if (members_.empty()) {
    std::string all;
    for (const std::string& fault : faults) all += (all.empty() ? "" : "; ") + fault;
    throw DeviceError(all);
  }
  for (const std::string& fault : faults) tell_(fault);
  for (const Member& member : members_) {
    const std::size_t bytes = member.gpu.freeBytes / member.gpu.streams.size();
    batchBytes_ = std::min<std::size_t>(batchBytes_, bytes / kWorkingBytesPerPointByte);
    frames_ = static_cast<std::uint32_t>(std::clamp<std::size_t>(bytes / kWorkingBytesPerFrame, 1, frames_));
  }
}

std::string GpuPool::titleOf(const Member& member) {
  return "GPU " + std::to_string(member.number) + (member.gpu.name.empty() ? "" : " (" + member.gpu.name + ")");
}

std::string GpuPool::name() const {
  const std::lock_guard lock(mutex_);
  std::string names;
  for (const Member& member : members_) {
    if (!member.isRetired || member.hasDelivered()) names += (names.empty() ? "" : ", ") + member.gpu.name;
  }
  if (names.empty()) return cpu_->name();
  return "cuda (" + names + ")" + (cpuHasWorked_ ? " and " + cpu_->name() : "");
}

std::size_t GpuPool::gpuCount() const {
  const std::lock_guard lock(mutex_);
  return static_cast<std::size_t>(std::ranges::count(members_, false, &Member::isRetired));
}

std::size_t GpuPool::streamCount() const { return gpuCount() * members_.front().gpu.streams.size(); }

void GpuPool::perform(std::span<HatchTask* const> tasks, Purpose purpose) {
  // An empty layer would show nothing of a GPU.
  const auto isEmpty = [](const HatchTask* task) { return task->sweeps.empty(); };
  if (std::ranges::all_of(tasks, isEmpty)) return cpu_->hatch(tasks);
  const auto isOneRight = [&](std::uint64_t turn) {
    while (isEmpty(tasks[turn % tasks.size()])) ++turn;
    return isRight(*tasks[turn % tasks.size()]);
  };
  const Outcome outcome = place(
      {kHatching, purpose, [&](Stream& stream, Fit fit) { stream.hatch(tasks, fit); }, isOneRight, tasks.size() > 1});
  if (outcome == Outcome::kDone) return;
  if (outcome == Outcome::kTooLarge && tasks.size() > 1) {
    batchBytes_ = batchBytes_ * 3 / 4;
    perform(tasks.first(tasks.size() / 2), purpose);
    return perform(tasks.subspan(tasks.size() / 2), purpose);
  }
  cpuHasWorked_ = true;
  cpu_->hatch(tasks);
}

void GpuPool::perform(std::span<FrameTask* const> tasks, Purpose purpose) {
  for (FrameTask* task : tasks) {
    const auto encode = [&](Stream& stream, Fit fit) { stream.encodeFrames(*task, fit); };
    if (place({kFraming, purpose, encode, [&](std::uint64_t /*turn*/) { return isRight(*task); }, false}) ==
        Outcome::kDone)
      continue;
    cpuHasWorked_ = true;
    cpu_->encodeFrames(*task);
  }
}

GpuPool::Outcome GpuPool::place(const Call& call) {
  for (;;) {
    std::optional<Lease> lease(std::in_place, *this);
    if (lease->member() == nullptr) return Outcome::kNoGpu;
    Member& member = *lease->member();
    try {
      run(call, *lease);
    } catch (const OutOfDeviceMemory& error) {
      if (!call.canBeSplit)
        tell_("work that does not fit " + titleOf(member) + " is redone on the CPU: " + error.what());
      return Outcome::kTooLarge;
    } catch (const DeviceError& error) {
      std::unique_lock lock(mutex_);
      retire(member, error.what(), lock);
      continue;
    }
    lease.reset();
    if (call.purpose == Purpose::kRehearsal || audit(call, member)) return Outcome::kDone;
  }
}

bool GpuPool::audit(const Call& call, Member& member) {
  std::unique_lock lock(mutex_);
  const std::uint64_t number = member.calls[call.kind]++;
  const bool isDue = !member.delivered[call.kind] || number % options_.auditedOneIn == 0;
  lock.unlock();
  const bool isWrong = isDue && !call.isRight(number / options_.auditedOneIn);
  lock.lock();
  if (isWrong && member.hasDelivered()) {
    member.isRetired = true;
    changed_.notify_all();
    throw WrongResult(titleOf(member) +
                      " has given a result that differs from the CPU's, so nothing of this run is kept; run it again "
                      "with --backend cpu");
  }
  if (isWrong) {
    retire(member, "its results differ from the CPU's", lock);
    return false;
  }
  if (!member.isRetired) member.delivered[call.kind] = true;
  return !member.isRetired;
}

void GpuPool::run(const Call& call, Lease& lease) const {
  try {
    return call.work(lease.stream(), options_.fit);
  } catch (const OutOfDeviceMemory&) {
    lease.stream().releaseMemory();
    if (call.canBeSplit) throw;
  }
  lease.takeWholeGpu();
  call.work(lease.stream(), Fit::kExact);
}

void GpuPool::retire(Member& member, const std::string& cause, std::unique_lock<std::mutex>& lock) {
  if (std::exchange(member.isRetired, true)) return;
  const bool isLast = std::ranges::all_of(members_, &Member::isRetired);
  if (isLast) {
    batchBytes_ = cpu_->preferredBatchBytes();
    frames_ = cpu_->preferredFrames();
  }
  changed_.notify_all();
  lock.unlock();
  tell_(titleOf(member) + " has failed, and its work is redone on " + (isLast ? "the CPU" : "the others") + ": " +
        cause);
}

}  // namespace burin::kernels::gpu
