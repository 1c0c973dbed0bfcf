#include "host/mesh/stitching.hpp"

#include <unordered_map>

#include "host/cgal/space_index.hpp"
#include "host/geometry/snap.hpp"
#include "host/mesh/cracks.hpp"
#include "host/run_state.hpp"

namespace burin {
namespace {

constexpr auto kWeldReach = static_cast<std::int32_t>(kTouching);

bool isOpen(const Seam& seam) { return seam.count % 2 == 1; }

/// Also drops the faces that welding has collapsed. False if every face stays.
bool mergeCopies(StitchedMesh& work) {
  struct Entry {
    Face sorted;
    std::uint32_t face;
    bool odd;  ///< sorting turned it round
  };
  Buffer<Face>& faces = work.mesh.faces;
  std::vector<std::uint32_t> starts(work.mesh.vertices.size() + 2);
  for (const Face& face : faces) ++starts[std::ranges::min(face) + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Buffer<std::uint32_t> byLowest(faces.size());
  for (std::uint32_t face = 0; face < faces.size(); ++face)
    byLowest[starts[std::ranges::min(faces[face]) + 1]++] = face;

  std::vector<bool> kept(faces.size());
  std::vector<Entry> entries;
  for (std::size_t vertex = 0; vertex < work.mesh.vertices.size(); ++vertex) {
    entries.clear();
    for (std::uint32_t i = starts[vertex]; i < starts[vertex + 1]; ++i) {
      Face face = faces[byLowest[i]];
      const bool odd = ((face[0] > face[1]) != (face[1] > face[2])) != (face[0] > face[2]);
      std::ranges::sort(face);
      if (face[0] != face[1] && face[1] != face[2]) entries.push_back({face, byLowest[i], odd});
    }
    std::ranges::sort(entries, {},
                      [](const Entry& entry) { return std::tuple(entry.sorted[1], entry.sorted[2], entry.face); });
    for (std::size_t first = 0, end = 0; first < entries.size(); first = end) {
      int net = 0;
      for (; end < entries.size() && entries[end].sorted == entries[first].sorted; ++end)
        net += work.copies[entries[end].face].net * (entries[end].odd == entries[first].odd ? 1 : -1);
      kept[entries[first].face] = true;
      if (end - first > 1) work.copies[entries[first].face] = {static_cast<std::int16_t>(std::clamp(net, -8, 8)), true};
    }
  }
  std::size_t count = 0;
  for (std::size_t face = 0; face < faces.size(); ++face) {
    if (!kept[face]) continue;
    faces[count] = faces[face];
    work.copies[count++] = work.copies[face];
  }
  faces.resize(count);
  work.copies.resize(count);
  return count < kept.size();
}

std::vector<std::uint32_t> marked(const std::vector<bool>& marks) {
  std::vector<std::uint32_t> places;
  for (std::uint32_t place = 0; place < marks.size(); ++place) {
    if (marks[place]) places.push_back(place);
  }
  return places;
}

/// Some of the vertices of a mesh.
class VertexIndex {
 public:
  VertexIndex(const Mesh& mesh, const std::vector<bool>& chosen) : vertices_(marked(chosen)), index_(boxesOf(mesh)) {}

  [[nodiscard]] const std::vector<std::uint32_t>& all() const { return vertices_; }
  /// Valid until the next call.
  const std::vector<std::uint32_t>& within(const SpaceBox& box) {
    stopIfRequested();
    index_.find(box, found_);
    for (std::uint32_t& place : found_) place = vertices_[place];
    return found_;
  }

 private:
  [[nodiscard]] std::vector<SpaceBox> boxesOf(const Mesh& mesh) const {
    std::vector<SpaceBox> boxes;
    boxes.reserve(vertices_.size());
    for (const std::uint32_t vertex : vertices_) boxes.push_back(SpaceBox::around(mesh.vertices[vertex]));
    return boxes;
  }

  std::vector<std::uint32_t> vertices_;
  SpaceIndex index_;
  std::vector<std::uint32_t> found_;
};

/// A vertex that others have moved to stays, so none drifts along a row of near ones.
bool weldOpenVertices(StitchedMesh& work) {
  Mesh& mesh = work.mesh;
  std::vector<bool> onOpenEdge(mesh.vertices.size());
  for (const Seam& seam : work.patches.seams) {
    if (isOpen(seam)) onOpenEdge[seam.low] = onOpenEdge[seam.high] = true;
  }
  VertexIndex open(mesh, onOpenEdge);
  std::vector<std::uint32_t> targets(mesh.vertices.size());
  std::iota(targets.begin(), targets.end(), 0U);
  for (const std::uint32_t vertex : open.all()) {
    if (targets[vertex] != vertex) continue;
    for (const std::uint32_t other : open.within(SpaceBox::around(mesh.vertices[vertex], kWeldReach))) {
      if (other <= vertex || targets[other] != other ||
          (placeOf(mesh, other) - placeOf(mesh, vertex)).length() > kTouching)
        continue;
      targets[other] = vertex;
      work.welds.add(mesh.vertices[vertex]);
    }
  }
  if (work.welds.count == 0) return false;
  for (Face& face : mesh.faces) face = {targets[face[0]], targets[face[1]], targets[face[2]]};
  return true;
}

std::uint64_t edgeKey(std::uint32_t a, std::uint32_t b) { return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b); }

/// For each edge that others end on, those vertices, from its low end to its high one.
using TJunctions = std::unordered_map<std::uint64_t, std::vector<std::uint32_t>>;

/// An edge, and its family. A patch that is closed already is a family of its own, and all others are one.
using FamilyEdge = std::pair<std::uint64_t, std::uint32_t>;

/// The open edges. Where four faces meet and two of them are split, no edge is open: so if there are junctions, all
/// edges at the ends of seams.
std::vector<FamilyEdge> edgesAtSeams(const StitchedMesh& work) {
  const Patches& patches = work.patches;
  std::vector<bool> closed = balancedPatches(patches);
  std::vector<bool> onSeam(work.mesh.vertices.size());
  std::vector<FamilyEdge> edges;
  for (const Seam& seam : patches.seams) {
    onSeam[seam.low] = onSeam[seam.high] = true;
    if (seam.count > 1) continue;
    closed[patches.patchOf(patches.uses[seam.first]).number()] = false;
    edges.emplace_back(edgeKey(seam.low, seam.high), patches.count);
  }
  if (edges.size() == patches.seams.size()) return edges;
  for (std::size_t index = 0; index < work.mesh.faces.size(); ++index) {
    const std::uint32_t patch = patches.ofFace[index].number();
    const Face& face = work.mesh.faces[index];
    for (std::size_t i = 0; i < 3; ++i) {
      if (onSeam[face[i]] || onSeam[face[(i + 1) % 3]])
        edges.emplace_back(edgeKey(face[i], face[(i + 1) % 3]), closed[patch] ? patch : patches.count);
    }
  }
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

/// Only within a family: stitching a sheet to a closed body that it touches would only tangle them.
TJunctions findTJunctions(StitchedMesh& work) {
  const Mesh& mesh = work.mesh;
  const std::vector<FamilyEdge> edges = edgesAtSeams(work);
  std::vector<bool> isEnd(mesh.vertices.size());
  std::vector<std::pair<std::uint32_t, std::uint32_t>> families;
  for (const auto& [edge, family] : edges) {
    for (const auto end : {static_cast<std::uint32_t>(edge >> 32), static_cast<std::uint32_t>(edge)}) {
      isEnd[end] = true;
      families.emplace_back(end, family);
    }
  }
  std::ranges::sort(families);
  VertexIndex ends(mesh, isEnd);
  TJunctions junctions;
  std::vector<std::pair<double, std::uint32_t>> found;
  for (const auto& [key, family] : edges) {
    if (junctions.contains(key)) continue;
    const auto low = static_cast<std::uint32_t>(key >> 32);
    const auto high = static_cast<std::uint32_t>(key);
    SpaceBox box = SpaceBox::around(mesh.vertices[low]);
    box.add(mesh.vertices[high]);
    const SpaceVec edge = placeOf(mesh, high) - placeOf(mesh, low);
    const SpaceVec axis = edge.unit();
    found.clear();
    for (const std::uint32_t vertex : ends.within(box.grown(kWeldReach))) {
      const SpaceVec offset = placeOf(mesh, vertex) - placeOf(mesh, low);
      const double along = dot(offset, axis);
      // A vertex near an end is that end, strewn by noise.
      if (along > kNarrowCrack && along < dot(edge, axis) - kNarrowCrack && offset.across(axis).length() <= kTouching &&
          std::ranges::binary_search(families, std::pair(vertex, family)))
        found.emplace_back(along, vertex);
    }
    std::ranges::sort(found);
    for (const auto& [along, vertex] : found) {
      junctions[key].push_back(vertex);
      work.tJunctions.add(mesh.vertices[vertex]);
    }
  }
  return junctions;
}

/// Adds a face as a fan over the junctions on its first side, and then does so for the other sides that `pending` has
/// a bit for. Only sides of the original face are pending, so this ends.
void addSplit(const Face& face, unsigned pending, const TJunctions& junctions, Buffer<Face>& faces) {
  if (pending == 0) return faces.push_back(face);
  std::vector<std::uint32_t> row;
  if (const auto found = junctions.find(edgeKey(face[0], face[1])); (pending & 1) != 0 && found != junctions.end())
    row = found->second;
  if (face[0] > face[1]) std::ranges::reverse(row);
  row.insert(row.begin(), face[0]);
  row.push_back(face[1]);
  for (std::size_t i = 1; i < row.size(); ++i) {
    const unsigned own = (i + 1 == row.size() ? pending & 2 : 0) | (i == 1 ? pending & 4 : 0);
    addSplit({row[i], face[2], row[i - 1]}, own >> 1, junctions, faces);
  }
}

bool splitAtTJunctions(StitchedMesh& work) {
  const TJunctions junctions = findTJunctions(work);
  if (junctions.empty()) return false;
  Buffer<Face> faces;
  std::vector<Copies> copies;
  std::vector<bool> startsSplitEdge(work.mesh.vertices.size());
  for (const auto& [edge, row] : junctions) startsSplitEdge[edge >> 32] = true;
  for (std::size_t face = 0; face < work.mesh.faces.size(); ++face) {
    const Face& own = work.mesh.faces[face];
    addSplit(own, startsSplitEdge[own[0]] || startsSplitEdge[own[1]] || startsSplitEdge[own[2]] ? 7 : 0, junctions,
             faces);
    copies.resize(faces.size(), work.copies[face]);
  }
  work.mesh.faces = std::move(faces);
  work.copies = std::move(copies);
  return true;
}

}  // namespace

StitchedMesh stitch(Mesh mesh, double widestCrack) {
  StitchedMesh work;
  work.mesh = std::move(mesh);
  work.patches = findPatches(work.mesh);
  if (work.patches.seams.empty()) return work;
  const auto refind = [&] {
    work.patches = {};
    work.patches = findPatches(work.mesh);
  };
  work.copies.resize(work.mesh.faces.size());
  if (mergeCopies(work)) refind();
  for (const auto step : {weldOpenVertices, splitAtTJunctions}) {
    if (std::ranges::none_of(work.patches.seams, isOpen) || !step(work)) continue;
    mergeCopies(work);
    refind();
  }
  bridgeCracks(work.mesh, widestCrack, work.patches);
  return work;
}

}  // namespace burin
