// One layer of SCAN XML, in either dialect: its profiles, styles and paths.
#pragma once

#include "io/files/xml.hpp"
#include "io/slices/reading.hpp"

namespace burin {

/// One laser that a segment's style turns on.
struct Burn {
  std::string traveler;
  SourceStyle style;
  friend bool operator==(const Burn&, const Burn&) = default;
};

class ScanFile {
 public:
  struct Profile {
    std::string id;
    std::optional<double> numericId;
    double velocity;
    pugi::xml_node node;
  };
  struct SegmentStyle {
    std::vector<Burn> burns;
    std::size_t profile;
    pugi::xml_node node;
  };

  explicit ScanFile(const InputFile& file);

  [[nodiscard]] const XmlFile& xml() const { return xml_; }
  [[nodiscard]] bool is2016() const { return is2016_; }
  [[nodiscard]] std::optional<double> headerNumber(const char* name) const;
  [[nodiscard]] std::vector<pugi::xml_node> trajectories() const;
  [[nodiscard]] const std::vector<Profile>& profiles() const { return profiles_; }
  /// Profiles and styles with the ID of an earlier one, which is the one that counts.
  [[nodiscard]] const std::vector<pugi::xml_node>& duplicates() const { return duplicates_; }
  /// Whether the profiles have numbers for IDs, and yet the segments count them from 0.
  [[nodiscard]] bool countsProfiles() const { return countsProfiles_; }

  /// Calls `visit(path, traveler)`; only the 2016 dialect names the traveler there.
  template <class Visit>
  void forEachPath(const Visit& visit) const {
    for (const pugi::xml_node trajectory : trajectories()) {
      const std::string traveler = XmlFile::textOf(trajectory, "TravelerID");
      for (const pugi::xml_node path : XmlFile::children(trajectory, "Path")) visit(path, traveler);
    }
  }

  /// None for a jump.
  [[nodiscard]] std::vector<Burn> burnsOf(pugi::xml_node segment, const std::string& traveler) const;
  /// In the 2020 dialect.
  [[nodiscard]] const SegmentStyle& styleOf(pugi::xml_node segment) const;
  /// In the 2016 dialect. Null if the segment names none that is defined.
  [[nodiscard]] const Profile* profileOf(pugi::xml_node segment) const;
  static std::vector<pugi::xml_node> travelersOf(pugi::xml_node style);

 private:
  void readStyle(pugi::xml_node style);
  [[nodiscard]] bool onlyPlacesFit() const;
  [[nodiscard]] bool isPlace(double index) const;

  XmlFile xml_;
  bool is2016_, countsProfiles_ = false;
  std::vector<Profile> profiles_;
  std::map<std::string, SegmentStyle> styles_;
  std::vector<pugi::xml_node> duplicates_;
};

}  // namespace burin
