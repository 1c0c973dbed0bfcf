#include "tests/oracle/oracle.hpp"

#include <CGAL/Exact_rational.h>
#include <CGAL/Simple_cartesian.h>

#include <algorithm>
#include <set>

namespace burin::test::oracle {
namespace {

using Number = CGAL::Exact_rational;
using Kernel = CGAL::Simple_cartesian<Number>;
using Point = Kernel::Point_2;
using Edge = std::pair<Point, Point>;

std::vector<Edge> edgesOf(const ExactLoops& loops, const Number& cosine = 1, const Number& sine = 0) {
  const auto turned = [&](std::array<int, 2> point) {
    return Point(cosine * point[0] + sine * point[1], cosine * point[1] - sine * point[0]);
  };
  std::vector<Edge> edges;
  for (const auto& loop : loops) {
    for (std::size_t i = 0; i < loop.size(); ++i)
      edges.emplace_back(turned(loop[i]), turned(loop[(i + 1) % loop.size()]));
  }
  return edges;
}

bool straddles(const Edge& edge, const Number& y) { return (edge.first.y() <= y) != (edge.second.y() <= y); }

using Crossings = std::map<Number, int>;

void addCrossing(const Edge& edge, const Number& y, Crossings& crossings) {
  crossings[Kernel::Line_2(edge.first, edge.second).x_at_y(y)] += edge.first.y() > edge.second.y() ? 1 : -1;
}

std::vector<std::pair<Number, Number>> spansOf(const Crossings& crossings, int threshold) {
  std::vector<std::pair<Number, Number>> spans;
  int winding = 0;
  for (const auto& [x, change] : crossings) {
    if (winding < threshold && winding + change >= threshold) spans.emplace_back(x, x);
    if (winding >= threshold) spans.back().second = x;
    winding += change;
  }
  return spans;
}

bool properlyCross(const Edge& a, const Edge& b) {
  const auto parts = [](const Edge& line, const Edge& other) {
    return CGAL::orientation(line.first, line.second, other.first) *
               CGAL::orientation(line.first, line.second, other.second) ==
           CGAL::NEGATIVE;
  };
  return CGAL::do_overlap(a.first.bbox() + a.second.bbox(), b.first.bbox() + b.second.bbox()) && parts(a, b) &&
         parts(b, a);
}

}  // namespace

std::map<long, Spans> spansOnLines(const ExactLoops& loops, double cosine, double sine, double space) {
  std::map<long, Crossings> crossings;
  for (const Edge& edge : edgesOf(loops, cosine, sine)) {
    const double from = CGAL::to_double(edge.first.y()) / space;
    const double to = CGAL::to_double(edge.second.y()) / space;
    for (long line = std::lround(std::min(from, to)) - 2; line <= std::lround(std::max(from, to)) + 1; ++line) {
      const Number y = Number(static_cast<double>(line) + 0.5) * Number(space);
      if (straddles(edge, y)) addCrossing(edge, y, crossings[line]);
    }
  }
  std::map<long, Spans> lines;
  for (const auto& [line, own] : crossings) {
    for (const auto& [low, high] : spansOf(own, 1))
      lines[line].push_back({CGAL::to_double(low), CGAL::to_double(high)});
  }
  return lines;
}

// Between two successive heights of vertices and crossings the width is linear, so its middle value gives the area.
double areaWoundRound(const ExactLoops& loops, int threshold) {
  const std::vector<Edge> edges = edgesOf(loops);
  std::set<Number> heights;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const auto& [from, to] = edges[i];
    heights.insert(from.y());
    for (std::size_t j = 0; j < i; ++j) {
      if (!properlyCross(edges[i], edges[j])) continue;
      const Number before = CGAL::area(edges[j].first, edges[j].second, from);
      heights.insert(from.y() +
                     (to.y() - from.y()) * before / (before - CGAL::area(edges[j].first, edges[j].second, to)));
    }
  }
  double area = 0;
  for (auto low = heights.begin(), high = std::next(low); high != heights.end(); ++low, ++high) {
    const Number middle = (*low + *high) / 2;
    Crossings crossings;
    for (const Edge& edge : edges) {
      if (straddles(edge, middle)) addCrossing(edge, middle, crossings);
    }
    for (const auto& [left, right] : spansOf(crossings, threshold))
      area += CGAL::to_double(Number((right - left) * (*high - *low)));
  }
  return area;
}

bool edgesCross(const ExactLoops& loops) {
  const std::vector<Edge> edges = edgesOf(loops);
  std::vector<CGAL::Bbox_2> boxes;
  boxes.reserve(edges.size());
  for (const Edge& edge : edges) boxes.push_back(edge.first.bbox() + edge.second.bbox());
  for (std::size_t i = 0; i < edges.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (CGAL::do_overlap(boxes[i], boxes[j]) && properlyCross(edges[i], edges[j])) return true;
    }
  }
  return false;
}

}  // namespace burin::test::oracle
