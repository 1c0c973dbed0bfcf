#pragma once

#include <memory>

#include "io/files/descriptor.hpp"
#include "io/plan/hdf5.hpp"

namespace burin::h5 {

/// An HDF5 file whose bytes pass through a driver of our own, so that nothing outside decides how they are stored.
///
/// HDF5's own drivers are chosen by HDF5_DRIVER, take locks that many clusters lack, and share a file with the hosting
/// program if that has it open. And after a failed write they cannot close the file, which crashes HDF5 at exit; so
/// this one hides the failure from HDF5, and work() throws it.
class File {
 public:
  enum class Mode : std::uint8_t { kRead, kCreate };

  /// Throws as work() does.
  File(const fs::path& path, Mode mode);
  ~File();

  operator hid_t() const { return file_; }  // NOLINT(google-explicit-constructor): stands in for the identifier
  [[nodiscard]] const Descriptor& raw() const;

  /// Makes calls on the file, under the Lock. Throws std::system_error if the system failed, and else what `calls`
  /// does.
  template <class Calls>
  void work(const Calls& calls) {
    const Lock held;
    try {
      openIfClosed();
      calls();
    } catch (const Error&) {
      rethrowFailure();
      throw;
    }
    rethrowFailure();
  }

  /// Within work(): bytes for a write that is only to take up room. They never reach the file.
  [[nodiscard]] const void* placeholder(std::size_t size) const;
  /// Within work().
  void close() { file_.close(); }

  struct Storage;

 private:
  /// The hosting program may call H5close() between two uses.
  void forgetIfClosed();
  void openIfClosed();
  void rethrowFailure() const;

  fs::path path_;
  Mode mode_;
  std::shared_ptr<Storage> storage_;
  Handle driver_, file_;  // HDF5 uses the driver while it closes the file
};

/// A creation list for objects without times in them, so that the same job gives the same file.
Handle timelessList(hid_t kind);

}  // namespace burin::h5
