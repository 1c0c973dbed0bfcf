import fcntl
import json
import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest
from harness import BUILD, BURIN, DEMO, PARTS, box, burin, contents_of, hatch, leftovers, succeed, tool, write_slices

JOB = {
    "include": ["generic-steel", "four-lasers"],
    "parts": [{"file": PARTS / "star.cli", "array": {"count": [2, 1], "pitch": [12, 0]}}],
    "machine": {"plume_length": 20, "plume_width": 2},
}
HATCH = ["hatch", "job.json", "-o", "out"]


def with_fault(fault, *words):
    environment = {
        "LD_PRELOAD": str(BUILD / "tests/libburin_faults.so"),
        "BURIN_FAULT": fault,
        "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0",
    }
    return tool(BURIN, *words, env={**os.environ, **environment})


def bytes_of(path):
    return (
        {file.name: file.read_bytes() for file in Path(path).iterdir()}
        if Path(path).is_dir()
        else Path(path).read_bytes()
    )


def discard(path):
    shutil.rmtree(path) if Path(path).is_dir() else Path(path).unlink()


@pytest.mark.parametrize(
    ("kind", "rounds", "words", "calls"),
    [
        pytest.param("kill", 100, HATCH, 230, marks=pytest.mark.uninstrumented),
        pytest.param("fail", 40, HATCH, 230, marks=pytest.mark.uninstrumented),
        ("fail", 10, HATCH, 230),
        ("kill", 15, [*HATCH, "--compress"], 230),
        ("kill", 15, ["export", "plan.h5", "--format", "scan-2020", "-o", "out"], 90),
        ("fail", 15, ["export", "plan.h5", "--format", "ovf", "-o", "out"], 90),
    ],
)
def test_a_run_broken_at_any_write_resumes_to_the_same_bytes(kind, rounds, words, calls):
    hatch(JOB)
    burin(*words)
    whole = bytes_of("out")
    dice = random.Random(rounds)
    broken = kept = 0
    while broken < rounds:
        discard("out")
        for _ in range(dice.choice([1, 1, 2])):
            status = with_fault(f"{kind} {dice.randint(1, calls)}", *words, "--resume").returncode
            assert status in (0, -signal.SIGKILL if kind == "kill" else 1)
            assert not Path("out").exists() or bytes_of("out") == whole
            broken += status != 0
        kept += "keeping" in burin(*words, "--resume").stdout
        assert bytes_of("out") == whole
        assert not leftovers()
    assert kept > rounds / 4


def test_lost_and_scrambled_writes_are_redone():
    """What a power cut can leave: any part of the bulk, and any end of the journal."""
    whole = bytes_of(hatch(JOB))
    with_fault("kill 120", *HATCH)
    with Path("out.partial/data").open("r+b") as data:
        data.seek(len(whole) // 4)
        data.write(bytes(9000))
    with Path("out.partial/journal").open("r+b") as journal:
        journal.seek(-500, os.SEEK_END)
        journal.write(b"\xff" * 40)
    assert "keeping" in burin(*HATCH, "--resume").stdout
    assert bytes_of("out") == whole


def wait_for_progress(process):
    journal = Path("out.partial/journal")
    while process.poll() is None and not (journal.exists() and journal.stat().st_size > 8000):
        time.sleep(0.002)


def long_job():
    return {
        **JOB,
        "parts": [{"file": PARTS / "bridge.stl"}, {"file": PARTS / "slope30.stl", "translate": [0, 20]}],
        "layer_thickness": 0.005,
    }


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_finished_layers(sent):
    whole = bytes_of(hatch(long_job()))
    with subprocess.Popen([BURIN, *HATCH], stderr=subprocess.PIPE, text=True) as process:
        wait_for_progress(process)
        process.send_signal(sent)
        assert "--resume" in process.communicate()[1]
    assert (process.returncode, Path("out").exists()) == (1, False)
    assert "keeping" in burin(*HATCH, "--resume").stdout
    assert bytes_of("out") == whole


def test_resume_does_nothing_when_whole_and_mixes_nothing_when_changed():
    write_slices("a.cli", [[(1, box(0, 0, 5, 5))]] * 30)
    hatch({"parts": [{"file": "a.cli"}]}, "out", "--resume")
    written = Path("out").stat().st_mtime_ns
    assert "nothing was done" in burin(*HATCH, "--resume").stdout
    assert Path("out").stat().st_mtime_ns == written
    assert "changed" in burin(*HATCH, "--resume", "--set", "strategy.beam.power=1").stderr
    with_fault("kill 40", *HATCH)
    write_slices("a.cli", [[(1, box(0, 0, 5, 6))]] * 30)
    assert "changed" in burin(*HATCH, "--resume", status=2).stderr
    assert "discarded" in burin(*HATCH).stderr
    assert contents_of("out") == contents_of(hatch({"parts": [{"file": "a.cli"}]}))


def test_two_runs_cannot_write_one_output():
    hatch(JOB)
    Path("out.partial").mkdir()
    with Path("out.partial/burin.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another burin" in burin(*HATCH, status=1).stderr


def test_a_plan_that_cannot_fit_the_disk_is_not_begun():
    write_slices("a.cli", [[(1, box(0, 0, 4000, 4000))]] * 90000)
    assert "not enough disk space" in burin("hatch", "a.cli", "-o", "out", status=1).stderr
    assert not leftovers()


def mpirun(ranks):
    return [
        "mpirun",
        "--allow-run-as-root",
        "--oversubscribe",
        "--bind-to",
        "none",
        "-n",
        ranks,
        BURIN,
        *HATCH,
        "--threads",
        1,
    ]


@pytest.mark.uninstrumented
def test_any_number_of_ranks_gives_the_same_plan_even_after_one_is_killed():
    whole = contents_of(hatch(long_job()))
    for ranks in (1, 2, 3):
        succeed(*mpirun(ranks))
        assert contents_of("out") == whole
        discard("out")
    with subprocess.Popen([str(word) for word in mpirun(3)], stderr=subprocess.DEVNULL) as launcher:
        wait_for_progress(launcher)
        children = [
            pid
            for task in Path(f"/proc/{launcher.pid}/task").iterdir()
            for pid in (task / "children").read_text().split()
        ]
        os.kill(int(children[-1]), signal.SIGKILL)
    assert not Path("out").exists()
    assert "keeping" in succeed(*mpirun(2), "--resume").stdout
    assert contents_of("out") == whole
    burin("check", "out", "--no-geometry")
    assert "nothing was done" in succeed(*mpirun(2), "--resume").stdout
    refused = tool(*mpirun(2), "--set", "parts.0.translate=[900,0]")
    assert (refused.returncode, refused.stderr.count("off machine.plate")) == (2, 1)


def test_a_newer_or_altered_plan_is_refused():
    hatch(JOB)
    with h5py.File("plan.h5", "r+") as plan:
        plan["styles"][0, "power"] = 1000
    assert "checksum" in burin("export", "plan.h5", "--format", "cli", "-o", "out", status=2).stderr
    with h5py.File("plan.h5", "r+") as plan:
        plan.attrs["format_version"] = 2
    assert "format_version 2" in burin("info", "plan.h5", status=2).stderr


def test_a_batch_goes_on_past_a_failure_and_skips_what_is_done():
    Path("bad.json").write_text('{"parts": [{"file": "missing.cli"}]}')
    for expected in (["done", "failed", "done"], ["skipped", "failed", "skipped"]):
        table = burin("batch", DEMO, "bad.json", PARTS / "star.cli", "-o", "plans", status=1).stdout
        log = json.loads(Path("plans/batch-log.json").read_text())
        assert [row["status"] for row in log] == expected
        assert "missing.cli" in log[1]["error"]
        assert expected[0] in table
    assert sorted(file.name for file in Path("plans").iterdir()) == ["batch-log.json", "demo.h5", "star.h5"]
