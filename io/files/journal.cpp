#include "io/files/journal.hpp"

#include <fcntl.h>

#include <optional>

#include "host/run_state.hpp"
#include "io/files/checksum.hpp"

namespace burin {
namespace {

constexpr const char* kJournalName = "journal";

struct RecordHead {
  std::uint64_t size, checksum;
};

constexpr std::uint64_t kFirstRecord = sizeof(RecordHead) + sizeof(std::uint64_t);

}  // namespace

bool hasUnfinishedWork(const fs::path& output) {
  std::error_code error;
  return fs::file_size(WorkFolder::pathFor(output) / kJournalName, error) > kFirstRecord && !error;
}

Journal::Journal(const WorkFolder& folder, std::uint64_t fingerprint, Resume resume,
                 const std::function<void(const std::string&)>& notify) {
  const fs::path path = folder.path() / kJournalName;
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
