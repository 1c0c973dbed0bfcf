// SCAN XML in both dialects, as finished paths. Each tag is a part; jumps are dropped, to be planned anew.
#include <set>

#include "host/lasers/reach.hpp"
#include "io/files/xml.hpp"
#include "io/slices/reading.hpp"

namespace burin {
namespace {

/// One laser that a segment's style turns on.
struct Burn {
  std::string traveler;
  SourceStyle style;
  friend auto operator<=>(const Burn&, const Burn&) = default;
};

/// What both dialects say of one layer.
class ScanFile {
 public:
  explicit ScanFile(const InputFile& file) : xml_(file), is2016_(XmlFile::isNamed(xml_.root(), "Build")) {
    for (const pugi::xml_node profile :
         XmlFile::children(xml_.required(xml_.root(), "VelocityProfileList"), "VelocityProfile")) {
      profiles_.emplace_back(XmlFile::textOf(profile, "ID"), xml_.number(profile, "Velocity"));
    }
    for (const pugi::xml_node style :
         XmlFile::children(XmlFile::child(xml_.root(), "SegmentStyleList"), "SegmentStyle"))
      readStyle(style);
  }

  [[nodiscard]] const XmlFile& xml() const { return xml_; }
  [[nodiscard]] bool is2016() const { return is2016_; }

  [[nodiscard]] std::optional<double> headerNumber(const char* name) const {
    const pugi::xml_node header = is2016_ ? xml_.root() : xml_.required(xml_.root(), "Header");
    return XmlFile::child(header, name).empty() ? std::nullopt : std::optional(xml_.number(header, name));
  }

  /// Calls `visit(path, traveler)`; only the 2016 dialect names the traveler there.
  template <class Visit>
  void forEachPath(const Visit& visit) const {
    for (const pugi::xml_node trajectory :
         XmlFile::children(is2016_ ? xml_.root() : XmlFile::child(xml_.root(), "TrajectoryList"), "Trajectory")) {
      const std::string traveler = XmlFile::textOf(trajectory, "TravelerID");
      for (const pugi::xml_node path : XmlFile::children(trajectory, "Path")) visit(path, traveler);
    }
  }

  /// None for a jump.
  [[nodiscard]] std::vector<Burn> burnsOf(pugi::xml_node segment, const std::string& traveler) const {
    if (!is2016_) {
      const auto style = styles_.find(XmlFile::textOf(segment, "SegStyle"));
      if (style == styles_.end()) xml_.fail(segment, "its <SegStyle> is not defined in this file");
      return style->second;
    }
    const double power = xml_.number(segment, "Power");
    if (power == 0) return {};
    const double index = xml_.number(segment, "idxVelocityProfile");
    auto profile = std::ranges::find_if(profiles_, [&](const auto& each) { return parseNumber(each.first) == index; });
    if (profile == profiles_.end()) {
      if (index < 0 || index >= static_cast<double>(profiles_.size()))
        xml_.fail(segment, "its velocity profile is not defined in this file");
      profile = profiles_.begin() + static_cast<std::ptrdiff_t>(index);
    }
    return {{traveler, {power, profile->second, std::nullopt}}};
  }

 private:
  void readStyle(pugi::xml_node style) {
    const auto profile = std::ranges::find(profiles_, XmlFile::textOf(style, "VelocityProfileID"),
                                           &decltype(profiles_)::value_type::first);
    if (profile == profiles_.end()) xml_.fail(style, "its velocity profile is not defined in this file");
    const pugi::xml_node wrapper = XmlFile::child(style, "Travelers");
    std::vector<Burn>& burns = styles_[XmlFile::textOf(style, "ID")];
    for (const pugi::xml_node traveler : XmlFile::children(wrapper.empty() ? style : wrapper, "Traveler")) {
      const auto numberOr0 = [&](const char* name) {
        return XmlFile::child(traveler, name).empty() ? 0 : xml_.number(traveler, name);
      };
      const double spot = numberOr0("SpotSize") / 1000;
      if (numberOr0("Power") == 0) continue;
      burns.push_back({XmlFile::textOf(traveler, "ID"),
                       {numberOr0("Power"), profile->second, spot > 0 ? std::optional(spot) : std::nullopt}});
    }
  }

  XmlFile xml_;
  bool is2016_;
  std::vector<std::pair<std::string, double>> profiles_;
  std::map<std::string, std::vector<Burn>> styles_;
};

class ScanXmlSource final : public SliceSource {
 public:
  ScanXmlSource(LayerFiles files, const ReadOptions& options) : files_(std::move(files)) {
    info_.path = files_.path;
    std::vector<Step> steps;
    for (std::size_t index = 0; index < files_.names.size(); ++index) {
      const ScanFile file(files_.read(index));
      info_.format = file.is2016() ? "SCAN XML (2016)" : "SCAN XML (2020)";
      const double thickness =
          file.headerNumber(file.is2016() ? "Thickness" : "LayerThickness").value_or(options.layerThickness);
      if (thickness < 1e-6) file.xml().fail(file.xml().root(), "the thickness must be above 0");
      steps.push_back({thickness, file.headerNumber("AbsoluteHeight")});
      noteStyles(file);
    }
    placeLayers(steps);
    for (const std::string& tag : tags_.keys()) info_.partNames.push_back(tag.empty() ? stemOf(files_.path) : tag);
    info_.styles = styles_.keys();
    numberLasers();
  }

  void read(std::uint32_t index, SliceLayer& layer) const override {
    const ScanFile file(files_.read(index));
    file.forEachPath(
        [&](pugi::xml_node path, const std::string& traveler) { readPath(file, path, traveler, layer.part(0)); });
  }

 private:
  struct Step {
    double thickness;
    std::optional<double> height;
  };

  void noteStyles(const ScanFile& file) {
    file.forEachPath([&](pugi::xml_node path, const std::string& traveler) {
      const auto fail = [&](const std::string& cause) { file.xml().fail(path, cause); };
      for (const pugi::xml_node segment : XmlFile::children(path, "Segment")) {
        for (const Burn& burn : file.burnsOf(segment, traveler)) {
          checkStyle(burn.style, fail);
          styles_.add(burn.style, "beam settings", fail);
          tags_.add(XmlFile::textOf(path, "Tag"), "tags", fail);
          lasers_[burn.traveler] = 0;
          if (lasers_.size() > kMaxLasers)
            fail(fmt::format("there are more than {} travelers, which is the limit", kMaxLasers));
        }
      }
    });
  }

  void placeLayers(const std::vector<Step>& steps) {
    info_.thickness = steps[0].thickness;
    for (std::size_t index = 0; index < steps.size(); ++index) {
      const int number = layerNumberOf(files_.names[index]);
      double z = std::max(number, 1) * steps[0].thickness;
      if (index > 0)
        z = info_.heights.back() +
            std::max(number - layerNumberOf(files_.names[index - 1]), 1) * steps[index].thickness;
      // A layer at or below the plate cannot state its height, but the next may.
      if (index == 0 && steps.size() > 1) z = steps[1].height.value_or(z + steps[1].thickness) - steps[1].thickness;
      addHeight(info_, steps[index].height.value_or(z), [&](const std::string& cause) {
        throw InputError("{}: {}: {}", files_.path, files_.names[index], cause);
      });
    }
  }

  /// Travelers numbered from 1 keep their numbers; any others are numbered in the order of their names.
  void numberLasers() {
    std::set<double> numbers;
    for (const auto& [name, laser] : lasers_) {
      const double number = parseNumber(name).value_or(0);
      if (number >= 1 && number <= kMaxLasers && number == std::floor(number)) numbers.insert(number);
    }
    std::uint16_t next = 1;
    for (auto& [name, laser] : lasers_) {
      laser = numbers.size() == lasers_.size() ? static_cast<std::uint16_t>(parseNumber(name).value_or(0)) : next++;
      info_.lasers = std::max(info_.lasers, laser);
    }
  }

  void readPath(const ScanFile& file, pugi::xml_node path, const std::string& traveler, SlicePart& part) const {
    const XmlFile& xml = file.xml();
    const auto pointIn = [&](pugi::xml_node node) {
      return gridPointOf(xml.number(node, "X"), xml.number(node, "Y"),
                         [&](const std::string& cause) { xml.fail(node, cause); });
    };
    const bool isContour = sameWord(XmlFile::textOf(path, "Type"), "contour");
    const std::size_t firstPath = part.tags.size();
    std::vector<GridPoint> line{pointIn(xml.required(path, "Start"))};
    std::vector<Burn> burns;
    const auto endLine = [&] {
      PathRole role = line.size() == 2 && !isContour ? PathRole::kStrokes : PathRole::kOpen;
      if (isContour && line.size() > 3 && line.front() == line.back()) role = PathRole::kAsWound;
      for (const Burn& burn : burns) {
        const PathTag tag{role, lasers_.at(burn.traveler), styles_[burn.style], tags_[XmlFile::textOf(path, "Tag")]};
        if (role == PathRole::kStrokes && part.tags.size() > firstPath && part.tags.back() == tag) {
          part.tags.pop_back();
          part.paths.starts.pop_back();
        }
        append(part.paths.points, line);
        part.endPath(tag);
      }
      line.erase(line.begin(), line.end() - 1);
    };
    for (const pugi::xml_node segment : XmlFile::children(path, "Segment")) {
      if (std::vector<Burn> own = file.burnsOf(segment, traveler); own != burns) {
        endLine();
        burns = std::move(own);
      }
      line.push_back(pointIn(xml.required(segment, "End")));
    }
    endLine();
  }

  LayerFiles files_;
  Numbering<std::string> tags_;
  Numbering<SourceStyle> styles_;
  std::map<std::string, std::uint16_t> lasers_;
};

}  // namespace

std::shared_ptr<const SliceSource> readScanXml(LayerFiles files, const ReadOptions& options) {
  return std::make_shared<ScanXmlSource>(std::move(files), options);
}

}  // namespace burin
