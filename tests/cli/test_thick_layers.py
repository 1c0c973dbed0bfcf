"""A part's layer_thickness, and `every` for cores and supports. BURIN_TEST_SEEDS=A:B tries other random jobs."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from exposure_oracle import Grounds, Plan, contour_insets, hatch_inset, places, reach_of, write_areas
from harness import box, burin, contents_of, hatch, layers_of, length_of, marks_of, write_slices
from planting import geometry_faults, runs_of
from pytest import approx
from random_jobs import Dice
from shapely import affinity
from shapely.geometry import Polygon
from shapely.ops import unary_union
from solids import Run, cuboid, join, sheet, stl

SEEDS = range(*map(int, os.environ.get("BURIN_TEST_SEEDS", "0:10").split(":")))
DROPPED_BESIDE_SKIN = [86]
MEANDER = {"hatch": {"pattern": "meander"}, "interlayer_rotation": 30}
THICK = MEANDER | {"every": 2, "beam": {"power": 400}, "thin_core": {"beam": {"power": 200}}}


def layers_with(plan, name):
    styles = [style.decode() for style in plan.styles["name"]]
    return [n for n, (_, blocks) in enumerate(plan.layers, 1) if any(styles[row] == name for row in blocks["style"])]


def blocks_in(plan, index, name):
    blocks = plan.layers[index][1]
    return blocks[plan.styles["name"][blocks["style"]] == name.encode()]


def angle_of(points, blocks):
    x0, y0, x1, y1 = marks_of(points, blocks[blocks["kind"] == 0])[9]
    return round(np.degrees(np.arctan2(y1 - y0, x1 - x0))) % 180


def around(lines, radius):
    return unary_union([line.buffer(radius, 8) for line in lines.geoms])


# A part's layer_thickness


@pytest.mark.parametrize("beside", [0, 1])
def test_a_part_with_thicker_layers_is_on_every_nth_layer_of_the_job(beside):
    thick = stl(cuboid(0, 0, 0, 3, 3, 0.48), "thick", layer_thickness=0.12)
    strategy = MEANDER | {"upskin": [{"layer_count": 2}]}
    run = Run(thick, *[stl(cuboid(5, 0, 0, 8, 3, 0.2))][:beside], thickness=0.04, strategy=strategy)
    assert run.warnings == []
    assert run.attribute("z") == approx(0.04 * np.arange(1, 13)) and run.attribute("thickness") == approx([0.04] * 12)
    own = {n: (p, b[b["part"] == 0]) for n, (p, b, _) in enumerate(run.layers, 1) if (b["part"] == 0).any()}
    assert {n: angle_of(*layer) for n, layer in own.items()} == {3: 0, 6: 30, 9: 60, 12: 90}
    assert [set(blocks["region"]) for _, blocks in own.values()] == [{0}, {0}, {1}, {1}]
    assert run.summary["volume"] == approx(9 * 0.48 + beside * 9 * 0.2)
    burin("check", "plan.h5", "--strict")
    assert geometry_faults("plan.h5", [], 6) != []


def test_thicker_layers_are_cut_as_a_job_of_that_thickness_cuts_them():
    wedge = {"file": Path(__file__).parents[2] / "datasets/parts/slope30.stl", "translate": [0, 0, 0.5], "drop": True}
    wedge["future_holes"] = stl(cuboid(1, 1, 0, 2, 2, 1))["file"]
    strategy = {"downskin": [{"layer_count": 2}]}
    whole = Run(wedge, thickness=0.3, strategy=strategy).layers
    own = Run(wedge | {"layer_thickness": 0.3}, thickness=0.1, strategy=strategy).layers
    assert [p.tobytes() for p, _, _ in own[2::3]] == [p.tobytes() for p, _, _ in whole]


def test_a_layer_thickness_that_cannot_act_is_refused_or_warned_of():
    for thickness in (0.1, 0.02):
        run = Run(stl(cuboid(0, 0, 0, 3, 3, 1), layer_thickness=thickness), thickness=0.04, status=2)
        assert f"parts.0.layer_thickness: {thickness} is not a whole multiple of the job's" in run.errors
    slices = {"file": write_slices("part.cli", [[(1, box(0, 0, 3, 3))]] * 3), "layer_thickness": 0.08}
    run = Run(slices, thickness=None)
    assert run.warned("parts.0.layer_thickness has no effect: .* is not a mesh") and len(run.layers) == 3


# Cores


def test_a_thick_core_waits_for_its_layer_and_turns_only_then():
    run = Run(stl(cuboid(0, 0, 0, 4, 4, 0.28)), thickness=0.04, strategy=THICK)
    plan = Plan("plan.h5")
    assert run.warnings == [] and run.summary["repairs"] == []
    assert layers_with(plan, "core") == [2, 4, 6] and layers_with(plan, "thin core") == [7]
    assert layers_with(plan, "core contour") == [1, 2, 3, 4, 5, 6, 7]
    assert [angle_of(*plan.layers[index]) for index in (1, 3, 5)] == [0, 30, 60]
    assert run.summary["volume"] == approx(16 * 0.28)
    joules = (
        length_of(marks_of(points, [block])) * plan.styles["power"][block["style"]] / 1200
        for points, blocks in plan.layers
        for block in blocks
    )
    assert run.summary["energy"] == approx(sum(joules), rel=1e-4)
    assert plan.styles["power"][blocks_in(plan, 6, "thin core")["style"]].tolist() == [200]


def test_upright_walls_need_no_extra_lines_beside_their_contours():
    assert Run(stl(cuboid(0, 0, 0, 8, 8, 2)), thickness=0.04, strategy={"every": 2}).summary["repairs"] == []


def test_a_dry_run_samples_the_layers_that_wait_and_those_that_do_not():
    """24 of its 96 layers, evenly spread, would all be odd."""
    whole = Run(stl(cuboid(0, 0, 0, 8, 8, 3.84)), thickness=0.04, strategy={"every": 2}).summary
    estimate = json.loads(burin("hatch", "job.json", "--dry-run", "--json").stdout)
    assert estimate["energy"] == approx(whole["energy"], rel=0.02)


def test_check_finds_what_no_later_layer_melts():
    """A pocket opens in layer 4, and an overhang starts in layer 3."""
    square, wide = Polygon(box(0, 0, 6, 6)), Polygon(box(0, 0, 8, 6))
    solids = [square, square, wide, wide - Polygon(box(2, 2, 4, 4))]
    plan = Plan(hatch({"parts": [{"file": write_areas("part.cli", solids)}], "strategy": THICK}))
    burin("check", "plan.h5", "--strict")
    assert plan.lines(3, blocks_in(plan, 3, "core")).bounds[2] < 6.06
    runs = runs_of("plan.h5", 3)

    def without(area):
        kept = [run.copy() for run in runs]
        for run in kept:
            if run["kind"] == 0:
                lines = run.points.reshape(-1, 2, 2)
                run.points = lines[~((lines >= area[:2]) & (lines <= area[2:])).all((1, 2))].reshape(-1, 2)
        return geometry_faults("plan.h5", kept, 3)

    assert without([0, 0, 0, 0]) == []
    assert {fault["kind"] for fault in without([1, 1, 5, 5])} == {"gap"}
    assert geometry_faults("plan.h5", runs_of("plan.h5", 1)[1:], 1) != []
    runs = runs_of("plan.h5", 2)
    assert geometry_faults("plan.h5", [run.without_line(9) if run["kind"] == 0 else run for run in runs], 2) != []


def last_of(index, every):
    return index + -(index + 1) % every


@pytest.mark.parametrize("seed", [*SEEDS, *DROPPED_BESIDE_SKIN])
def test_a_thick_core_leaves_nothing_unmelted_and_lies_on_solid(seed):
    dice = Dice(seed)
    solids, strategy, shift = dice.solids(7), dice.layered_strategy(), np.round(dice.place(50), 3).tolist()
    strategy["thin_wall"]["enabled"] = True
    job = {"parts": [{"file": write_areas("part.cli", solids), "translate": shift}], "strategy": strategy}
    plan, solids = Plan(hatch(job)), [affinity.translate(solid, *shift) for solid in solids]
    grounds = Grounds(solids, Polygon())
    for index, solid in enumerate(solids):
        own, regions = plan.strategy(index), plan.regions(index)
        every, last = own["every"], last_of(index, own["every"])
        bare = plan.bare(index, solid)
        if index < last < len(solids):
            reach = reach_of(plan.strategy(last)) + plan.tolerance(last) + 0.025
            bare -= around(plan.lines(last, blocks_in(plan, last, "core")), reach)
        unfilled = (
            a for name, a in grounds.possible(index, regions).items() if regions[name]["hatch"]["pattern"] == "none"
        )
        assert places(bare - unary_union(list(unfilled)).buffer(0.03)) == [], index + 1
        assert plan.stray(index, solid).is_empty, index + 1
        thick = blocks_in(plan, index, "core")
        if every > 1 and len(thick := thick[thick["kind"] == 0]) > 0:
            assert index == last
            outset = max(0, -hatch_inset(own), -contour_insets(own)[0]) * 1.5 + plan.tolerance(index)
            beyond = outset + own["hatch"]["space"] / 2 + own["region_overlap"] / 2 + 2 * own["sliver_width"]
            for below in solids[max(index - every, 0) : index]:
                assert (plan.lines(index, thick) - below.buffer(beyond)).is_empty, index + 1
    burin("check", "plan.h5")
    whole = contents_of("plan.h5")
    assert contents_of(hatch(job, "some.h5", "--layers", "4:5", "--threads", 1)) == whole[3:5]


# Supports


def test_supports_are_scanned_on_every_second_layer_and_where_they_end():
    walls = join(sheet((5, 0), (5, 3), 0, 0.12), sheet((6, 0), (6, 3), 0, 0.2), cuboid(0, 0, 0, 3, 3, 0.2))
    part = stl(cuboid(0, 0, 0.2, 7, 3, 0.28), "roof")
    run = Run(stl(walls, support=True), part, thickness=0.04, strategy=MEANDER | {"support": {"every": 2}})
    plan = Plan("plan.h5")
    assert run.warnings == []
    assert run.lengths(2)[:5] == approx([0, 6, 3, 3, 3]) and [len(m) > 0 for m in run.marks(1)[:5]] == [0, 1, 0, 1, 1]
    assert [angle_of(*plan.layers[index]) for index in (1, 3)] == [0, 30]
    assert run.summary["volume"] == approx(9 * 0.2 + 21 * 0.08)
    burin("check", "plan.h5", "--strict")
    for layer in (2, 3, 5):
        assert {fault["kind"] for fault in geometry_faults("plan.h5", [], layer)} == {"gap"}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_support_leaves_to_a_later_layer_only_what_goes_on(seed):
    dice = Dice(seed)
    solids, strategy = dice.solids(6), dice.layered_strategy()
    strategy["thin_wall"]["enabled"] = True
    for region in (strategy, strategy["support"], *strategy["overrides"]):
        region["hatch"]["pattern"] = dice.choice(["chess", "meander", "concentric"])
    plan = Plan(hatch({"parts": [{"file": write_areas("part.cli", solids), "support": True}], "strategy": strategy}))
    for index, solid in enumerate(solids):
        last = last_of(index, strategy["support"]["every"])
        overridden = {bool(strategy["overrides"]) and n + 1 in (2, 3) for n in range(index, last + 1)}
        if index < last < len(solids) and len(overridden) == 1:
            ends = unary_union([solid - later.buffer(0.106) for later in solids[index + 1 : last + 1]])
            assert places(plan.bare(index, ends)) == [], index + 1
            assert plan.stray(index, solid).is_empty, index + 1
            if all(solid.within(later.buffer(0.09)) for later in solids[index + 1 : last + 1]):
                assert len(plan.layers[index][1]) == 0
        else:
            assert places(plan.bare(index, solid)) == [], index + 1
    burin("check", "plan.h5")


def test_every_is_warned_of_where_it_cannot_act():
    def warned(strategy, **keys):
        run = Run(stl(cuboid(0, 0, 0, 3, 3, 0.2), **keys), thickness=0.04, strategy=strategy)
        return [warning.split()[0] for warning in run.warnings]

    assert (
        warned({"every": 2}, support=True) == warned({"every": 2, "hatch": {"pattern": "none"}}) == ["strategy.every"]
    )
    assert warned({"thin_core": {"beam": {"power": 9}}}) == ["strategy.thin_core.beam.power"]
    assert warned({"every": 2, "thin_core": {"beam": {"power": 0}}}) == ["strategy.thin_core.beam.power"]
    Path("job.json").write_text(json.dumps({"strategy": {"upskin": [{"every": 2}]}}))
    assert 'did you mean "strategy.every"' in burin("info", "job.json", status=2).stderr
    assert len(layers_of("plan.h5")) == 5


# Overrides, and the ends of supports


def powers_by_layer(path):
    plan = Plan(path)
    return [set(plan.styles["power"][blocks["style"][blocks["stage"] == 1]]) for _, blocks in plan.layers]


def test_an_override_within_a_thick_layer_acts():
    block = stl(cuboid(0, 0, 0, 3, 3, 0.24))
    bonding = {"every": 3, "overrides": [{"layers": [1, 2], "beam": {"power": 400}}]}
    assert powers_by_layer(hatch({"parts": [block], "strategy": bonding})) == [{400}, {400}, {280}, set(), set(), {280}]
    burin("check", "plan.h5", "--strict")
    bonding = {"support": {"every": 2}, "overrides": [{"layers": [1, 1], "support": {"beam": {"power": 400}}}]}
    powers = powers_by_layer(hatch({"parts": [block | {"support": True}], "strategy": bonding}))
    assert powers[:4] == [{400}, {280}, set(), {280}]
    burin("check", "plan.h5", "--strict")


def test_an_override_between_the_layers_of_a_part_is_warned_of():
    strategy = {"overrides": [{"layers": [4, 5], "beam": {"power": 400}}]}
    (warning,) = Run(stl(cuboid(0, 0, 0, 3, 3, 0.36), layer_thickness=0.12), thickness=0.04, strategy=strategy).warnings
    assert "strategy.overrides.0 has no effect" in warning and "layer_thickness" in warning
    assert "layer 6, " in burin("plot", "plan.h5", "-o", "middle.png").stdout


@pytest.mark.parametrize(("height", "short"), [(0.48, True), (0.4, False)])
def test_a_support_whose_thicker_layers_end_short_is_warned_of(height, short):
    support = stl(cuboid(0, 0, 0, 3, 3, height), support=True, layer_thickness=0.2)
    assert ["support.every" in each for each in Run(support, thickness=0.04, strategy={}).warnings] == [True] * short


def test_wide_slivers_leave_no_gap_beside_a_thick_core():
    steps = join(*(cuboid(0, 0, 0.04 * n, 3 + 0.12 * n, 3, 0.04 * (n + 1)) for n in range(12)))
    strategy = THICK | {"every": 3, "sliver_width": 0.5, "thin_wall": {"enabled": False}}
    hatch({"parts": [stl(steps)], "strategy": strategy})
    burin("check", "plan.h5")
    plan = Plan("plan.h5")
    assert marks_of(plan.layers[5][0], blocks_in(plan, 5, "core"))[:, ::2].max() < 3 + 0.12 * 2 + 0.11
