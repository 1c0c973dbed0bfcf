#include "io/job/suggestions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <tuple>
#include <vector>

#include "io/files/text.hpp"
#include "io/job/keys.hpp"

namespace burin {
namespace {

using KeySteps = std::vector<std::string_view>;

/// The end of a key's path, and what other programs and papers call it.
constexpr std::array<std::pair<std::string_view, std::string_view>, 32> kSynonyms{{
    {"beam.power", "laser_power watt watts wattage"},
    {"beam.scan_speed", "speed velocity scan_velocity laser_speed mark_speed scanning_speed feed feed_rate"},
    {"beam.diameter", "spot spot_size spot_diameter beam_size laser_diameter focus_diameter"},
    {"hatch.space",
     "spacing distance hatch_distance hatch_spacing hatch_pitch line_spacing line_distance scan_spacing"},
    {"hatch.pattern", "scan_pattern scan_strategy fill_pattern infill_pattern"},
    {"hatch.island_length", "island_size cell_size"},
    {"hatch.stripe_width", "stripe_size stripe_length"},
    {"hatch", "infill fill hatching"},
    {"contour", "border borders outline perimeter perimeters"},
    {"contour.post_count", "count contour_count num_contours"},
    {"contour.compensate", "beam_compensation beam_offset spot_compensation"},
    {"layer_thickness", "thickness layer_height slice_thickness slice_height"},
    {"interlayer_rotation", "rotation layer_rotation hatch_rotation rotation_angle angle_increment"},
    {"initial_layer_rotation", "angle hatch_angle start_angle scan_angle initial_angle"},
    {"parts", "files models inputs objects"},
    {"file", "path filename file_path model mesh stl input"},
    {"name", "label"},
    {"translate", "position offset move location translation shift"},
    {"rotate", "rotation angle"},
    {"rotate_x", "rotation_x x_rotation tilt tilt_x"},
    {"rotate_y", "rotation_y y_rotation tilt_y"},
    {"centre", "center centered centred auto_center"},
    {"hatch.anchor", "origin"},
    {"array.vary", "sweep variation variations doe"},
    {"array.label", "labels number numbers numbering"},
    {"machine.plate_diameter", "plate_radius round_plate"},
    {"array", "copies grid"},
    {"array.pitch", "spacing distance"},
    {"strategy", "parameters params settings process"},
    {"machine.jump_speed", "travel_speed jump_velocity"},
    {"machine.plate", "build_plate platform bed"},
    {"include", "profile import extends"},
}};

/// Lists every key by its path, with "0" for a place in a list.
struct KeyLister {
  KeySteps place;
  std::vector<KeySteps> paths;

  template <class T>
  void operator()(const char* name, T& /*member*/, keys::Limits /*limits*/, const char* /*meaning*/) {
    place.emplace_back(name);
    paths.push_back(place);
    enter<T>();
    place.pop_back();
  }

  template <class T>
  void enter() {
    if constexpr (keys::kIsOptional<T>) {
      enter<typename T::value_type>();
    } else if constexpr (keys::kIsVector<T>) {
      place.emplace_back("0");
      enter<typename T::value_type>();
      place.pop_back();
    } else if constexpr (std::is_class_v<T> && !keys::kIsArray<T> && !std::is_same_v<T, std::string>) {
      T value;
      keys::describe(*this, value);
    }
  }
};

KeySteps splitAt(std::string_view text, char separator) {
  KeySteps steps;
  while (!text.empty()) {
    steps.push_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(steps.back().size() + 1, text.size()));
  }
  return steps;
}

/// So that scanSpeed, scan-speed and scan_speed are one.
std::string lettersOf(std::string_view name) {
  std::string letters = lowered(name.substr(0, 100));
  std::erase_if(letters, [](char letter) { return letter == '_' || letter == '-' || letter == ' ' || letter == '.'; });
  return letters;
}

/// Letters added, left out, changed or swapped. Beyond two, it may give fewer than there are.
std::size_t slipsBetween(std::string_view a, std::string_view b) {
  if (a.size() > b.size() + 2 || b.size() > a.size() + 2) return 3;
  std::vector<std::vector<std::size_t>> table(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      std::size_t& slips = table[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      slips =
          std::min({table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        slips = std::min(slips, table[i - 2][j - 2] + 1);
    }
  }
  return table.back().back();
}

/// From the best to the worst.
enum class Likeness : std::uint8_t { kSame, kOneSlip, kPiece, kTwoSlips, kNone };

Likeness likenessOf(std::string_view wrong, std::string_view name) {
  const std::string typed = lettersOf(wrong);
  const std::string right = lettersOf(name);
  const std::size_t slips = slipsBetween(typed, right);
  const std::size_t length = std::max(typed.size(), right.size());
  if (slips == 0) return Likeness::kSame;
  if (slips == 1 && length >= 4) return Likeness::kOneSlip;
  // A word of the name, or the name with a unit after it.
  if (typed.size() >= 4 && (right.starts_with(typed) || right.ends_with(typed))) return Likeness::kPiece;
  if (wrong.starts_with(fmt::format("{}_", name)) && typed.size() <= right.size() + 3) return Likeness::kPiece;
  return slips == 2 && length >= 8 ? Likeness::kTwoSlips : Likeness::kNone;
}

bool endsWithSteps(const KeySteps& path, const KeySteps& end) {
  return path.size() >= end.size() && std::equal(end.rbegin(), end.rend(), path.rbegin());
}

Likeness likenessOf(std::string_view wrong, const KeySteps& path) {
  Likeness best = likenessOf(wrong, path.back());
  const auto weigh = [&](std::string_view alias) {
    if (const Likeness own = likenessOf(wrong, alias); own <= Likeness::kOneSlip) best = std::min(best, own);
  };
  // Several steps in one key: hatch_space, or contour_power for contour.beam.power.
  std::string tail(path.back());
  for (std::size_t step = path.size() - 1; step-- > 0;) {
    tail.insert(0, path[step]);
    weigh(tail);
    weigh(fmt::format("{}{}", path[step], path.back()));
  }
  for (const auto& [key, others] : kSynonyms) {
    if (!key.ends_with(path.back()) || !endsWithSteps(path, splitAt(key, '.'))) continue;
    for (const std::string_view other : splitAt(others, ' ')) {
      weigh(other);
      for (std::size_t step = 0; step + 1 < path.size(); ++step) {
        if (wrong.starts_with(path[step])) weigh(fmt::format("{}{}", path[step], other));
      }
    }
  }
  return best;
}

bool isSameStep(std::string_view listed, std::string_view typed) {
  return listed == typed || (listed == "0" && std::isdigit(static_cast<unsigned char>(typed[0])) != 0);
}

/// Few jobs have these regions, so "thickness" is the layer's before it is the can's.
bool isInOtherRegion(const KeySteps& path, std::size_t shared) {
  const KeySteps regions = splitAt("can small large future_hole support downskin upskin overrides", ' ');
  const auto leading = std::span(path).subspan(shared, path.size() - shared - 1);
  return std::ranges::find_first_of(leading, regions) != leading.end();
}

}  // namespace

std::string adviceOnWord(std::string_view wrong, std::span<const char* const> names) {
  const auto likeness = [&](std::string_view name) { return likenessOf(wrong, name); };
  const char* nearest = std::ranges::min(names, {}, likeness);
  return likeness(nearest) == Likeness::kNone ? "" : fmt::format("; did you mean \"{}\"?", nearest);
}

std::string adviceOnKey(const std::string& place, std::string_view wrong) {
  KeyLister lister{{}, {{"include"}}};
  lister.enter<Job>();
  const KeySteps here = splitAt(place, '.');
  KeySteps neighbours;
  std::string advice;
  std::tuple<int, bool, std::size_t, std::size_t> best{1000, false, 0, 0};
  for (KeySteps& path : lister.paths) {
    const auto shared = static_cast<std::size_t>(std::ranges::mismatch(path, here, isSameStep).in1 - path.begin());
    const bool isNeighbour = shared == here.size() && path.size() == shared + 1;
    if (isNeighbour) neighbours.push_back(path.back());
    // The object that holds the key is no place to move it to.
    const Likeness likeness = shared == path.size() ? Likeness::kNone : likenessOf(wrong, path);
    if (likeness == Likeness::kNone || (likeness == Likeness::kPiece && path.size() > shared + 2)) continue;
    // A slip in a key of this object is likelier than a right key in the wrong place.
    const int doubt = 2 * static_cast<int>(likeness) - (isNeighbour ? 5 : 0);
    const std::tuple rank{doubt, isInOtherRegion(path, shared), here.size() - shared, path.size()};
    if (rank >= best) continue;
    best = rank;
    std::copy_n(here.begin(), shared, path.begin());
    advice = isNeighbour ? std::string(path.back()) : fmt::format("{}", fmt::join(path, "."));
    if (!isNeighbour && path.size() == 1) advice += "\" at the top of the job";
    if (isNeighbour || path.size() > 1) advice += '"';
  }
  if (advice.empty()) return fmt::format("; the keys here are {}", fmt::join(neighbours, ", "));
  const bool hasSteps = wrong.find('.') != std::string_view::npos;
  return fmt::format("; did you mean \"{}?{}", advice, hasSteps ? " In a job, each step is an object of its own" : "");
}

}  // namespace burin
