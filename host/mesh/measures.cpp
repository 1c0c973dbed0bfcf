#include "host/mesh/measures.hpp"

#include "host/geometry/snap.hpp"

namespace burin {

void Measures::turn() {
  std::swap(upArea, downArea);
  normal = normal * -1;
  flux = -flux;
  agreeingArea = -agreeingArea;
}

void Measures::add(Measures other, bool turned) {
  if (turned) other.turn();
  if (area == 0) place = other.place;
  for (const auto sum : {&Measures::area, &Measures::upArea, &Measures::downArea, &Measures::sideArea, &Measures::flux,
                         &Measures::agreeingArea, &Measures::netArea, &Measures::copiedArea, &Measures::rimLength,
                         &Measures::crackLength, &Measures::junctionLength})
    this->*sum += other.*sum;
  areaByPlace = areaByPlace + other.areaByPlace;
  normal = normal + other.normal;
  box.add(other.box);
}

bool Measures::hasThickness() const { return std::abs(volume()) > area * kTouching / 4; }

int Measures::lids() const {
  if (!hasThickness()) return 0;
  // A closed surface covers at least its mean section, from above and from below.
  const double enough = 0.4 * std::abs(volume()) / (box.high[2] - box.low[2]);
  return static_cast<int>(upArea > enough) + static_cast<int>(downArea > enough);
}

std::vector<Measures> measurePatches(const StitchedMesh& work) {
  const Mesh& mesh = work.mesh;
  std::vector<Measures> all(work.patches.count);
  for (std::size_t index = 0; index < mesh.faces.size();) {
    // Faces mostly come patch by patch, and the sums then stay in registers.
    const std::uint32_t patch = work.patches.ofFace[index].number();
    Measures sums = all[patch];
    if (sums.area == 0) sums.place = middleOf(mesh, mesh.faces[index]);
    for (; index < mesh.faces.size() && work.patches.ofFace[index].number() == patch; ++index) {
      const Face& face = mesh.faces[index];
      const int sense = work.patches.ofFace[index].turned() ? -1 : 1;
      const SpaceVec a = placeOf(mesh, face[0]);
      const SpaceVec b = placeOf(mesh, face[1]);
      const SpaceVec c = placeOf(mesh, face[2]);
      const SpaceVec normal = cross(b - a, c - a) * (0.5 * sense);
      const Vec middle = Vec{a.x + b.x + c.x, a.y + b.y + c.y} * (1.0 / 3);
      const double area = normal.length();
      const Copies copies = work.copiesOf(index);
      sums.area += area;
      sums.upArea += (std::abs(normal.z) + normal.z) / 2;
      sums.downArea += (std::abs(normal.z) - normal.z) / 2;
      sums.sideArea += lengthOf({normal.x, normal.y});
      sums.areaByPlace = sums.areaByPlace + middle * area;
      sums.normal = sums.normal + Vec{normal.x, normal.y};
      sums.flux += dot(middle, {normal.x, normal.y});
      sums.agreeingArea += area * std::clamp(sense * copies.net, -1, 1);
      sums.netArea += area * std::abs(copies.net);
      sums.copiedArea += copies.several ? area : 0;
      for (const std::uint32_t vertex : face) sums.box.add(mesh.vertices[vertex]);
    }
    all[patch] = sums;
  }
  for (const Seam& seam : work.patches.seams) {
    const double length = (placeOf(mesh, seam.high) - placeOf(mesh, seam.low)).length();
    for (const Sided use : work.patches.usesOf(seam)) {
      Measures& own = all[work.patches.patchOf(use).number()];
      (seam.count > 1 ? own.junctionLength : seam.bridged ? own.crackLength : own.rimLength) += length;
    }
  }
  return all;
}

}  // namespace burin
