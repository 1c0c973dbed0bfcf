#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace burin {

/// The processes of an MPI run. Rank 0 leads: the others send it requests, and wait for its replies.
class Team {
 public:
  /// Null unless an MPI launcher started this process, with others; ordinary runs never initialise MPI.
  /// Throws InputError if one did, but this build has no MPI.
  static std::unique_ptr<Team> join();

  virtual ~Team() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// Among the ranks on this machine.
  [[nodiscard]] virtual int localRank() const = 0;

  /// Not for rank 0. From any thread.
  virtual std::string ask(const std::string& request) = 0;
  /// For rank 0: waits for the next request, and answers it.
  virtual void answer(const std::function<std::string(const std::string&)>& reply) = 0;
};

}  // namespace burin
