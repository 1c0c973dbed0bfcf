#include "host/parts/build.hpp"

#include <algorithm>

#include "host/bounds.hpp"
#include "host/error.hpp"
#include "host/limits.hpp"
#include "host/parts/centring.hpp"
#include "host/parts/labels.hpp"
#include "host/parts/resolution.hpp"
#include "host/parts/rotation.hpp"

namespace burin {
namespace {

/// Leaves out the empty layers that a file of slices starts with, and returns the bottom of the rest.
double lowestPointOf(BuildEntry& entry) {
  if (const std::optional<double> lowest = entry.source->lowestPoint()) return *lowest;
  const auto hasPaths = [&](const Height& height) {
    SliceLayer layer;
    for (std::uint32_t slice = height.firstSlice; slice < height.endSlice; ++slice) entry.source->read(slice, layer);
    return std::ranges::any_of(layer.parts, [](const SlicePart& part) { return !part.paths.points.empty(); });
  };
  entry.heights.erase(entry.heights.begin(), std::ranges::find_if(entry.heights, hasPaths));
  return entry.heights.empty() ? kMaxCoordinateMm : entry.heights.front().bottom();
}

std::string tooThin(const SourceInfo& info) {
  const auto [bottom, top] = info.body.value_or(std::array{0.0, 0.0});
  return fmt::format("is {:.3g} mm high, less than a layer; if its units are not millimetres, set the part's unit",
                     std::max(top - bottom, 0.0));
}

int depthOf(const std::vector<SkinZone>& zones) {
  int depth = 0;
  for (const SkinZone& zone : zones) depth += zone.layerCount;
  return depth;
}

void extendReach(BuildEntry& entry, const LayerStrategy& strategy) {
  int can = 0;
  if (strategy.can && !entry.heights.empty()) {
    const double thinnest = std::ranges::min(entry.heights, {}, &Height::thickness).thickness;
    can = static_cast<int>(std::ceil(strategy.can->thickness / thinnest)) + 1;
  }
  // Layers that are scanned as one look at each other's regions, and at the layer that they lie on.
  const int every = everyOf(strategy, entry.support());
  entry.reachBelow = std::max(entry.reachBelow, std::max(depthOf(strategy.downskin), can) + (every > 1 ? every : 0));
  entry.reachAbove = std::max(entry.reachAbove, std::max(depthOf(strategy.upskin), can) + every - 1);
}

template <class Visit>
void forEachVariant(const Strategy& strategy, const Visit& visit) {
  visit(strategy);
  for (const LayerStrategy& other : strategy.overrides) visit(other);
}

std::shared_ptr<const RestrictedRotations> restrictedRotationsOf(const Strategy& strategy, const Machine& machine,
                                                                 std::size_t layers) {
  auto rotations = std::make_shared<RestrictedRotations>();
  forEachVariant(strategy, [&](const LayerStrategy& variant) {
    rotations->push_back(variant.restrictionAngle == 0 ? std::vector<double>()
                                                       : allowedRotations(variant, machine.gasDirection, layers));
  });
  return rotations;
}

double rotationOf(const Strategy& strategy, const RestrictedRotations& restricted, int layer, int ownLayer) {
  const std::vector<double>& allowed = restricted[strategy.variantAt(layer)];
  return allowed.empty() ? plainRotation(strategy.at(layer), ownLayer)
                         : allowed.at(static_cast<std::size_t>(ownLayer - 1));
}

/// A file may hold supports that the job knows nothing of. Their region then has the part's own settings.
void provideSupportRegion(PartSettings& part, const Strategy& ofJob) {
  if (!part.strategy) part.strategy = ofJob;
  const auto provide = [](LayerStrategy& variant) {
    if (!variant.support) variant.support = SupportRegion{static_cast<const Exposure&>(variant)};
  };
  const auto provideAll = [&](Strategy& strategy) {
    provide(strategy);
    std::ranges::for_each(strategy.overrides, provide);
  };
  provideAll(*part.strategy);
  std::ranges::for_each(part.array.vary.strategies, provideAll);
}

void refuseTiltedSlices(const PartSettings& settings, const SourceInfo& info) {
  if (info.body || (std::fmod(settings.rotateX, 360) == 0 && std::fmod(settings.rotateY, 360) == 0)) return;
  throw InputError("{}: it holds slices, which cannot be turned about x or y: rotate_x and rotate_y are for meshes",
                   info.path);
}

}  // namespace

double CopyGroup::rotationAt(int layer, int ownLayer) const {
  return rotationOf(*strategy, *restrictedRotations, layer, ownLayer);
}

std::string partText(const PlanHeader& header, std::uint32_t row) {
  return fmt::format("part \"{}\" of {}", header.parts.at(row).name, header.parts.at(row).file);
}

/// The rows of a file follow the job's entries. Each entry has a run of its copies for each part in the file.
std::vector<const Strategy*> strategiesOfParts(const PlanHeader& header) {
  struct File {
    std::size_t rows = 0, copies = 0, seen = 0;
    std::vector<const Strategy*> strategies;
  };
  std::map<std::string_view, File> files;
  for (const PartRow& row : header.parts) ++files[row.file].rows;
  for (const PartSettings& part : header.job.parts) files[part.file].copies += part.array.size();
  for (const PartSettings& part : header.job.parts) {
    File& file = files[part.file];
    for (std::size_t row = 0; row < file.rows * part.array.size() / file.copies; ++row)
      file.strategies.push_back(&header.job.strategyOf(part, row % part.array.size()));
  }
  std::vector<const Strategy*> strategies;
  for (const PartRow& row : header.parts) {
    File& file = files[row.file];
    strategies.push_back(file.strategies.empty() ? &header.job.strategy
                                                 : file.strategies[std::min(file.seen++, file.strategies.size() - 1)]);
  }
  return strategies;
}

Build::Build(Job job, const SourceOpener& open) {
  header_.job = std::move(job);
  for (PartSettings& settings : header_.job.parts) {
    addFile(settings, [&](const std::string& file, const PartSettings& part, const Job& whole) {
      Sources sources = open(file, part, whole);
      if (std::ranges::any_of(sources, [](const auto& source) { return source->info().support; }))
        provideSupportRegion(settings, whole.strategy);
      return sources;
    });
  }
  fileEntries_ = entries_.size();
  addLabels();
  header_.styles = styles_.styles();
  numberLayers();
}

void Build::numberLayers() {
  std::vector<Height*> heights;
  // The job's layers go on between those of a part that has thicker ones, whether or not anything else stands there.
  std::deque<Height> between;
  for (BuildEntry& entry : entries_) {
    for (Height& height : entry.heights) {
      for (int below = entry.layerStep - 1; below > 0; --below) {
        const double thickness = header_.job.layerThickness;
        heights.push_back(&between.emplace_back(Height{tidyLength(height.z - below * thickness), thickness}));
      }
      heights.push_back(&height);
    }
  }
  layers_ = mergeHeights(std::move(heights));
  std::size_t mostLayers = layers_.size();
  for (BuildEntry& entry : entries_) {
    if (entry.heights.empty()) continue;
    numberOwnLayers(entry.heights, layers_.front());
    mostLayers = std::max(mostLayers, static_cast<std::size_t>(entry.heights.back().ownLayer));
  }
  const auto ofJob = restrictedRotationsOf(header_.job.strategy, header_.job.machine, mostLayers);
  for (BuildEntry& entry : entries_) {
    for (CopyGroup& group : entry.groups) {
      group.restrictedRotations = group.strategy == &header_.job.strategy
                                      ? ofJob
                                      : restrictedRotationsOf(*group.strategy, header_.job.machine, mostLayers);
    }
  }
  for (LayerHeader& layer : layers_) {
    const auto number = static_cast<int>(layer.number);
    layer.rotation = rotationOf(header_.job.strategy, *ofJob, number, number);
  }
}

void Build::addFile(const PartSettings& settings, const SourceOpener& open) {
  const Sources holes =
      settings.futureHoles.empty() ? Sources{nullptr} : open(settings.futureHoles, settings, header_.job);
  if (holes.size() != 1) throw InputError("{}: future_holes must be a file of one object", settings.futureHoles);
  if (holes[0]) refuseTiltedSlices(settings, holes[0]->info());
  if (holes[0]) std::ranges::copy(holes[0]->info().warnings, std::back_inserter(warnings_));
  const std::size_t first = entries_.size();
  for (const auto& source : open(settings.file, settings, header_.job)) {
    refuseTiltedSlices(settings, source->info());
    BuildEntry& entry = entries_.emplace_back();
    entry.settings = &settings;
    entry.layerStep = source->info().body ? header_.job.layerStepOf(settings) : 1;
    entry.source = source;
    entry.futureHoles = holes[0];
    std::ranges::copy(source->info().warnings, std::back_inserter(warnings_));
  }
  const std::span<BuildEntry> entries = std::span(entries_).subspan(first);
  placeInHeight(entries);
  const auto isTooThin = [](const BuildEntry& entry) { return entry.source->info().body && entry.heights.empty(); };
  if (!entries.empty() && std::ranges::all_of(entries, isTooThin))
    throw InputError("{}: nothing to scan: the mesh {}", entries[0].source->info().path,
                     tooThin(entries[0].source->info()));
  Vec shift{settings.translate[0], settings.translate[1]};
  if (settings.centre) shift = shift + centringShift(entries, header_.job.machine.plateCentre());
  for (BuildEntry& entry : entries) {
    addParts(entry, shift);
    addStyles(entry);
    if (isTooThin(entry))
      warnings_.push_back(
          fmt::format("{} is not scanned: it {}", partText(header_, entry.firstPart), tooThin(entry.source->info())));
  }
}

/// The members of one file move together, so that a part stays on its supports.
void Build::placeInHeight(std::span<BuildEntry> entries) {
  const auto setHeights = [&](BuildEntry& entry) {
    entry.heights = heightsOf(entry.source->info(), entry.settings->scale[2], header_.job.layerThickness, warnings_);
  };
  double lowest = kMaxCoordinateMm;
  for (BuildEntry& entry : entries) {
    if (!entry.source->info().body) setHeights(entry);
    if (entry.settings->drop) lowest = std::min(lowest, lowestPointOf(entry));
  }
  for (BuildEntry& entry : entries) {
    entry.lift = entry.settings->translate[2] - (lowest < kMaxCoordinateMm ? lowest : 0);
    if (entry.futureHoles && entry.futureHoles->info().body) entry.futureHoles = entry.futureHoles->cutFor(entry.lift);
    if (entry.source->info().body) {
      entry.source = entry.source->cutFor(entry.lift);
      setHeights(entry);
      if (lowest < kMaxCoordinateMm)
        std::erase_if(entry.heights,
                      [&](const Height& height) { return height.z - height.thickness / 2 < lowest - kSameHeight; });
    }
    for (Height& height : entry.heights) height.z = tidyLength(height.z + entry.lift);
  }
}

void Build::addParts(BuildEntry& entry, Vec shift) {
  const PartSettings& settings = *entry.settings;
  const SourceInfo& info = entry.source->info();
  const auto [columns, rows] = settings.array.count;
  if (header_.parts.size() + info.partNames.size() * static_cast<std::size_t>(columns * rows) > limits::kParts) {
    throw InputError("{}: with its array, the build has more than {} parts, which is the limit", info.path,
                     limits::kParts);
  }
  for (int copy = 0; copy < columns * rows; ++copy) {
    const auto [row, column] = std::div(copy, columns);
    const Vec place{shift.x + column * settings.array.pitch[0], shift.y + row * settings.array.pitch[1]};
    if (std::max(std::abs(place.x), std::abs(place.y)) > kMaxCoordinateMm) {
      throw InputError("{}: its array reaches beyond {} mm from the origin, which is the limit", info.path,
                       kMaxCoordinateMm);
    }
    entry.copies.push_back({roundToGrid(place.x * kGridPerMm), roundToGrid(place.y * kGridPerMm)});
  }
  entry.firstPart = size32(header_.parts);
  for (const std::string& label : info.partNames) {
    std::string name = settings.name.empty() ? label : settings.name;
    if (!settings.name.empty() && info.partNames.size() > 1) name += " " + label;
    for (std::size_t copy = 1; copy <= entry.copies.size(); ++copy) {
      header_.parts.push_back({entry.copies.size() > 1 ? fmt::format("{} #{}", name, copy) : name, info.path});
    }
  }
  const std::size_t alike = settings.array.vary.strategies.empty() ? entry.copies.size() : 1;
  for (std::size_t copy = 0; copy < entry.copies.size(); copy += alike)
    entry.groups.push_back({&header_.job.strategyOf(settings, copy), copy, copy + alike, {}, {}, {}});
}

void Build::addStyles(BuildEntry& entry) {
  const PartSettings& settings = *entry.settings;
  const SourceInfo& info = entry.source->info();
  if (info.styles.empty()) {
    for (CopyGroup& group : entry.groups) {
      forEachVariant(*group.strategy, [&](const LayerStrategy& variant) {
        group.styles.push_back(styles_.add(variant, entry.support()));
        extendReach(entry, variant);
      });
    }
    if (entry.reachBelow + entry.reachAbove > 0)
      entry.resolution = resolutionOf(*entry.source) * std::max(settings.scale[0], settings.scale[1]);
    return;
  }
  for (CopyGroup& group : entry.groups) {
    for (const SourceStyle& own : info.styles) {
      Beam beam = group.strategy->beam;
      beam.power = own.power.value_or(beam.power);
      beam.scanSpeed = own.speed.value_or(beam.scanSpeed);
      beam.diameter = own.diameter.value_or(beam.diameter);
      group.sourceStyles.push_back(styles_.add({"imported", beam, group.strategy->material, true}));
    }
  }
  std::vector<Laser>& lasers = header_.job.machine.lasers;
  if (info.lasers > lasers.size() && lasers.size() == 1 && !lasers[0].field) lasers.resize(info.lasers);
  if (info.lasers > lasers.size() && settings.laser == 0) {
    throw InputError("{}: it uses {} lasers, but machine.lasers lists {}", info.path, info.lasers, lasers.size());
  }
}

void Build::addLabels() {
  std::vector<BuildEntry> labels;
  for (std::size_t first = 0, end = 0; first < fileEntries_; first = end) {
    const PartSettings& settings = *entries_[first].settings;
    while (end < fileEntries_ && entries_[end].settings == &settings) ++end;
    if (!settings.array.label) continue;
    // A label is drawn in its place, so nothing that turns or reshapes its part applies to it.
    PartSettings& plain = labelSettings_.emplace_back();
    plain.file = settings.file;
    plain.laser = settings.laser;
    std::ranges::move(labelsOf(std::span(entries_).subspan(first, end - first), plain, header_),
                      std::back_inserter(labels));
  }
  for (BuildEntry& label : labels) addStyles(entries_.emplace_back(std::move(label)));
}

const BuildEntry& Build::entryOfPart(std::uint32_t row) const {
  assert(row < header_.parts.size());
  return std::ranges::upper_bound(entriesOfFiles(), row, {}, &BuildEntry::firstPart)[-1];
}

double Build::layerThicknessOfPart(std::uint32_t row) const { return usualThickness(entryOfPart(row).heights); }

LayerRange Build::clamp(LayerRange range) const {
  if (layers_.empty()) throw InputError("nothing to scan: {} has no layers", entries_.front().source->info().path);
  if (range.first > layerCount())
    throw InputError("--layers starts at {}, but the build has {} layers", range.first, layerCount());
  return {range.first, std::min(range.last, layerCount())};
}

}  // namespace burin
