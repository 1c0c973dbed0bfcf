#include "io/files/zip_reader.hpp"

#include <zip.h>

#include "host/limits.hpp"
#include "io/files/code_pages.hpp"
#include "io/files/text.hpp"

namespace burin {
namespace {

/// Below this, however tightly it is packed, an archive does no harm.
constexpr double kHarmlessBytes = 32e6;

/// libzip takes a name that is not UTF-8 as code page 437. Where that gives no words, the bytes are kept instead.
std::string memberName(const char* guessed, const char* stored) {
  return stored == nullptr || isUtf8(stored) || isSafeGuess(guessed) ? printable(guessed) : stored;
}

}  // namespace

ZipReader::ZipReader(const InputFile& file) : name_(file.name()), archive_(nullptr, zip_discard) {
  zip_error_t error;
  zip_error_init(&error);
  if (!file.onDisk()) bytes_ = file.whole();
  zip_source_t* source = file.onDisk() ? zip_source_file_create(name_.c_str(), 0, -1, &error)
                                       : zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, &error);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (!archive_) {
    zip_source_free(source);
    throw InputError("{}: this ZIP archive is damaged: {}", name_, cause);
  }
  double total = 0;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive_.get(), 0); ++index) {
    zip_stat_t status{};
    if (zip_stat_index(archive_.get(), static_cast<zip_uint64_t>(index), 0, &status) != 0) {
      throw InputError("{}: member {}: {}", name_, index + 1, zip_strerror(archive_.get()));
    }
    members_.push_back(memberName(status.name, zip_get_name(archive_.get(), status.index, ZIP_FL_ENC_RAW)));
    sizes_.push_back(status.size);
    total += static_cast<double>(status.size);
    const auto overPacked = [](double size, std::uint64_t packed) {
      return size > kHarmlessBytes + limits::kPackingRatio * static_cast<double>(packed);
    };
    if (status.size > limits::kUnpackedBytes || overPacked(static_cast<double>(status.size), status.comp_size) ||
        overPacked(total, file.size())) {
      throw InputError(
          "{}: {}: it would unpack to {}; the limits on unpacked size are {} a member, and {} times the packed size",
          name_, members_.back(), formatBytes(total), formatBytes(limits::kUnpackedBytes), limits::kPackingRatio);
    }
  }
}

std::optional<std::size_t> ZipReader::find(std::string_view member) const {
  const auto bare = [](std::string_view name) { return name.substr(name.starts_with('/') ? 1 : 0); };
  for (std::size_t index = 0; index < members_.size(); ++index) {
    if (sameWord(bare(wordsAsUtf8(members_[index])), bare(wordsAsUtf8(member)))) return index;
  }
  return std::nullopt;
}

InputFile ZipReader::read(std::size_t member) const {
  const std::string name = name_ + ": " + members_[member];
  const std::lock_guard lock(mutex_);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(archive_.get(), member, 0), zip_fclose);
  if (!file) throw InputError("{}: cannot unpack it: {}", name, zip_strerror(archive_.get()));
  // Asking for one byte more finds a member that lied about its size, and makes libzip check its CRC.
  std::string bytes(sizes_[member] + 1, '\0');
  const zip_int64_t got = zip_fread(file.get(), bytes.data(), bytes.size());
  bytes.pop_back();
  char beyond = 0;
  if (got != static_cast<zip_int64_t>(bytes.size()) || zip_fread(file.get(), &beyond, 1) != 0) {
    throw InputError("{}: it is damaged: its size or checksum is not what the archive says", name);
  }
  return {name, std::move(bytes)};
}

}  // namespace burin
