import json
from pathlib import Path

import pytest
from harness import PARTS, box, burin, info, leftovers, write_slices
from pytest import approx
from solids import Run, cuboid, join, sheet, stl

CUBE = cuboid(0, 0, 0, 10, 10, 1)
SQUARE = [(1, box(0, 0, 10, 10))]


def slices(heights, name="slices", commands=(), **keys):
    """A square at each height."""
    square = "$$POLYLINE/1,1,5,0,0,10,0,10,10,0,10,0,0"
    layers = "".join(f"$$LAYER/{z:.4f}\n{square}\n" for z in heights)
    Path(f"{name}.cli").write_text(
        f"$$HEADERSTART\n$$ASCII\n$$UNITS/1\n$$HEADEREND\n$$GEOMETRYSTART\n{''.join(commands)}{layers}$$GEOMETRYEND\n"
    )
    return {"file": f"{name}.cli", **keys}


def test_a_gap_between_parts_becomes_empty_layers():
    run = Run(stl(CUBE), stl(CUBE + [20, 20, 5], "lifted"))
    assert run.attribute("thickness") == [0.5] * 12
    assert run.areas() == approx([100] * 2 + [0] * 8 + [100] * 2)
    assert len(run.warnings) == 1
    assert run.warned(r'"lifted".* at \(20\.000, 20\.000\) in layer 11 .*in the air, 5 mm above the plate')
    burin("check", "plan.h5")


@pytest.mark.parametrize(
    "heights", [[0.04, 0.08, 0.12, 10.04, 10.08], [0.04, 10.04], [0.04, 0.08, 10.04, 20.04], [0.04, 10.04, 10.08]]
)
def test_so_does_a_gap_within_a_file(heights):
    run = Run(slices(heights), thickness=None)
    assert run.attribute("thickness") == approx([0.04] * round(heights[-1] / 0.04))
    assert [z for z, area in zip(run.attribute("z"), run.areas(), strict=True) if area] == approx(heights)
    assert run.summary["volume"] == approx(4 * len(heights))
    assert run.warned("no layers between z = .* and 10 mm")


def test_a_part_below_the_plate_is_named():
    assert Run(stl(CUBE), stl(CUBE + [20, 20, -1], "sunk")).warned(
        r'"sunk".*\(20\.000, 20\.000\).*1 mm below the plate'
    )
    assert Run(slices([-0.04, 0, 0.04]), thickness=None).warned("0.08 mm below the plate")


def test_what_carries_a_part():
    lifted = stl(CUBE + [0, 0, 1], "lifted")
    for carrier in (CUBE, cuboid(4, 4, 0, 5, 5, 1), cuboid(-5, -5, 0, 15, 15, 1)):
        assert Run(stl(carrier), lifted).warnings == []
    assert Run(stl(sheet((0, 5), (10, 5), 0, 1.5), support=True), lifted).warnings == []
    for no_carrier in (CUBE + [11, 0, 0], cuboid(0, 0, 0, 10, 10, 0.5), cuboid(11, 0, 0, 12, 10, 3)):
        assert Run(stl(no_carrier), lifted).warned('"lifted".*in the air')
    assert Run(stl(CUBE), {**lifted, "array": {"count": [2, 1], "pitch": [20, 0]}}).warned('"lifted #2".*in the air')


def test_a_loose_body_of_a_mesh_needs_a_carrier_too():
    both = stl(join(CUBE, CUBE + [20, 0, 3], CUBE + [0, 0, 1]), rotate=90)
    (warning,) = Run(both).warnings
    assert warning.startswith('a body in part "part"') and "(0.000, 20.000) in layer 7" in warning
    assert Run(both, stl(sheet((-10, 25), (0, 25), 0, 3), "fence", support=True)).warnings == []


def test_drop_puts_the_lowest_point_on_the_plate_before_translate():
    for height in (-3.21, 7.77):
        run = Run(stl(CUBE + [0, 0, height], drop=True))
        assert (run.attribute("z"), run.warnings) == ([0.5, 1], [])
    assert Run(stl(CUBE + [0, 0, 7.77], drop=True, translate=[0, 0, 2], scale=[1, 1, 2])).attribute("z") == [
        2.5,
        3,
        3.5,
        4,
    ]
    run = Run(stl(join(CUBE + [0, 0, 3], sheet((0, 0), (0.1, 0), 0, 0.6)), drop=True))
    assert (run.attribute("z"), run.areas()) == ([0.5, 1], approx([100] * 2))
    write_slices("late.cli", [[], [], SQUARE, SQUARE], first=5)
    run = Run({"file": "late.cli", "drop": True}, thickness=None)
    assert (run.attribute("z"), run.areas(), run.warnings) == (approx([0.04, 0.08]), approx([100] * 2), [])


def test_future_holes_drop_with_their_part():
    stl(cuboid(2, 2, 5.5, 4, 4, 6), "hole")
    run = Run(stl(CUBE + [0, 0, 5], drop=True, future_holes="hole.stl"), strategy={"future_hole": {}})
    assert [4 in blocks["region"] for _, blocks, _ in run.layers] == [False, True]


def test_parts_that_overlap_are_named_and_those_that_touch_are_not():
    run = Run(stl(CUBE), stl(CUBE + [9, 9, 0.5], "other"))
    assert run.warned(r'"part".* overlaps part "other".* at \((9|10)\.000, (9|10)\.000\) in layer 2')
    assert Run(stl(CUBE), stl(cuboid(4, 4, 0, 5, 5, 1), "within")).warned("overlaps")
    assert Run(stl(CUBE, array={"count": [2, 2], "pitch": [10, 9]})).warned('"part #1".* overlaps part "part #3"')
    assert Run(stl(CUBE, array={"count": [2, 2], "pitch": [10, 10]})).warnings == []
    assert (
        Run(
            stl(CUBE, rotate=45, array={"count": [2, 1], "pitch": [14.2, 0]}),
            stl(CUBE, rotate=45, translate=[7.1, 7.1]),
        ).warnings
        == []
    )
    fence = stl(sheet((0, 0), (10, 0)), "fence", support=True)
    assert Run(fence, {**fence, "translate": [2, 0]}).warned("overlaps")
    assert Run(fence, {**fence, "rotate": 90, "translate": [5, -5]}).warnings == []
    finished = slices([0.04], commands=["$$POWER/100\n$$SPEED/800\n"])
    assert Run(finished, finished, thickness=None, strategy={}).warned("overlaps")
    assert Run(finished, {**finished, "translate": [11, 0]}, thickness=None, strategy={}).warnings == []


def test_uneven_layers_are_named():
    assert Run(slices([0.04, 0.08, 0.12, 0.2, 0.24]), thickness=None).warned(
        r"uneven layers: layer 4 \(z = 0.2 mm\) is 0.08"
    )
    fine = slices([0.03 * k for k in range(1, 9)], "fine", translate=[20, 0])
    assert Run(fine, slices([0.04 * k for k in range(1, 7)]), thickness=None).warned('"slices".*uneven layers.*"fine"')
    assert Run(fine, slices([0.06 * k for k in range(1, 5)]), thickness=None).warnings == []


def test_a_setting_that_can_have_no_effect_is_named():
    plain = slices([0.03, 0.06])
    assert Run(plain, thickness=0.04).warned(r"layer_thickness \(0.04\) has no effect")
    assert Run(plain, thickness=0.03).warnings == []
    assert Run({**plain, "max_gap": 3}, thickness=None).warned("parts.0.max_gap has no effect")
    late = {"overrides": [{"layers": [2, 9], "beam": {"power": 1}}, {"layers": [10, 20], "beam": {"power": 2}}]}
    assert Run(plain, thickness=None, strategy=late).warnings == [
        "strategy.overrides.1 has no effect: it is for layers 10 to 20, which do not exist: the build has layers 1 to 2"
    ]
    finished = slices([0.03], "finished", ["$$POWER/100\n$$SPEED/800\n"])
    for power in (50, 280):
        assert Run(finished, thickness=None, strategy={"beam": {"power": power}}).warned(
            "strategy.beam.power has no effect"
        )
    own = {**finished, "translate": [20, 0], "strategy": {"beam": {"scan_speed": 5}, "hatch": {"space": 1}}}
    run = Run(plain, own, thickness=None, strategy={"beam": {"power": 50}})
    assert [text.split()[0] for text in run.warnings] == ["parts.1.strategy.beam.scan_speed", "parts.1.strategy.hatch"]


def test_every_repair_names_its_part_and_first_place():
    faults = {
        "unclosed_loops": ([(1, box(1, 2, 3, 4)[:-1])], [1, 4]),
        "repeated_points": ([(1, [(1, 2), (3, 2), (3, 2), (3, 4), (1, 2)])], [3, 2]),
        "wrongly_wound_loops": ([(1, box(1, 2, 3, 4)[::-1])], [1, 2]),
        "collapsed_loops": ([(1, [(1, 2), (3, 2), (1, 2)])], [1, 2]),
        "self_crossing_loops": ([(1, [(0, 0), (6, 0), (2, 4), (4, 4), (0, 0)])], [3, 3]),
        "overlapping_loops": ([*SQUARE, (1, box(1, 2, 3, 4))], [1, 2]),
        "stray_holes": ([(0, box(1, 2, 3, 4)[::-1])], [1, 2]),
    }
    for kind, (paths, (x, y)) in faults.items():
        write_slices("faulty.cli", [SQUARE, paths, paths], label="bracket")
        run = Run(slices([0.04]), {"file": "faulty.cli", "translate": [100, 0]}, thickness=None)
        (repair,) = (each for each in run.summary["repairs"] if each["kind"] == kind)
        assert (repair["part"], repair["count"], repair["layer"]) == ("bracket", 2, 2)
        assert repair["place"] == approx([x + 100, y, 0.08])
        assert bool(run.warnings) == (kind in ("unclosed_loops", "stray_holes"))
        assert repair["text"] in burin("hatch", "job.json", "--dry-run").stdout


def test_with_strict_a_warning_is_an_error_and_nothing_appears():
    for parts in ([stl(CUBE + [0, 0, 5], "lifted")], [stl(CUBE)] * 2):
        for more in ([], ["--dry-run"]):
            assert "with --strict" in Run(*parts, status=2, words=["--strict", *more]).errors
            assert not Path("plan.h5").exists() and leftovers() == []
    Run(*parts)
    assert "overlaps" in info("plan.h5")["warnings"][0]
    assert "overlaps" in burin("hatch", "job.json", "-o", "plan.h5", "--resume", "--strict", status=2).stderr

    burin("compare", "job.json", "--strict", status=2)
    Path("sound.json").write_text(json.dumps({"parts": parts[:1]}))
    burin("batch", "job.json", "sound.json", "-o", "plans", "--strict", status=1)
    assert [path.name for path in Path("plans").glob("*.h5")] == ["sound.h5"]
    burin("hatch", PARTS / "gear.cli", "-o", "two.h5", "--layers", "1:1", "--set", "include=four-lasers", "--strict")
    burin("export", "two.h5", "--format", "cli", "-o", "lossy.cli", "--strict", status=2)
    assert not Path("lossy.cli").exists() and leftovers() == []
    Path("part.stl").unlink()
    burin("check", "plans/sound.h5", "--strict", status=2)
