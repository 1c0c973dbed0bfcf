#include "run/teamwork.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "host/error.hpp"
#include "io/files/input_file.hpp"
#include "io/files/work_folder.hpp"
#include "run/messages.hpp"

namespace burin {
namespace {

/// A request is one of these, the size of the bytes that the leader is to write, those, and then its body.
enum Request : char { kStart = 's', kClaim = 'c', kReserve = 'r', kFlushed = 'f', kLeave = 'l' };

constexpr std::size_t kLongestClaim = 100;

std::uint64_t ownPageSize() { return static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE)); }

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

Leader::Leader(Team& team) : team_(team), present_(team.size() - 1) {
  try {
    thread_ = std::thread([this] { serve(); });
  } catch (const std::system_error&) {
    return;  // the others are answered at the end
  }
}

Leader::~Leader() { dismiss(); }

void Leader::serve() {
  while (present_ > 0) team_.answer([this](const std::string& request) { return reply(request); });
}

void Leader::expect(std::uint64_t fingerprint) {
  const std::lock_guard lock(mutex_);
  fingerprint_ = fingerprint;
}

void Leader::decide() {
  const std::lock_guard lock(mutex_);
  isDecided_ = true;
  decided_.notify_all();
}

void Leader::share(LayerQueue& queue, BulkStore& store) {
  if (!thread_.joinable()) return;
  queue_ = &queue;
  store_ = &store;
  decide();
}

void Leader::dismiss() {
  if (queue_ != nullptr) queue_->cancel();
  finishServing();
}

void Leader::finishServing() {
  decide();
  thread_.joinable() ? thread_.join() : serve();
  queue_ = nullptr;
  store_ = nullptr;
}

void Leader::wait() {
  finishServing();
  if (failure_) std::rethrow_exception(failure_);
}

std::string Leader::reply(const std::string& request) {
  std::unique_lock lock(mutex_);
  decided_.wait(lock, [this] { return isDecided_; });
  lock.unlock();
  if (request[0] == kLeave) --present_;
  try {
    std::string_view rest = std::string_view(request).substr(1);
    for (std::string_view ends = takeSized(rest); !ends.empty();) {
      const std::uint64_t offset = takeWord(ends);
      store_->write(offset, takeSized(ends));
    }
    return replyTo(request[0], rest);
  } catch (const std::exception&) {
    if (!failure_) failure_ = std::current_exception();
    if (queue_ != nullptr) queue_->cancel();
    return {};
  }
}

std::string Leader::replyTo(char kind, std::string_view body) {
  switch (kind) {
    case kStart:
      if (fingerprint_ && takeWord(body) != *fingerprint_)
        throw InputError("the ranks see different inputs, settings or versions of burin");
      return queue_ != nullptr ? std::string(bytesOfValue(ownPageSize())) : "";
    case kClaim:
      return std::string(bytesOf<int>(queue_->claim()));
    case kReserve:
      return failure_ ? "" : std::string(bytesOf<std::uint64_t>(store_->reserve(LayerRecord::fromBytes(body))));
    case kFlushed:
      for (const int number : ByteCursor::valuesOf<int>(body)) store_->endLayer(number);
      return {};
    default:
      if (!body.empty()) throw Error(static_cast<ErrorKind>(body[0]), std::string(body.substr(1)));
      return {};
  }
}

std::string Follower::ask(char kind, std::string_view body) {
  // Held throughout, so that no later request overtakes the bytes that this one carries.
  const std::lock_guard asking(asking_);
  std::unique_lock passing(passing_);
  const std::string ends = std::exchange(forLeader_, {});
  passing.unlock();
  return team_.ask((kind + withSize(ends)).append(body));
}

bool Follower::start(std::uint64_t fingerprint, const fs::path& output) {
  const std::string reply = ask(kStart, bytesOfValue(fingerprint));
  if (reply.empty()) return false;
  pageSize_ = std::max(ownPageSize(), ByteCursor::valueAt<std::uint64_t>(reply, 0));
  bulk_.emplace(WorkFolder::pathFor(output), O_WRONLY);
  return true;
}

std::vector<int> Follower::claim() { return ByteCursor::valuesOf<int>(ask(kClaim)); }

Placement Follower::reserve(const LayerRecord& record) {
  Placement offsets = ByteCursor::valuesOf<std::uint64_t>(ask(kReserve, record.toBytes()));
  if (offsets.empty()) throw std::runtime_error("rank 0 has failed");
  return offsets;
}

void Follower::passOn(std::uint64_t offset, const Scattered& bytes) {
  const std::lock_guard lock(passing_);
  for (const std::string_view part : bytes.parts())
    forLeader_.append(bytesOfValue(std::exchange(offset, offset + part.size()))).append(withSize(part));
}

void Follower::write(std::uint64_t offset, const Scattered& bytes) {
  const std::uint64_t head = std::min<std::uint64_t>((pageSize_ - offset % pageSize_) % pageSize_, bytes.size());
  const std::uint64_t whole = (bytes.size() - head) / pageSize_ * pageSize_;
  passOn(offset, bytes.slice(0, head));
  bulk_->write(offset + head, bytes.slice(head, whole));
  passOn(offset + head + whole, bytes.slice(head + whole, pageSize_));
}

void Follower::endLayer(int number) {
  if (bulk_->endLayer(number)) flush();
}

/// Only now does the leader count these layers as written.
void Follower::flush() { ask(kFlushed, bytesOf<int>(bulk_->flush())); }

void Follower::leave(std::exception_ptr failure) {
  try {
    if (bulk_) flush();
  } catch (const std::exception&) {
    if (!failure) failure = std::current_exception();
  }
  bulk_.reset();
  std::string cause;
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    const ErrorKind kind = kindOf(error);
    cause = static_cast<char>(kind) +
            (blamesInput(kind) ? error.what() : fmt::format("rank {}: {}", team_.rank(), messageOf(error)));
  }
  ask(kLeave, cause);
}

}  // namespace burin
