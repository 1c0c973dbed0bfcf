"""The tables of parts and of a layer, against sums worked out from the shapes and from the plan as h5py reads it."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from harness import PARTS, ROOT, box, burin, hatch, info, layers_of, length_of, marks_of, write_slices

POWERS, SPEEDS = [150, 200, 250, 300, 350], [600, 800, 1000, 1200, 1400]
FORMULA = '=1+1,"D\u00fcse"'


def sweep():
    vary = {
        "x": {"beam.power": POWERS},
        "y": {"beam.scan_speed": SPEEDS, "hatch.pattern": ["chess", "stripes"] * 2 + ["meander"]},
    }
    cube = {"file": write_slices("a.cli", [[(1, box(0, 0, 4, 3))]] * 5), "name": FORMULA, "translate": [-20, 5]}
    strategy = {"hatch": {"space": 0.08}, "upskin": [{"layer_count": 1}]}
    return hatch({"parts": [{**cube, "array": {"count": [5, 5], "pitch": [6, 7], "vary": vary}}], "strategy": strategy})


def csv_rows(*words):
    return list(csv.DictReader(io.StringIO(burin("info", *words, "--parts", "--csv").stdout)))


def test_each_cube_of_a_sweep_has_its_own_row():
    plan = sweep()
    parts = info(plan, "--parts")["parts"]
    assert parts == info("job.json", "--parts")["parts"] and len(parts) == 25
    layers = layers_of(plan)
    for row, part in enumerate(parts):
        power, speed = POWERS[row % 5], SPEEDS[row // 5]
        own = [(points, blocks[blocks["part"] == row]) for points, blocks, _ in layers]
        length = sum(length_of(marks_of(*layer)) for layer in own)
        expected = {
            "x": -18 + 6 * (row % 5), "y": 6.5 + 7 * (row // 5), "z_last": 0.2, "layers": 5,
            "power": power, "scan_speed": speed, "hatch_space": 0.08, "layer_thickness": 0.04, "volume": 4 * 3 * 0.2,
            "mark_length": length, "laser_time": sum(blocks["duration"].sum() for _, blocks in own),
            "nominal_energy_density": power / (speed * 0.08 * 0.04),
            "delivered_energy_density": power * length / speed / (4 * 3 * 0.2),
        }  # fmt: skip
        assert {key: part[key] for key in expected} == pytest.approx(expected, rel=1e-4)
        assert part["varied"] == {"beam.power": power, "beam.scan_speed": speed, "hatch.pattern": part["pattern"]}
    assert sum(part["energy"] for part in parts) == pytest.approx(info(plan)["energy"])

    for part, row in zip(parts, csv_rows(plan), strict=True):
        assert row["name"] == "'" + part["name"] == f"'{FORMULA} #{part['number']}"
        assert [float(row[key]) for key in ("x", "volume", "beam.power")] == [part["x"], part["volume"], part["power"]]
        assert row["hatch.pattern"] == part["pattern"]
    heading, units, first = burin("info", plan, "--parts").stdout.splitlines()[:3]
    assert heading.split()[-3:] == ["beam.power", "beam.scan_speed", "hatch.pattern"] and "J/mm3" in units
    assert first.split()[3:12] == ["core", "-18.00", "6.50", "0.2", "150", "600", "0.08", "0.04", "2.4"]
    assert info(plan, "--parts", "--layers", "2:3")["parts"][0]["volume"] == pytest.approx(4 * 3 * 0.08)


def test_without_its_inputs_a_plan_lacks_only_the_volumes():
    whole = info(sweep(), "--parts")["parts"]
    Path("a.cli").unlink()
    table = info("plan.h5", "--parts", "--strict")
    assert "a.cli is not there" in table["remark"] and table["remark"] in burin("info", "plan.h5", "--parts").stdout
    assert table["parts"] == [{**part, "volume": None, "delivered_energy_density": None} for part in whole]
    assert {row["volume"] for row in csv_rows("plan.h5")} == {""}


def test_thick_layers_supports_and_finished_paths():
    burin(
        "export",
        write_slices("a.cli", [[(1, box(0, 0, 4, 3))]] * 2),
        "--format",
        "ovf",
        "-o",
        "a.ovf",
        "--set",
        "strategy.beam.power=77",
    )
    mesh = {"file": "slope.stl"}
    Path("slope.stl").write_bytes((PARTS / "slope30.stl").read_bytes())
    parts = [
        {**mesh, "layer_thickness": 0.12},
        {**mesh, "support": True, "translate": [0, 30]},
        {**mesh, "translate": [0, 60], "strategy": {"every": 2}},
        {"file": "a.ovf", "translate": [0, 90]},
    ]
    support = {"every": 3, "beam": {"power": 100}, "hatch": {"space": 0.25}}
    plan = hatch({"parts": parts, "strategy": {"support": support}}, "plan.h5", "--layers", "1:24")
    expected = [
        ["core", 280, 0.1, 0.12, 1, 280 / (1200 * 0.1 * 0.12)],
        ["support", 100, 0.25, 0.04, 3, 100 / (1200 * 0.25 * 0.12)],
        ["core", 280, 0.1, 0.04, 2, 280 / (1200 * 0.1 * 0.08)],
        ["imported", 77, None, 0.04, 1, None],
    ]
    keys = ("style", "power", "hatch_space", "layer_thickness", "every", "nominal_energy_density")
    for _ in ("with the inputs", "without"):
        assert [[part[key] for key in keys] for part in info(plan, "--parts")["parts"]] == [
            pytest.approx(row) for row in expected
        ]
        Path("slope.stl").unlink(missing_ok=True)


def test_the_parts_of_an_old_plan_add_up_to_its_totals():
    plan = ROOT / "tests/formats/version_1/plan.h5"
    whole, parts = info(plan), info(plan, "--parts")["parts"]
    assert [part["name"] for part in parts] == whole["parts"]
    for key in ("vectors", "mark_length", "volume"):
        assert sum(part[key] or 0 for part in parts) == pytest.approx(whole[key], rel=1e-3)


def test_one_layer_of_a_plan_a_job_or_slices():
    slices = write_slices("a.cli", [[(1, box(0, 0, 9, 9))], [(1, box(0, 0, 20, 10)[:4]), (0, box(2, 2, 4, 4)[::-1])]])
    plan = hatch({"include": "four-lasers", "parts": [{"file": slices, "array": {"count": [2, 1], "pitch": [30, 0]}}]})
    points, blocks, attributes = layers_of(plan)[1]
    layer = info(plan, "--layer", 2)
    assert {**layer, "file": "job.json"} == info("job.json", "--z", 0.07)
    assert {key: layer[key] for key in ("z", "rotation", "scan_time")} == {
        key: attributes[key] for key in ("z", "rotation", "scan_time")
    }
    assert layer["bbox_mm"] == pytest.approx([*points.min(axis=0), *points.max(axis=0)])
    for rows, column in (("lasers", "laser"), ("parts", "part"), ("styles", "style"), ("regions", "region")):
        groups = [blocks[blocks[column] == value] for value in np.unique(blocks[column])]
        found = [[row["vectors"], row["mark_length"], row["laser_time"]] for row in layer[rows] if row["vectors"]]
        assert found == [
            pytest.approx(
                [len(marks_of(points, own)), length_of(marks_of(points, own)), own["duration"].sum()], rel=1e-5
            )
            for own in groups
        ]
    assert [part["area"] for part in layer["parts"]] == pytest.approx([196, 196])
    assert [(found["kind"], found["place"]) for found in layer["findings"]] == [
        ("unclosed_loops", [x, 10]) for x in (0, 30)
    ]
    text = burin("info", plan, "--layer", 2).stdout
    assert "2, z = 0.08 mm" in text and 'warning at (30.000, 10.000): unclosed loops in "part #2"' in text

    bare = info(slices, "--layer", 2)
    assert (bare["bbox_mm"], bare["paths"], bare["parts"][0]["area"]) == ([0, 0, 20, 10], 2, pytest.approx(196))
    assert "vectors" not in bare and "196.000" in burin("info", slices, "--layer", 2).stdout
    Path(slices).unlink()
    assert info(plan, "--layer", 2, "--strict")["findings"] is None
    assert "a.cli is not there" in burin("info", plan, "--layer", 2).stdout
    assert "has layers 1 to 2" in burin("info", plan, "--layer", 3, status=2).stderr


@pytest.mark.parametrize("recoat", [0, 7])
def test_a_build_time_says_when_it_has_no_recoating(recoat):
    plan = hatch(
        {"parts": [{"file": write_slices("a.cli", [[(1, box(0, 0, 4, 3))]] * 3)}], "machine": {"recoat_time": recoat}}
    )
    for words in (
        ["info", plan],
        ["info", plan, "--layer", 1],
        ["compare", plan],
        ["compare", plan, "--html"],
        ["compare", plan, "--csv"],
        ["batch", "job.json"],
        ["batch", "job.json", "--dry-run"],
    ):
        result = burin(*words, "--strict")
        assert ("no recoating" in result.stdout + result.stderr) == (recoat == 0), words
    for row in (
        info(plan),
        json.loads(burin("compare", plan, "--json").stdout)[0],
        json.loads(Path("batch-log.json").read_text())[0],
    ):
        assert row["recoating_time"] == 3 * recoat == pytest.approx(row["build_time"] - row["scan_time"])
