#include "io/exports/seal.hpp"

#include <fcntl.h>
#include <sys/xattr.h>

#include <atomic>

#include "io/files/checksum.hpp"
#include "io/files/input_file.hpp"
#include "kernels/parallel.hpp"

namespace burin {
namespace {

constexpr const char* kSealName = "user.burin.export";
constexpr std::size_t kSealHead = 3 * sizeof(std::uint64_t);
/// ext4 keeps all of a file's attributes in one block.
constexpr std::size_t kLongestSeal = 3000;

}  // namespace

std::optional<Seal> Seal::of(const fs::path& output) {
  std::string bytes(kLongestSeal, '\0');
  const ssize_t size = ::getxattr(output.c_str(), kSealName, bytes.data(), bytes.size());
  if (size < static_cast<ssize_t>(kSealHead)) return std::nullopt;
  Seal seal{ByteCursor::valueAt<std::uint64_t>(bytes, 0),
            ByteCursor::valueAt<std::uint64_t>(bytes, 1),
            ByteCursor::valueAt<std::uint64_t>(bytes, 2),
            {}};
  for (std::size_t at = kSealHead; at < static_cast<std::size_t>(size); at += seal.warnings.back().size() + 1)
    seal.warnings.emplace_back(&bytes[at]);
  return seal;
}

void Seal::putOn(const fs::path& output) const {
  std::string bytes =
      std::string(bytesOfValue(fingerprint)).append(bytesOfValue(checksum)).append(bytesOfValue(launch));
  for (const std::string& warning : warnings) {
    if (bytes.size() + warning.size() < kLongestSeal) bytes.append(warning).push_back('\0');
  }
  ::setxattr(output.c_str(), kSealName, bytes.data(), bytes.size(), 0);
}

std::uint64_t termOfFile(const std::string& name, std::uint64_t checksum) {
  return Checksum().add(name).add(bytesOfValue(checksum)).value();
}

std::uint64_t checksumOfExport(const fs::path& output) {
  if (!fs::is_directory(output)) return checksumOf(Descriptor(output, O_RDONLY));
  const std::vector<fs::path> files = filesIn(output);
  std::atomic<std::uint64_t> sum = 0;
  parallelFor(files.size(), [&](std::size_t index) {
    sum += termOfFile(files[index].filename().string(), checksumOf(Descriptor(files[index], O_RDONLY)));
  });
  return sum;
}

}  // namespace burin
