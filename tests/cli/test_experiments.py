"""Arrays whose copies differ in their settings, share their vectors, or carry their numbers."""

import json
import os
import re
from functools import reduce
from operator import xor
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import pytest
from exposure_oracle import polygons_of, write_areas
from harness import PARTS, box, burin, contents_of, hatch, info, layers_of, marks_of, write_slices
from planting import geometry_faults, runs_of
from random_jobs import Dice
from shapely import affinity
from shapely.geometry import Polygon
from solids import Run, cuboid, join, prism, stl
from three_mf import block, item, package, solid

SEEDS = range(*map(int, os.environ.get("BURIN_TEST_SEEDS", "0:12").split(":")))
ONE_CONTOUR = {"contour": {"post_count": 1}}
SWEEP = {"x": {"beam.power": [200, 250, 300]}, "y": {"hatch.space": [0.08, 0.12]}}


def cube(**keys):
    return stl(cuboid(0, 0, 0, 3, 3, 0.2), "cube", **keys)


def ledge(**keys):
    return stl(join(cuboid(0, 0, 0, 2, 3, 0.12), cuboid(0, 0, 0.12, 3, 3, 0.24)), "ledge", **keys)


def names_of(path):
    with h5py.File(path) as plan:
        return [name.decode() for name in plan["parts"]["name"]]


def scans_of(path):
    """For each part, the layer, style and points of each of its blocks."""
    with h5py.File(path) as plan:
        styles, scans = plan["styles"][:], [[] for _ in plan["parts"]]
    for number, (points, blocks, _) in enumerate(layers_of(path), 1):
        for row in blocks:
            own = points[row["first"] : row["first"] + row["count"]]
            scans[row["part"]].append((number, styles[row["style"]].tolist(), own))
    return scans


def exactly(scans):
    return [[(layer, style, points.tobytes()) for layer, style, points in scan] for scan in scans]


def assert_moved(scan, model, by):
    assert [(layer, len(points)) for layer, _, points in scan] == [(layer, len(points)) for layer, _, points in model]
    moved, wanted = (np.vstack([points for _, _, points in own]).astype(float) for own in (scan, model))
    assert np.abs(moved - wanted - by).max() < 4e-5


def refusal(job, *words):
    Path("job.json").write_text(json.dumps(job, default=str))
    return burin("hatch", "job.json", "-o", "plan.h5", *words, status=2).stderr


def powers_of(path, name=b"core"):
    with h5py.File(path) as plan:
        columns = plan["styles"].dtype.names
    return [
        {s[columns.index("power")] for _, s, _ in scan if s[columns.index("name")] == name} for scan in scans_of(path)
    ]


# array.vary

SKINNED = {"downskin": [{"layer_count": 1, "beam": {"scan_speed": 900}}, {"layer_count": 1}], "beam": {"power": 111}}
SKIN = SKINNED["downskin"]


@pytest.mark.parametrize(
    ("vary", "written"),
    [
        (SWEEP, lambda i, j: {"beam": {"power": 200 + 50 * i}, "hatch": {"space": [0.08, 0.12][j]}}),
        (
            {"x": {"beam": {"power": [1, 2, 3]}, "Strategy.every": [1, 2, 3]}, "y": {"contour.beam.power": [7, None]}},
            lambda i, j: {"beam": {"power": 1 + i}, "every": 1 + i, "contour": {"beam": {"power": [7, None][j]}}},
        ),
        (
            {"x": {"downskin[1].beam.power": [5, 6, 7]}, "y": {"hatch.pattern": ["hilbert", "stripes"]}},
            lambda i, j: {
                "downskin": [SKIN[0], SKIN[1] | {"beam": {"power": 5 + i}}],
                "hatch": {"pattern": ["hilbert", "stripes"][j], "hilbert_order": 6},
            },
        ),
        (
            {"x": {"downskin": [[], SKIN[:1], SKIN]}, "y": {"beam.power": [50, 60], "cleanup": [None, {}]}},
            lambda i, j: {"downskin": SKIN[:i], "beam": {"power": 50 + 10 * j}, "cleanup": [None, {}][j]},
        ),
        (
            {"copies": {"beam.power": [6, 5, 4, 3, 2, 1]}, "y": {"overrides": [[], [{"layers": [2, 3], "every": 2}]]}},
            lambda i, j: {"beam": {"power": 6 - i - 3 * j}, "overrides": [{"layers": [2, 3], "every": 2}][:j]},
        ),
    ],
)
def test_a_sweep_equals_its_copies_written_out_and_its_stored_job_reads_back(vary, written):
    strategy = SKINNED | {"hatch": {"hilbert_order": 6}}
    sweep = {"parts": [ledge(array={"pitch": [4, 5], "vary": vary})], "strategy": strategy}
    jsonschema.validate(sweep, json.loads(burin("schema").stdout))
    hatch(sweep, "sweep.h5")
    singles = [ledge(translate=[4 * i, 5 * j], strategy=written(i, j)) for j in range(2) for i in range(3)]
    assert exactly(scans_of("sweep.h5")) == exactly(scans_of(hatch({"parts": singles, "strategy": strategy})))
    assert names_of("sweep.h5") == [f"ledge #{number}" for number in range(1, 7)]
    burin("check", "sweep.h5", "--strict")
    with h5py.File("sweep.h5") as plan:
        stored = json.loads(plan.attrs["job"])
    hatch(stored, "again.h5", "--strict")
    assert info("job.json") == stored
    assert exactly(scans_of("again.h5")) == exactly(scans_of("sweep.h5"))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        ({"count": [2, 2], "vary": SWEEP}, "vary.x.beam.power: has 3 values, but the array has 2 columns"),
        ({"vary": {"y": {"every": [1], "beam.id": [1, 2]}}}, "y.beam.id: has 2 values, but .*y.every has 1"),
        ({"vary": {"x": {"beam.powr": [1, 2]}}}, 'vary.x.beam.powr: unknown key; did you mean "power"'),
        ({"vary": {"x": {"speed": [1, 2]}}}, 'vary.x.speed: unknown key; did you mean "beam.scan_speed"'),
        ({"vary": {"x": {"baem.power": [1, 2]}}}, 'vary.x.baem.power: baem is an unknown key; did you mean "beam"'),
        ({"vary": {"x": {"beam.power": [1, -2]}}}, "vary.x.beam.power.1: -2 is outside its limits"),
        ({"vary": {"y": {"hatch.pattern": ["chess", "strips"]}}}, 'y.hatch.pattern.1: .* did you mean "stripes"'),
        ({"vary": {"x": {"beam.power": [1]}, "y": {"beam": {"power": [2]}}}}, "is also varied by .*x.beam.power"),
        ({"vary": {"x": {"beam.power": 200}}}, "x.beam.power: must be a list with a value for each of the columns"),
        ({"vary": {"x": [1, 2]}}, "vary.x: must be an object of keys with lists"),
        ({"vary": {"beam.power": [1, 2]}}, "vary.beam.power: unknown key; the keys here are x, y, copies"),
        ({"vary": {"x": {"upskin.1.beam.power": [1]}}}, "upskin has 0 entries, numbered from 0"),
        ({"vary": {"x": {"hatch.island_length": [5, 0.05]}}}, r"island_overlap: must be less .*\(in copy 2 of"),
        ({"count": [60, 60], "vary": {"x": {"beam.id": [1] * 60}}}, "is for 3600 copies, and the limit is 2500"),
        ({"pitch": [0, 4], "vary": SWEEP}, "array.pitch: is 0"),
    ],
)
def test_a_faulty_sweep_is_refused_by_name(array, message):
    assert re.search(f"job.json: parts.0.*{message}", refusal({"parts": [cube(array={"pitch": [4, 4]} | array)]}))


def test_settings_on_the_command_line_reach_into_a_sweep():
    job = {"parts": [cube(array={"pitch": [4, 4], "vary": {"x": {"beam.power": [200, 250]}}})]}
    key = "parts.0.array.vary"
    assert powers_of(hatch(job, "plan.h5", "--set", f"{key}.x.beam.power=[1,2,3]")) == [{1}, {2}, {3}]
    assert powers_of(hatch(job, "plan.h5", "--set", f"{key}.x.beam.power[1]=9")) == [{200}, {9}]
    assert powers_of(hatch(job, "plan.h5", "--set", f"{key}.y.hatch.space=[0.1,0.2]")) == [{200}, {250}] * 2
    assert powers_of(hatch(job, "plan.h5", "--set", f"{key}.x.beam.power=null")) == [{280}]
    assert "strategy.beam.power has no effect" in refusal(job, "--set", "strategy.beam.power=5", "--strict")
    assert "0.2" in burin("compare", "job.json", "--vary", "strategy.hatch.space=0.1,0.2", "--strict").stdout


def test_varied_keys_are_warned_of_where_they_were_written():
    def warnings(vary, part=None, **strategy):
        part = (part or cube()) | {"array": {"pitch": [4, 4], "vary": vary}}
        return [warning.split(":")[0] for warning in Run(part, thickness=None, strategy=strategy).warnings]

    key = "parts.0.array.vary"
    assert warnings({"x": {"hatch.stripe_width": [1, 2]}}) == [f"{key}.x.hatch.stripe_width has no effect"]
    assert warnings({"x": {"hatch.pattern": ["chess", "stripes"]}}, hatch={"stripe_width": 2}) == []
    assert warnings({"y": {"hatch.space": [0.1, 0.5]}}) == [f"{key}.y.hatch.space (0.5) leaves solid unmelted"]
    assert warnings({"x": {"downskin.0.beam.power": [9, 0]}}, **SKINNED) == [
        f"{key}.x.downskin.0.beam.power (0) melts nothing"
    ]
    burin("export", hatch({"parts": [cube()]}, "done.h5"), "--format", "ovf", "-o", "done.ovf")
    assert f"{key} has no effect" in warnings({"x": {"beam.power": [1, 2]}}, {"file": "done.ovf"})


def test_each_object_of_a_3mf_and_its_supports_are_varied():
    objects = solid(1, block(0, 0, 1, 1, 0, 0.08)) + solid(2, block(2, 0, 3, 1, 0, 0.08), 'type="solidsupport"')
    part = {"file": package(objects, item(1) + item(2)), "array": {"pitch": [5, 0], "vary": {"x": SWEEP["x"]}}}
    plan = hatch({"parts": [part]})
    assert powers_of(plan)[:3] == powers_of(plan, b"support")[3:] == [{200}, {250}, {300}]
    with h5py.File(plan) as stored:
        assert exactly(scans_of(hatch(json.loads(stored.attrs["job"]), "again.h5"))) == exactly(scans_of(plan))


def test_ap238_has_an_operation_for_each_copy():
    burin(
        "export", hatch({"parts": [cube(array={"pitch": [4, 4], "vary": SWEEP})]}), "--format", "ap238", "-o", "a.stp"
    )
    purposes = re.findall(r"'pbf threed',[^,]*,'(/[^']*)'", Path("a.stp").read_text())
    assert purposes == [f"/parts/0/copies/{copy}" for copy in range(6)]
    assert info("a.stp")["strategy"] == info("job.json")["strategy"]


def test_a_repair_is_told_once_for_a_whole_sweep():
    part = {"file": write_slices("open.cli", [[(1, box(0, 0, 3, 3)[:-1])]]), "array": {"pitch": [4, 4], "vary": SWEEP}}
    assert [repair["count"] for repair in Run(part, thickness=None, strategy={}).summary["repairs"]] == [6]


# hatch.anchor


@pytest.mark.parametrize("seed", SEEDS)
def test_anchored_copies_get_the_vectors_of_a_part_at_the_origin(seed):
    dice = Dice(seed)
    part, strategy = {"file": write_areas("part.cli", dice.solids(4))}, dice.layered_strategy()
    pitch, start = np.round([11, 12] + dice.place(1), 3), np.round(dice.place(200), 3)
    text = json.dumps(strategy)
    model = scans_of(hatch({"parts": [part], "strategy": json.loads(text.replace('"part"', '"plate"'))}))[0]
    array = {"count": [2, 2], "pitch": pitch.tolist(), "vary": dice.choice([None, {"x": {"beam.id": [1, 2]}}])}
    part |= {"translate": start.tolist(), "array": array}
    hatch({"parts": [part], "strategy": json.loads(text.replace('"plate"', '"part"'))})
    burin("check", "plan.h5")
    if 'min_time_between_adjacent": 0.01' not in text:  # The laser fills such waits with another copy's islands.
        for copy, scan in enumerate(scans_of("plan.h5")):
            assert_moved(scan, model, start + pitch * divmod(copy, 2)[::-1])
    burin("check", hatch({"parts": [part], "strategy": strategy, "include": "four-lasers"}))


@pytest.mark.parametrize("order", ["rows", "checkerboard", "random", "against_gas", "farthest", "heat"])
@pytest.mark.parametrize("pattern", ["chess", "stripes", "hexagons", "hilbert"])
def test_anchored_copies_take_their_islands_in_one_order(pattern, order):
    own = {"pattern": pattern, "island_order": order, "island_length": 0.7, "island_width": 0.7, "stripe_width": 0.7}
    job = {"parts": [cube(array={"count": [2, 1], "pitch": [133.37, 0]})], "strategy": {"hatch": own}}
    first, second = scans_of(hatch(job, "plan.h5", "--set", "strategy.hatch.anchor=part", "--layers", "1:2"))
    assert_moved(second, first, [133.37, 0])


def test_each_region_keeps_its_own_anchor_and_check_finds_a_lost_anchored_line():
    strategy = {"hatch": {"anchor": "part", "pattern": "meander"}, "interlayer_rotation": 0}
    strategy |= {"downskin": [{"hatch": {"anchor": "plate"}}]}
    points, blocks, _ = layers_of(hatch({"parts": [ledge(translate=[7, 0.03])], "strategy": strategy}))[3]
    for region, phase in ((0, 0.08), (2, 0.05)):
        rows = marks_of(points, blocks[(blocks["kind"] == 0) & (blocks["region"] == region)])[:, 1]
        assert len(rows) > 20 and np.allclose(rows % 0.1, phase, atol=1e-5)
    runs = runs_of("plan.h5")
    assert geometry_faults("plan.h5", runs) == []
    assert geometry_faults("plan.h5", [run.without_line(9) if run["kind"] == 0 else run for run in runs]) != []


# array.label


def melted(scan, layer):
    """Of a strategy with one contour."""
    return reduce(
        xor, (Polygon(points) for number, style, points in scan if number == layer and b"core contour" in style)
    )


def test_labels_stand_on_their_copies_and_leave_the_layers_below_alone():
    strategy = {
        "hatch": {"anchor": "part"},
        "upskin": [{"layer_count": 2, "beam": {"power": 9}}],
        **SKINNED,
        **ONE_CONTOUR,
    }
    array = {"count": [4, 3], "pitch": [9, 9]}
    part = stl(cuboid(0, 0, 0, 8, 8, 0.2), array=array)
    plain = exactly(scans_of(hatch({"parts": [part], "strategy": strategy})))
    array["label"] = {"height": 0.16}
    scans = scans_of(hatch({"parts": [part], "strategy": strategy}, "plan.h5", "--strict"))
    assert [[each for each in scan if each[0] <= 5] for scan in exactly(scans)] == plain
    assert {layer for scan in scans for layer, _, _ in scan} == set(range(1, 10))
    assert {style[0] for scan in scans for layer, style, _ in scan if layer > 5}.isdisjoint({b"downskin 1"})
    shapes = [affinity.translate(melted(scan, 6), -9 * (n % 4), -9 * (n // 4)) for n, scan in enumerate(scans)]
    assert all(Polygon(box(0.3, 0.3, 7.7, 7.7)).contains(shape) for shape in shapes)
    # Each digit and the bar is a piece, and 4, 6, 8, 9 and 0 have their eyes.
    assert [len(polygons_of(shape)) for shape in shapes] == [2] * 9 + [3] * 3
    eyes = [sum(len(piece.interiors) for piece in polygons_of(shape)) for shape in shapes]
    assert eyes == [0, 0, 0, 1, 0, 1, 0, 2, 1, 1, 0, 0]
    assert min(a.symmetric_difference(b).area for i, a in enumerate(shapes) for b in shapes[:i]) > 0.5
    burin("check", "plan.h5", "--strict")
    runs = runs_of("plan.h5", 7)
    faults = geometry_faults("plan.h5", [run for run in runs if run["part"] != 6], 7)
    assert {fault["part"] for fault in faults} == {"part #7"}
    whole = contents_of("plan.h5")
    assert contents_of(hatch({"parts": [part], "strategy": strategy}, "some.h5", "--layers", "7:8")) == whole[6:8]


@pytest.mark.parametrize("keys", [{}, {"rotate": 30, "scale": [1, 1.5, 1]}, {"layer_thickness": 0.08, "grow": -0.2}])
def test_a_label_finds_room_on_an_odd_face(keys):
    outline = [(0, 0), (9, 0), (9, 1), (3, 1), (3, 9), (0, 9)]
    bent = join(cuboid(0, 0, 0, 9, 1, 0.16), prism([(0, 1), (3, 1), (3, 9), (0, 9)], 0, 0.16))
    plan = hatch({"parts": [stl(bent, array={"label": True}, **keys)], "strategy": ONE_CONTOUR}, "plan.h5", "--strict")
    face = affinity.scale(Polygon(outline), 1, keys.get("scale", [1, 1])[1], origin=(0, 0))
    label = melted(scans_of(plan)[0], 14)
    assert label.area > 1 and affinity.rotate(face, keys.get("rotate", 0), (0, 0)).buffer(-0.15).contains(label)
    assert len(layers_of(plan)) == 14
    burin("check", plan, "--strict")


def test_the_objects_of_one_file_get_their_labels_at_their_own_heights():
    objects = solid(1, block(0, 0, 4, 4, 0, 0.08)) + solid(2, block(5, 0, 9, 4, 0, 0.2))
    array = {"pitch": [0, 5], "vary": {"y": {"beam.power": [1, 2]}}, "label": {"height": 0.04, "size": 2}}
    plan = hatch({"parts": [{"file": package(objects, item(1) + item(2)), "array": array}]}, "plan.h5", "--strict")
    assert [scan[-1][0] for scan in scans_of(plan)] == [3, 3, 6, 6]
    assert powers_of(plan) == [{1}, {2}, {1}, {2}]
    burin("check", plan, "--strict")


def test_a_label_that_has_no_room_is_refused():
    message = refusal({"parts": [cube(array={"label": {"size": 4}})]})
    assert re.search('"cube" of .*array.label does not fit: digits of 4 mm .* room for digits of 2.0 mm', message)
    assert "does not fit" in refusal({"parts": [stl(cuboid(0, 0, 0, 0.7, 9, 0.2), array={"label": {}})]})
    assert "needs the top face of a solid" in refusal({"parts": [cube(support=True, array={"label": {}})]})
    assert len(layers_of(hatch({"parts": [{"file": PARTS / "star.cli", "array": {"label": False}}]}))) == len(
        layers_of(hatch({"parts": [{"file": PARTS / "star.cli"}]}))
    )


@pytest.mark.parametrize(
    ("part", "more"),
    [
        ({"support": True}, {"include": "generic-steel"}),
        ({}, {"strategy": {"overrides": [{"layers": [1, 100], "beam": {"power": 111}}]}}),
    ],
)
def test_a_varied_key_that_is_hidden_is_warned_of(part, more):
    array = {"pitch": [4, 4], "vary": {"x": {"beam.power": [200, 250]}}}
    hatch({"parts": [cube(array=array, **part)], **more})
    assert "parts.0.array.vary.x.beam.power has no effect" in burin("hatch", "job.json", "--dry-run").stderr
    hatch({"parts": [cube(array=array, support=True)]}, "plan.h5", "--strict")
    Path("resolved.json").write_text(json.dumps(info("job.json")))
    burin("hatch", "resolved.json", "--dry-run", "--strict")
    hidden = burin("hatch", "job.json", "--dry-run", "--set", "parts.0.strategy.beam.power=100").stderr
    assert "parts.0.strategy.beam.power has no effect" in hidden
