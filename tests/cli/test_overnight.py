import json
import os
import random
import signal
import subprocess
from pathlib import Path

import h5py
import pytest
from harness import BURIN, DEMO, PARTS, box, burin, contents_of, hatch, leftovers, write_slices
from mishaps import HATCH, JOB, bytes_of, discard, long_job, wait_for_progress, with_fault


@pytest.mark.parametrize(
    ("kind", "rounds", "words", "calls"),
    [
        pytest.param("kill", 100, HATCH, 230, marks=pytest.mark.uninstrumented),
        pytest.param("fail", 40, HATCH, 230, marks=pytest.mark.uninstrumented),
        ("fail", 10, HATCH, 230),
        ("kill", 15, [*HATCH, "--compress"], 230),
        ("kill", 15, ["export", "plan.h5", "--format", "scan-2020", "-o", "out"], 90),
        ("fail", 15, ["export", "plan.h5", "--format", "ovf", "-o", "out"], 90),
        ("kill", 10, ["export", "job.json", "--format", "ap238", "--with-paths", "-o", "out"], 90),
        ("fail", 10, ["export", "job.json", "--format", "xy2", "--layers", "1:8", "-o", "out"], 50),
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


def test_a_plan_that_cannot_fit_the_disk_is_not_begun():
    write_slices("a.cli", [[(1, box(0, 0, 4000, 4000))]] * 90000)
    assert "not enough disk space" in burin("hatch", "a.cli", "-o", "out", status=1).stderr
    assert "not enough disk space" in burin("export", "a.cli", "--format", "csv", "-o", "out", status=1).stderr
    assert not leftovers()


@pytest.mark.parametrize("form", ["scan-2016", "cli"])
def test_a_resumed_export_is_verified_and_warns_as_the_first_did(form):
    hatch(JOB)
    words = ["export", "plan.h5", "--format", form, "-o", "out", "--resume", "-q"]
    warnings = burin(*words).stderr
    whole = bytes_of("out")
    assert ("one laser cannot wait" if form == "scan-2016" else "has no lasers") in warnings
    again = burin(*words)
    if not os.listxattr("out"):
        pytest.skip("this file system has no extended attributes")
    assert ("nothing was done" in again.stdout, again.stderr) == (True, warnings)
    burin(*words, "--strict", status=2)
    with Path("out/scan_000007.xml" if form == "scan-2016" else "out").open("r+b") as file:
        file.seek(900)
        file.write(b"77777")
    assert "not as it was exported" in burin(*words).stderr
    assert bytes_of("out") == whole


@pytest.mark.parametrize(("table", "column", "value"), [("styles", "name", "other"), ("inputs", "xxh3", 1)])
def test_resume_notices_damage_that_the_checksums_leave_out(table, column, value):
    whole = bytes_of(hatch(JOB, "out"))
    with h5py.File("out", "r+") as plan:
        rows = plan[table][:]
        rows[column][0] = value
        plan[table][...] = rows
    assert "damaged" in burin(*HATCH, "--resume").stderr
    assert bytes_of("out") == whole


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
