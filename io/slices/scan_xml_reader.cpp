// SCAN XML in both dialects, as finished paths. Each tag is a part; jumps are dropped, to be planned anew.
#include <set>

#include "host/lasers/reach.hpp"
#include "io/slices/scan_xml_warnings.hpp"

namespace burin {
namespace {

class ScanXmlSource final : public SliceSource {
 public:
  ScanXmlSource(LayerFiles files, const ReadOptions& options) : files_(std::move(files)) {
    info_.path = files_.path;
    std::vector<Step> steps;
    SourceWarnings warnings(info_.warnings);
    for (std::size_t index = 0; index < files_.names.size(); ++index) {
      const ScanFile file(files_.read(index));
      info_.format = file.is2016() ? "SCAN XML (2016)" : "SCAN XML (2020)";
      const std::optional<double> stated = file.headerNumber(file.is2016() ? "Thickness" : "LayerThickness");
      const double thickness = stated.value_or(options.layerThickness);
      if (thickness < 1e-6) file.xml().fail(file.xml().root(), "the thickness must be above 0");
      steps.push_back({thickness, file.headerNumber("AbsoluteHeight"), stated.has_value()});
      noteStyles(file);
      warnOfScanFile(file, options.scanning, warnings);
    }
    placeLayers(steps, warnings);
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
    bool statesThickness;
  };

  void noteStyles(const ScanFile& file) {
    file.forEachPath([&](pugi::xml_node path, const std::string& traveler) {
      const auto fail = [&](const std::string& cause) { file.xml().fail(path, cause); };
      std::vector<Burn> noted;
      for (const pugi::xml_node segment : XmlFile::children(path, "Segment")) {
        std::vector<Burn> burns = file.burnsOf(segment, traveler);
        if (burns.empty() || burns == noted) continue;
        noted = std::move(burns);
        for (const Burn& burn : noted) {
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

  void placeLayers(const std::vector<Step>& steps, SourceWarnings& warnings) {
    info_.statesThicknesses = true;
    info_.thickness = steps[0].thickness;
    for (std::size_t index = 0; index < steps.size(); ++index) {
      const int number = layerNumberOf(files_.names[index]);
      double z = std::max(number, 1) * steps[0].thickness;
      if (index > 0)
        z = info_.heights.back() +
            std::max(number - layerNumberOf(files_.names[index - 1]), 1) * steps[index].thickness;
      // A layer at or below the plate cannot state its height, but the next may.
      if (index == 0 && steps.size() > 1) z = steps[1].height.value_or(z + steps[1].thickness) - steps[1].thickness;
      const Refuse fail = [&](const std::string& cause) {
        throw InputError("{}: {}: {}", files_.path, files_.names[index], cause);
      };
      // A machine builds by the thicknesses. The heights only spare summing their rounding.
      double height = steps[index].height.value_or(z);
      if (index > 0 && steps[index].statesThickness && std::abs(height - z) > 0.001) {
        warnings.add(
            "heights", fail,
            fmt::format("its AbsoluteHeight is {:g} mm, but the thicknesses add up to {:g}, and decide", height, z));
        height = z;
      }
      addHeight(info_, height, fail);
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
