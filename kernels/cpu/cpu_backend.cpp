#include <algorithm>
#include <atomic>
#include <numeric>

#include "kernels/backend.hpp"
#include "kernels/cpu/frame_encoder.hpp"
#include "kernels/cpu/instruction_set.hpp"
#include "kernels/cpu/simd.hpp"
#include "kernels/cpu/strips.hpp"
#include "kernels/parallel.hpp"
#include "kernels/workspace.hpp"

namespace burin::kernels {
namespace {

/// Below these sizes, sharing one layer among threads costs more than it saves.
constexpr std::size_t kVerticesPerShare = 200000;
constexpr std::size_t kLinesPerShare = 500000;

/// The crossings and pieces of some successive sweeps.
struct Share {
  Buffer<double> crossings;
  Buffer<Piece> pieces;
};

void cutSweeps(const HatchTask& task, std::span<const Sweep> sweeps, Share& share) {
  const Workspace<StripFinder> finder;
  const Workspace<Buffer<Strip>> strips;
  const Workspace<Buffer<simd::Lane>> lanes;
  share.crossings.clear();
  share.pieces.clear();
  for (const Sweep& sweep : sweeps) {
    strips->clear();
    finder->find(task, sweep, share.crossings, *strips);
    simd::cutStrips(task.families[sweep.family], share.crossings.data(), *strips, *lanes, share.pieces);
  }
}

/// A stable counting sort by cell: in one pass if the cells lie close together, or else by column and then by row.
class CellSorter {
 public:
  void sort(std::span<Piece> pieces, Piece* sorted) {
    std::uint32_t firstColumn = kCellMask;
    std::uint32_t firstRow = kCellMask;
    std::uint32_t lastColumn = 0;
    std::uint32_t lastRow = 0;
    for (const Piece& piece : pieces) {
      firstColumn = std::min(firstColumn, columnOf(piece));
      lastColumn = std::max(lastColumn, columnOf(piece));
      firstRow = std::min(firstRow, rowOf(piece));
      lastRow = std::max(lastRow, rowOf(piece));
    }
    const std::size_t columns = lastColumn - firstColumn + 1;
    const std::size_t rows = lastRow - firstRow + 1;
    const auto column = [firstColumn](const Piece& piece) { return columnOf(piece) - firstColumn; };
    const auto row = [firstRow](const Piece& piece) { return rowOf(piece) - firstRow; };
    if (columns * rows <= kCellsPerPiece * pieces.size()) {
      return distribute(pieces, sorted, columns * rows,
                        [=](const Piece& piece) { return row(piece) * columns + column(piece); });
    }
    distribute(pieces, sorted, columns, column);
    std::copy_n(sorted, pieces.size(), pieces.data());
    distribute(pieces, sorted, rows, row);
  }

 private:
  static constexpr std::size_t kCellsPerPiece = 8;

  static std::uint32_t columnOf(const Piece& piece) { return piece.key & kCellMask; }
  static std::uint32_t rowOf(const Piece& piece) { return piece.key >> kCellBits & kCellMask; }

  template <class Bucket>
  void distribute(std::span<const Piece> pieces, Piece* sorted, std::size_t buckets, Bucket bucketOf) {
    places_.assign(buckets, 0);
    for (const Piece& piece : pieces) ++places_[bucketOf(piece)];
    std::exclusive_scan(places_.begin(), places_.end(), places_.begin(), 0U);
    for (const Piece& piece : pieces) sorted[places_[bucketOf(piece)]++] = piece;
  }

  std::vector<std::uint32_t> places_;
};

class LayerHatcher {
 public:
  void hatch(HatchTask& task) {
    task.clearOutput();
    findPieces(task);
    sortPieces();
    writePoints(task);
  }

 private:
  void findPieces(const HatchTask& task) {
    const std::size_t count = std::min(sharesFor(task.vertices.size(), kVerticesPerShare), task.sweeps.size());
    if (count <= 1) return cutSweeps(task, task.sweeps, all_);
    shares_.resize(count);
    parallelFor(count, [&](std::size_t share) {
      cutSweeps(task, shareOf(std::span(task.sweeps), share, count), shares_[share]);
    });
    all_.crossings.clear();
    all_.pieces.clear();
    for (Share& share : shares_) {
      for (Piece& piece : share.pieces) {
        piece.strip.left += size32(all_.crossings);
        piece.strip.right += size32(all_.crossings);
      }
      append(all_.crossings, share.crossings);
      append(all_.pieces, share.pieces);
    }
    all_.crossings.reserve(all_.crossings.size() + simd::kPadding);
  }

  void sortPieces() {
    sorted_.resize(all_.pieces.size());
    for (auto first = all_.pieces.begin(); first != all_.pieces.end();) {
      const auto last = std::partition_point(first, all_.pieces.end(), [&](const Piece& piece) {
        return fieldOfKey(piece.key) == fieldOfKey(first->key);
      });
      sorter_.sort({first, last}, sorted_.data() + (first - all_.pieces.begin()));
      first = last;
    }
  }

  void writePoints(HatchTask& task) {
    const std::span<const Piece> pieces = sorted_;
    std::size_t lines = 0;
    for (const Piece& piece : pieces) lines += static_cast<std::size_t>(piece.strip.lineCount);
    counts_.resize(pieces.size());
    const std::size_t shares = sharesFor(lines, kLinesPerShare);
    if (shares == 1) {
      // Alone, a thread need not count first: pages of the upper bound that it never reaches cost nothing.
      resizeRoomily(task.points, 2 * lines);
      task.shortVectors =
          simd::writePoints(task.families.data(), all_.crossings.data(), pieces, task.points, counts_.data());
    } else {
      countThenWrite(task, shares);
    }
    for (std::size_t i = 0; i < pieces.size(); ++i) extendRuns(task.runs, pieces[i].key, counts_[i]);
    task.points.resize(task.runs.empty() ? 0 : task.runs.back().first + task.runs.back().count);
  }

  void countThenWrite(HatchTask& task, std::size_t shares) {
    const std::span<const Piece> pieces = sorted_;
    std::vector<std::size_t> starts(shares + 1);
    parallelFor(shares, [&](std::size_t share) {
      const auto counts = shareOf(std::span(counts_), share, shares);
      simd::countPoints(task.families.data(), all_.crossings.data(), shareOf(pieces, share, shares), counts.data());
      starts[share + 1] = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    resizeRoomily(task.points, starts.back());
    std::atomic<std::uint64_t> shortVectors = 0;
    parallelFor(shares, [&](std::size_t share) {
      shortVectors +=
          simd::writePoints(task.families.data(), all_.crossings.data(), shareOf(pieces, share, shares),
                            std::span(task.points).subspan(starts[share], starts[share + 1] - starts[share]),
                            shareOf(std::span(counts_), share, shares).data());
    });
    task.shortVectors = shortVectors;
  }

  Share all_;
  std::vector<Share> shares_;
  CellSorter sorter_;
  Buffer<Piece> sorted_;
  Buffer<std::uint32_t> counts_;
};

class CpuBackend final : public Backend {
 public:
  void hatch(std::span<HatchTask* const> tasks) override {
    if (tasks.size() == 1) return Workspace<LayerHatcher>()->hatch(*tasks[0]);
    parallelFor(tasks.size(), [&](std::size_t task) { Workspace<LayerHatcher>()->hatch(*tasks[task]); });
  }
  void encodeFrames(FrameTask& task) override { encodeFramesOnCpu(task); }
  [[nodiscard]] std::string name() const override { return "cpu (" + currentInstructionSet() + ")"; }
};

}  // namespace

std::unique_ptr<Backend> makeCpuBackend() { return std::make_unique<CpuBackend>(); }

}  // namespace burin::kernels
