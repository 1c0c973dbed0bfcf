"""What the manual promises of a layer's marks, worked out with GEOS: coverage, no stray mark, and the right beam."""

import itertools
import json
import math

import h5py
import numpy as np
from harness import marks_of, write_slices
from shapely.geometry import MultiLineString, Point, Polygon
from shapely.geometry.polygon import orient
from shapely.ops import nearest_points, unary_union
from shapely.prepared import prep

THICKNESS = 0.04
EDGE_DEPTH = 0.02
SLACK = 0.0015


def polygons_of(area):
    return [one for one in getattr(area, "geoms", [area]) if one.geom_type == "Polygon" and not one.is_empty]


def places(area):
    return [(piece.representative_point().wkt, piece.area) for piece in polygons_of(area) if piece.area > 1e-8]


def write_areas(path, areas):
    def loops(area):
        for polygon in map(orient, polygons_of(area)):
            yield 1, polygon.exterior.coords
            yield from ((0, hole.coords) for hole in polygon.interiors)

    return write_slices(path, [list(loops(area)) for area in areas])


def contour_insets(region):
    contour = region["contour"]
    first = contour["compensate"] * contour["beam"]["diameter"] / 2 - contour["edge_overlap"]
    steps = [n * contour[f"{stage}_offset"] for stage in ("pre", "post") for n in range(contour[f"{stage}_count"])]
    return first, sorted(first + step for step in steps)


def hatch_inset(region):
    first, insets = contour_insets(region)
    if not insets:
        return first
    return insets[-1] + region["contour"]["beam"]["diameter"] / 2 - region["hatch"]["contour_overlap"]


def reach_of(region):
    """The table of docs/coverage.md."""
    hatch, (_, insets) = region["hatch"], contour_insets(region)
    pattern, step = hatch["pattern"], hatch["space"]
    if pattern == "hilbert":
        step = max(hatch["island_length"], hatch["island_width"]) / 2 ** hatch["hilbert_order"]
    slanted = pattern == "hexagons" or (pattern == "chess" and hatch["island_rotation"] % 90 != 0)
    dropped = min(hatch["min_length"], step) if pattern in ("chess", "stripes", "meander", "hexagons") else 0
    pitch = max(step, region["beam"]["diameter"])
    if not insets:
        factor = 2.5 if slanted or pattern == "hilbert" else 1.25
        return factor * pitch + 1.5 * max(hatch_inset(region) - EDGE_DEPTH, 0) + dropped
    pitch = max(pitch, region["contour"]["beam"]["diameter"], *np.diff(insets))
    return (pitch + dropped if slanted else 0.8 * pitch) + max(hatch_inset(region) - insets[-1], 0)


def regions_of(strategy, support):
    """By the names of their styles, the one that wins first."""
    if support:
        return {"support": strategy["support"]}
    regions = {"can": strategy["can"]}
    for side in ("downskin", "upskin"):
        regions |= {f"{side} {number}": zone for number, zone in enumerate(strategy[side], 1)}
    regions |= {name: strategy[name] for name in ("future_hole", "small", "large")} | {"core": strategy}
    return {name: region for name, region in regions.items() if region}


class Plan:
    def __init__(self, path):
        with h5py.File(path) as plan:
            self.job, self.styles = json.loads(plan.attrs["job"]), plan["styles"][:]
            self.layers = [(layer["points"][:], layer["blocks"][:]) for layer in plan["layers"].values()]
        self.names = [name.decode().removesuffix(" contour") for name in self.styles["name"]]

    def strategy(self, index):
        strategy = self.job["parts"][0].get("strategy") or self.job["strategy"]
        own = (other for other in strategy["overrides"] if other["layers"][0] <= index + 1 <= other["layers"][1])
        return next(own, strategy)

    def regions(self, index):
        return regions_of(self.strategy(index), self.job["parts"][0]["support"])

    def tolerance(self, index):
        return (self.strategy(index)["cleanup"] or {"tolerance": 0})["tolerance"] + SLACK

    def lines(self, index, blocks=None, near=None):
        """`near` spares the time for lines that are more than 1 mm from its box."""
        points, every = self.layers[index]
        low, high = np.reshape(near.bounds, (2, 2)) + [[-1], [1]] if near else (-np.inf, np.inf)

        def meet(lines):
            return np.all((lines.max(-2) >= low) & (lines.min(-2) <= high), -1)

        lines = []
        for block in every if blocks is None else blocks:
            own = points[block["first"] : block["first"] + block["count"]].astype(float)
            if block["kind"] in (0, 3):
                lines += list(own.reshape(-1, 2, 2)[meet(own.reshape(-1, 2, 2))])
                continue
            # In halves, as GEOS takes a closed line for a polygon when it widens it, and can then lose its inside.
            halves = [own[: len(own) // 2 + 1], own[len(own) // 2 :]] if len(own) > 2 else [own]
            lines += filter(meet, halves)
        return MultiLineString(lines)

    def bare(self, index, solid, reach=None):
        """What is deep enough inside, and out of every mark's reach."""
        strategy, (_, blocks) = self.strategy(index), self.layers[index]
        regions = regions_of(strategy, support=False) | regions_of(strategy, support=True)
        rest = solid.buffer(-EDGE_DEPTH - SLACK)
        for style in np.unique(blocks["style"]):
            own = reach or reach_of(regions.get(self.names[style], strategy))
            lines = self.lines(index, blocks[blocks["style"] == style], solid).geoms
            radius = (own + self.tolerance(index)) * 1.005
            rest = rest.difference(unary_union([line.buffer(radius, 8) for line in lines]))
        return rest

    def stray(self, index, solid):
        regions = self.regions(index).values()
        outset = max(0, *(-inset for region in regions for inset in (contour_insets(region)[0], hatch_inset(region))))
        rounding = max(region["contour"]["outward_spike_radius"] for region in regions)
        if outset > 0 and not all(region["contour"]["inward_spike_rounding"] for region in regions):
            outset *= 1.42
        allowed = solid.buffer(outset + self.tolerance(index) + 0.002 * (outset > 0 or rounding > 0))
        return self.lines(index).difference(allowed)

    def wrong_beams(self, index, grounds):
        """Marks well within one region that lack its power, and how many were judged."""
        strategy, regions, (points, blocks) = self.strategy(index), self.regions(index), self.layers[index]
        widest = max(abs(contour_insets(region)[0]) for region in regions.values())
        margin = 0.06 + 2 * strategy["sliver_width"] + strategy["region_overlap"] + widest + self.tolerance(index)
        sure = {name: prep(area) for name, area in grounds.sure(index, regions, margin).items()}
        solid, wrong, judged = grounds.solids[index], [], 0
        inside = prep(solid)
        # The last micrometres of a spike are finer than any skin.
        hairs = prep(solid.difference(solid.buffer(-0.005).buffer(0.03)))
        for block in blocks:
            marks = marks_of(points, [block])
            for mark in marks[:: len(marks) // 3 + 1]:
                place = Point(0.3 * mark[:2] + 0.7 * mark[2:])
                place = place if inside.contains(place) else nearest_points(solid, place)[0]
                name = next((name for name, area in sure.items() if area.intersects(place)), None)
                if name is None or hairs.intersects(place.buffer(1e-3)):
                    continue
                beams = [regions[name]["beam"] if block["stage"] == 1 else regions[name]["contour"]["beam"]]
                if block["kind"] == 2 and block["stage"] == 1 and name in ("core", "small", "large"):
                    beams.append(strategy["thin_wall"]["beam"])
                judged += 1
                if self.styles["power"][block["style"]] not in [beam["power"] for beam in beams]:
                    wrong.append((name, self.names[block["style"]], int(block["kind"]), place.wkt))
        return wrong, judged


class Grounds:
    """Where each region of docs/strategies.md surely lies, and where it may."""

    def __init__(self, solids, holes):
        self.solids, self.holes = solids, holes

    def solid(self, index):
        return self.solids[index] if 0 <= index < len(self.solids) else Polygon()

    def flatter(self, index, side, degrees, factor):
        own, other = self.solid(index), self.solid(index + side)
        if degrees == 0 or (side < 0 and index == 0):
            return Polygon()
        step = THICKNESS / math.tan(math.radians(degrees))
        beyond = own.difference(other.buffer(step * factor + 0.012 * (factor > 1)))
        return beyond.buffer(step / factor + 0.01 * (factor < 1)).intersection(own).difference(other)

    def skin(self, index, side, zone, depth):
        def terraces(factor):
            layers = (index + side * k for k in range(depth, depth + zone["layer_count"]))
            high, low = zone["high_angle"], zone["low_angle"]
            return unary_union(
                [self.flatter(n, side, high, factor).difference(self.flatter(n, side, low, 1 / factor)) for n in layers]
            )

        return terraces(1.1), terraces(0.9)

    def can(self, index, thickness):
        inside = self.solid(index).buffer(-thickness)
        for side, k in itertools.product((-1, 1), range(math.ceil(thickness / THICKNESS))):
            radius = math.sqrt(thickness**2 - (k * THICKNESS) ** 2)
            inside = inside.intersection(self.solid(index + side * (k + 1)).buffer(-radius))
        return (self.solid(index).difference(inside),) * 2

    def sized(self, index, chosen):
        pieces = polygons_of(self.solid(index))
        return [
            unary_union([p for p in pieces if pick(chosen(p.area * f) for f in (0.98, 1.02))]) for pick in (all, any)
        ]

    def bounds(self, index, regions):
        depths = {}
        for name, region in regions.items():
            if "skin" in name:
                key = (name[0], region["low_angle"])
                yield name, self.skin(index, -1 if name[0] == "d" else 1, region, depths.get(key, 0))
                depths[key] = depths.get(key, 0) + region["layer_count"]
            elif name == "can":
                yield name, self.can(index, region["thickness"])
            elif name == "future_hole":
                yield name, (self.holes, self.holes)
            elif name in ("small", "large"):
                yield name, self.sized(index, region["area"].__gt__ if name == "small" else region["area"].__lt__)
            else:
                yield name, (self.solid(index),) * 2

    def possible(self, index, regions):
        """Each region's share, if all doubts go its way."""
        taken, shares = Polygon(), {}
        for name, (surely, maybe) in self.bounds(index, regions):
            shares[name] = maybe.buffer(0).intersection(self.solid(index)).buffer(0).difference(taken)
            taken = taken.union(surely.buffer(1e-4))
        return shares

    def sure(self, index, regions, margin):
        shares = self.possible(index, regions)
        grown = {name: share.buffer(margin, 4) for name, share in shares.items()}
        return {
            name: share.buffer(1e-3).difference(unary_union([grown[other] for other in shares if other != name]))
            for name, share in shares.items()
        }
