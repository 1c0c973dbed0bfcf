"""Several lasers, judged from the plan's points and from decoded frames alone."""

import json
import math
import random
from collections import Counter, defaultdict
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import DEMO, PARTS, box, burin, hatch, info, layers_of, length_of, marks_of, write_slices
from shapely.geometry import LineString, MultiLineString
from shapely.ops import unary_union
from test_frames import decode

SMOKE = {"plume_length": 60, "plume_width": 8}


def summary(job, *words):
    Path("job.json").write_text(json.dumps(job, default=str))
    result = burin("hatch", "job.json", "-o", "plan.h5", "--json", *words)
    return {**json.loads(result.stdout), "stderr": result.stderr}


def square_job(side, pattern, include=(), machine=None, rotation=0, **more):
    write_slices("a.cli", [[(1, box(-side / 2, -side / 2, side / 2, side / 2))]])
    strategy = {"initial_layer_rotation": rotation, "hatch": {"pattern": pattern, **more}}
    return {"include": list(include), "parts": [{"file": "a.cli"}], "strategy": strategy, "machine": machine or {}}


def alone(job):
    return {**job, "machine": {**job["machine"], "lasers": []}}


def sorted_marks(kinds=(0, 1, 2, 3)):
    ((points, blocks, _),) = layers_of("plan.h5")
    marks = marks_of(points, blocks[np.isin(blocks["kind"], kinds)])
    return marks[np.lexsort(marks.T)]


def grid_of_fields(side, columns, rows, reach):
    width, height = side / columns, side / rows
    corners = [(i * width - side / 2, j * height - side / 2) for j in range(rows) for i in range(columns)]
    return [{"field": [x - reach, y - reach, x + width + reach, y + height + reach]} for x, y in corners]


def blocks_by_island(blocks):
    hatches = blocks[blocks["kind"] == 0]
    return Counter(hatches[["part", "style", "region", "laser", "island_i", "island_j"]].tolist())


@pytest.mark.parametrize("pattern", ["chess", "stripes", "meander"])
@pytest.mark.parametrize("rotation", [0, 67])
def test_all_lasers_are_busy_on_a_large_square_and_mark_what_one_does(pattern, rotation):
    one = summary(alone(square_job(490, pattern, ["four-lasers"], rotation=rotation, space=0.3)))
    own = sorted_marks([0])
    for profile, machine, goal in [
        ("four-lasers", {}, 3.8),
        ("twelve-lasers", {}, 11),
        ("four-lasers", SMOKE, 3.5),
        ("twelve-lasers", SMOKE, 10),
    ]:
        shared = summary(square_job(490, pattern, [profile], machine, rotation, space=0.3))
        assert one["scan_time"] / shared["scan_time"] >= goal
        assert "idle" not in shared["stderr"]
        assert shared["mark_length"] == pytest.approx(one["mark_length"] + 0.1 * shared["stitches"], abs=2)
        if pattern != "meander" or profile == "four-lasers":
            assert np.array_equal(sorted_marks([0]), own)
        if pattern != "meander" or not machine:
            assert max(blocks_by_island(layers_of("plan.h5")[0][1]).values()) == 1
        burin("check", "plan.h5", "--no-geometry")


@pytest.mark.parametrize("pattern", ["spiral", "concentric", "hilbert", "hexagons"])
def test_other_patterns_are_shared_too(pattern):
    one = summary(alone(square_job(60, pattern, ["four-lasers"], rotation=20)))
    own = sorted_marks()
    assert one["scan_time"] / summary(square_job(60, pattern, ["four-lasers"], rotation=20))["scan_time"] > 3.7
    assert np.array_equal(sorted_marks(), own)


def test_a_cut_meander_melts_the_lines_of_one_laser():
    job = square_job(60, "meander", machine={"lasers": grid_of_fields(75, 4, 3, 8)}, rotation=31, space=1)
    summary(alone(job))
    own = MultiLineString(sorted_marks([0]).reshape(-1, 2, 2).tolist())
    assert summary(job)["stitches"] > 100
    cut = MultiLineString(sorted_marks([0]).reshape(-1, 2, 2).tolist())
    assert own.difference(cut.buffer(1e-4)).is_empty and cut.difference(own.buffer(1e-4)).is_empty


def replay(machine):
    """Holds every frame to the rule, and returns the share of frames in which several lasers are on."""
    burin("export", "plan.h5", "--format", "xy2-e", "-o", "frames")
    gas = np.exp(1j * math.radians(machine["gas_direction"]))
    spots = []
    for number, laser in enumerate(machine["lasers"], 1):
        places, watts, words = decode(f"frames/layer_000001_laser_{number}.xy2", laser["field"], 18)
        spots.append((places / gas, (watts > 0) | (words >> 16 > 0)))
    for index, (own, lit) in enumerate(spots):
        for other, other_lit in spots[:index]:
            apart = (own - other)[lit & other_lit]
            behind = (abs(apart.real) <= machine["plume_length"]) & (abs(apart.imag) <= machine["plume_width"] / 2)
            assert not behind.any()
            assert (abs(apart) >= machine.get("min_spot_distance", 0)).all()
    return (sum(lit.astype(int) for _, lit in spots) > 1).mean()


@pytest.mark.parametrize("gas", [270, 0, 135, 203])
@pytest.mark.parametrize("pattern", ["chess", "stripes", "meander", "spiral"])
def test_frames_keep_the_smoke_rule(pattern, gas):
    lasers = grid_of_fields(60, 2, 2, 40) if gas in (270, 135) else grid_of_fields(60, 3, 2, 8)
    machine = {"lasers": lasers, "gas_direction": gas, "plume_length": 30, "plume_width": 4, "min_spot_distance": 3}
    machine |= {"acceleration": 5e6, "laser_on_delay_us": 20, "laser_off_delay_us": 90}
    job = square_job(60, pattern, machine=machine, rotation=gas / 3, space=0.6)
    one = summary(alone(job))
    assert one["scan_time"] / summary(job)["scan_time"] > 1.5
    assert replay(machine) > 0.4
    burin("check", "plan.h5")


def random_job(seed):
    dice = random.Random(seed)
    columns, rows = dice.choice([(2, 1), (2, 2), (3, 2), (1, 3)])
    lasers = grid_of_fields(110, columns, rows, dice.choice([3, 12, 30, 110]))
    for laser in lasers:
        laser["field"] = [
            edge + dice.choice([0, dice.uniform(0, 9)]) * side
            for edge, side in zip(laser["field"], [-1, -1, 1, 1], strict=True)
        ]
    machine = {"lasers": lasers, "gas_direction": dice.randrange(360), "acceleration": 3e6}
    machine |= {"plume_length": dice.choice([10, 40, 200]), "plume_width": dice.choice([1, 4, 10])}
    machine |= {"min_spot_distance": dice.choice([0, 6]), "laser_off_delay_us": dice.choice([0, 40, 300])}
    parts = []
    for index, (x, y) in enumerate(dice.sample([(-25, -25), (25, -25), (-25, 25), (25, 25)], dice.randint(1, 4))):
        width, height = dice.uniform(2, 23), dice.uniform(2, 23)
        hole = [(0, box(-width / 3, -height / 4, width / 5, height / 2)[::-1])] * dice.randrange(2)
        pattern = dice.choice(["chess", "stripes", "meander", "meander", "spiral", "concentric", "hexagons"])
        own = {
            "hatch": {"pattern": pattern, "space": dice.choice([0.3, 0.6])},
            "contour": {"pre_count": dice.randrange(2)},
        }
        own["beam"] = {"path_mode": dice.choice(["continuous", "exact_stop", "constant_build_speed"])}
        file = write_slices(f"{index}.cli", [[(1, box(-width, -height, width, height)), *hole]])
        parts.append({"file": file, "translate": [x, y], "strategy": own})
    return {"parts": parts, "strategy": {"initial_layer_rotation": dice.randrange(180)}, "machine": machine}


@pytest.mark.parametrize("seed", range(24))
def test_random_plates_keep_the_rules_and_balanced_is_never_slower_than_parts(seed):
    job = random_job(seed)
    machine = job["machine"]
    if seed % 3 == 0:
        machine |= {"plume_length": 0, "plume_width": 0, "min_spot_distance": 0}
    one = summary(alone(job))
    own = sorted_marks()
    whole = summary({**job, "machine": {**machine, "assignment": "parts"}})
    shared = summary(job)
    assert shared["scan_time"] <= whole["scan_time"]
    assert -0.01 < shared["mark_length"] - one["mark_length"] < 0.1 * shared["stitches"] + 0.01
    assert shared["stitches"] > 0 or np.array_equal(sorted_marks(), own)
    burin("check", "plan.h5")
    if seed % 3:
        replay(machine)
        sent = sum((np.fromfile(path, "<u4")[2::3] & 0xFFFF).sum() for path in Path("frames").glob("*.xy2"))
        assert shared["energy"] == pytest.approx(sent * 1e-6, rel=0.005)


def test_check_follows_each_spot_through_a_long_block():
    """Two lines that cross in the plume's sense: clear when they are scanned in step, but not head on."""
    machine = {"lasers": grid_of_fields(100, 1, 2, 5), "plume_length": 80, "plume_width": 2}
    lines = [(2, [(-40, -20), (40, -20)]), (2, [(-35, 20), (45, 20)])]
    job = {"parts": [{"file": write_slices("a.cli", [lines])}], "machine": machine}
    assert summary(job)["plume_cost"] == 0
    burin("check", "plan.h5")
    with h5py.File("plan.h5", "r+") as plan:
        points = plan["layers/000001/points"]
        points[2:] = points[2:][::-1]
    assert "plume: block" in burin("check", "plan.h5", "--no-geometry", status=1).stdout


def test_few_of_the_gears_island_borders_are_seams():
    job = DEMO.read_text().replace("one-laser", "four-lasers").replace("../parts", str(PARTS))
    Path("job.json").write_text(job)
    burin("hatch", "job.json", "-o", "plan.h5", "--layers", "1:38")
    for _, blocks, _ in layers_of("plan.h5"):
        lasers = defaultdict(set)
        for part, _, region, laser, i, j in blocks_by_island(blocks):
            if part == 0:
                lasers[region, i, j].add(laser)
        borders = [
            len(own | lasers[beside]) > 1
            for (region, i, j), own in lasers.items()
            for beside in ((region, i + 1, j), (region, i, j + 1))
            if beside in lasers
        ]
        assert len(borders) > 100 and np.mean(borders) <= 0.2


@pytest.mark.parametrize(
    ("pattern", "side", "machine"),
    [
        ("chess", 40, {}),
        ("stripes", 40, {}),
        ("meander", 40, {}),
        ("spiral", 30, {}),
        ("meander", 50, {"assignment": "zones"}),
        ("concentric", 50, {"assignment": "zones"}),
        ("chess", 120, {"lasers": grid_of_fields(130, 3, 2, 20)}),
    ],
)
def test_the_length_of_seams_is_that_of_the_borders_between_territories(pattern, side, machine):
    said = summary(square_job(side, pattern, ["four-lasers"], machine, 25, space=0.2))["seam_length"]
    ((points, blocks, _),) = layers_of("plan.h5")
    fills = blocks[blocks["stage"] == 1]
    grounds = []
    for laser in np.unique(fills["laser"]):
        marks = marks_of(points, fills[fills["laser"] == laser]).reshape(-1, 2, 2)
        grounds.append(
            unary_union([LineString(mark).buffer(0.16, cap_style=3) for mark in marks]).buffer(0.2).buffer(-0.2)
        )
    taken, borders = grounds[0], 0
    for ground in grounds[1:]:
        borders += taken.boundary.intersection(ground.buffer(-0.01)).length
        taken = taken.union(ground)
    assert said == pytest.approx(borders, rel=0.15)
    assert info("plan.h5")["seam_length"] == said


def test_the_summary_gives_each_share_and_warns_of_idle_lasers():
    job = square_job(30, "meander", ["four-lasers"])
    figures = summary(job)
    ((_, blocks, _),) = layers_of("plan.h5")
    busy = [blocks["duration"][blocks["laser"] == laser].sum() for laser in (1, 2, 3, 4)]
    assert figures["busy_times"] == pytest.approx(busy)
    for words in ([], ["--resume"], ["--dry-run"]):
        result = burin("hatch", "job.json", "-o", "plan.h5", "--strict", *words)
        assert all(f"{laser}: {100 * own / sum(busy):.1f}%" in result.stdout for laser, own in enumerate(busy, 1))
        assert f"{figures['seam_length']:.4g} mm of seams" in result.stdout and "recoating" not in result.stdout
    job["parts"][0]["laser"] = 2
    for words in ([], ["--resume"], ["--dry-run"]):
        assert "warning: lasers 1, 3, 4 of 4 are idle, or nearly: parts are pinned" in summary(job, *words)["stderr"]
    strict = burin("hatch", "job.json", "-o", "strict.h5", "--strict")
    assert "lasers 1, 3, 4 of 4 are idle" in strict.stdout and "warning" not in strict.stderr
    assert "no recoating" in burin("hatch", "a.cli", "-o", "plain.h5").stdout


@pytest.mark.parametrize("seed", range(4))
def test_zones_are_what_is_nearest_the_middle_of_each_field(seed):
    dice = np.random.default_rng(seed)
    middles, reaches = dice.uniform(-25, 25, (5, 2)), np.r_[60, dice.uniform(15, 60, 4)]
    lasers = [{"field": [*(middle - reach), *(middle + reach)]} for middle, reach in zip(middles, reaches, strict=True)]
    machine = {"lasers": lasers, "assignment": "zones", "seam_shift": 0, "stitch_overlap": 0}
    job = square_job(60, ["meander", "chess"][seed % 2], machine=machine, rotation=40, space=0.5)
    length = summary(alone(job))["mark_length"]
    summary(job)
    ((points, blocks, _),) = layers_of("plan.h5")
    assert length_of(marks_of(points, blocks)) == pytest.approx(length, abs=0.01)
    for laser in np.unique(blocks["laser"]):
        marks = marks_of(points, blocks[blocks["laser"] == laser])
        marks = marks[np.hypot(*(marks[:, 2:] - marks[:, :2]).T) > 0.1]
        for share in (0.02, 0.5, 0.98):
            away = (marks[:, :2] * (1 - share) + marks[:, 2:] * share)[:, None] - middles
            distances = np.where(abs(away).max(2) <= reaches, np.hypot(away[..., 0], away[..., 1]), np.inf)
            assert (distances[:, laser - 1] <= distances.min(1) + 1e-3).all()


@pytest.mark.parametrize("pattern", ["chess", "stripes", "meander", "hexagons"])
@pytest.mark.parametrize(("gas", "rotation"), [(270, 180), (270, 0), (20, 67), (200, 67)])
def test_against_gas_advances_upwind_in_every_block(pattern, gas, rotation):
    job = square_job(24, pattern, ["four-lasers"], {"gas_direction": gas}, rotation, one_way=gas == 20)
    summary(job)
    plain = sorted_marks()
    job["strategy"]["hatch"]["island_order"] = "against_gas"
    assert summary(job)["stderr"] == ""
    assert np.array_equal(sorted_marks(), plain)
    ((points, blocks, _),) = layers_of("plan.h5")
    downwind = np.exp(1j * math.radians(gas))
    for block in blocks[(blocks["kind"] == 0) & (blocks["count"] > 20)]:
        starts, ends = (marks_of(points, [block]).reshape(-1, 2, 2) @ [1, 1j]).T
        longest = (ends - starts)[abs(ends - starts).argmax()]
        across = 1j * longest / abs(longest)
        assert ((starts[-1] - starts[0]) / across).real * (across / downwind).real < 0.01
    burin("check", "plan.h5")


def test_a_round_plate_holds_what_lies_within_its_diameter():
    ring = [(10 + 20 * math.cos(a * math.pi / 30), 20 * math.sin(a * math.pi / 30)) for a in range(61)]
    parts = [{"file": write_slices("disc.cli", [[(1, ring)]]), "name": "disc"}]
    machine = {"plate": [-20, -30, 40, 30], "plate_diameter": 40.1}
    hatch({"parts": parts, "machine": machine})
    burin("check", "plan.h5")
    for wrong in ({**machine, "plate_diameter": 39.5}, {"plate_diameter": 50}):
        Path("job.json").write_text(json.dumps({"parts": parts, "machine": wrong}))
        refusal = burin("hatch", "job.json", "-o", "refused.h5", status=2).stderr
        assert all(word in refusal for word in ("layer 1", '"disc"', "machine.plate_diameter"))
        assert not list(Path().glob("refused*"))
    Path("job.json").write_text(
        json.dumps({"parts": parts, "machine": {"plate": [-9, -30, 9, 30], "plate_diameter": 99}})
    )
    assert "is off machine.plate\n" in burin("hatch", "job.json", "-o", "refused.h5", status=2).stderr
    stroke = summary({"parts": parts, "machine": {"plate_diameter": 80, "coating_speed": 100}})
    assert stroke["build_time"] - stroke["scan_time"] == pytest.approx(0.8)


def neighbouring_lasers(space):
    """At places 0.25 mm apart along the fill: its laser, and those of the tracks to either side, or 0."""
    ((points, blocks, _),) = layers_of("plan.h5")
    fills = blocks[blocks["stage"] == 1]
    own = [marks_of(points, [block]).reshape(-1, 2, 2) @ [1, 1j] for block in fills]
    lasers = np.repeat(fills["laser"], [len(marks) for marks in own])
    starts, ends = np.vstack(own).T
    reached = abs(ends - starts).cumsum()

    def places(step):
        along = np.arange(step / 2, reached[-1], step)
        mark = np.searchsorted(reached, along)
        direction = (ends - starts)[mark] / abs(ends - starts)[mark]
        return ends[mark] - direction * (reached[mark] - along), direction, lasers[mark]

    def cells(where):
        return tuple(((axis + 40) / 0.04).astype(int) for axis in (where.real, where.imag))

    raster = np.zeros((2000, 2000), np.uint8)
    fine, _, fine_lasers = places(0.015)
    raster[cells(fine)] = fine_lasers
    where, direction, laser = places(0.25)
    return laser, *(raster[cells(where + side * space * direction)] for side in (1j, -1j))


@pytest.mark.parametrize("pattern", ["stripes", "meander", "concentric", "spiral"])
@pytest.mark.parametrize(("file", "layer"), [("gear.cli", 2), ("gear.cli", 5), ("bridge.stl", 49), ("bridge.stl", 52)])
def test_no_track_lies_between_those_of_another_laser(pattern, file, layer):
    strategy = {"hatch": {"pattern": pattern, "stripe_overlap": 0}}
    job = {"include": "four-lasers", "parts": [{"file": PARTS / file}], "strategy": strategy}
    said = summary(job, "--layers", f"{layer}:{layer}")["seam_length"]
    own, left, right = neighbouring_lasers(0.1)
    # Round its holes, the gear's spiral is many short ones, whose bands are a few tracks wide.
    sandwiched, excess = (0.3, 1.5) if (file, pattern) == ("gear.cli", "spiral") else (0.1, 1.3)
    assert 0.25 * ((left != own) & (left == right) & (left > 0)).sum() <= sandwiched * said
    assert 0.25 * sum(((other != own) & (other > 0)).sum() for other in (left, right)) / 2 < excess * said


def test_marks_that_few_lasers_reach_are_cut_if_that_is_much_quicker():
    job = square_job(300, "meander", ["twelve-lasers"], rotation=90, space=0.5)
    assert summary(alone(job))["scan_time"] / summary(job)["scan_time"] > 9


def test_a_late_laser_costs_no_waiting_where_it_stays_within_its_block():
    pins = [(1, box(3 * x, 3 * y, 3 * x + 1.5, 3 * y + 1.5)) for x in range(4) for y in range(4)]
    machine = {"min_spot_distance": 1, "laser_off_delay_us": 2000}
    job = {"include": "four-lasers", "parts": [{"file": write_slices("a.cli", [pins])}], "machine": machine}
    figures = summary(job)
    assert figures["plume_cost"] < 0.1 * figures["scan_time"] < 0.1 * summary(alone(job))["scan_time"] / 3


@pytest.mark.parametrize("machine", [{}, SMOKE])
def test_finished_paths_keep_their_order(machine):
    burin("export", hatch(square_job(15, "chess")), "--format", "ovf", "-o", "a.ovf")
    ((points, blocks, _),) = layers_of("plan.h5")
    parts = [{"file": "a.ovf", "array": {"count": [1, 3], "pitch": [0, 18]}}]
    summary({"include": "four-lasers", "parts": parts, "machine": machine})
    ((shared, rows, _),) = layers_of("plan.h5")
    for copy in range(3):
        own = np.sort(rows[rows["part"] == copy], order="start")
        assert len(set(own["laser"])) == 1
        assert marks_of(shared, own) == pytest.approx(marks_of(points, blocks) + [0, 18 * copy] * 2, abs=1e-4)
