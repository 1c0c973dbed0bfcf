#include "io/files/work_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <optional>

#include "host/error.hpp"
#include "host/profile.hpp"
#include "io/files/checksum.hpp"

namespace burin {
namespace {

constexpr const char* kLockName = "burin.lock";

struct RecordHead {
  std::uint64_t size, checksum;
};

constexpr std::uint64_t kFirstRecord = sizeof(RecordHead) + sizeof(std::uint64_t);

}  // namespace

WorkFolder::WorkFolder(const fs::path& output) : path_(pathFor(output)) {
  std::error_code error;
  const bool made = fs::create_directory(path_, error);
  if (error) throw std::system_error(error, "cannot create " + path_.string());
  if (!made && !fs::exists(path_ / kLockName) && !fs::is_empty(path_)) {
    throw InputError("{}: burin needs this name for its unfinished work, but the folder is not burin's",
                     path_.string());
  }
  lock_ = Descriptor(path_ / kLockName, O_RDWR | O_CREAT);
  // A lock on a file that its holder has just removed excludes nobody.
  struct stat status {};
  const bool taken = ::flock(lock_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  if (taken || (::fstat(lock_.number(), &status) == 0 && status.st_nlink == 0)) {
    throw std::runtime_error(output.string() + ": another burin is writing this output");
  }
}

void WorkFolder::clear() const {
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    if (entry.path().filename() != kLockName) fs::remove_all(entry.path());
  }
}

void WorkFolder::remove() const {
  clear();
  std::error_code ignored;  // another run may already have moved in
  fs::remove(path_ / kLockName, ignored);
  fs::remove(path_, ignored);
}

Journal::Journal(const WorkFolder& folder, std::uint64_t fingerprint, Resume resume,
                 const std::function<void(const std::string&)>& notify) {
  const fs::path path = folder.path() / "journal";
  std::optional<bool> matches;
  if (fs::exists(path)) {
    file_ = Descriptor(path, O_RDWR);
    end_ = scan(0, [&](std::string_view record) { matches = matches.value_or(record == bytesOfValue(fingerprint)); });
  }
  if (resume != Resume::kNo && matches == true) {
    file_.resize(end_);
    return;
  }
  if (resume == Resume::kYes && matches == false) {
    throw InputError(
        "{}: cannot resume: the inputs, the settings or burin's version have changed since this was begun. Restore "
        "them, or run without --resume to start afresh",
        folder.path().string());
  }
  if (matches) {
    notify(folder.path().string() +
           (resume == Resume::kNo ? " holds an unfinished run; without --resume it is discarded"
                                  : ": the inputs or settings have changed, so the unfinished run is discarded"));
  }
  folder.clear();
  file_ = Descriptor(path, O_RDWR | O_CREAT);
  end_ = 0;
  append(bytesOfValue(fingerprint));
}

std::uint64_t Journal::scan(std::uint64_t offset, const std::function<void(std::string_view)>& visit) const {
  const std::uint64_t size = file_.size();
  RecordHead head{};
  std::string record;
  while (file_.readAt(offset, {reinterpret_cast<char*>(&head), sizeof head}) == sizeof head &&
         head.size <= size - offset - sizeof head) {
    record.resize(head.size);
    file_.readAt(offset + sizeof head, record);
    if (Checksum().add(record).value() != head.checksum) break;
    visit(record);
    offset += sizeof head + head.size;
  }
  return offset;
}

void Journal::forEachRecord(const std::function<void(std::string_view)>& visit) const { scan(kFirstRecord, visit); }

void Journal::append(std::string_view record) {
  const StageTimer timer(ProfileStage::kSafety);
  const RecordHead head{record.size(), Checksum().add(record).value()};
  file_.writeAt(end_, std::string(bytesOfValue(head)).append(record));
  end_ += sizeof head + record.size();
}

}  // namespace burin
