#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "io/files/descriptor.hpp"

struct z_stream_s;

namespace burin {

/// Deflates one member into a file of its own, followed by its size and CRC. libzip would deflate one member at a
/// time; this way every thread can.
class MemberPacker {
 public:
  using Consume = std::function<void(std::string_view)>;

  explicit MemberPacker(Consume consume);
  ~MemberPacker();
  void add(std::string_view bytes);
  void finish();

 private:
  void pump(int mode);

  Consume consume_;
  std::unique_ptr<z_stream_s> stream_;
  std::uint64_t size_ = 0, crc_ = 0;
};

/// Joins files from MemberPacker into an archive, each under its own file name.
void writeZip(const fs::path& archive, std::span<const fs::path> packedMembers);

}  // namespace burin
