// The text syntax of Common Layer Interface files: the header of all, and the geometry of the ASCII ones.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "io/files/input_file.hpp"

namespace burin::common_layer {

/// `$$NAME/arguments`. The views last until the next command is read.
struct Command {
  std::uint64_t offset = 0;
  std::string_view name, arguments;

  [[nodiscard]] bool is(std::string_view word) const;
};

/// Splits text at `$$`, passing over comments. Line ends mean nothing.
class CommandReader {
 public:
  CommandReader(const InputFile& file, std::uint64_t offset, std::uint64_t end) : cursor_(file, offset, end) {}
  std::optional<Command> next();

 private:
  /// Where the next command starts, from `from` on; the size of the rest if none does.
  std::size_t findCommand(std::size_t from);

  ByteCursor cursor_;
};

/// The numbers of one command.
class Arguments {
 public:
  Arguments(const InputFile& file, const Command& command) : file_(file), command_(command), rest_(command.arguments) {}

  bool atEnd();
  double number();
  std::int32_t integer(const char* what);
  /// For a command that has exactly one.
  double onlyNumber();
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void skipBlanks();

  const InputFile& file_;
  const Command& command_;
  std::string_view rest_;
};

struct Header {
  bool binary = false, aligned = false;
  bool finished = false;  ///< burin wrote it, from a plan
  double unit = 0;
  std::optional<std::array<double, 6>> dimension;
  std::optional<double> layerCount;
  std::map<std::int32_t, std::string> labels;
  /// The commands that the specification does not have, such as $$POWER, for the reader to judge.
  struct Extra {
    std::uint64_t offset;
    std::string text;
  };
  std::vector<Extra> extras;
  std::uint64_t end = 0;
};

/// What burin's writer puts in the header, so that a plan's contours are not taken for outlines.
constexpr std::string_view kFinishedMark = "$$USERDATA/\"burin\",8,finished";

/// Takes the text from one `$$` to the next.
Command splitCommand(std::string_view text, std::uint64_t offset);

Header readHeader(const InputFile& file);

}  // namespace burin::common_layer
