// A Stream written against a Device, so that the tests also run this source on the host, under the sanitizers.
//
// A Device is one queue of one GPU. Its work is done in order, some time before wait() returns. It has:
//   void activate();                                    makes it current for the calling thread
//   void* allocate(bytes); void release(memory);        allocate throws OutOfDeviceMemory
//   std::pmr::memory_resource& pinned();                lives as long as the process
//   void upload(to, from, bytes); void download(to, from, bytes); void clear(memory, bytes);
//   void launch<Stage>(count, arrays);
//   void scan(counts, count, arena);                    into count + 1 offsets, which stop rising at 2^32 - 1
//   void sort(keys&, values&, count, bits, arena);      stable, by the low bits; it may move the arrays
//   void wait();
#pragma once

#include "kernels/gpu/frame_stage.hpp"
#include "kernels/gpu/hatch_pipeline.hpp"

namespace burin::kernels::gpu {

template <class Device>
class DeviceStream final : public Stream {
 public:
  template <class... Args>
  explicit DeviceStream(Args&&... args) : device_(std::forward<Args>(args)...) {}

  void hatch(std::span<HatchTask* const> tasks, Fit fit) override {
    call(fit, [&] { pipeline_.hatch(tasks); });
  }

  void encodeFrames(FrameTask& task, Fit fit) override {
    clearAndPin(task.words, device_.pinned());
    task.words.resize(task.wordCount());
    task.isInside = true;
    if (task.frameCount() > 0) call(fit, [&] { encode(task); });
  }

  void releaseMemory() override {
    device_.activate();
    arena_.releaseAll();
  }

 private:
  template <class Work>
  void call(Fit fit, const Work& work) {
    device_.activate();
    arena_.reset(fit);
    try {
      work();
    } catch (const std::exception&) {
      device_.wait();  // copies may be on their way to memory that the CPU is about to use
      throw;
    }
  }

  template <class T, class Values>
  const T* stage(PinnableBuffer<T>& pinned, const Values& values) {
    clearAndPin(pinned, device_.pinned());
    append(pinned, values);
    return arena_.upload(pinned);
  }

  void encode(FrameTask& task) {
    clearAndPin(firstFrames_, device_.pinned());
    for (const FrameStretch& stretch : task.stretches) firstFrames_.push_back(stretch.firstFrame);
    clearAndPin(outside_, device_.pinned());
    outside_.push_back(0);
    const FrameArrays arrays{stage(stretches_, task.stretches),
                             arena_.upload(firstFrames_),
                             size32(task.stretches),
                             stage(powers_, task.powers),
                             task.opticsWith(stage(correction_, task.correction)),
                             FrameAxes::of(task.optics, task.bits),
                             task.bits,
                             task.wanted,
                             arena_.template take<std::uint32_t>(task.words.size()),
                             arena_.upload(outside_)};
    device_.template launch<EncodeFrames>(task.frameCount(), arrays);
    device_.download(task.words.data(), arrays.words, task.words.size() * sizeof(std::uint32_t));
    device_.download(outside_.data(), arrays.outside, sizeof(std::uint32_t));
    device_.wait();
    task.isInside = outside_[0] == 0;
  }

  Device device_;
  Arena<Device> arena_{device_};
  HatchPipeline<Device> pipeline_{device_, arena_};
  PinnableBuffer<FrameStretch> stretches_;
  PinnableBuffer<FollowingPower> powers_;
  PinnableBuffer<Vec> correction_;
  PinnableBuffer<std::uint32_t> firstFrames_, outside_;
};

}  // namespace burin::kernels::gpu
