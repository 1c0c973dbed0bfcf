#include "io/files/input_file.hpp"

#include <algorithm>
#include <bit>

#include "host/limits.hpp"
#include "io/files/text.hpp"

namespace burin {

static_assert(std::endian::native == std::endian::little);

InputFile::InputFile(const fs::path& path) : InputFile(std::make_shared<DiskFile>(path, DiskFile::Use::kGlance)) {}

InputFile::InputFile(std::shared_ptr<const DiskFile> file)
    : name_(file->path().string()), file_(std::move(file)), size_(file_->size()) {
  if (size_ <= kLargestHeldInMemory) {
    memory_ = std::make_shared<std::string>(whole());
    file_.reset();
  }
  decodeIfWide();
}

InputFile::InputFile(std::string name, std::string bytes)
    : name_(std::move(name)), memory_(std::make_shared<std::string>(std::move(bytes))), size_(memory_->size()) {
  decodeIfWide();
}

void InputFile::decodeIfWide() {
  // A binary STL may have a wide title in its header.
  if (wideEncodingOf(head(16)) == nullptr || hasStlLength()) return;
  memory_ = std::make_shared<std::string>(toUtf8(whole()));
  size_ = memory_->size();
}

std::string_view InputFile::read(std::uint64_t offset, std::uint64_t count, std::string& storage) const {
  if (offset >= size_) return {};
  count = std::min(count, size_ - offset);
  if (memory_) return std::string_view(*memory_).substr(offset, count);
  if (storage.size() < count) storage.resize(count);
  file_->read(offset, {storage.data(), count});
  return {storage.data(), count};
}

std::string InputFile::head(std::size_t count) const {
  std::string storage;
  return std::string(read(0, count, storage));
}

bool InputFile::hasStlLength() const {
  return size_ >= 84 && size_ == 84 + 50 * std::uint64_t{ByteCursor::valueAt<std::uint32_t>(head(84), 20)};
}

std::string InputFile::whole() const {
  if (size_ > limits::kUnpackedBytes) {
    throw InputError("{}: it has {}, and the limit for this format is {}", name_,
                     formatBytes(static_cast<double>(size_)), formatBytes(limits::kUnpackedBytes));
  }
  return head(size_);
}

void InputFile::failAtByte(std::uint64_t offset, std::string_view cause) const {
  throw InputError("{}: byte {}: {}", name_, offset, cause);
}

void InputFile::failAtLine(std::uint64_t offset, std::string_view cause) const {
  std::uint64_t line = 1;
  char previous = 0;
  for (ByteCursor cursor(*this, 0, std::min(offset, size_)); cursor.left() > 0;) {
    for (const char letter : cursor.take(cursor.peek(1).size(), "text")) {
      line += letter == '\r' || (letter == '\n' && previous != '\r') ? 1 : 0;
      previous = letter;
    }
  }
  throw InputError("{}: line {}: {}", name_, line, cause);
}

void ByteCursor::refuseShortage(std::uint64_t count, const char* what) const {
  file_.failAtByte(offset_, fmt::format("the file is cut off or damaged: {} should take {} bytes, but only {} are left",
                                        what, count, left()));
}

std::vector<fs::path> filesIn(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.')) files.push_back(entry.path());
  }
  if (error) throw InputError("{}: cannot list it: {}", folder.string(), error.message());
  std::ranges::sort(files);
  return files;
}

}  // namespace burin
