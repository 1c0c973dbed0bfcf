#include "io/files/zip_writer.hpp"

#include <fcntl.h>
#include <zip.h>
#include <zlib.h>

#include <array>
#include <cstring>
#include <ctime>
#include <deque>

namespace burin {
namespace {

struct Trailer {
  std::uint64_t size, crc;
};

/// The same plan gives the same archive anywhere. ZIP stores local time, so this is noon of one day in any zone.
std::time_t fixedDate() {
  std::tm noon{};
  noon.tm_year = 2020 - 1900;
  noon.tm_mon = 2;
  noon.tm_mday = 23;
  noon.tm_hour = 12;
  noon.tm_isdst = -1;
  return std::mktime(&noon);
}

/// Gives libzip a member that is already deflated. The file is open only while libzip copies it.
struct PackedMember {
  fs::path path;
  std::uint64_t packedSize;
  Trailer trailer;
  Descriptor file;
  std::uint64_t offset;

  zip_int64_t serve(void* data, zip_uint64_t length, zip_source_cmd_t command) {
    switch (command) {
      case ZIP_SOURCE_OPEN:
        file = Descriptor(path, O_RDONLY);
        offset = 0;
        return 0;
      case ZIP_SOURCE_READ: {
        const std::size_t got = file.readAt(offset, {static_cast<char*>(data), std::min(length, packedSize - offset)});
        offset += got;
        return static_cast<zip_int64_t>(got);
      }
      case ZIP_SOURCE_CLOSE:
        file = {};
        return 0;
      case ZIP_SOURCE_STAT: {
        auto* status = static_cast<zip_stat_t*>(data);
        zip_stat_init(status);
        status->valid = ZIP_STAT_SIZE | ZIP_STAT_COMP_SIZE | ZIP_STAT_COMP_METHOD | ZIP_STAT_CRC | ZIP_STAT_MTIME;
        status->size = trailer.size;
        status->comp_size = packedSize;
        status->comp_method = ZIP_CM_DEFLATE;
        status->crc = static_cast<zip_uint32_t>(trailer.crc);
        status->mtime = fixedDate();
        return sizeof(zip_stat_t);
      }
      case ZIP_SOURCE_ERROR: {
        const std::array<int, 2> codes{ZIP_ER_READ, errno};
        std::memcpy(data, codes.data(), sizeof codes);
        return sizeof codes;
      }
      case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_READABLE;
      default:
        return 0;
    }
  }

  static zip_int64_t callback(void* self, void* data, zip_uint64_t length, zip_source_cmd_t command) {
    try {
      return static_cast<PackedMember*>(self)->serve(data, length, command);
    } catch (const std::system_error&) {
      return -1;
    }
  }
};

}  // namespace

MemberPacker::MemberPacker(Consume consume) : consume_(std::move(consume)), stream_(std::make_unique<z_stream>()) {
  if (deflateInit2(stream_.get(), 2, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY) != Z_OK) throw std::bad_alloc();
}

MemberPacker::~MemberPacker() { deflateEnd(stream_.get()); }

void MemberPacker::pump(int mode) {
  std::array<char, 1 << 15> packed;
  do {
    stream_->next_out = reinterpret_cast<Bytef*>(packed.data());
    stream_->avail_out = packed.size();
    deflate(stream_.get(), mode);
    consume_({packed.data(), packed.size() - stream_->avail_out});
  } while (stream_->avail_out == 0);
}

void MemberPacker::add(std::string_view bytes) {
  stream_->next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream_->avail_in = static_cast<uInt>(bytes.size());
  size_ += bytes.size();
  crc_ = crc32(crc_, stream_->next_in, stream_->avail_in);
  pump(Z_NO_FLUSH);
}

void MemberPacker::finish() {
  pump(Z_FINISH);
  consume_(bytesOfValue(Trailer{size_, crc_}));
}

void writeZip(const fs::path& archive, std::span<const fs::path> packedMembers) {
  std::deque<PackedMember> members;
  std::unique_ptr<zip_t, void (*)(zip_t*)> writing(zip_open(archive.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr),
                                                   zip_discard);
  const auto fail = [&] {
    throw std::runtime_error("cannot write " + archive.string() +
                             (writing ? std::string(": ") + zip_strerror(writing.get()) : ""));
  };
  if (!writing) fail();
  for (const fs::path& path : packedMembers) {
    const Descriptor file(path, O_RDONLY);
    PackedMember& member = members.emplace_back(PackedMember{path, file.size() - sizeof(Trailer), {}, {}, 0});
    file.readAllAt(member.packedSize, {reinterpret_cast<char*>(&member.trailer), sizeof(Trailer)});
    zip_source_t* source = zip_source_function(writing.get(), PackedMember::callback, &member);
    if (source == nullptr || zip_file_add(writing.get(), path.filename().c_str(), source, 0) < 0) fail();
  }
  if (zip_close(writing.get()) != 0) fail();
  static_cast<void>(writing.release());  // zip_close has freed it
}

}  // namespace burin
