#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace burin {

/// Triangles that cover a counter-clockwise polygon, as numbers of its corners. It may touch itself, and reach its
/// holes along edges that it runs both ways. Empty if it crosses itself.
std::vector<std::array<std::uint32_t, 3>> polygonTriangles(std::span<const std::array<double, 2>> corners);

}  // namespace burin
