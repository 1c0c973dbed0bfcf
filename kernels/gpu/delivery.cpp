#include "kernels/gpu/delivery.hpp"

#include "kernels/device_error.hpp"

namespace burin::kernels::gpu {
namespace {

/// Otherwise it may depend on the order of its terms, and the host must sum it in its own.
bool isExact(const PathSums& sums) {
  return std::max({sums.markLength, sums.jumpLength, sums.time, sums.litTime, sums.litLength, sums.flyingTime}) <
         kLargestExactSum;
}

}  // namespace

void Delivery::deliver(std::span<HatchTask* const> tasks) const {
  for (std::size_t task = 0; task < tasks.size(); ++task) deliverTo(*tasks[task], starts[task], starts[task + 1]);
}

void Delivery::deliverTo(HatchTask& task, TaskStart start, TaskStart end) const {
  const std::vector<std::uint32_t> timingOfField = task.timingsOfFields();
  std::uint32_t first = start.vector;
  for (std::uint32_t row = start.run; row < end.run; ++row) {
    const RunRecord& record = runs[row];
    const std::uint32_t next = row + 1 < end.run ? runs[row + 1].firstVector : end.vector;
    if (record.firstVector != first || next < first || fieldOfKey(record.key) >= timingOfField.size())
      throw DeviceError("its islands do not fit its points");
    task.shortVectors += record.shortVectors;
    if (next == first) continue;
    const Cell cell = cellOfKey(record.key);
    const Run run{fieldOfKey(record.key), cell.i, cell.j, 2 * (first - start.vector), 2 * (next - first)};
    task.runs.push_back(run);
    first = next;
    const RunTimes timed = times.empty() ? RunTimes{} : times[row];
    const PathSums sums{record.markLength, record.jumpLength, timed.time,
                        timed.litTime,     timed.litLength,   timed.flyingTime};
    if (const std::uint32_t timing = timingOfField[run.field]; timing != kUntimed && isExact(sums))
      task.measures.push_back({run.first, run.count, completed(sums, run.count, task.timings[timing]), record.box()});
  }
}

}  // namespace burin::kernels::gpu
