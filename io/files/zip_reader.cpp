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

/// Gives libzip the bytes of an InputFile, so that it opens no file itself.
class ZipReader::Stream {
 public:
  explicit Stream(InputFile file) : file_(std::move(file)) {}

  static zip_int64_t callback(void* self, void* data, zip_uint64_t length, zip_source_cmd_t command) {
    auto& stream = *static_cast<Stream*>(self);
    try {
      return stream.serve(data, length, command);
    } catch (...) {
      stream.failure_ = std::current_exception();
      stream.error_.zip_err = ZIP_ER_READ;
      return -1;
    }
  }

  /// What could not be thrown through libzip.
  void rethrowFailure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  zip_int64_t serve(void* data, zip_uint64_t length, zip_source_cmd_t command) {
    switch (command) {
      case ZIP_SOURCE_OPEN:
        cursor_.emplace(file_, 0, file_.size());
        return 0;
      case ZIP_SOURCE_READ: {
        const std::string_view bytes = cursor_->take(std::min(length, cursor_->left()), "the archive");
        return static_cast<zip_int64_t>(bytes.copy(static_cast<char*>(data), bytes.size()));
      }
      case ZIP_SOURCE_SEEK:
        return seek(zip_source_seek_compute_offset(cursor_->offset(), file_.size(), data, length, &error_));
      case ZIP_SOURCE_TELL:
        return static_cast<zip_int64_t>(cursor_->offset());
      case ZIP_SOURCE_STAT: {
        auto* status = static_cast<zip_stat_t*>(data);
        zip_stat_init(status);
        status->valid = ZIP_STAT_SIZE;
        status->size = file_.size();
        return sizeof(zip_stat_t);
      }
      case ZIP_SOURCE_ERROR:
        return zip_error_to_data(&error_, data, length);
      case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
      default:
        return 0;
    }
  }

  /// libzip seeks before every read, mostly to where it is.
  zip_int64_t seek(zip_int64_t offset) {
    if (offset < 0) return -1;
    if (static_cast<std::uint64_t>(offset) != cursor_->offset())
      cursor_.emplace(file_, static_cast<std::uint64_t>(offset), file_.size());
    return 0;
  }

  InputFile file_;
  std::optional<ByteCursor> cursor_;
  zip_error_t error_{};
  std::exception_ptr failure_;
};

ZipReader::~ZipReader() = default;

ZipReader::ZipReader(const InputFile& file)
    : name_(file.name()), stream_(std::make_unique<Stream>(file)), archive_(nullptr, zip_discard) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source = zip_source_function_create(Stream::callback, stream_.get(), &error);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (!archive_) {
    zip_source_free(source);
    stream_->rethrowFailure();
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
  stream_->rethrowFailure();
  if (!file) throw InputError("{}: cannot unpack it: {}", name, zip_strerror(archive_.get()));
  // Asking for one byte more finds a member that lied about its size, and makes libzip check its CRC.
  std::string bytes(sizes_[member] + 1, '\0');
  const zip_int64_t got = zip_fread(file.get(), bytes.data(), bytes.size());
  bytes.pop_back();
  char beyond = 0;
  if (got != static_cast<zip_int64_t>(bytes.size()) || zip_fread(file.get(), &beyond, 1) != 0) {
    stream_->rethrowFailure();
    throw InputError("{}: it is damaged: its size or checksum is not what the archive says", name);
  }
  return {name, std::move(bytes)};
}

}  // namespace burin
