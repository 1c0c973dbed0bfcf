#include "host/mesh/mesh.hpp"

#include "host/error.hpp"
#include "host/mesh/cutter.hpp"
#include "host/mesh/nesting.hpp"

namespace burin {
namespace {

std::string placeText(const Vertex& place) {
  return fmt::format("({:.3f}, {:.3f}, {:.3f})", place[0] * kMmPerGrid, place[1] * kMmPerGrid, place[2] * kMmPerGrid);
}

template <class Chosen>
Mends shellsThat(const ShelledMesh& shelled, const Chosen& chosen) {
  Mends found;
  for (const Shell& shell : shelled.shells) {
    if (chosen(shell)) found.add(shell.measures.place);
  }
  return found;
}

void reportMends(const std::string& name, const ShelledMesh& shelled, const Nesting& nesting, const MeshRules& rules,
                 std::vector<std::string>& warnings) {
  const auto report = [&](const Mends& mends, const char* what, const char* advice = "") {
    if (mends.count > 0)
      warnings.push_back(
          fmt::format("{}: {} ({}, the first at {}){}", name, what, mends.count, placeText(mends.first), advice));
  };
  const std::size_t solids = shellsThat(shelled, [](const Shell& shell) { return !shell.isSheet; }).count;
  if (rules.surfaces == Surfaces::kSolidsAndSheets) {
    const auto mayBeSolid = [](const Shell& shell) {
      return shell.isSheet && (shell.measures.lids() == 2 ||
                               (shell.isLost && !shell.measures.isUpright() && !shell.measures.isTwoSided()));
    };
    report(shellsThat(shelled, mayBeSolid),
           "surfaces that may be meant to bound a solid do not close, and are scanned as sheets");
  }
  // Sheets that are meant as such need not be tidy.
  if (solids == 0) return;
  if (rules.surfaces == Surfaces::kSolids || solids == shelled.shells.size()) {
    report(shelled.welds, "vertices within 1 um of another were welded to it");
    report(shelled.tJunctions, "T-junctions were stitched");
    report(shelled.twists, "the surface has only one side, so at some edges its triangles cannot agree on the outside");
  }
  report(shelled.copies, "duplicate triangles were ignored");
  report(shelled.flips, "flipped triangles were turned to face as their shell does");
  report(nesting.turned, nesting.turned.count == solids ? "the mesh was inside out, and its shells have been turned"
                                                        : "shells that were inside out have been turned");
  if (rules.innerShells == InnerShells::kAuto) {
    report(nesting.buried, "shells that lie inside another body and face outwards are taken as solid, not as voids",
           "; the part's inner_shells decides");
  }
  if (rules.innerShells != InnerShells::kVoid)
    report(nesting.guessed, "shells that lie inside another body and face neither way are taken as voids");
  report(nesting.cutting, "shells that are inside out and stick out of a body are subtracted, as the format says");
  report(shelled.holes, "the mesh is open: edges have only one triangle",
         rules.surfaces == Surfaces::kSolids ? "; it is filled, but sheets are scanned as lines with the part's support"
                                             : "; as it is nearly closed, it is filled");
  if (rules.surfaces != Surfaces::kSolids) return;
  report(shellsThat(shelled,
                    [](const Shell& shell) {
                      return !shell.isSheet && shell.measures.isOpen() && shell.measures.lids() == 0;
                    }),
         "tubes with no top or bottom are filled",
         "; if they are supports made of sheets, set the part's support to true");
  report(shellsThat(shelled, [](const Shell& shell) { return shell.isSheet && !shell.measures.isTwoSided(); }),
         "inner walls and other sheets that bound no solid are ignored");
}

}  // namespace

SharedBody meshBody(MeshBuilder&& triangles, const MeshRules& rules, std::vector<std::string>& warnings) {
  const std::string name = triangles.name();
  if (triangles.size() == 0) throw InputError("{}: the mesh has no triangles", name);
  ShelledMesh shelled = findShells(std::move(triangles).finish(), rules);
  if (!rules.refusalIfOpen.empty() && shelled.rims.count > 0)
    throw InputError("{}, and the mesh is open at {}: the file is cut off", rules.refusalIfOpen,
                     placeText(shelled.rims.first));
  const Nesting nesting = nestShells(shelled, rules);
  reportMends(name, shelled, nesting, rules, warnings);
  return std::make_shared<MeshCutter>(name, std::move(shelled), rules);
}

}  // namespace burin
