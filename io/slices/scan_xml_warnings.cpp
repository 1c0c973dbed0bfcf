#include "io/slices/scan_xml_warnings.hpp"

namespace burin {
namespace {

class ScanFileReview {
 public:
  ScanFileReview(const ScanFile& file, const JobScanning& job, SourceWarnings& warnings)
      : file_(file), job_(job), warnings_(warnings) {}

  void run() {
    reviewTop();
    const std::vector<pugi::xml_node> trajectories = file_.trajectories();
    std::set<std::string> earlierLasers;
    for (const pugi::xml_node trajectory : trajectories) {
      const std::set<std::string> lasers = reviewTrajectory(trajectory);
      if (file_.is2016() || lasers.empty()) continue;
      const bool concurrent = sameWord(XmlFile::textOf(trajectory, "PathProcessingMode"), "concurrent");
      const bool followsOthers = !earlierLasers.empty() && (lasers.size() > 1 || lasers != earlierLasers);
      if (followsOthers || (lasers.size() > 1 && !concurrent)) {
        warnings_.add(at(trajectory),
                      "each laser keeps its own order, but no longer waits for the others' trajectories and "
                      "sequential paths");
      }
      earlierLasers.insert(lasers.begin(), lasers.end());
    }
  }

 private:
  [[nodiscard]] Refuse at(pugi::xml_node node) const {
    return [this, node](const std::string& cause) { file_.xml().fail(node, cause); };
  }

  /// What is not a number counts as not stated.
  static double statedIn(pugi::xml_node parent, const char* name) {
    return parseNumber(XmlFile::textOf(parent, name)).value_or(0);
  }

  void expectOnly(pugi::xml_node parent, std::initializer_list<std::string_view> names) {
    for (const pugi::xml_node child : parent.children()) {
      const bool holdsNumber = child.type() == pugi::node_element && !child.text().empty();
      if (holdsNumber && !child.first_attribute().empty())
        warnings_.add("attributes", at(child),
                      fmt::format("its attribute {} is no part of SCAN XML, and is ignored",
                                  printable(child.first_attribute().name())));
      if ((holdsNumber || XmlFile::isNamed(child, "End")) && parent.child(child.name()) != child)
        warnings_.add("repeats", at(child), "it is given twice, and only the first counts");
      if (child.type() != pugi::node_element ||
          std::ranges::find(names, std::string_view(child.name())) != names.end() ||
          std::ranges::any_of(names, [&](std::string_view name) { return XmlFile::isNamed(child, name); }))
        continue;
      warnings_.addNamed("unknown elements", child.name(), at(child),
                         fmt::format("it is no part of <{}> in SCAN XML, and is ignored", printable(parent.name())));
    }
  }

  void reviewTop() {
    const pugi::xml_node root = file_.xml().root();
    if (file_.is2016()) {
      expectOnly(root, {"Thickness", "AbsoluteHeight", "VelocityProfileList", "Trajectory"});
    } else {
      expectOnly(root, {"Header", "VelocityProfileList", "SegmentStyleList", "TrajectoryList"});
      for (const pugi::xml_node list : XmlFile::children(root, "TrajectoryList")) expectOnly(list, {"Trajectory"});
    }
    for (const pugi::xml_node node : file_.duplicates())
      warnings_.add(at(node), "an earlier one has the same ID and other values; the earlier one is used");
    if (file_.countsProfiles()) {
      warnings_.add(at(root),
                    "not every <idxVelocityProfile> is a profile's ID, so all are taken as places in the list, from 0");
    }
  }

  /// Returns the travelers that mark, in the 2020 dialect.
  std::set<std::string> reviewTrajectory(pugi::xml_node trajectory) {
    if (file_.is2016()) {
      expectOnly(trajectory, {"TravelerID", "SyncDelay", "Path"});
      reviewSyncDelay(trajectory, "TravelerID");
    } else {
      expectOnly(trajectory, {"TrajectoryID", "PathProcessingMode", "Path"});
    }
    std::set<std::string> lasers;
    for (const pugi::xml_node path : XmlFile::children(trajectory, "Path")) {
      expectOnly(path, {"Segment", "Type", "Tag", "NumSegments", "NumSegmants", "SkyWritingMode", "Start"});
      const std::vector<pugi::xml_node> segments = XmlFile::children(path, "Segment");
      const double stated = std::max(statedIn(path, "NumSegments"), statedIn(path, "NumSegmants"));
      if (stated > static_cast<double>(segments.size()))
        warnings_.add("count", at(path), fmt::format("it counts {:g} segments, but has {}", stated, segments.size()));
      bool marks = false;
      for (const pugi::xml_node segment : segments) {
        expectOnly(XmlFile::child(segment, "End"), {"X", "Y"});
        marks = (file_.is2016() ? review2016(segment) : review2020(segment, lasers)) || marks;
      }
      const bool skywrites = statedIn(path, "SkyWritingMode") != 0;
      if (marks && (skywrites || !file_.is2016())) warnings_.compareSkywriting(job_, skywrites, at(path));
    }
    return lasers;
  }

  /// These two return whether the segment marks.
  bool review2016(pugi::xml_node segment) {
    expectOnly(segment, {"SegmentID", "Power", "idxVelocityProfile", "End"});
    const bool marks = statedIn(segment, "Power") != 0;
    if (const ScanFile::Profile* profile = file_.profileOf(segment)) reviewProfile(*profile, marks);
    return marks;
  }

  bool review2020(pugi::xml_node segment, std::set<std::string>& lasers) {
    expectOnly(segment, {"SegStyle", "End", "SegmentID"});
    const ScanFile::SegmentStyle& style = file_.styleOf(segment);
    for (const Burn& burn : style.burns) lasers.insert(burn.traveler);
    if (seenStyles_.insert(&style).second) reviewStyle(style);
    return !style.burns.empty();
  }

  void reviewStyle(const ScanFile::SegmentStyle& style) {
    expectOnly(style.node, {"ID", "VelocityProfileID", "LaserMode", "Traveler", "Travelers"});
    reviewProfile(file_.profiles()[style.profile], !style.burns.empty());
    if (style.burns.size() > 1) {
      warnings_.add(at(style.node),
                    "each of its travelers marks the same paths, but in its own time: none follows another (FollowMe)");
    }
    const std::string mode = lowered(XmlFile::textOf(style.node, "LaserMode"));
    if (!style.burns.empty() && !mode.empty() && mode != "independent" && mode != "followme")
      warnings_.add("mode", at(style.node), fmt::format("its <LaserMode> \"{}\" is ignored", printable(mode)));
    for (const pugi::xml_node traveler : ScanFile::travelersOf(style.node)) {
      expectOnly(traveler, {"ID", "SyncDelay", "Power", "SpotSize", "Wobble"});
      if (XmlFile::child(traveler, "Power").empty())
        warnings_.add(at(traveler), "it has no <Power>, which means 0 W, so it marks nothing");
      if (statedIn(traveler, "Power") == 0) continue;
      reviewSyncDelay(traveler, "ID");
      if (statedIn(traveler, "SpotSize") <= 0)
        warnings_.add(at(traveler), "it has no spot size, so its marks take the job's beam diameter");
      const pugi::xml_node wobble = XmlFile::child(traveler, "Wobble");
      const std::string on = lowered(XmlFile::textOf(wobble, "On"));
      if (!wobble.first_child().empty() && parseNumber(on) != 0 && on != "false")
        warnings_.add(at(wobble), "the wobble is ignored, so the marks are plain lines");
    }
  }

  void reviewSyncDelay(pugi::xml_node node, const char* idName) {
    const double stated = statedIn(node, "SyncDelay");
    const double laser = statedIn(node, idName);
    const bool listed = laser >= 1 && laser <= static_cast<double>(job_.syncDelaysUs.size());
    const double own = listed ? job_.syncDelaysUs[static_cast<std::size_t>(laser) - 1] : 0;
    // The format has steps of 10 us.
    if (stated != 0 && (own == 0 || std::abs(stated - own) > 5)) {
      warnings_.add("sync", at(node),
                    fmt::format("its sync delay of {:g} us is not used; the job's sync_delay_us for that laser is {:g}",
                                stated, own));
    }
  }

  void reviewProfile(const ScanFile::Profile& profile, bool marks) {
    if (!seenProfiles_.emplace(&profile, marks).second) return;
    const pugi::xml_node node = profile.node;
    if (!marks) warnings_.compare(job_.jumpSpeed, profile.velocity, at(node));
    const auto compare = [&](const MachineValue& machine, const char* name) {
      for (const pugi::xml_node value : XmlFile::children(node, name))
        warnings_.compare(machine, parseNumber(value.text().get()).value_or(0), at(value));
    };
    if (!file_.is2016()) {
      expectOnly(node,
                 {"ID", "Velocity", "Mode", "LaserOnDelay", "LaserOffDelay", "JumpDelay", "MarkDelay", "PolygonDelay"});
      compare(job_.laserOnDelay, "LaserOnDelay");
      compare(job_.laserOffDelay, "LaserOffDelay");
      compare(job_.jumpDelay, "JumpDelay");
      compare(job_.markDelay, "MarkDelay");
      compare(job_.polygonDelay, "PolygonDelay");
      return;
    }
    expectOnly(node, {"ID", "Velocity", "Mode", "tV1", "tV2", "tV3", "tV4", "tL1", "tL2"});
    // The published schema has tL1 twice, and writers mend that in two ways.
    const std::vector<pugi::xml_node> delays = XmlFile::children(node, "tL1");
    for (std::size_t i = 0; i < delays.size(); ++i) {
      warnings_.compare(i == 0 ? job_.laserOnDelay : job_.laserOffDelay,
                        parseNumber(delays[i].text().get()).value_or(0), at(delays[i]));
    }
    compare(job_.laserOnDelay, "tV3");
    compare(job_.laserOffDelay, "tL2");
    compare(job_.laserOffDelay, "tV4");
    const double acceleration = job_.acceleration.value;
    const double rampUs = acceleration > 0 ? 1e6 * profile.velocity / acceleration : 0;
    for (const char* name : {"tV1", "tV2"}) {
      const double stated = statedIn(node, name);
      if (stated > 0 && std::abs(stated - rampUs) > 0.01)
        warnings_.compare(job_.acceleration, 1e6 * profile.velocity / stated, at(XmlFile::child(node, name)));
    }
  }

  const ScanFile& file_;
  const JobScanning& job_;
  SourceWarnings& warnings_;
  std::set<const ScanFile::SegmentStyle*> seenStyles_;
  std::set<std::pair<const ScanFile::Profile*, bool>> seenProfiles_;
};

}  // namespace

void warnOfScanFile(const ScanFile& file, const JobScanning& job, SourceWarnings& warnings) {
  ScanFileReview(file, job, warnings).run();
}

}  // namespace burin
