#include "host/cgal/space_index.hpp"

#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>

namespace burin {
namespace {

using TreePoint = boost::geometry::model::point<std::int32_t, 3, boost::geometry::cs::cartesian>;
using TreeBox = boost::geometry::model::box<TreePoint>;
using TreeEntry = std::pair<TreeBox, std::uint32_t>;

TreeBox treeBoxOf(const SpaceBox& box) {
  return {{box.low[0], box.low[1], box.low[2]}, {box.high[0], box.high[1], box.high[2]}};
}

}  // namespace

struct SpaceIndex::Tree {
  boost::geometry::index::rtree<TreeEntry, boost::geometry::index::linear<12>> boxes;
};

SpaceIndex::SpaceIndex(std::span<const SpaceBox> boxes) {
  std::vector<TreeEntry> entries;
  entries.reserve(boxes.size());
  for (std::uint32_t place = 0; place < boxes.size(); ++place) entries.emplace_back(treeBoxOf(boxes[place]), place);
  tree_ = std::make_unique<Tree>(Tree{{entries.begin(), entries.end()}});
}

SpaceIndex::~SpaceIndex() = default;

void SpaceIndex::find(const SpaceBox& box, std::vector<std::uint32_t>& places) const {
  places.clear();
  const auto keep = [&](const TreeEntry& entry) { places.push_back(entry.second); };
  tree_->boxes.query(boost::geometry::index::intersects(treeBoxOf(box)), boost::make_function_output_iterator(keep));
  std::sort(places.begin(), places.end());
}

}  // namespace burin
