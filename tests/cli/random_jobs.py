"""Seeded shapes with thin walls and overhangs, and strategies that set every key."""

import math
import random

import numpy as np
from exposure_oracle import polygons_of
from shapely import affinity
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box
from shapely.ops import transform, unary_union


class Dice(random.Random):
    def between(self, low, high):
        return round(self.uniform(low, high), 3)

    def mostly(self, usual, *others):
        return usual if self.random() < 0.7 else self.choice(others)

    def place(self, reach):
        return np.array([self.uniform(-reach, reach), self.uniform(-reach, reach)])

    def heading(self):
        angle = self.choice([self.uniform(0, 2 * math.pi), self.randrange(4) * math.pi / 2])
        return np.array([math.cos(angle), math.sin(angle)])

    def body(self):
        if self.random() < 0.4:
            return box(-self.uniform(0.5, 1.5), -self.uniform(0.5, 1.5), self.uniform(0.5, 1.5), self.uniform(0.5, 1.5))
        angles = np.linspace(0, 2 * np.pi, self.choice([5, 9, 40]), endpoint=False)
        radii = 1.2 + 0.3 * np.sin(3 * angles + self.random()) + [self.uniform(0, 2 / len(angles)) for _ in angles]
        return Polygon(np.c_[radii * np.cos(angles), radii * np.sin(angles)])

    def feature(self):
        """A wall, a wedge, a bent wall, a tube, a pin or a stub."""
        start, along, width = self.place(1.2), self.heading(), self.choice([0.1, 0.3, 0.7]) * self.uniform(0.3, 1)
        end, across = start + along * self.uniform(0.5, 2.5), np.array([-along[1], along[0]])
        return self.choice(
            [
                lambda: LineString([start, end]).buffer(width / 2, cap_style=2),
                lambda: LineString([start, end]).buffer(width / 2, cap_style=2),
                lambda: Polygon([start - across * width, end, start + across * width]),
                lambda: LineString([start, end, end + self.heading()]).buffer(width / 2, 4),
                lambda: Point(end).buffer(self.uniform(0.3, 0.9), 8).exterior.buffer(width / 2, 2),
                lambda: Point(end).buffer(width / 2, 4),
            ]
        )()

    def solid(self):
        solid = unary_union([self.body(), *(self.feature() for _ in range(self.randint(2, 5)))])
        for _ in range(self.randint(0, 2)):
            solid = solid.difference(self.feature())
        return solid

    def solids(self, count):
        """Layers that lean, swell, sprout ledges or stay."""
        layers, lean = [self.solid()], self.heading() * self.choice([0.02, 0.07, 0.2])
        while len(layers) < count:
            last = layers[-1]
            changes = [affinity.translate(last, *lean)] * 2 + [last, last.union(self.feature())]
            layers.append(self.choice([*changes, last.buffer(0.06, 2), last.difference(self.feature())]))
        tidy = (MultiPolygon(polygons_of(layer.simplify(0.0005))) for layer in layers)
        return [transform(lambda x, y: (np.round(x, 4), np.round(y, 4)), layer).buffer(0) for layer in tidy]

    def blocks(self):
        """Rectangles on a lattice, which touch, and have spikes and walls just as wide as the insets. And their loops."""
        unit, areas, loops = self.choice([0.05, 0.05, 0.02, 0.2]), [], []
        for _ in range(self.randint(1, 6)):
            x, y = self.randint(0, 9), self.randint(0, 9)
            right, top = x + self.choice([1, 1, 2, 4, 9]), y + self.choice([1, 2, 4, 9])
            spike = [(right, top + self.randint(1, 9))] if self.random() < 0.4 else []
            loops.append((1, unit * np.array([(x, y), (right, y), *spike, (right, top), (x, top), (x, y)])))
            areas.append(box(*unit * np.array([x, y, right, top])))
        return unary_union(areas), loops

    def beam(self):
        return {
            "power": self.between(50, 400),
            "scan_speed": self.between(300, 2000),
            "diameter": self.mostly(0.08, 0.04, 0.12, 0.2),
            "path_mode": self.choice(["continuous", "exact_stop", "constant_build_speed"]),
            "power_mode": self.choice(["constant_power", "constant_power_density"]),
            "density_weight": self.between(0, 1),
            "id": self.randint(0, 9),
        }

    def contour(self):
        return {
            "pre_count": self.mostly(0, 1, 2),
            "pre_offset": self.mostly(0.08, 0.05, 0.13),
            "post_count": self.choice([0, 1, 2, 2, 3]),
            "post_offset": self.mostly(0.08, 0.03, 0.1, 0.16),
            "compensate": self.mostly(True, False),
            "edge_overlap": self.mostly(0, 0.02, 0.05, 0.1),
            "move_start": self.choice([True, False]),
            "inward_spike_rounding": self.mostly(True, True, False),
            "outward_spike_radius": self.mostly(0, 0, 0.05, 0.3),
            "beam": self.beam(),
        }

    def hatch(self):
        straight = ["chess", "chess", "stripes", "meander", "hexagons"]
        return {
            "pattern": self.choice([*straight, *straight, "concentric", "spiral", "hilbert", "concentric", "none"]),
            "anchor": "plate",
            "space": self.choice([0.05, 0.1, 0.1, 0.11, 0.2]),
            "island_length": self.choice([0.7, 1.53, 5]),
            "island_width": self.choice([0.7, 1.53, 5]),
            "island_rotation": self.mostly(90, 0, 3, 60),
            "island_overlap": self.mostly(0.05, 0, 0.15),
            "island_shift": [self.between(0, 1), self.between(0, 1)],
            "stripe_width": self.choice([0.6, 10]),
            "stripe_overlap": self.mostly(0.05, 0),
            "contour_overlap": self.mostly(0.04, 0, -0.03, 0.07, 0.15),
            "min_length": self.mostly(0.01, 0, 0.05, 0.3, 0.55),
            "one_way": self.choice([True, False]),
            "strict_line_order": self.choice([True, False]),
            "hilbert_order": self.randint(3, 4),
            "island_order": self.choice(["rows", "checkerboard", "random", "against_gas", "farthest", "heat"]),
            "seed": self.randint(0, 99),
            "min_time_between_adjacent": self.mostly(0, 0.01),
            "max_time_between_adjacent": self.mostly(None, 5),
        }

    def region(self, **more):
        """It has its own beams, and keeps some of the strategy's contours and hatch."""
        share = self.between(0, 1)
        own = {"beam": self.beam(), "contour": {"beam": {"power": self.between(50, 400)}}, "hatch": {}}
        own["material"] = {"fractions": [share, 1 - share], "axis": "x", "end_fractions": [0, 1], "range": [0, 9]}
        for key, values in (("contour", self.contour()), ("hatch", self.hatch())):
            odds = self.choice([0, 0.2, 1])
            own[key] |= {name: value for name, value in values.items() if self.random() < odds}
        return own | more

    def zones(self):
        angles = {"low_angle": self.mostly(0, 10), "high_angle": self.choice([30, 45, 70])}
        return [self.region(layer_count=self.randint(1, 3), **angles) for _ in range(self.choice([0, 1, 1, 2]))]

    def strategy(self):
        def maybe(odds, value):
            return value if self.random() < odds else None

        can = maybe(0.2, self.region(thickness=self.choice([0.03, 0.07, 0.5])))
        if can:
            can["hatch"]["pattern"] = self.choice(["chess", "meander", "concentric"])
        return self.region() | {
            "contour": self.contour(),
            "hatch": self.hatch(),
            "initial_layer_rotation": self.choice([0, self.between(0, 180)]),
            "interlayer_rotation": self.choice([67, 90]),
            "restriction_angle": self.mostly(0, 10),
            "every": 1,
            "thin_core": {},
            "downskin": [] if can else self.zones(),
            "upskin": [] if can else self.zones(),
            "support": self.region(),
            "future_hole": self.region(),
            "small": maybe(0.3, self.region(area=0.5)),
            "large": maybe(0.2, self.region(area=6)),
            "can": can,
            "region_overlap": self.mostly(0, 0.1),
            "sliver_width": self.mostly(0.05, 0, 0.1),
            "thin_wall": {"enabled": self.random() < 0.93, "beam": self.beam()},
            "cleanup": maybe(0.3, {"tolerance": self.choice([0.002, 0.01]), "min_length": self.choice([0.05, 0.5])}),
            "overrides": self.mostly([], [{"layers": [2, 3], "hatch": self.hatch()}]),
        }

    def layered_strategy(self):
        """With thick layers, and some hatches anchored to the part."""
        strategy = self.strategy() | {"every": self.choice([2, 2, 3])}
        strategy["thin_core"] = {"beam": {"power": self.between(50, 400)}}
        strategy["support"]["every"] = self.choice([2, 3])
        for region in (strategy, strategy["support"], *strategy["downskin"], *strategy["overrides"]):
            region["hatch"]["anchor"] = self.choice(["plate", "part"])
        for override in strategy["overrides"]:
            override["every"] = self.mostly(strategy["every"], 1, 4)
        return strategy
