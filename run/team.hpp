#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

namespace burin {

/// Whether an MPI launcher started this process, with others.
bool launchedWithOthers();
/// Tells that launch from others. 0 if there is none.
std::uint64_t launchId();

/// The processes of an MPI run that write one plan. Rank 0 leads: the others send it requests, and wait for its
/// replies.
class Team {
 public:
  /// Null unless launchedWithOthers(); ordinary runs never initialise MPI. Null too if an earlier command of this
  /// rank's script has joined, since a rank can do so only once. Throws InputError if this build has no MPI.
  static std::unique_ptr<Team> join(const std::filesystem::path& output);

  virtual ~Team() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// Among all ranks on this machine.
  [[nodiscard]] virtual int localRank() const = 0;
  [[nodiscard]] virtual bool isOnOneMachine() const = 0;

  /// Not for rank 0. From any thread.
  virtual std::string ask(const std::string& request) = 0;
  /// For rank 0: waits for the next request, and answers it.
  virtual void answer(const std::function<std::string(const std::string&)>& reply) = 0;
  /// Once all requests are answered, rank 0 can speak first.
  virtual void tell(int rank, const std::string& message) = 0;
  virtual std::string hear() = 0;
  /// The last call of every rank. Returns rank 0's exit status, so that none goes on before the plan is whole.
  virtual int agreeOn(int status) = 0;
};

}  // namespace burin
