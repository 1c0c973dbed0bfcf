#include "run/teamwork.hpp"

#include "host/error.hpp"
#include "io/files/input_file.hpp"

namespace burin {
namespace {

/// The first byte of a request.
enum Request : char {
  kStart = 's',
  kClaim = 'c',
  kReserve = 'r',
  kLeave = 'l',
  kLeaveOverInput = 'i',
  kLeaveOverFailure = 'f'
};

constexpr std::size_t kLongestClaim = 100;

template <class T>
std::vector<T> valuesOf(std::string_view bytes) {
  std::vector<T> values;
  for (std::size_t i = 0; i < bytes.size() / sizeof(T); ++i) values.push_back(ByteCursor::valueAt<T>(bytes, i));
  return values;
}

}  // namespace

std::vector<int> LayerQueue::claim() {
  const std::lock_guard lock(mutex_);
  const std::size_t left = layers_.size() - next_;
  const auto run = std::span(layers_).subspan(
      next_, std::min(left, std::clamp<std::size_t>(left / (2 * takers_), 1, kLongestClaim)));
  next_ += run.size();
  return {run.begin(), run.end()};
}

void LayerQueue::cancel() {
  const std::lock_guard lock(mutex_);
  next_ = layers_.size();
}

LayerFeed feedFrom(std::function<std::vector<int>()> claim) {
  return [claim = std::move(claim), current = feedOf({})]() mutable {
    if (const std::optional<int> layer = current()) return layer;
    current = feedOf(claim());
    return current();
  };
}

Leader::Leader(Team& team) : present_(team.size() - 1) {
  thread_ = std::thread([this, &team] {
    while (present_ > 0) team.answer([this](const std::string& request) { return reply(request); });
  });
}

Leader::~Leader() { dismiss(); }

void Leader::open(std::uint64_t fingerprint, LayerQueue& queue, Reserve reserve) {
  const std::lock_guard lock(mutex_);
  fingerprint_ = fingerprint;
  queue_ = &queue;
  reserve_ = std::move(reserve);
  isDecided_ = true;
  decided_.notify_all();
}

void Leader::dismiss() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    if (queue_ != nullptr) queue_->cancel();
    isDecided_ = true;
    decided_.notify_all();
  }
  thread_.join();
}

void Leader::wait() {
  thread_.join();
  if (failure_) std::rethrow_exception(failure_);
}

void Leader::fail(std::exception_ptr failure) {
  if (!failure_) failure_ = std::move(failure);
  if (queue_ != nullptr) queue_->cancel();
}

std::string Leader::reply(const std::string& request) {
  std::unique_lock lock(mutex_);
  decided_.wait(lock, [this] { return isDecided_; });
  const std::string body = request.substr(1);
  try {
    switch (request[0]) {
      case kStart:
        if (queue_ != nullptr && body != bytesOfValue(fingerprint_))
          throw InputError("the ranks see different inputs, settings or versions of burin");
        return queue_ != nullptr ? "yes" : "";
      case kClaim:
        return std::string(bytesOf<int>(queue_->claim()));
      case kReserve:
        return std::string(bytesOf<std::uint64_t>(reserve_(LayerRecord::fromBytes(body))));
      default:
        --present_;
        if (request[0] == kLeaveOverInput) throw InputError("{}", body);
        if (request[0] == kLeaveOverFailure) throw std::runtime_error(body);
    }
  } catch (const std::exception&) {
    fail(std::current_exception());
  }
  return {};
}

bool Follower::start(std::uint64_t fingerprint) {
  return !team_.ask(char{kStart} + std::string(bytesOfValue(fingerprint))).empty();
}

std::vector<int> Follower::claim() { return valuesOf<int>(team_.ask({kClaim})); }

Placement Follower::reserve(const LayerRecord& record) {
  Placement offsets = valuesOf<std::uint64_t>(team_.ask(char{kReserve} + record.toBytes()));
  if (offsets.empty()) throw std::runtime_error("rank 0 has failed");
  return offsets;
}

void Follower::leave(const std::exception_ptr& failure) {
  std::string farewell{kLeave};
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const InputError& error) {
    farewell = char{kLeaveOverInput} + std::string(error.what());
  } catch (const std::exception& error) {
    farewell = fmt::format("{}rank {}: {}", char{kLeaveOverFailure}, team_.rank(), error.what());
  }
  team_.ask(farewell);
}

}  // namespace burin
