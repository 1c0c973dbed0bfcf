#include "run/team.hpp"

#ifdef BURIN_WITH_MPI
#include <mpi.h>
#endif

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <mutex>
#include <thread>

#include "host/error.hpp"
#include "io/files/text.hpp"

namespace burin {
namespace {

bool launchedWithOthers() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return parseNumber(size) > 1;
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

#ifdef BURIN_WITH_MPI

/// MPI's own errors end the run, which is its default.
class MpiTeam final : public Team {
 public:
  MpiTeam() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) throw std::runtime_error("this MPI library cannot be used from threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &localRank_);
    MPI_Comm_free(&machine);
  }
  ~MpiTeam() override { MPI_Finalize(); }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int localRank() const override { return localRank_; }

  std::string ask(const std::string& request) override {
    const std::lock_guard lock(mutex_);
    send(request, 0);
    int leader = 0;
    return receive(leader);
  }

  void answer(const std::function<std::string(const std::string&)>& reply) override {
    int sender = MPI_ANY_SOURCE;
    const std::string request = receive(sender);
    send(reply(request), sender);
  }

 private:
  static void send(const std::string& bytes, int to) {
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, 0, MPI_COMM_WORLD);
  }

  /// A blocking receive would spin, and take a core from the hatching. Each waking also costs the hatching its caches,
  /// so the naps grow while nothing comes.
  static std::string receive(int& from) {
    constexpr std::chrono::microseconds kLongestNap{1000};
    std::chrono::microseconds nap{50};
    MPI_Status status;
    for (int arrived = 0;; nap = std::min(nap + nap / 2, kLongestNap)) {
      // The first probe may only fetch the message that the second then finds.
      for (int probe = 0; probe < 2 && arrived == 0; ++probe) MPI_Iprobe(from, 0, MPI_COMM_WORLD, &arrived, &status);
      if (arrived != 0) break;
      std::this_thread::sleep_for(nap);
    }
    from = status.MPI_SOURCE;
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    std::string bytes(static_cast<std::size_t>(count), '\0');
    MPI_Recv(bytes.data(), count, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return bytes;
  }

  int rank_ = 0, size_ = 1, localRank_ = 0;
  std::mutex mutex_;
};

#endif

}  // namespace

std::unique_ptr<Team> Team::join() {
  if (!launchedWithOthers()) return nullptr;
#ifdef BURIN_WITH_MPI
  return std::make_unique<MpiTeam>();
#else
  throw InputError("this burin was built without MPI, so it cannot run under mpirun");
#endif
}

}  // namespace burin
