import os
import resource
import shutil
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import xxhash
from harness import ROOT, box, burin, contents_of, hatch, info, leftovers, write_slices
from mishaps import HATCH, bytes_of, suspended, with_fault


def write_disc(path, radius, layers=60, points=200):
    """Of one size for any radius, and too large to be held in memory."""
    turn = np.linspace(0, 2 * np.pi, points)
    write_slices(path, [[(1, list(zip(15 + radius * np.cos(turn), 15 + radius * np.sin(turn), strict=True)))]] * layers)
    assert Path(path).stat().st_size > 1 << 16


def write_layer_xml(folder, side):
    Path(folder).mkdir(exist_ok=True)
    text = (ROOT / "tests/fuzz/seeds/layer_xml/triangle.xml").read_text()
    for number in range(1, 41):
        Path(folder, f"layer_{number}.xml").write_text(text.replace("<X>6", f"<X>{side}"))


def write_archive(path, side):
    write_layer_xml("unpacked", side)
    with zipfile.ZipFile(path, "w") as archive:
        for file in sorted(Path("unpacked").iterdir()):
            archive.writestr(file.name, file.read_text() + " " * 5000)


WRITERS = {"part.cli": write_disc, "layers": write_layer_xml, "layers.zip": write_archive}


@pytest.mark.parametrize("words", [HATCH, ["export", "job.json", "--format", "cli", "-o", "out"]])
@pytest.mark.parametrize("name", WRITERS)
def test_an_input_that_is_overwritten_gives_no_output(name, words):
    WRITERS[name](name, 3)
    hatch({"parts": [{"file": name}]})
    dates = Path(name).stat()
    with suspended([*words, "--threads", 1], 20) as run:
        WRITERS[name](name, 4)
        os.utime(name, ns=(dates.st_atime_ns, dates.st_mtime_ns))  # as cp -p may
    assert (run.returncode, Path("out").exists(), leftovers()) == (2, False, [])
    assert name in run.messages and "changed while" in run.messages


@pytest.mark.parametrize("name", ["part.cli", "layers"])
def test_an_input_that_is_saved_unchanged_does_no_harm(name):
    WRITERS[name](name, 3)
    whole = bytes_of(hatch({"parts": [{"file": name}]}))
    with suspended([*HATCH, "--threads", 1], 20) as run:
        WRITERS[name](name, 3)
    assert (run.returncode, bytes_of("out") == whole, "changed" in run.messages) == (0, True, False)


def test_an_input_that_is_replaced_by_a_new_file_is_finished_as_it_was_with_a_warning():
    write_disc("part.cli", 3)
    whole = bytes_of(hatch({"parts": [{"file": "part.cli"}]}))
    with suspended([*HATCH, "--threads", 1], 20) as run:
        write_disc("new.cli", 4)
        Path("new.cli").rename("part.cli")
    assert (run.returncode, bytes_of("out") == whole, "has changed during" in run.messages) == (0, True, True)


def test_a_folder_is_known_by_the_files_that_are_read():
    Path("parts").mkdir()
    part = write_slices(Path("parts/a.cli"), [[(1, box(0, 0, 5, 5))]] * 30)
    Path("parts/notes.txt").write_text("first")
    words = ["hatch", "parts", "-o", "parts/plan.h5", "--resume"]
    with_fault("kill 40", *words)
    Path("parts/notes.txt").write_text("second")
    assert "keeping" in burin(*words).stdout
    assert "nothing was done" in burin(*words).stdout
    assert info("parts/plan.h5")["inputs"][0]["xxh3"] == xxhash.xxh3_64_hexdigest(b"a.cli" + part.read_bytes())
    assert "gaps" in burin("check", "parts/plan.h5", "--strict").stdout
    for source in ("parts", "parts/plan.h5"):
        assert "would replace" in burin("export", source, "--format", "cli", "-o", part, status=2).stderr


def test_an_older_plan_of_a_folder_still_finds_it():
    Path("parts").mkdir()
    part = write_slices(Path("parts/a.cli"), [[(1, box(0, 0, 5, 5))]])
    Path("parts/notes.txt").write_text("notes")
    burin("hatch", "parts", "-o", "plan.h5")
    with h5py.File("plan.h5", "r+") as plan:
        plan["inputs"][0, "xxh3"] = xxhash.xxh3_64_intdigest(b"a.cli" + part.read_bytes() + b"notes.txtnotes")
    assert "gaps" in burin("check", "plan.h5", "--strict").stdout


@pytest.mark.parametrize("named", ["ilt", "ilt/modelsection_s1_vk.cli"])
def test_the_parameter_file_of_an_ilt_is_an_input_too(named):
    Path("ilt").mkdir()
    write_slices("ilt/modelsection_s1_vk.cli", [[("hatches", [(0, 0), (5, 0)])]] * 3)
    for power in (100, 200):
        Path("ilt/modelsection_param.txt").write_text(
            f"[modelsection_s1_vk.cli]\nLaserSpeed = 900\nLaserPower = {power}\n"
        )
        burin("hatch", named, "-o", "plan.h5", "--resume")
        assert info("plan.h5")["styles"][0]["power"] == power


@pytest.mark.parametrize("name", ["part.cli", "layers.zip"])
def test_there_may_be_more_inputs_than_descriptors(name):
    write_disc(name, 1, layers=2, points=2500) if name == "part.cli" else write_archive(name, 3)
    parts = [{"file": f"{number}{name}", "translate": [10 * number, 0]} for number in range(80)]
    for part in parts:
        shutil.copy(name, part["file"])
    whole = contents_of(hatch({"parts": parts}, "plan.h5", "--layers", "1:2"))
    few = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (48, 48))}
    burin(*HATCH, "--layers", "1:2", **few)
    assert contents_of("out") == whole
    assert "gaps" in burin("check", "out", "--layers", "1:1", **few).stdout
