"""What a release left with its users keeps working: tests/formats, and each folder of ../shared/released."""

import json
import shutil
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import pytest
from harness import BUILD, ROOT, SHARED, burin, info, layers_of, marks_of, plan_length, succeed

RELEASES = sorted(SHARED.glob("released/*/")) or [pytest.param(None, marks=pytest.mark.skip(f"{SHARED} is not there"))]
FORMAT_VERSIONS = sorted(ROOT.glob("tests/formats/version_*"))


def over(folders):
    return pytest.mark.parametrize("folder", folders, ids=lambda folder: folder and folder.name)


def copy_here(folder):
    for file in folder.iterdir():
        shutil.copyfile(file, file.name)


def assert_holds(new, old):
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old)


def test_there_is_a_plan_of_each_format_version():
    burin("hatch", ROOT / "datasets/parts/star.cli", "-o", "plan.h5")
    versions = [info(folder / "plan.h5")["format_version"] for folder in FORMAT_VERSIONS]
    assert versions == list(range(1, len(versions) + 1)) and info("plan.h5")["format_version"] in versions


@over([*FORMAT_VERSIONS, *RELEASES])
@pytest.mark.parametrize("name", ["plan.h5", "compressed.h5"])
def test_a_stored_plan_opens_whole_in_every_command(folder, name):
    copy_here(folder)
    described = info(name)
    if name == "plan.h5":
        assert_holds({**described, "file": ""}, {**json.loads(Path("info.json").read_text()), "file": ""})
    marks = [marks_of(points, blocks) for points, blocks, _ in layers_of(name)]
    assert described["vectors"] == sum(map(len, marks)) > 0
    assert "gaps" in burin("check", name, "--strict").stdout
    assert f"{len(marks[0])} vectors" in burin("plot", name, "--layer", described["first_layer"], "-o", "a.png").stdout
    burin("report", name, "-o", "report.html")
    assert Path("report.html").read_text().count('"remark":""') == len(marks)
    assert json.loads(burin("compare", name, "--json").stdout)[0]["vectors"] == described["vectors"]

    formats = burin("export", "--help").stdout.split("--format")[1].split("{")[1].split("}")[0].split(",")
    assert len(formats) >= 12
    for form in formats:
        one_layer = ["--layers", "{0}:{0}".format(described["first_layer"]), "--laser", 1] if "vcd" in form else []
        burin("export", name, "--format", form, "-o", f"out-{form}", *one_layer)
    for form in ("scan-2016", "scan-2020", "cli", "cli-binary", "ovf"):
        burin("hatch", f"out-{form}", "-o", "back.h5")
        assert plan_length("back.h5") == pytest.approx(plan_length(name), rel=1e-4), form
    with h5py.File(name) as plan:
        used = {plan["styles"][row]["power"] for _, blocks, _ in layers_of(name) for row in blocks["style"]}
    frames = np.concatenate([np.fromfile(file, "<u4")[2::3] & 0xFFFF for file in Path("out-xy2").glob("*.xy2")])
    assert set(np.unique(frames) / 10) == {0, *used}


@over([*FORMAT_VERSIONS, *RELEASES])
def test_a_stored_job_still_plans(folder):
    copy_here(folder)
    old = info("plan.h5")
    burin("hatch", "job.json", "-o", "new.h5", "--layers", f"{old['first_layer']}:{old['last_layer']}")
    burin("check", "new.h5")
    new = info("new.h5")
    assert new["parts"] == old["parts"]
    assert all(style in new["styles"] for style in old["styles"])
    assert new["mark_length"] == pytest.approx(old["mark_length"], rel=0.05)


@over(RELEASES)
def test_a_released_strategy_still_plans(folder):
    burin("hatch", folder / "strategy.stp", folder / "star.cli", "-o", "new.h5", "--layers", "1:2")
    with h5py.File("new.h5") as new, h5py.File(folder / "plan.h5") as old:
        assert_holds(json.loads(new.attrs["job"])["strategy"], json.loads(old.attrs["job"])["strategy"])


def rules_of(schema, node, path=""):
    """The rules for each key's value, by its path."""
    while "$ref" in node:
        node = {**schema["$defs"][node["$ref"].split("/")[-1]], **{key: node[key] for key in node if key != "$ref"}}
    yield path, node
    for key, child in node.get("properties", {}).items():
        yield from rules_of(schema, child, f"{path}.{key}")
    if isinstance(node.get("items"), dict):
        yield from rules_of(schema, node["items"], f"{path}.0")


@over(RELEASES)
def test_every_released_key_and_flag_is_accepted(folder):
    old, new = json.loads((folder / "job.schema.json").read_text()), json.loads(burin("schema").stdout)
    jsonschema.validate(json.loads((folder / "job.json").read_text()), new)
    rules = dict(rules_of(new, new))
    released = dict(rules_of(old, old))
    assert len(released) > 300
    for path, rule in released.items():
        now = rules[path]
        assert set(rule.get("enum", [])) <= set(now.get("enum", [])), path
        assert set(np.atleast_1d(rule.get("type", []))) <= set(np.atleast_1d(now.get("type", []))), path
        assert now.get("minimum", -np.inf) <= rule.get("minimum", -np.inf), path
        assert now.get("maximum", np.inf) >= rule.get("maximum", np.inf), path
        assert now.get("default") == rule.get("default"), path
    flags = [line.split() for line in (folder / "flags.txt").read_text().splitlines()]
    helps = {command: burin(command, "--help").stdout.replace(",", " ").split() for command in dict(flags)}
    assert [(command, flag) for command, flag in flags if flag not in helps[command]] == []


@pytest.mark.uninstrumented
@over(RELEASES)
def test_a_released_program_runs_against_the_installed_library(folder):
    succeed("cmake", "--install", BUILD, "--prefix", "usr")
    library = next(Path("usr").resolve().glob("lib*/**/libburin.so")).parent
    succeed(
        "c++", "-std=c++17", "-Iusr/include", folder / "program.cpp", f"-L{library}", "-lburin", f"-Wl,-rpath,{library}"
    )
    succeed("./a.out", folder / "job.json", "plan.h5")
