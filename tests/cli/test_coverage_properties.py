"""Random shapes under random strategies, against GEOS. BURIN_TEST_SEEDS=A:B tries others."""

import json
import os
from pathlib import Path

import pytest
from exposure_oracle import Grounds, Plan, places, polygons_of, write_areas
from harness import burin, hatch, write_slices
from random_jobs import Dice
from shapely import affinity
from shapely.geometry import Point
from shapely.ops import unary_union

SEEDS = range(*map(int, os.environ.get("BURIN_TEST_SEEDS", "0:30").split(":")))
TIED_WALLS = [234, 910, 946, 1252, 1805]
UNFILLED_REGIONS = [1476, 2058, 2149, 2410, 2968, 4997]
TOUCHING_TRACKS = [3212, 3543, 3668]


def summary_of(job):
    Path("job.json").write_text(json.dumps(job, default=str))
    return json.loads(burin("hatch", "job.json", "-o", "plan.h5", "--json").stdout)


def test_the_random_strategies_set_every_key():
    def keys(value):
        if isinstance(value, list):
            return set().union(*map(keys, value))
        return set(value).union(*map(keys, value.values())) if isinstance(value, dict) else set()

    def named(schema):
        if "$ref" in schema:
            return named(definitions[schema["$ref"].rsplit("/", 1)[1]])
        nested = [*schema.get("properties", {}).values(), *schema.get("anyOf", []), *schema.get("allOf", [])]
        return set(schema.get("properties", {})).union(
            *map(named, nested + [schema["items"]] if "items" in schema else nested)
        )

    schema = json.loads(burin("schema").stdout)
    definitions = schema.get("$defs") or schema["definitions"]
    assert named(schema["properties"]["strategy"]) == keys([Dice(seed).strategy() for seed in range(30)])


@pytest.mark.parametrize("seed", SEEDS)
def test_default_settings_leave_no_point_80_um_from_a_mark(seed):
    solids = Dice(seed).solids(2)
    plan = Plan(hatch({"parts": [{"file": write_areas("part.cli", solids)}]}, "plan.h5", "--strict"))
    for index, solid in enumerate(solids):
        assert places(plan.bare(index, solid, 0.08 - 0.0015)) == []
        assert plan.stray(index, solid).is_empty
        # A void is a long ridge between tracks. Where lines end on a contour, there are short ones.
        ridges = polygons_of(plan.bare(index, solid, 0.054))
        assert max([ridge.length / 2 for ridge in ridges], default=0) < 0.3
    burin("check", "plan.h5")


@pytest.mark.parametrize("seed", [*SEEDS, *TIED_WALLS])
def test_turned_blocks_that_touch_are_covered(seed):
    dice = Dice(seed)
    solid, loops = dice.blocks()
    angle = dice.choice([45, 135, dice.randint(1, 89), dice.randint(1, 89)])
    strategy = dice.mostly({}, {"contour": {"post_count": 0}}, {"hatch": {"pattern": "concentric"}})
    plan = Plan(hatch({"parts": [{"file": write_slices("part.cli", [loops]), "rotate": angle}], "strategy": strategy}))
    solid = affinity.rotate(solid, angle, (0, 0))
    assert places(plan.bare(0, solid)) == [] and plan.stray(0, solid).is_empty
    burin("check", "plan.h5")


@pytest.mark.parametrize("seed", [*SEEDS, *UNFILLED_REGIONS, *TOUCHING_TRACKS])
def test_any_strategy_covers_the_solid_with_the_right_beams(seed):
    dice = Dice(seed)
    solids, holes = dice.solids(5), Point(dice.place(1.5)).buffer(0.8 * dice.mostly(0, 1), 4)
    part = {"file": write_areas("part.cli", solids), "support": dice.random() < 0.08}
    if not holes.is_empty:
        part["future_holes"] = write_areas("holes.cli", [holes] * 5)
    summary = summary_of({"parts": [part], "strategy": dice.strategy()})
    plan, grounds, judged = Plan("plan.h5"), Grounds(solids, holes), 0
    left = {repair["kind"]: repair["area"] for repair in summary["repairs"]}
    assert "gaps_not_filled" not in left
    unscanned = 0
    for index, solid in enumerate(solids):
        regions = plan.regions(index)
        unfilled = [
            area
            for name, area in grounds.possible(index, regions).items()
            if regions[name]["hatch"]["pattern"] == "none"
        ]
        bare = plan.bare(index, solid).difference(unary_union(unfilled).buffer(0.03))
        unscanned += bare.area
        assert places(bare) == [] or not plan.strategy(index)["thin_wall"]["enabled"], index + 1
        assert plan.stray(index, solid).is_empty, index + 1
        wrong, count = plan.wrong_beams(index, grounds)
        assert wrong == [], index + 1
        judged += count
    assert judged > 0
    assert unscanned <= left.get("thin_features_left", 0) + left.get("gaps_left", 0) + 1e-4
    burin("check", "plan.h5")


@pytest.mark.parametrize("seed", SEEDS)
def test_extra_lines_lie_only_where_the_others_leave_room(seed):
    dice = Dice(seed)
    parts, strategy = [{"file": write_areas("part.cli", dice.solids(4))}], dice.strategy() | {"cleanup": None}
    without, whole = (
        Plan(hatch({"parts": parts, "strategy": strategy | {"thin_wall": {"enabled": enabled}}}))
        for enabled in (False, True)
    )
    for index in range(4):
        others = without.lines(index)
        known = {line.wkb for line in others.geoms}
        assert known <= {line.wkb for line in whole.lines(index).geoms}
        blocks = whole.layers[index][1]
        for block in blocks[(blocks["kind"] == 2) & (blocks["stage"] == 1) & (blocks["region"] != 7)]:
            line = whole.lines(index, [block])
            along = (line.interpolate(share / 8, normalized=True) for share in range(9))
            # Thin walls are led on into a contour's track, where a region's border may cut that piece off.
            if line.geoms[0].wkb not in known and line.length > 0.2 and not others.is_empty:
                assert max(map(others.distance, along)) > 0.024, (index + 1, line.wkt)
