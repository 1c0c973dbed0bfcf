"""build/burin-ptx under an interpreter of PTX. scripts/check-cuda builds it, and names the interpreter in PTXRUN."""

import json
import os
import sys
from collections import Counter
from pathlib import Path

import pytest
from harness import BUILD, DEMO, PARTS, ROOT, box, burin, contents_of, info, leftovers, succeed, tool, write_slices

PTXRUN = os.environ.get("PTXRUN")
pytestmark = pytest.mark.skipif(not PTXRUN, reason="scripts/check-cuda runs these")

OPTICS = [
    'machine.lasers.0.alignment={"rotate": 0.7, "scale": [1.01, 0.98], "translate": [0.1, -0.3]}',
    "machine.lasers.0.correction=[[[0, 0.1], [0.2, 0], [0, 0]], [[0.1, 0], [0.4, -0.8], [0, 0.3]]]",
    "machine.focal_distance=300",
]
LASERS = [{"field": [-50, -50, 30, 50]}, {"field": [-5, -50, 50, 50]}]


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def on_gpu(*words, status=0, backend="cuda", launcher=(), **variables):
    env = {**os.environ, "LD_PRELOAD": str(BUILD / "tests" / "libburin_gpu_faults.so")}
    env |= {name: str(value) for name, value in variables.items()}
    result = tool(PTXRUN, *launcher, BUILD / "burin-ptx", *words, "--backend", backend, env=env, timeout=600)
    assert result.returncode == status, result.stderr
    return result


def hatch_on_both(*words, **variables):
    result = on_gpu("hatch", *words, "-o", "gpu.h5", **variables)
    burin("hatch", *words, "-o", "cpu.h5", "--backend", "cpu")
    assert contents_of("gpu.h5") == contents_of("cpu.h5")
    return result


def squares(layers, side=4):
    return write_slices("squares.cli", [[(1, box(0, 0, side, side)), (1, box(side + 1, 0, 2 * side, 3))]] * layers)


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def waits():
    return Counter(Path("waits").read_text().splitlines())


@pytest.mark.parametrize(
    "words",
    [
        [DEMO, "--layers", "18:24"],
        [DEMO, "--layers", "18:24", "--compress", *sets("include=four-lasers")],
        [PARTS / "bridge.stl", "--layers", "40:52", *sets("include=AlSi10Mg", "machine.acceleration=2e6")],
        [PARTS / "star.cli", "--layers", "1:2", *sets('parts.0.array={"count": [3, 3], "pitch": [40, 40]}')],
        [PARTS / "star.cli", "--layers", "1:3", *sets("strategy.cleanup={}", "strategy.hatch.island_order=heat")],
    ],
)
def test_plans_equal_the_cpus_and_pass_their_check(words):
    result = hatch_on_both(*words)
    assert info("gpu.h5")["backend"].startswith("cuda (ptxrun") and "cpu" not in result.stdout
    assert "GPU" not in result.stderr
    assert (
        burin("check", "gpu.h5", "--json").stdout.replace("gpu.h5", "cpu.h5")
        == burin("check", "cpu.h5", "--json").stdout
    )


def test_more_scattered_blocks_than_one_call_can_write():
    write_slices("pin.cli", [[(1, box(0, 0, 1, 1))]])
    hatch_on_both("pin.cli", *sets('parts.0.array={"count": [40, 40], "pitch": [2, 2]}'))


@pytest.mark.parametrize(
    "options",
    [["--format", "xy2"], ["--format", "xy2-e", "--z", *sets(*OPTICS)], ["--format", "xy2", *sets(*OPTICS)]],
)
@pytest.mark.parametrize("source", ["plan.h5", "job.json"])
def test_frames_are_made_on_the_gpu_byte_for_byte(options, source):
    beam = {"power_mode": "constant_power_density"}
    machine = {"acceleration": 2e6, "laser_off_delay_us": 70, "lasers": LASERS}
    job = {"parts": [{"file": squares(2, 9)}], "strategy": {"beam": beam}, "machine": machine}
    Path("job.json").write_text(json.dumps(job))
    burin("hatch", "job.json", "-o", "plan.h5")
    result = on_gpu("export", source, *options, "-o", "gpu", PTXRUN_PROFILE="profile.json")
    assert "GPU" not in result.stderr and ", on cuda (ptxrun" in result.stdout and "cpu" not in result.stdout
    burin("export", source, *options, "-o", "cpu", "--backend", "cpu")
    assert files_in("gpu") == files_in("cpu")
    frames = sum(len(data) for name, data in files_in("gpu").items() if name != "manifest.json")
    assert json.loads(Path("profile.json").read_text())["bytes_to_host"] > frames > 1e6


def test_a_frame_outside_the_field_is_refused_alike():
    burin("hatch", squares(1), "-o", "plan.h5", *sets("machine.lasers.0.field=[0, 0, 9, 9]"))
    words = [
        "export",
        "plan.h5",
        "--format",
        "xy2",
        "-o",
        "out",
        "-q",
        *sets("machine.lasers.0.alignment.translate=[2, 0]"),
    ]
    refusal = on_gpu(*words, status=2).stderr
    assert "leaves its field at (7.00" in refusal and refusal == burin(*words, status=2).stderr
    assert not Path("out").exists()


def test_three_gpus_share_the_work_and_no_wait_spins():
    result = hatch_on_both(squares(200), PTXRUN_DEVICES=3, PTXRUN_ORDER="shuffle", BURIN_WAITS="waits")
    assert result.stdout.count("ptxrun") == 3
    assert set(waits()) == {"0 sleeps", "1 sleeps", "2 sleeps"} and min(waits().values()) >= 10


def test_two_ranks_take_a_gpu_each():
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n", 2]
    hatch_on_both(squares(100, 12), launcher=launcher, PTXRUN_DEVICES=2, BURIN_WAITS="waits")
    assert set(waits()) == {"0 sleeps", "1 sleeps"}


def test_little_memory_splits_batches_and_only_too_little_needs_the_cpu():
    plate = squares(12, 100)
    on_gpu("hatch", plate, "-o", "one.h5", "--layers", "1:1", PTXRUN_PROFILE="profile.json")
    needed = json.loads(Path("profile.json").read_text())["peak_device_bytes"]
    assert hatch_on_both(plate, PTXRUN_MEMORY=int(needed * 1.6)).stderr == ""
    assert "does not fit GPU 0" in hatch_on_both(plate, PTXRUN_MEMORY=needed // 2).stderr


@pytest.mark.parametrize("faulty", [0, 1])
@pytest.mark.parametrize(("fault", "start"), [("busy", 0), ("wrong", 0), ("wrong", 7), ("sticky", 0), ("sticky", 12)])
def test_a_faulty_gpu_is_named_once_and_the_other_does_its_work(fault, start, faulty):
    variables = {"BURIN_GPU_FAULT": fault, "BURIN_FAULTY_GPU": faulty, "BURIN_FAULT_FROM": start}
    result = hatch_on_both(squares(300), "--threads", 1, PTXRUN_DEVICES=2, BURIN_WAITS="waits", **variables)
    assert result.stderr.count("warning") == 1 and f"GPU {faulty}" in result.stderr
    assert "cpu" not in result.stdout and waits()[f"{faulty} sleeps"] <= 13


def test_a_gpu_that_goes_wrong_later_leaves_nothing():
    result = on_gpu("hatch", squares(1200, 3), "-o", "gpu.h5", status=1, BURIN_GPU_FAULT="wrong", BURIN_FAULT_FROM=60)
    assert "nothing of this run is kept" in result.stderr and "--resume" not in result.stderr
    assert not Path("gpu.h5").exists() and not leftovers()


@pytest.mark.parametrize("start", [11, 12, 14])
def test_wrong_frames_of_a_job_are_never_published(start):
    """The probe and the hatching take ten waits, and each layer's frames one."""
    words = ["export", squares(4), "--format", "xy2", "--field", "-9,-9,9,9", "--threads", 1]
    result = on_gpu(*words, "-o", "gpu", status=1, BURIN_GPU_FAULT="wrong", BURIN_FAULT_FROM=start)
    assert "differs from the CPU's" in result.stderr and not Path("gpu").exists() and not leftovers()


def test_memory_that_cannot_be_pinned_is_used_as_it_is():
    assert hatch_on_both(squares(3), BURIN_GPU_FAULT="unpinned").stderr == ""


def test_auto_leaves_the_gpu_shut_for_a_short_run():
    result = hatch_on_both(DEMO, "--layers", "1:9", backend="auto", BURIN_WAITS="waits")
    assert " on cpu" in result.stdout and "GPU" not in result.stderr and not Path("waits").exists()


def test_with_no_device_cuda_is_an_error():
    assert "no GPU" in on_gpu("hatch", squares(1), "-o", "gpu.h5", status=1, PTXRUN_DEVICES=0).stderr


def test_the_benchmark_for_a_gpu_compares_bits_and_quotes_no_interpreted_speed():
    Path("burin").symlink_to(BUILD / "burin-ptx")
    command = [PTXRUN, sys.executable, ROOT / "bench" / "main.py", "gpu", "--quick", "--build", ".", "--scratch", "."]
    lines = succeed(*command).stdout
    assert lines.count("bits equal") == 7 and "x cpu" not in lines and "MISSED" not in lines
    assert "no GPU" in succeed(*command, env={**os.environ, "PTXRUN_DEVICES": "0"}).stdout
    faulty = {"LD_PRELOAD": str(BUILD / "tests" / "libburin_gpu_faults.so"), "BURIN_GPU_FAULT": "wrong"}
    assert "differently from the CPU" in tool(*command, env=os.environ | faulty).stderr
