#include "kernels/gpu/pool.hpp"

#include <algorithm>

#include "kernels/gpu/probe.hpp"

namespace burin::kernels::gpu {
namespace {

/// A vector of 16 bytes may need two crossings of 40 bytes each, and as many edges of 32.
constexpr std::size_t kWorkingBytesPerPointByte = 12;
constexpr std::size_t kWorkingBytesPerFrame = 100;

void runOn(Stream& stream, std::span<HatchTask* const> tasks, Fit fit) { stream.hatch(tasks, fit); }
void runOn(Stream& stream, std::span<FrameTask* const> tasks, Fit fit) { stream.encodeFrames(*tasks[0], fit); }

std::size_t outputOf(const HatchTask* task) { return task->points.size(); }
std::size_t outputOf(const FrameTask* task) { return task->words.size(); }

}  // namespace

/// One stream, or all of its GPU.
class GpuPool::Lease {
 public:
  /// Waits for the GPU with the most idle streams; of equal ones, for that which has waited longest.
  explicit Lease(GpuPool& pool, const Member* only = nullptr) : pool_(pool) {
    std::unique_lock lock(pool.mutex_);
    pool.changed_.wait(lock, [&] {
      const auto claimOf = [](const Member& member) { return std::pair(member.idle.size(), ~member.lastTurn); };
      for (Member& member : pool.members_) {
        if (member.isRetired || member.isReserved || member.idle.empty() || (only != nullptr && only != &member))
          continue;
        if (member_ == nullptr || claimOf(member) > claimOf(*member_)) member_ = &member;
      }
      return member_ != nullptr ||
             (only != nullptr ? only->isRetired : std::ranges::all_of(pool.members_, &Member::isRetired));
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
  if (std::ranges::all_of(tasks, [](const HatchTask* task) { return task->sweeps.empty(); })) return cpu_->hatch(tasks);
  const Outcome outcome = place(tasks, purpose);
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
  for (FrameTask* const& task : tasks) {
    if (place(std::span(&task, 1), purpose) == Outcome::kDone) continue;
    cpuHasWorked_ = true;
    cpu_->encodeFrames(*task);
  }
}

template <class Task>
GpuPool::Outcome GpuPool::place(std::span<Task* const> tasks, Purpose purpose) {
  for (;;) {
    std::optional<Lease> lease(std::in_place, *this);
    Member* const member = lease->member();
    if (member == nullptr) return Outcome::kFailed;
    const Outcome outcome = run(tasks, *lease);
    lease.reset();
    if (outcome == Outcome::kTooLarge) return outcome;
    if (outcome == Outcome::kDone && (purpose == Purpose::kRehearsal || audit(tasks, *member))) return outcome;
  }
}

template <class Task>
GpuPool::Outcome GpuPool::run(std::span<Task* const> tasks, Lease& lease) {
  try {
    try {
      runOn(lease.stream(), tasks, options_.fit);
    } catch (const OutOfDeviceMemory&) {
      lease.stream().releaseMemory();
      if (tasks.size() > 1) return Outcome::kTooLarge;
      lease.takeWholeGpu();
      runOn(lease.stream(), tasks, Fit::kExact);
    }
    return Outcome::kDone;
  } catch (const OutOfDeviceMemory& error) {
    tell_("work that does not fit " + titleOf(*lease.member()) + " is redone on the CPU: " + error.what());
    return Outcome::kTooLarge;
  } catch (const DeviceError& error) {
    std::unique_lock lock(mutex_);
    retire(*lease.member(), error.what(), lock);
    return Outcome::kFailed;
  }
}

template <class Task>
bool GpuPool::audit(std::span<Task* const> tasks, Member& member) {
  const auto largest = std::ranges::max_element(tasks, {}, [](const Task* task) { return outputOf(task); });
  auto& ledger = std::get<Ledger<Task>>(member.ledgers);
  std::unique_lock lock(mutex_);
  ledger.sinceAudit += tasks.size();
  // A call with no output proves nothing of those to come.
  if (!ledger.hasDelivered || ledger.sinceAudit >= options_.auditedOneIn || outputOf(*largest) == 0) {
    // Every other time the largest, and else each place of a batch in turn.
    const std::size_t turn = ledger.audits++;
    const Task* chosen = tasks[turn / 2 % tasks.size()];
    if (turn % 2 == 0 || outputOf(chosen) == 0) chosen = *largest;
    if (outputOf(chosen) > 0) ledger.sinceAudit = 0;
    lock.unlock();
    const bool isSound = isRight(*chosen);
    lock.lock();
    if (!isSound) {
      convict(member, lock);
      return false;
    }
    if (outputOf(chosen) == 0) return !member.isRetired;
    if (ledger.sinceAudit == 0) ledger.witness.reset();
  } else {
    ledger.witness = (*largest)->inputs();
  }
  if (!member.isRetired) ledger.hasDelivered = true;
  return !member.isRetired;
}

void GpuPool::confirm() {
  for (Member& member : members_)
    std::apply([&](auto&... ledgers) { (confirm(member, ledgers), ...); }, member.ledgers);
}

template <class Task>
void GpuPool::confirm(Member& member, Ledger<Task>& ledger) {
  std::unique_lock lock(mutex_);
  std::optional<Task> witness = std::exchange(ledger.witness, std::nullopt);
  lock.unlock();
  if (!witness) return;
  std::optional<Lease> lease(std::in_place, *this, &member);
  const bool hasRun = lease->member() != nullptr && run<Task>(std::array{&*witness}, *lease) == Outcome::kDone;
  lease.reset();
  if (!hasRun || isRight(*witness)) return;
  lock.lock();
  convict(member, lock);
}

void GpuPool::convict(Member& member, std::unique_lock<std::mutex>& lock) {
  if (!member.hasDelivered()) return retire(member, "its results differ from the CPU's", lock);
  member.isRetired = true;
  changed_.notify_all();
  throw WrongResult(
      titleOf(member) +
      " has given a result that differs from the CPU's, so nothing of this run is kept; run it again with "
      "--backend cpu");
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
