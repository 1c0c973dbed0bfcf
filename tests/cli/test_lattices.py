"""Beam lattices, against the specification's definition of which points are in one."""

import math
import warnings

import numpy as np
import pytest
from harness import burin, contents_of
from shapely.vectorized import contains
from three_mf import Built, block, item, mesh, package, refusal, solid

CAPS = ["sphere", "hemisphere", "butt"]
TOLERANCE = 0.0015


def lattice(nodes, beams, attributes="", balls=(), triangles=(), radius=0.5):
    """A beam is two nodes and its attributes."""
    listed = "".join(f'<b:beam v1="{a}" v2="{b}" {more}/>' for a, b, more in beams)
    spheres = "".join(f'<b2:ball vindex="{node}" {more}/>' for node, more in balls)
    inside = f"<b:beams>{listed}</b:beams><b2:balls>{spheres}</b2:balls>"
    element = f'<b:beamlattice radius="{radius}" minlength="0.01" {attributes}>{inside}</b:beamlattice>'
    return f'<object id="9">{mesh(triangles, nodes, element)}</object>'


def in_beam(points, start, end, radii, caps):
    length = np.linalg.norm(end - start)
    along = (points - start) @ (end - start) / length
    off_axis = np.linalg.norm(points - start - np.outer(along, (end - start) / length), axis=1)
    inside = (along >= 0) & (along <= length) & (off_axis <= radii[0] + (radii[1] - radii[0]) * along / length)
    for node, radius, cap, beyond in zip((start, end), radii, caps, (along <= 0, along >= length), strict=True):
        if cap != "butt":
            inside |= (np.linalg.norm(points - node, axis=1) <= radius) & (beyond | (cap == "sphere"))
    return inside


class RandomLattice:
    CLIP = (0.5, -1, 3.25, 2.5, 0.7, 3.3)
    SLAB = (-1, -1, 1.5, 5, 1, 2)

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        # Nodes on a grid give level, upright and collinear beams, and equal radii give tangent ones.
        regular = seed % 3 == 0
        places = np.unique(random.integers(0, 3, (14, 3)), axis=0) * 2.0 if regular else random.uniform(0, 4, (10, 3))
        self.nodes = places.round(4)
        self.beams = []
        for _ in range(14):
            radii = random.choice([0.25, 0.5, 1], 2) if regular else random.uniform(0.05, 0.9, 2).round(4)
            radii[1] = radii[random.integers(2)]
            self.beams.append((*random.choice(len(self.nodes), 2, replace=False), radii, random.choice(CAPS, 2)))
        self.ball_mode = ["none", "mixed", "all"][seed // 3 % 3]
        self.listed = {beam[0]: round(random.uniform(0.1, 1), 3) for beam in self.beams[:3]}
        self.clipping = random.choice(["none", "inside", "outside"])
        self.has_slab = seed % 4 == 1
        self.linear = np.eye(3) if seed % 6 == 0 else (np.eye(3) + random.uniform(-0.4, 0.4, (3, 3))).round(4)
        self.linear[random.integers(3)] *= random.choice([-1, 1])
        self.shift = np.array([1, -2, 12])

    def write(self):
        beams = [(a, b, f'r1="{r[0]}" r2="{r[1]}" cap1="{c[0]}" cap2="{c[1]}"') for a, b, r, c in self.beams]
        attributes = f'b2:ballmode="{self.ball_mode}" b2:ballradius="0.4" representationmesh="2" '
        attributes += f'clippingmode="{self.clipping}" clippingmesh="1"'
        balls = [(node, f'r="{radius}"') for node, radius in self.listed.items()]
        objects = solid(1, block(*self.CLIP)) + solid(2, block(-9, -9, 9, 9))
        objects += lattice(self.nodes, beams, attributes, balls, block(*self.SLAB) if self.has_slab else ())
        placed = item(9, *self.shift, linear=" ".join(map(str, self.linear.ravel())))
        return package(objects, placed, 'requiredextensions="b b2"')

    def holds(self, places, z):
        points = (np.column_stack([places, np.full(len(places), z)]) - self.shift) @ np.linalg.inv(self.linear)
        inside = np.zeros(len(points), bool)
        for a, b, radii, caps in self.beams:
            inside |= in_beam(points, self.nodes[a], self.nodes[b], radii, caps)
        balls = {node: 0.4 for beam in self.beams for node in beam[:2]} if self.ball_mode == "all" else {}
        for node, radius in (balls | self.listed).items() if self.ball_mode != "none" else ():
            inside |= np.linalg.norm(points - self.nodes[node], axis=1) <= radius

        def within(box):
            return ((points >= (box[0], box[1], box[4])) & (points <= (box[2], box[3], box[5]))).all(axis=1)

        if self.clipping != "none":
            inside &= within(self.CLIP) == (self.clipping == "inside")
        return inside | (within(self.SLAB) & self.has_slab)


def edge_points(shape):
    rings = [ring for piece in getattr(shape, "geoms", [shape]) for ring in (piece.exterior, *piece.interiors)]
    corners = [np.array(ring.coords) for ring in rings if not ring.is_empty]
    return np.vstack([np.empty((0, 2)), *corners, *((each[1:] + each[:-1]) / 2 for each in corners)])


def wrong_points(drawn, section, z, random):
    """Points just inside and just outside the section's edge, and points anywhere, that the lattice disagrees on."""
    inner, outer = section.buffer(-TOLERANCE, 2), section.buffer(TOLERANCE, 2)
    anywhere = random.uniform(-9, 9, (4000, 2))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        inside = np.vstack([edge_points(inner), anywhere[contains(inner, *anywhere.T)]])
        outside = np.vstack([edge_points(outer), anywhere[~contains(outer, *anywhere.T)]])
    doubtful = np.vstack([inside[~drawn.holds(inside, z)], outside[drawn.holds(outside, z)]])
    # The tip of a sharp notch moves further than its sides do, so a point next to the true edge is excused.
    turns = np.linspace(0, 2 * math.pi, 64)
    ring = TOLERANCE * np.column_stack([np.cos(turns), np.sin(turns)])
    return [point for point in doubtful if len(set(drawn.holds(point + ring, z))) == 1]


@pytest.mark.parametrize("seed", range(12))
def test_sections_agree_with_point_sampling(seed):
    drawn = RandomLattice(seed)
    built = Built(drawn.write())
    assert len(built.layers) > 2
    for layer, (_, _, attributes) in enumerate(built.layers):
        wrong = wrong_points(drawn, built.section(layer), attributes["z"] - 0.25, np.random.default_rng(seed))
        assert len(wrong) == 0, (attributes["z"], wrong[:3])


def test_an_upright_beam_has_no_more_points_than_it_needs():
    built = Built(package(lattice([(0, 0, 0), (0, 0, 1)], [(0, 1, "")], 'cap="butt"'), item(9)))
    assert len(built.layers) == 2
    assert built.section(0).area == pytest.approx(math.pi / 4, rel=3e-4)
    assert len(built.loops(0)[0]) < 55


def test_flat_ends_on_a_cutting_plane_are_not_split():
    beam = lattice([(0, 0, 0.25), (0, 0, 1.25)], [(0, 1, "")], 'cap="butt"')
    assert Built(package(beam, item(9))).areas() == [0.79, 0.79]


@pytest.mark.parametrize("cap", CAPS)
@pytest.mark.parametrize("step", [(1, 0, 0), (0.7, 0.31, 0.23), (0.0001, 0, 0.75), (1, 1, 0.00001)])
def test_a_chain_of_beams_has_no_cracks(cap, step):
    nodes = [np.array(step) * i + (0, 0, 1) for i in range(5)]
    beams = [(i, i + 1, f'r1="{0.8 - 0.1 * i}" r2="{0.7 - 0.1 * i}"') for i in range(4)]
    built = Built(package(lattice(nodes, beams, f'cap="{cap}"'), item(9)), 0.1)
    layers = [layer for layer, each in enumerate(built.layers) if step[2] > 0.5 or abs(each[2]["z"] - 1.05) < 0.25]
    assert {len(built.loops(layer)) for layer in layers} == {1}


def test_radii_fall_back_and_short_beams_are_ignored():
    nodes = [(x, 0, z) for x in (0, 5) for z in (0, 1)] + [(10, 0, 0.5), (10, 0, 0.505)]
    beams = [(0, 1, ""), (2, 3, 'r1="1"'), (4, 5, 'cap1="sphere"')]
    built = Built(package(lattice(nodes, beams, 'cap="butt"'), item(9)))
    assert built.areas() == [3.93, 3.93]
    assert "minlength" in built.warnings


def test_a_lattice_is_scaled_before_it_is_cut():
    beam = lattice([(0, 0, 0), (0, 0, 1)], [(0, 1, "")], 'cap="butt"')
    assert Built(package(beam, item(9) + item(9, 5)), scale=[4, 1, 2]).areas() == [6.28] * 4


@pytest.mark.parametrize(
    ("beam", "attributes", "linear", "cause"),
    [
        ((0, 2, ""), "", "1 0 0 0 1 0 0 0 1", "vertex"),
        ((0, 1, 'r1="-1"'), "", "1 0 0 0 1 0 0 0 1", "negative"),
        ((0, 1, 'r1="1e9"'), "", "1 0 0 0 1 0 0 0 1", "limit"),
        ((0, 1, 'cap1="cube"'), "", "1 0 0 0 1 0 0 0 1", "cube"),
        ((0, 1, ""), 'clippingmode="inside"', "1 0 0 0 1 0 0 0 1", "clippingmesh"),
        ((0, 1, ""), 'clippingmode="inside" clippingmesh="9"', "1 0 0 0 1 0 0 0 1", "nested"),
        ((0, 1, ""), 'b2:ballmode="all"', "1 0 0 0 1 0 0 0 1", "ballradius"),
        ((0, 1, ""), "", "1 0 0 0 1 0 0 0 0", "flattens"),
    ],
)
def test_faults_are_named(beam, attributes, linear, cause):
    assert cause in refusal(package(lattice([(0, 0, 0), (0, 0, 1)], [beam], attributes), item(9, linear=linear)))


def test_threads_do_not_change_the_points():
    path = RandomLattice(1).write()
    for threads in (1, 3):
        burin("hatch", path, "-o", f"{threads}.h5", "--threads", threads, "--set", "layer_thickness=0.2")
    assert contents_of("1.h5") == contents_of("3.h5")


def test_real_lattices(shared):
    for name in ("pyramid", "voronoi"):
        built = Built(shared / "data" / "3mf-samples" / f"lattice_{name}.3mf", 2, drop=True)
        assert not built.warnings
        burin("check", "plan.h5")
    # This one is clipped, by the name that the attribute had before version 1.0.
    assert max(np.abs(points).max() for points, _, _ in built.layers) == pytest.approx(50, abs=1e-4)
