#include "io/slices/scan_xml_file.hpp"

namespace burin {
namespace {

std::vector<pugi::xml_node> itemsOfLists(pugi::xml_node root, const char* list, const char* item) {
  std::vector<pugi::xml_node> items;
  for (const pugi::xml_node each : XmlFile::children(root, list))
    std::ranges::copy(XmlFile::children(each, item), std::back_inserter(items));
  return items;
}

std::optional<double> profileIndexOf(pugi::xml_node segment) {
  return parseNumber(XmlFile::textOf(segment, "idxVelocityProfile"));
}

}  // namespace

ScanFile::ScanFile(const InputFile& file) : xml_(file), is2016_(XmlFile::isNamed(xml_.root(), "Build")) {
  const pugi::xml_node root = xml_.required(xml_.root(), "VelocityProfileList").parent();
  for (const pugi::xml_node profile : itemsOfLists(root, "VelocityProfileList", "VelocityProfile")) {
    const std::string id = XmlFile::textOf(profile, "ID");
    const double velocity = xml_.number(profile, "Velocity");
    const auto earlier = std::ranges::find(profiles_, id, &Profile::id);
    if (!id.empty() && earlier != profiles_.end() && earlier->velocity != velocity) duplicates_.push_back(profile);
    profiles_.push_back({id, parseNumber(id), velocity, profile});
  }
  for (const pugi::xml_node style : itemsOfLists(root, "SegmentStyleList", "SegmentStyle")) readStyle(style);
  countsProfiles_ = is2016_ && onlyPlacesFit();
}

std::optional<double> ScanFile::headerNumber(const char* name) const {
  const pugi::xml_node header = is2016_ ? xml_.root() : xml_.required(xml_.root(), "Header");
  return XmlFile::child(header, name).empty() ? std::nullopt : std::optional(xml_.number(header, name));
}

std::vector<pugi::xml_node> ScanFile::trajectories() const {
  return is2016_ ? XmlFile::children(xml_.root(), "Trajectory")
                 : itemsOfLists(xml_.root(), "TrajectoryList", "Trajectory");
}

std::vector<pugi::xml_node> ScanFile::travelersOf(pugi::xml_node style) {
  std::vector<pugi::xml_node> travelers = itemsOfLists(style, "Travelers", "Traveler");
  std::ranges::copy(XmlFile::children(style, "Traveler"), std::back_inserter(travelers));
  return travelers;
}

void ScanFile::readStyle(pugi::xml_node style) {
  const auto profile = std::ranges::find(profiles_, XmlFile::textOf(style, "VelocityProfileID"), &Profile::id);
  if (profile == profiles_.end()) xml_.fail(style, "its velocity profile is not defined in this file");
  SegmentStyle own{{}, static_cast<std::size_t>(profile - profiles_.begin()), style};
  for (const pugi::xml_node traveler : travelersOf(style)) {
    const auto numberOr0 = [&](const char* name) {
      return XmlFile::child(traveler, name).empty() ? 0 : xml_.number(traveler, name);
    };
    const double spot = numberOr0("SpotSize") / 1000;
    if (numberOr0("Power") == 0) continue;
    own.burns.push_back({XmlFile::textOf(traveler, "ID"),
                         {numberOr0("Power"), profile->velocity, spot > 0 ? std::optional(spot) : std::nullopt}});
  }
  const auto [place, isNew] = styles_.try_emplace(XmlFile::textOf(style, "ID"), own);
  if (!isNew && place->second.burns != own.burns) duplicates_.push_back(style);
}

bool ScanFile::isPlace(double index) const {
  return index >= 0 && index < static_cast<double>(profiles_.size()) && index == std::floor(index);
}

/// The schema does not say whether an index is an ID or a place in the list, but it is the same in a whole file.
bool ScanFile::onlyPlacesFit() const {
  bool readingsDiffer = false;
  for (std::size_t place = 0; place < profiles_.size(); ++place) {
    const std::optional<double> id = profiles_[place].numericId;
    readingsDiffer = readingsDiffer || (id && *id != static_cast<double>(place));
  }
  if (!readingsDiffer) return false;
  bool idsFit = true;
  bool placesFit = true;
  forEachPath([&](pugi::xml_node path, const std::string& /*traveler*/) {
    for (const pugi::xml_node segment : XmlFile::children(path, "Segment")) {
      const std::optional<double> index = profileIndexOf(segment);
      if (!index) continue;
      idsFit = idsFit && std::ranges::find(profiles_, index, &Profile::numericId) != profiles_.end();
      placesFit = placesFit && isPlace(*index);
    }
  });
  return placesFit && !idsFit;
}

const ScanFile::Profile* ScanFile::profileOf(pugi::xml_node segment) const {
  const std::optional<double> index = profileIndexOf(segment);
  if (!index) return nullptr;
  const auto named = std::ranges::find(profiles_, index, &Profile::numericId);
  if (!countsProfiles_ && named != profiles_.end()) return &*named;
  return isPlace(*index) ? &profiles_[static_cast<std::size_t>(*index)] : nullptr;
}

const ScanFile::SegmentStyle& ScanFile::styleOf(pugi::xml_node segment) const {
  const auto style = styles_.find(XmlFile::textOf(segment, "SegStyle"));
  if (style == styles_.end()) xml_.fail(segment, "its <SegStyle> is not defined in this file");
  return style->second;
}

std::vector<Burn> ScanFile::burnsOf(pugi::xml_node segment, const std::string& traveler) const {
  if (!is2016_) return styleOf(segment).burns;
  const double power = xml_.number(segment, "Power");
  if (power == 0) return {};
  const Profile* profile = profileOf(segment);
  if (profile == nullptr) {
    xml_.fail(segment, fmt::format("its velocity profile {:g} is not defined in this file",
                                   xml_.number(segment, "idxVelocityProfile")));
  }
  return {{traveler, {power, profile->velocity, std::nullopt}}};
}

}  // namespace burin
