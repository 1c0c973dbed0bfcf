#include "io/three_mf/meshes.hpp"

#include <fmt/core.h>

#include "io/files/text.hpp"

namespace burin::three_mf {
namespace {

enum class BallMode : std::uint8_t { kNone, kMixed, kAll };

/// `words` are in the order of the enumeration.
template <class Choice>
Choice choiceOf(const Element& element, const char* name, const std::array<const char*, 3>& words, Choice otherwise) {
  const std::string_view word = element.text(name);
  if (word.empty()) return otherwise;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (sameWord(word, words[i])) return static_cast<Choice>(i);
  }
  element.fail(
      fmt::format("{} is \"{}\", but must be {}, {} or {}", name, printable(word), words[0], words[1], words[2]));
}

BeamCap capOf(const Element& element, const char* name, BeamCap otherwise) {
  return choiceOf(element, name, {"sphere", "hemisphere", "butt"}, otherwise);
}

std::optional<double> givenLength(const Element& element, const char* name) {
  if (element.text(name).empty()) return std::nullopt;
  const double length = element.number(name);
  if (length < 0) element.fail(fmt::format("{} is {:g}, but cannot be negative", name, length));
  return length;
}

void readBeams(const Element& element, const std::string& label, Lattice& lattice, Warnings& warnings) {
  const std::optional<double> radius = givenLength(element, "radius");
  const double shortest = givenLength(element, "minlength").value_or(0);
  const BeamCap cap = capOf(element, "cap", BeamCap::kSphere);
  const std::vector<Element> beams = element.child("beams").children("beam");
  std::size_t firstIgnored = beams.size();
  for (std::size_t index = 0; index < beams.size(); ++index) {
    const Element& beam = beams[index];
    const std::array nodes{beam.vertex("v1", lattice.nodes.size()), beam.vertex("v2", lattice.nodes.size())};
    const std::optional<double> own = givenLength(beam, "r1");
    if (!own && !radius) beam.fail("it has no r1, and the lattice has no radius");
    const double first = own.value_or(radius.value_or(0));
    const std::array radii{first, givenLength(beam, "r2").value_or(first)};
    double squaredLength = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double span = lattice.nodes[nodes[1]][axis] - lattice.nodes[nodes[0]][axis];
      squaredLength += span * span;
    }
    // A beam drawn just as long as the shortest must not be lost to binary rounding.
    if (std::sqrt(squaredLength) < shortest * (1 - 1e-9) || radii == std::array{0.0, 0.0}) {
      firstIgnored = std::min(firstIgnored, index);
    } else {
      lattice.beams.push_back({nodes, radii, {capOf(beam, "cap1", cap), capOf(beam, "cap2", cap)}});
    }
  }
  if (firstIgnored == beams.size()) return;
  warnings.add(
      "lattices with beams that are left out",
      fmt::format("{}: {} of its {} beams are left out, as they are shorter than its minlength of {:g} or have "
                  "no radius; the first has the index {}",
                  label, beams.size() - lattice.beams.size(), beams.size(), shortest, firstIgnored));
}

void readBalls(const Element& element, const std::string& label, Lattice& lattice, Warnings& warnings) {
  lattice.ballRadii.assign(lattice.nodes.size(), 0);
  const BallMode mode = choiceOf(element, "ballmode", {"none", "mixed", "all"}, BallMode::kNone);
  const std::vector<Element> balls = element.child("balls").children("ball");
  if (mode == BallMode::kNone) {
    if (!balls.empty())
      warnings.add("lattices with unused balls", label + ": its balls are left out, as its ballmode is none");
    return;
  }
  const std::optional<double> usual = givenLength(element, "ballradius");
  const auto radiusOr = [&](std::optional<double> own) {
    if (!own && !usual) element.fail("its ballmode needs a ballradius");
    return own.value_or(usual.value_or(0));
  };
  std::vector<bool> listed(lattice.nodes.size());
  for (const Element& ball : balls) {
    const std::uint32_t node = ball.vertex("vindex", lattice.nodes.size());
    lattice.ballRadii[node] = std::max(lattice.ballRadii[node], radiusOr(givenLength(ball, "r")));
    listed[node] = true;
  }
  if (mode != BallMode::kAll) return;
  for (const LatticeBeam& beam : lattice.beams) {
    for (const std::uint32_t node : beam.nodes) {
      if (!listed[node]) lattice.ballRadii[node] = radiusOr(std::nullopt);
    }
  }
}

}  // namespace

StoredMesh readMesh(const Element& mesh, std::string label, Warnings& warnings) {
  StoredMesh stored;
  stored.label = std::move(label);
  for (const Element& vertex : mesh.child("vertices").children("vertex"))
    stored.vertices.push_back({vertex.number("x"), vertex.number("y"), vertex.number("z")});
  const std::size_t count = stored.vertices.size();
  for (const Element& triangle : mesh.child("triangles").children("triangle"))
    stored.faces.push_back({triangle.vertex("v1", count), triangle.vertex("v2", count), triangle.vertex("v3", count)});
  const Element element = mesh.child("beamlattice");
  if (!element.exists()) return stored;
  if (mesh.children("beamlattice").size() > 1) mesh.fail("it has more than one <beamlattice>");
  Lattice& lattice = stored.lattice.emplace();
  lattice.nodes = stored.vertices;
  readBeams(element, stored.label, lattice, warnings);
  readBalls(element, stored.label, lattice, warnings);
  // The 3MF Consortium's own samples have the name from before version 1.0.
  const char* name = element.text("clippingmode").empty() ? "clipping" : "clippingmode";
  stored.clipping = choiceOf(element, name, {"none", "inside", "outside"}, Clipping::kNone);
  return stored;
}

bool enclosesVolume(std::span<const Face> faces, const std::vector<Triple>& vertices) {
  const auto scrambled = [](std::uint64_t from, std::uint64_t to) {
    std::uint64_t bits = (from << 32 | to) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93U;
    return bits ^ bits >> 32;
  };
  std::uint64_t unmatched = 0;  // an edge and its reverse cancel
  double volume = 0;
  for (const Face& face : faces) {
    Affine corners;
    for (std::size_t i = 0; i < 3; ++i) {
      unmatched += scrambled(face[i], face[(i + 1) % 3]) - scrambled(face[(i + 1) % 3], face[i]);
      std::ranges::copy(vertices[face[i]], &corners.m[3 * i]);
    }
    volume += corners.determinant();
  }
  return unmatched == 0 && volume > 0;
}

}  // namespace burin::three_mf
