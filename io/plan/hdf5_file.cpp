#include "io/plan/hdf5_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <vector>

namespace burin::h5 {

struct File::Storage {
  Descriptor raw;
  std::uint64_t allocated = 0, size = 0;
  std::string placeholder;
  std::exception_ptr failure;
  /// What was written after a failure. HDF5 may read it again before the file is closed.
  std::vector<std::pair<std::uint64_t, std::string>> unwritten;

  /// No exception may pass through HDF5.
  template <class Call>
  bool succeeds(const Call& call) {
    try {
      call();
      return true;
    } catch (const std::exception&) {
      if (!failure) failure = std::current_exception();
      return false;
    }
  }

  void read(std::uint64_t offset, std::span<char> out) const {
    std::ranges::fill(out.subspan(raw.readAt(offset, out)), '\0');
    for (const auto& [start, bytes] : unwritten) {
      const std::uint64_t from = std::max(start, offset);
      const std::uint64_t to = std::min(start + bytes.size(), offset + out.size());
      if (from < to) std::memcpy(&out[from - offset], &bytes[from - start], to - from);
    }
  }

  void write(std::uint64_t offset, std::string_view bytes) {
    size = std::max(size, offset + bytes.size());
    if (bytes.data() == placeholder.data()) return;
    if (failure || !succeeds([&] { raw.writeAt(offset, bytes); })) unwritten.emplace_back(offset, bytes);
  }
};

namespace {

/// The file may outlive its File, if HDF5 closes it at exit.
struct DriverFile : H5FD_t {
  std::shared_ptr<File::Storage> storage;
};

/// HDF5 copies this by its bytes.
struct DriverInfo {
  const std::shared_ptr<File::Storage>* storage;
};

File::Storage& storageOf(const H5FD_t* file) { return *static_cast<const DriverFile*>(file)->storage; }

H5FD_class_t driverClass() {
  H5FD_class_t driver{};
#ifdef H5FD_CLASS_VERSION
  driver.version = H5FD_CLASS_VERSION;
  driver.value = H5_VFD_RESERVED;  // the first that HDF5 leaves to programs; it is not stored
#endif
  driver.name = "burin";
  driver.maxaddr = std::numeric_limits<off_t>::max();
  driver.fc_degree = H5F_CLOSE_WEAK;
  driver.fapl_size = sizeof(DriverInfo);
  driver.open = [](const char* /*name*/, unsigned /*flags*/, hid_t access, haddr_t /*most*/) -> H5FD_t* {
    // There is none for a link to another file, which no plan has.
    const auto* info = static_cast<const DriverInfo*>(H5Pget_driver_info(access));
    return info == nullptr ? nullptr : new (std::nothrow) DriverFile{{}, *info->storage};
  };
  driver.close = [](H5FD_t* file) {
    delete static_cast<DriverFile*>(file);
    return 0;
  };
  driver.query = [](const H5FD_t* /*file*/, unsigned long* features) {
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA | H5FD_FEAT_DATA_SIEVE |
                H5FD_FEAT_AGGREGATE_SMALLDATA | H5FD_FEAT_DEFAULT_VFD_COMPATIBLE;
    return 0;
  };
  driver.get_eoa = [](const H5FD_t* file, H5FD_mem_t /*type*/) -> haddr_t { return storageOf(file).allocated; };
  driver.get_eof = [](const H5FD_t* file, H5FD_mem_t /*type*/) -> haddr_t { return storageOf(file).size; };
  driver.set_eoa = [](H5FD_t* file, H5FD_mem_t /*type*/, haddr_t end) {
    storageOf(file).allocated = end;
    return 0;
  };
  driver.read = [](H5FD_t* file, H5FD_mem_t /*type*/, hid_t /*transfer*/, haddr_t offset, std::size_t size, void* out) {
    File::Storage& storage = storageOf(file);
    return storage.succeeds([&] { storage.read(offset, {static_cast<char*>(out), size}); }) ? 0 : -1;
  };
  driver.write = [](H5FD_t* file, H5FD_mem_t /*type*/, hid_t /*transfer*/, haddr_t offset, std::size_t size,
                    const void* bytes) {
    File::Storage& storage = storageOf(file);
    return storage.succeeds([&] { storage.write(offset, {static_cast<const char*>(bytes), size}); }) ? 0 : -1;
  };
  driver.truncate = [](H5FD_t* file, hid_t /*transfer*/, hbool_t /*closing*/) {
    File::Storage& storage = storageOf(file);
    storage.succeeds([&] { storage.raw.resize(storage.size = storage.allocated); });
    return 0;
  };
  const std::array<H5FD_mem_t, H5FD_MEM_NTYPES> freeLists = H5FD_FLMAP_DICHOTOMY;
  std::ranges::copy(freeLists, std::begin(driver.fl_map));
  return driver;
}

/// With a small metadata cache, so that memory does not grow with the number of layers.
Handle accessList(hid_t driver, const DriverInfo& info) {
  Handle list(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 0)
  checked(H5Pset_vol(list, H5VL_NATIVE, nullptr));  // whatever HDF5_VOL_CONNECTOR says
#endif
  checked(H5Pset_driver(list, driver, &info));
  H5AC_cache_config_t cache{};
  cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
  checked(H5Pget_mdc_config(list, &cache));
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = cache.max_size = 128 << 10;
  checked(H5Pset_mdc_config(list, &cache));
  return list;
}

}  // namespace

Handle timelessList(hid_t kind) {
  Handle list(H5Pcreate(kind));
  checked(H5Pset_obj_track_times(list, false));
  return list;
}

File::File(const fs::path& path, Mode mode) : path_(path), mode_(mode), storage_(std::make_shared<Storage>()) {
  storage_->raw = Descriptor(path, mode == Mode::kRead ? O_RDONLY : O_RDWR | O_CREAT | O_TRUNC);
  storage_->size = storage_->raw.size();
  work([] {});
}

File::~File() {
  const Lock held;
  forgetIfClosed();
}

void File::forgetIfClosed() {
  if (file_ < 0 || storage_.use_count() > 1) return;
  file_.forget();
  driver_.forget();
}

void File::openIfClosed() {
  forgetIfClosed();
  if (file_ >= 0) return;
  const H5FD_class_t driver = driverClass();
  driver_ = Handle(H5FDregister(&driver));
  const Handle access = accessList(driver_, {&storage_});
  if (mode_ == Mode::kRead) {
    file_ = Handle(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, access));
    return;
  }
  if (storage_->size > 0) throw Error("HDF5 was shut down meanwhile");
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  checked(H5Pset_meta_block_size(access, 1 << 15));
  file_ = Handle(H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, timelessList(H5P_FILE_CREATE), access));
}

const Descriptor& File::raw() const { return storage_->raw; }

const void* File::placeholder(std::size_t size) const {
  if (storage_->placeholder.size() < size) storage_->placeholder.resize(size);
  return storage_->placeholder.data();
}

void File::rethrowFailure() const {
  if (storage_->failure) std::rethrow_exception(storage_->failure);
}

}  // namespace burin::h5
