"""Every key acts, or a warning says that it does not."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from harness import DEMO, PARTS, ROOT, box, burin, contents_of, hatch, layers_of, marks_of, write_slices
from pytest import approx

ORDERS = ["rows", "checkerboard", "random", "against_gas", "farthest", "heat"]
TWO_LASERS = {"lasers": [{}, {}]}


def prism(name, loop, layers, thickness=0.04, first=1):
    lines = ["$$HEADERSTART", "$$ASCII", "$$UNITS/1.0", "$$HEADEREND", "$$GEOMETRYSTART"]
    for number in range(first, first + layers):
        lines += [
            f"$$LAYER/{number * thickness:.4f}",
            f"$$POLYLINE/1,1,{len(loop)}," + ",".join(map(str, sum(loop, ()))),
        ]
    Path(name).write_text("\n".join([*lines, "$$GEOMETRYEND", ""]))
    return {"file": name}


def square(layers=1, **more):
    return {**prism("square.cli", box(0, 0, 3, 3), layers), **more}


def angles_of(points, blocks):
    marks = marks_of(points, blocks)
    steps = marks[:, 2:] - marks[:, :2]
    steps = steps[np.hypot(*steps.T) > 0.1]
    return sorted({round(angle) % 180 for angle in np.degrees(np.arctan2(steps[:, 1], steps[:, 0]))})


def directions(plan, part=0):
    """The directions of a part's hatch, for each layer that has any."""
    found = [angles_of(p, blocks[(blocks["kind"] == 0) & (blocks["part"] == part)]) for p, blocks, _ in layers_of(plan)]
    return [angles[0] if len(angles) == 1 else angles for angles in found if angles]


def warnings_of(job, *words, command=("hatch", "--dry-run")):
    Path("job.json").write_text(json.dumps({"parts": [square(2)], **job} if "parts" not in job else job, default=str))
    return re.findall(r"warning: (.*)", burin(*command, "job.json", "--threads", 1, *words).stderr)


def keys_warned(job, *words, **more):
    return [warning.split()[0] for warning in warnings_of(job, *words, **more)]


def nested(key, value):
    for step in reversed(key.split(".")):
        value = [value] if step == "0" else {step: value}
    return value


# Hilbert curves


def hilbert_islands(fill, machine=None):
    """Each island's blocks in the order of time, and their points. Slots cut every curve into pieces."""
    slots = [(0, box(2, y, 18, y + 0.5)[::-1]) for y in (7, 12, 17)]
    part = write_slices("slotted.cli", [[(1, box(0, 5, 20, 20)), *slots]])
    strategy = {"hatch": {"pattern": "hilbert", **fill}, "thin_wall": {"enabled": False}}
    points, blocks, _ = layers_of(hatch({"parts": [{"file": part}], "strategy": strategy, "machine": machine}))[0]
    blocks = blocks[blocks["stage"] == 1]
    runs = itertools.groupby(blocks, lambda block: (int(block["island_i"]), int(block["island_j"])))
    islands = [(place, np.array(list(own))) for place, own in runs]
    assert len(islands) == 12 and len(blocks) > 40, "an island's pieces stay together, on one laser"
    return {place: (own, marks_of(points, own).tobytes()) for place, own in islands}


def waits_between_neighbours(islands):
    spans = {place: (own["start"][0], (own["start"] + own["duration"])[-1]) for place, (own, _) in islands.items()}
    pairs = [(a, b) for a, b in itertools.combinations(spans, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    return [max(spans[a][0] - spans[b][1], spans[b][0] - spans[a][1]) for a, b in pairs]


def test_hilbert_islands_take_every_order_and_stay_whole():
    found = {order: hilbert_islands({"island_order": order}) for order in ORDERS}
    for islands in found.values():
        assert all(curve == found["rows"][place][1] for place, (_, curve) in islands.items())
    assert all(list(found[order]) != list(found["rows"]) for order in ORDERS[1:] if order != "against_gas")
    assert [sum(place) % 2 for place in found["checkerboard"]] == [0] * 6 + [1] * 6
    upwind = hilbert_islands({"island_order": "against_gas"}, {"gas_direction": 0})
    assert [i for i, _ in upwind] == sorted((i for i, _ in upwind), reverse=True)
    for order in ("farthest", "heat"):
        assert sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1 for a, b in itertools.pairwise(found[order])) <= 3


@pytest.mark.parametrize("machine", [None, TWO_LASERS, {**TWO_LASERS, "min_spot_distance": 3, "acceleration": 5e6}])
def test_hilbert_islands_wait_for_their_neighbours(machine):
    assert min(waits_between_neighbours(hilbert_islands({"min_time_between_adjacent": 1}, machine))) == approx(1)
    burin("check", "plan.h5")


def test_hilbert_islands_are_reordered_for_a_most_time():
    assert max(waits_between_neighbours(hilbert_islands({"island_order": "farthest"}))) > 0.6
    islands = hilbert_islands({"island_order": "farthest", "max_time_between_adjacent": 0.6})
    assert max(waits_between_neighbours(islands)) <= 0.6


# Rotation


@pytest.mark.parametrize(
    ("initial", "step", "angle", "expected"),
    [
        (0, 90, 10, [0, 100, 0, 80, 0]),
        (5, 90, 10, [5, 100, 5, 100, 5]),
        (0, 60, 50, [0, 40, 140, 0, 40]),
        (85, 180, 10, [80, 100, 80, 100, 80]),
        (85, 0, 10, [80] * 5),
        (0, 180, 10, [0] * 5),
        (0, 45, 10, [0, 45, 135, 0, 45]),
        (0, 67, 30, [0, 134, 21, 155, 42]),
    ],
)
def test_a_restriction_skips_directions_or_else_turns_them(initial, step, angle, expected):
    strategy = {"initial_layer_rotation": initial, "interlayer_rotation": step, "restriction_angle": angle}
    plan = hatch(
        {"parts": [square(5)], "strategy": {**strategy, "hatch": {"pattern": "meander"}}}, "plan.h5", "--strict"
    )
    assert directions(plan) == expected
    assert [attributes["rotation"] % 180 for _, _, attributes in layers_of(plan)] == expected


@pytest.mark.parametrize(("step", "expected"), [(90, [10, 80, 10, 80]), (45, [10, 45, 80, 135])])
def test_a_restricted_chessboard_keeps_turning(step, expected):
    strategy = {"interlayer_rotation": step, "restriction_angle": 10}
    hatch({"parts": [square(4)], "strategy": strategy}, "plan.h5", "--strict")
    assert [attributes["rotation"] % 180 for _, _, attributes in layers_of("plan.h5")] == expected


def test_regions_and_overrides_keep_the_restriction_and_their_directions():
    def directions_of_small_piece(fill):
        strategy = {"restriction_angle": 20, "hatch": {"pattern": "meander"}, "small": {"area": 99, "hatch": fill}}
        points, blocks, _ = layers_of(hatch({"parts": [square()], "strategy": strategy}))[0]
        return angles_of(points, blocks[blocks["kind"] == (2 if fill["pattern"] == "hilbert" else 0)])

    cells = {"island_length": 1, "island_width": 1}
    assert directions_of_small_piece({"pattern": "chess", **cells}) == [0, 110]
    assert directions_of_small_piece({"pattern": "chess", "island_rotation": 45, **cells}) == [0, 45, 135]
    assert {20, 110} <= set(curve := directions_of_small_piece({"pattern": "hilbert"})) and 90 not in curve
    job = {"include": "AlSi10Mg", "parts": [square(6)]}
    job["strategy"] = {"overrides": [{"layers": [3, 6], "restriction_angle": 10}]}
    assert directions(hatch(job)) == [0, 90, 0, 80, 0, 100]


def test_a_restriction_that_cannot_work_is_warned_of():
    assert "cannot turn" in warnings_of({"strategy": {"restriction_angle": 45}})[0]
    assert "45 at most" in warnings_of({"strategy": {"restriction_angle": 50, "hatch": {"pattern": "hilbert"}}})[0]
    assert warnings_of({"strategy": {"restriction_angle": 44}}) == []


@pytest.mark.parametrize("thickness", [0.06, 0.05])
def test_each_part_turns_by_its_own_layers(thickness):
    fine, coarse = prism("a.cli", box(0, 0, 3, 3), 8, 0.03), prism("b.cli", box(5, 0, 8, 3), 4, thickness)
    plan = hatch({"include": "AlSi10Mg", "parts": [fine, coarse]})
    assert (directions(plan, 0), directions(plan, 1)) == ([0, 90] * 4, [0, 90] * 2)
    whole = contents_of(plan)
    assert [attributes["rotation"] for *_, attributes in whole] == [90 * n for n in range(len(whole))]
    assert (
        contents_of(hatch({"include": "AlSi10Mg", "parts": [fine, coarse]}, "some.h5", "--layers", "4:6")) == whole[3:6]
    )


def test_a_part_gets_the_same_vectors_beside_finer_layers():
    fill = {"island_length": 1, "island_width": 1, "island_shift": [0.5, 0], "island_order": "random"}
    strategy = {"hatch": fill, "restriction_angle": 10}
    coarse = prism("b.cli", box(5, 0, 8, 3), 4, 0.06)

    def vectors(*parts):
        layers = layers_of(hatch({"parts": parts, "strategy": strategy}))
        found = [marks_of(points, blocks[blocks["part"] == 0]) for points, blocks, _ in layers]
        return [marks.tobytes() for marks in found if len(marks)]

    assert vectors(coarse, prism("a.cli", box(0, 0, 3, 3), 8, 0.03)) == vectors(coarse)


def test_a_part_that_starts_higher_up_turns_with_the_build():
    parts = [square(3), prism("upper.cli", box(0, 0, 3, 3), 2, first=4)]
    assert directions(hatch({"parts": parts, "strategy": {"hatch": {"pattern": "meander"}}}), 1) == [21, 88]


# Solid that stays unmelted


@pytest.mark.parametrize(
    ("key", "harmless", "harmful", "rest"),
    [
        ("hatch.space", 0.2, 0.21, {}),
        ("hatch.hilbert_order", 5, 4, {"hatch.pattern": "hilbert"}),
        ("hatch.contour_overlap", -0.12, -0.13, {}),
        ("contour.post_offset", 0.2, 0.21, {}),
        ("contour.pre_offset", 0.28, 0.29, {"contour.pre_count": 2}),
        ("beam.power", 1, 0, {}),
        ("contour.beam.power", 1, 0, {}),
        ("thin_wall.beam.power", 1, 0, {}),
        ("upskin.0.hatch.space", 0.2, 0.21, {}),
        ("upskin.0.contour.beam.power", 1, 0, {}),
        ("overrides.0.hatch.space", 0.2, 0.21, {}),
        ("overrides.0.beam.power", 1, 0, {}),
    ],
)
def test_what_leaves_solid_unmelted_is_warned_of_once_by_its_key(key, harmless, harmful, rest):
    job = {"strategy": {"downskin": [{}], "upskin": [{}], "overrides": [{"layers": [2, 2]}]}}
    words = [word for item in rest.items() for word in ("--set", "strategy.{}={}".format(*item))]
    assert warnings_of(job, *words, "--set", f"strategy.{key}={harmless}") == []
    assert keys_warned(job, *words, "--set", f"strategy.{key}={harmful}") == [f"strategy.{key}"]


def test_a_wide_space_is_named_where_it_was_written():
    wide = {"hatch": {"space": 0.5}}
    parts = [square(strategy={"beam": {"power": 99}}), square(translate=[5, 0], strategy=wide)]
    assert keys_warned({"parts": parts}) == ["parts.1.strategy.hatch.space"]
    burin("hatch", "job.json", "-o", "plan.h5", "--strict", status=2)
    assert keys_warned({"parts": parts[:1], "strategy": wide}) == ["strategy.hatch.space"]
    (warning,) = warnings_of({"strategy": nested("upskin.0.beam.diameter", 0.035)})
    assert warning.startswith("strategy.hatch.space (0.1)") and "strategy.upskin.0.beam.diameter (0.035)" in warning
    assert keys_warned({"include": "sls-hip", "strategy": {"can": wide}}) == ["strategy.can.hatch.space"]


def test_what_is_sparse_on_purpose_or_never_scanned_is_not_warned_of():
    wide = {"hatch": {"space": 0.5}}
    assert warnings_of({"parts": [square(support=True)], "strategy": wide}) == []
    assert warnings_of({"parts": [square(future_holes="square.cli")], "strategy": {"future_hole": wide}}) == []
    assert warnings_of({"strategy": {**wide, "overrides": [{"layers": [1, 2], "hatch": {"space": 0.1}}]}}) == []
    assert warnings_of({"strategy": {"beam": {"diameter": 0}}}) == []


@pytest.mark.parametrize("profile", sorted(path.stem for path in (ROOT / "datasets" / "profiles").iterdir()))
def test_a_profile_gives_no_warning(profile):
    for more in ({}, {"support": True}):
        part = {"file": PARTS / "slope60.stl", **more}
        assert warnings_of({"include": profile, "parts": [part]}, "--layers", "1:1") == []


# Keys that other keys leave idle

IDLE = [
    # A key, its value, what leaves it idle, and what gives it a use.
    ("strategy.hatch.space", 0.12, "hatch.pattern=hilbert", "hatch.pattern=spiral"),
    ("strategy.hatch.island_length", 1, "hatch.pattern=stripes", "hatch.pattern=hilbert"),
    ("strategy.hatch.island_width", 1, "hatch.pattern=hexagons", "hatch.pattern=chess"),
    ("strategy.hatch.island_rotation", 60, "hatch.pattern=hilbert", "hatch.pattern=hexagons"),
    ("strategy.hatch.island_overlap", 0.2, "hatch.pattern=hilbert", "hatch.pattern=chess"),
    ("strategy.hatch.island_shift", [0, 1], "hatch.pattern=stripes", "hatch.pattern=hilbert"),
    ("strategy.hatch.island_shift", [5, 0], "hatch.pattern=chess", "hatch.pattern=stripes"),
    ("strategy.hatch.stripe_width", 1, "hatch.pattern=chess", "hatch.pattern=stripes"),
    ("strategy.hatch.stripe_overlap", 0.2, "hatch.pattern=meander", "hatch.pattern=stripes"),
    ("strategy.hatch.contour_overlap", 0, "contour.post_count=0", "contour.post_count=1"),
    ("strategy.hatch.min_length", 1, "hatch.pattern=spiral", "hatch.pattern=meander"),
    ("strategy.hatch.one_way", True, "hatch.pattern=concentric", "hatch.pattern=meander"),
    ("strategy.hatch.strict_line_order", True, "hatch.pattern=hilbert", "hatch.pattern=meander"),
    ("strategy.hatch.hilbert_order", 6, "hatch.pattern=chess", "hatch.pattern=hilbert"),
    ("strategy.hatch.island_order", "random", "hatch.pattern=meander", "hatch.pattern=hilbert"),
    ("strategy.hatch.seed", 7, "hatch.island_order=rows", "hatch.island_order=random"),
    ("strategy.hatch.min_time_between_adjacent", 1, "hatch.pattern=spiral", "hatch.pattern=stripes"),
    ("strategy.contour.pre_offset", 0.1, "contour.pre_count=1", "contour.pre_count=2"),
    ("strategy.contour.post_offset", 0.1, "contour.post_count=1", "contour.post_count=2"),
    ("strategy.contour.move_start", False, "contour.post_count=0", "contour.post_count=1"),
    ("strategy.contour.beam.scan_speed", 500, "contour.post_count=0", "contour.post_count=1"),
    ("strategy.initial_layer_rotation", 20, "hatch.pattern=concentric", "hatch.pattern=hilbert"),
    ("strategy.interlayer_rotation", 90, "hatch.pattern=chess", "hatch.pattern=stripes"),
    ("strategy.restriction_angle", 10, "hatch.pattern=spiral", "hatch.pattern=hilbert"),
    ("strategy.region_overlap", 0.2, "upskin=[]", 'upskin=[{"layer_count":1}]'),
]


@pytest.mark.parametrize(("key", "value", "idle", "busy"), IDLE)
def test_a_key_is_warned_of_just_when_it_changes_nothing(key, value, idle, busy):
    part = write_slices("ring.cli", [[(1, box(-2, -2, side, side)), (0, box(1, 1, 2, 2)[::-1])] for side in (6, 5)])
    for setting, acts in ((idle, False), (busy, True)):
        words = ["--threads", 1, "--set", f"strategy.{setting}"]
        burin("hatch", part, "-o", "without.h5", *words)
        errors = burin("hatch", part, "-o", "with.h5", *words, "--set", f"{key}={json.dumps(value)}").stderr
        assert re.findall(r"warning: (\S+) has no effect", errors) == ([] if acts else [key])
        if (key, acts) != ("strategy.interlayer_rotation", False):
            without, with_it = ([layer[:2] for layer in contents_of(plan)] for plan in ("without.h5", "with.h5"))
            assert (without != with_it) == acts


def test_a_chessboard_that_turns_by_90_degrees_does_keep_its_directions():
    assert (
        directions(hatch({"parts": [square(4, translate=[1, 1])], "strategy": {"interlayer_rotation": 90}})) == [0] * 4
    )


@pytest.mark.parametrize(
    ("key", "value", "use"),
    [
        ("strategy.beam.path_mode", "exact_stop", "machine.acceleration=1e6"),
        ("strategy.beam.power_mode", "constant_power_density", "machine.polygon_delay_us=20"),
        ("strategy.contour.beam.power_mode", "constant_power_density", "machine.acceleration=1e6"),
        ("strategy.material.range", [0, 9], "strategy.material.axis=x"),
        ("strategy.support", {"beam": {"power": 99}}, "parts.0.support=true"),
        ("strategy.future_hole", {"beam": {"power": 99}}, "parts.0.future_holes=square.cli"),
        ("strategy.upskin.0.hatch.stripe_width", 2, "strategy.hatch.pattern=stripes"),
        ("machine.assignment", "parts", "machine.lasers=[{},{}]"),
        ("machine.min_spot_distance", 9, "machine.lasers=[{},{}]"),
        ("machine.seam_shift", 1, 'machine.lasers=[{"field":[-9,-9,9,9]},{}]'),
    ],
)
def test_a_key_that_needs_another_is_warned_of(key, value, use):
    assert keys_warned(nested(key, value)) == [key]
    assert warnings_of(nested(key, value), "--set", use) == []


def test_a_key_that_acts_anywhere_is_not_warned_of():
    stripes = {"hatch": {"pattern": "stripes"}}
    for where in ({"upskin": [stripes]}, {"overrides": [{"layers": [2, 2], **stripes}]}):
        assert warnings_of({"strategy": {"hatch": {"stripe_width": 2}, **where}}) == []
    parts = [square(), square(translate=[5, 0], strategy=stripes)]
    assert warnings_of({"parts": parts, "strategy": {"hatch": {"stripe_width": 2}}}) == []
    assert warnings_of({"strategy": {"hatch": {"pattern": "meander", "island_length": 5}}}) == []
    assert warnings_of(nested("strategy.beam.path_mode", "constant_build_speed")) == []


def test_switching_the_pattern_does_not_blame_what_the_job_said_before():
    job = {"strategy": {"hatch": {"island_length": 4, "min_length": 0.05, "space": 0.09}}}
    switch = ("--set", "strategy.hatch.pattern=hilbert")
    assert warnings_of(job, *switch) == []
    assert warnings_of(job, "--vary", "strategy.hatch.pattern=meander,spiral", command=["compare"]) == []
    Path("base.json").write_text(json.dumps(job))
    assert warnings_of({"include": "base.json", "strategy": {"hatch": {"pattern": "spiral"}}}) == []
    resolved = json.loads(burin("info", DEMO, *switch).stdout)
    assert [w for w in warnings_of(resolved, "--layers", "1:1") if "no effect" in w] == []


def test_compare_warns_of_a_key_that_no_variant_uses():
    order = ("--vary", "strategy.hatch.island_order=rows,heat")
    assert warnings_of({}, *order, "--vary", "strategy.hatch.pattern=chess,meander", command=["compare"]) == []
    found = keys_warned({}, *order, "--vary", "strategy.hatch.pattern=spiral,meander", command=["compare"])
    assert found == ["strategy.hatch.island_order"]


def test_a_setting_that_every_part_overrides_is_warned_of():
    job = {"parts": [square(strategy={"beam": {"power": 99}})], "strategy": {"beam": {"power": 150}}}
    assert warnings_of(job) == []
    assert keys_warned(job, "--set", "strategy.beam.power=200") == ["strategy.beam.power"]
