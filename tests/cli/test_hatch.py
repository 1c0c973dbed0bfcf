import json
import os
import pty
import resource
import struct
import tarfile
import time
import zipfile
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import pytest
import xxhash
from harness import (
    BARE,
    BURIN,
    DEMO,
    PARTS,
    ROOT,
    SHARED,
    box,
    burin,
    contents_of,
    hatch,
    info,
    layers_of,
    leftovers,
    marks_of,
    plan_length,
    tool,
    write_slices,
)

EXPECTED = json.loads((SHARED / "data/expected.json").read_text()) if SHARED.exists() else {"absent": {}}


def test_h5py_reads_the_layout_of_the_design():
    write_slices(
        "a.cli", [[(1, box(0, 0, 7, 7)), (2, [(9, 0), (9, 5)]), ("hatches", [(1, 1), (2, 2), (8, 0), (8, 3)])], []]
    )
    assert "1 hatches of the input were dropped" in burin("hatch", "a.cli", "-o", "plan.h5").stdout
    with h5py.File("plan.h5") as plan:
        assert (plan.attrs["format"], plan.attrs["format_version"]) == ("burin-plan", 1)
        assert json.loads(plan.attrs["job"])["strategy"]["hatch"]["space"] == 0.1
        assert plan["parts"]["name"][0] == b"part"
        assert (plan["styles"]["power"][0], plan["styles"]["scan_speed"][0]) == (280, 1200)
        assert plan["inputs"]["xxh3"][0] == xxhash.xxh3_64_intdigest(Path("a.cli").read_bytes())
        checksum = plan["statistics"]["checksum"][0]
    (points, blocks, attributes), empty = layers_of("plan.h5")
    assert (points.dtype, empty[0].shape, len(empty[1])) == (np.float32, (0, 2), 0)
    assert list(blocks["kind"]) == [0, 0, 0, 0, 2, 3, 1, 1]
    assert list(blocks["first"][1:]) == list(np.cumsum(blocks["count"])[:-1])
    assert (blocks["start"][1:] > (blocks["start"] + blocks["duration"])[:-1]).all()
    assert attributes == {
        "z": 0.04,
        "thickness": 0.04,
        "rotation": 0,
        "scan_time": blocks["start"][-1] + blocks["duration"][-1],
    }
    header = struct.pack("<q4d", 1, *(attributes[key] for key in ("z", "thickness", "rotation", "scan_time")))
    assert checksum == xxhash.xxh3_64_intdigest(header + points.tobytes() + blocks.tobytes())


@pytest.mark.parametrize(("rule", "kept"), [("keep", 2), ("drop", 0), ("outside_solids", 1)])
def test_a_part_chooses_which_of_its_hatches_stay(rule, kept):
    write_slices("a.cli", [[(1, box(0, 0, 7, 7)), ("hatches", [(0, 0), (7, 0), (8, 0), (8, 3)])]])
    _, blocks, _ = layers_of(hatch({"parts": [{"file": "a.cli", "input_hatches": rule}]}))[0]
    assert blocks["count"][blocks["kind"] == 3].sum() == 2 * kept


def test_files_merge_by_height_and_parts_are_placed():
    write_slices("a.cli", [[(1, box(0, 0, 2, 1))]] * 2)
    write_slices("b.cli", [[(1, box(0, 0, 1, 1))]] * 2, first=0.0802)
    moved = {"file": "a.cli", "rotate": 90, "translate": [10, 0], "array": {"count": [2, 1], "pitch": [5, 0]}}
    edge = {"contour": {"post_count": 1, "compensate": False}, "hatch": {"pattern": "none"}}
    layers = layers_of(hatch({"parts": [moved, {"file": "b.cli"}], "strategy": edge}))
    assert [list(blocks["part"]) for _, blocks, _ in layers] == [[0, 1], [0, 1, 2], [2]]
    assert {tuple(point) for point in layers[0][0][5:]} == {(14, 0), (15, 0), (15, 2), (14, 2)}


def test_threads_and_compression_change_no_point():
    burin("hatch", DEMO, "-o", "one.h5", "--threads", 1)
    burin("hatch", DEMO, "-o", "many.h5", "--threads", 3)
    burin("hatch", DEMO, "-o", "packed.h5", "--compress", "--set", "strategy.hatch.space=0.1")
    assert Path("one.h5").read_bytes() == Path("many.h5").read_bytes()
    assert contents_of("packed.h5") == contents_of("one.h5")
    assert Path("packed.h5").stat().st_size < 0.85 * Path("one.h5").stat().st_size


def test_two_million_vectors_a_layer_compressed_in_chunks():
    write_slices("a.cli", [[(1, box(0, 0, 1000, 1000))]])
    burin("hatch", "a.cli", "-o", "plan.h5", "--compress", "--set", "strategy.initial_layer_rotation=67")
    assert info("plan.h5")["vectors"] > 2_000_000
    assert plan_length("plan.h5") == pytest.approx(info("plan.h5")["mark_length"], rel=1e-7)


@pytest.mark.parametrize("name", EXPECTED)
def test_real_files_load_to_the_expected_figures_and_hatch(shared, name):
    found, expected = info(shared / "data" / name), EXPECTED[name]
    pairs = (
        [(found, expected)] if "layers" in expected else [(found["members"][key], own) for key, own in expected.items()]
    )
    for own, wanted in pairs:
        for key, value in wanted.items():
            assert own[key] == pytest.approx(value, rel=2e-5, abs=2e-4 if key != "solid_area_mm2" else 1e-3), key
    layers = ["--layers", "1:20"] if "2Production" in name or "torus_dense" in name else []
    overlaps = "overlaps part" in burin("hatch", shared / "data" / name, "-o", "plan.h5", *layers).stderr
    assert overlaps == ("MultiSliceStack" in name)
    last = info("plan.h5")["last_layer"]
    burin("check", "plan.h5", "--layers", f"{last // 2}:{last // 2 + 2}", status=int(overlaps))


def test_the_other_real_files(shared):
    assert "EOS SLI" in burin("hatch", shared / "data/abfab3d/simple.sli", "-o", "plan.h5", status=2).stderr
    bunny = info(shared / "data/ovf/bunny_solidsupport.ovf")
    assert (bunny["layers"], bunny["points"], sum(bunny["polylines_by_dir"].values())) == (68, 1014, 169)
    assert (
        info(shared / "data/oasis/ex1/layer")["layers"]
        == info(shared / "data/oasis/ex1/scanpath_files.scn")["layers"]
        == 40
    )


def triangles_of(path):
    data = path.read_bytes()
    if b"facet" in data[:300]:
        rows = [line.split()[1:] for line in data.decode().splitlines() if line.strip().startswith("vertex")]
        return np.array(rows, float).reshape(-1, 3, 3)
    return np.frombuffer(data, np.dtype([("n", "<f4", 3), ("v", "<f4", (3, 3)), ("a", "<u2")]), offset=84)["v"].astype(
        float
    )


def test_stl_models_hatch_to_their_own_volume(shared):
    for model in sorted((shared / "data/oasis/stl").iterdir()):
        space = 0.02 if "Block" in model.name else 0.1
        hatch({"parts": [{"file": model}], "strategy": BARE}, "plan.h5", "--set", f"strategy.hatch.space={space}")
        volume = np.linalg.det(triangles_of(model)).sum() / 6
        assert info("plan.h5")["mark_length"] * space * 0.04 == pytest.approx(volume, rel=0.01), model


def test_the_oasis_coin_marks_the_published_length(shared):
    with tarfile.open(shared / "data/oasis/ex2/all_146_layers.tar.xz") as archive:
        for member in (member for member in archive if member.isfile()):
            Path("coin").mkdir(exist_ok=True)
            Path("coin", Path(member.name).name).write_bytes(archive.extractfile(member).read())
    strategy = {
        "beam": {"diameter": 0.1},
        "contour": {"post_count": 2, "post_offset": 0.1, "compensate": False},
        "hatch": {"pattern": "meander", "space": 0.05, "contour_overlap": 0},
    }
    hatch({"parts": [{"file": "coin"}], "strategy": strategy}, "own.h5", "--layers", "70:70")
    burin("hatch", shared / "data/oasis/ex2/scan_070.xml", "-o", "published.h5")
    assert plan_length("own.h5") == pytest.approx(plan_length("published.h5"), rel=0.02)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_as_people_save_them_give_the_same_plan(encoding):
    folder = Path("Pièces à lancer")
    folder.mkdir()
    sources = {
        "a.cli": Path(write_slices("a.cli", [[(1, box(0, 0, 3, 3))]] * 2, "Träger")),
        "b.stl": PARTS / "slope30.stl",
    }
    sources["layer_1.xml"] = ROOT / "tests/fuzz/seeds/layer_xml/triangle.xml"
    for name, source in sources.items():
        text = source.read_text().upper().replace("TRÄGER", "Träger").replace("XML VERSION", "xml version")
        (folder / name.upper()).write_bytes(text.replace("\n", " \r\n").encode(encoding))
    job = '// é\r\n{"Parts": [{"file": "A.CLI"}, /* , */ {"file": "B.STL"}, {"file": "LAYER_1.XML"}]}'
    (folder / "JOB.JSON").write_bytes(job.encode(encoding))
    burin("hatch", *sources.values(), "-o", "clean.h5")
    burin("hatch", folder / "JOB.JSON", "-o", folder / "é.h5")
    assert contents_of(folder / "é.h5") == contents_of("clean.h5")
    assert info(folder / "é.h5")["parts"][0] == "Träger"


def test_bad_input_leaves_no_output_and_an_earlier_one_untouched():
    write_slices("a.cli", [[(1, box(0, 0, 3, 3))]] * 40)
    burin("hatch", "a.cli", "-o", "plan.h5")
    before = Path("plan.h5").read_bytes()
    Path("bad.cli").write_text(
        Path("a.cli").read_text().replace("$$GEOMETRYEND", "$$POLYLINE/1,1,9,0,0\n$$GEOMETRYEND")
    )
    for output in ("plan.h5", "new.h5"):
        assert "bad.cli: line 87" in burin("hatch", "bad.cli", "-o", output, status=2).stderr
    assert (Path("plan.h5").read_bytes(), Path("new.h5").exists(), leftovers()) == (before, False, [])
    os.link("a.cli", "same.cli")
    for words in (
        ["hatch", "a.cli", "-o", "same.cli"],
        ["report", "plan.h5", "-o", "plan.h5"],
        ["export", "plan.h5", "--format", "cli", "-o", "a.cli"],
    ):
        assert "would replace the input" in burin(*words, status=2).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["hatch", "missing.cli", "-o", "p.h5"], "missing.cli: cannot open"),
        (["hatch", "a.cli", "-o", "no/p.h5"], "there is no folder"),
        (["hatch", "a.cli", "-o", "p.h5", "--set", "strategy.hatch.spce=1"], 'did you mean "space"'),
        (["hatch", "a.cli", "-o", "p.h5", "--layers", "5:9"], "the build has 1 layers"),
        (["hatch", "a.cli", "-o", "p.h5", "--layers", "3:2"], "ends before it starts"),
        (["hatch", "a.cli"], "-o plan.h5"),
        (["hatch", "hole.cli", "-o", "p.h5"], "nothing to scan: every loop is flagged or wound as a hole"),
        (["hatch", "empty.cli", "-o", "p.h5"], "nothing to scan: every layer is empty"),
        (["hatch", "thin.cli", "-o", "p.h5", "--set", "strategy.thin_wall.enabled=false"], "too thin"),
        (["check", "a.cli"], "not a burin plan"),
        (["frobnicate"], "--help"),
    ],
)
def test_refusals_say_why(words, cause):
    for name, paths in {
        "a": [(1, box(0, 0, 3, 3))],
        "hole": [(0, box(0, 0, 3, 3))],
        "empty": [],
        "thin": [(1, box(0, 0, 3, 0.05))],
    }.items():
        write_slices(f"{name}.cli", [paths])
    assert cause in burin(*words, status=2).stderr
    assert not Path("p.h5").exists()


def test_wrong_units_are_suspected_and_can_be_set():
    write_slices("a.cli", [[(1, box(0, 0, 0.4, 0.4))]])
    assert "inches" in burin("hatch", "a.cli", "-o", "plan.h5").stderr
    assert info("a.cli", "--set", "parts.0.unit=25.4")["bbox_mm"][3] == 10.16


@pytest.mark.uninstrumented
def test_input_past_the_limits_is_refused_at_once_in_a_gigabyte():
    header = b"$$HEADERSTART$$BINARY$$UNITS/1$$HEADEREND"
    Path("count.cli").write_bytes(header + struct.pack("<HfH2iI", 127, 1, 130, 1, 1, 2**31) + bytes(40))
    Path("count.stl").write_bytes(bytes(80) + struct.pack("<I", 2**31) + bytes(16))
    with zipfile.ZipFile("bomb.3mf", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("3D/3dmodel.model", bytes(200_000_000))
    write_slices("a.cli", [[(1, box(0, 0, 2000, 2000))]])
    for words in (
        ["count.cli"],
        ["count.stl"],
        ["bomb.3mf"],
        ["a.cli", "--set", "strategy.hatch.space=1e-9"],
        ["a.cli", "--set", "strategy.hatch.space=0.001"],
    ):
        capped = burin(
            "hatch",
            *words,
            "-o",
            "p.h5",
            status=2,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
        )
        assert "limit" in capped.stderr


def test_archive_members_never_become_paths():
    Path("deep").mkdir()
    with zipfile.ZipFile("deep/a.ilt", "w") as archive:
        archive.writestr("../escaped.cli", Path(write_slices("a.cli", [[("hatches", [(0, 0), (5, 0)])]])).read_text())
    burin("hatch", "a.ilt", "-o", "plan.h5", cwd="deep")
    assert marks_of(*layers_of("deep/plan.h5")[0][:2]).tolist() == [[0, 0, 5, 0]]
    assert not list(Path().rglob("escaped*"))


def test_without_a_gpu_auto_is_silent_and_cuda_is_an_error():
    hidden = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    assert burin("hatch", PARTS / "star.cli", "-o", "plan.h5", env=hidden).stderr == ""
    assert "GPU" in burin("hatch", PARTS / "star.cli", "-o", "gpu.h5", "--backend", "cuda", env=hidden, status=1).stderr
    assert not Path("gpu.h5").exists()
    frames = ["--format", "xy2", "--field", "-99,-99,99,99", "--layers", "1:1", "--backend", "cuda", "-o", "frames"]
    assert "no GPU" in burin("export", PARTS / "star.cli", *frames, env=hidden, status=1).stderr
    assert "warning: --backend cuda: no GPU" in burin("export", "plan.h5", *frames, "--strict", env=hidden).stderr


def test_a_terminal_gets_a_progress_bar_and_a_pipe_does_not():
    ours, theirs = pty.openpty()
    os.spawnlp(
        os.P_WAIT,
        "sh",
        "sh",
        "-c",
        f'"$0" hatch "$1" -o plan.h5 >/dev/null 2>{os.ttyname(theirs)}',
        str(BURIN),
        str(DEMO),
    )
    time.sleep(0.05)
    assert b"/40 layers" in os.read(ours, 65536)
    assert "layers" not in burin("hatch", DEMO, "-o", "plan.h5").stderr


def test_a_dry_run_estimates_and_writes_nothing():
    estimate = json.loads(burin("hatch", DEMO, "--dry-run", "--json").stdout)
    assert not list(Path().iterdir())
    real = json.loads(burin("hatch", DEMO, "-o", "plan.h5", "--json", "--profile").stdout)
    for key in ("vectors", "bytes", "build_time"):
        assert estimate[key] == pytest.approx(real[key], rel=0.1)
    assert real["profile"]["hatch"] > 0


def test_the_profile_tells_what_only_one_thread_can_do():
    words = ["hatch", DEMO, "-o", "plan.h5", "--threads", 1, "--profile"]
    summary = json.loads(burin(*words, "--json").stdout)
    assert list(summary["serial"]) == ["outside_loops", "take", "commit", "flush"]
    assert min(summary["serial"].values()) > 0
    assert summary["serial_seconds"] == pytest.approx(sum(summary["serial"].values()))
    assert summary["serial_seconds"] + summary["profile"]["hatch"] < summary["seconds"]
    assert "one thread at a time" in burin(*words).stdout


def test_the_schema_is_in_step_with_the_code_and_accepts_our_jobs():
    schema = json.loads(burin("schema").stdout)
    assert schema == json.loads((ROOT / "datasets/job.schema.json").read_text()), "run scripts/update-docs"
    for job in [DEMO, *(ROOT / "datasets/profiles").iterdir()]:
        text = "\n".join(line for line in job.read_text().splitlines() if not line.startswith("//"))
        jsonschema.validate(json.loads(text), schema)
        jsonschema.validate(info(job), schema)
    assert not jsonschema.Draft202012Validator(schema).is_valid({"strategy": {"hatch": {"spce": 1}}})
    assert "Examples:" in tool(BURIN, "hatch", "--help").stdout
