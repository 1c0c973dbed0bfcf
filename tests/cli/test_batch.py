"""A batch that also checks and exports."""

import json
from pathlib import Path

from harness import box, burin, leftovers, write_slices
from mishaps import with_fault

BATCH = ["batch", "jobs", "-o", "out", "--check", "--export", "ovf", "--export", "SCAN-2020", "--scn"]


def job(name, shifts=(0,), **keys):
    Path("jobs").mkdir(exist_ok=True)
    write_slices("a.cli", [[(1, box(0, 0, 3, 3))]] * 6)
    parts = [{"file": "../a.cli", "translate": [x, 0]} for x in shifts]
    Path(f"jobs/{name}.json").write_text(json.dumps({"parts": parts, **keys}))


def log(folder="out"):
    return json.loads(Path(folder, "batch-log.json").read_text())


def statuses(folder="out"):
    return [[row["status"], *(step["status"] for step in row["steps"])] for row in log(folder)]


def test_each_plan_is_checked_and_exported_once_and_a_fault_stops_only_its_job():
    job("a")
    job("b", shifts=(0, 1))
    job("c", shifts=(0, 5))
    table = burin(*BATCH, status=1).stdout
    failed = ["failed", "failed", "not run", "not run"]
    assert statuses() == [["done"] * 4, failed, ["done"] * 4]
    assert table.split()[8:11] == ["check", "ovf", "scan-2020"] and "b.check.json" in table
    assert "faults" in log()[1]["error"] and log()[1]["layers"] == 6
    assert json.loads(Path("out/b.check.json").read_text())["faults"][0]["kind"] == "double exposure"
    assert sorted(path.name for path in Path("out").glob("[ab][.-]*")) == [
        "a-ovf.ovf",
        "a-scan-2020.scn",
        "a.check.json",
        "a.h5",
        "b.check.json",
        "b.h5",
    ]
    burin("export", "out/a.h5", "--format", "ovf", "-o", "own.ovf")
    assert Path("own.ovf").read_bytes() == Path("out/a-ovf.ovf").read_bytes()

    Path("out/c-ovf.ovf").unlink()
    burin(*BATCH, status=1)
    assert statuses() == [["skipped"] * 4, failed, ["done", "skipped", "done", "skipped"]]
    job("a", strategy={"beam": {"power": 99}})
    job("b")
    burin(*BATCH)
    assert statuses() == [["done"] * 4, ["done"] * 4, ["skipped"] * 4] and not leftovers()


def test_a_check_without_geometry_does_not_pass_for_a_whole_one():
    job("a", shifts=(0, 1))
    for expected in ("done", "skipped"):
        burin("batch", "jobs", "--check", "--no-geometry")
        assert statuses(".") == [[expected] * 2], "the result of the check lies among the jobs, and is none"
    burin("batch", "jobs", "--check", status=1)


def test_a_failed_export_spares_the_others_and_each_format_takes_its_own_options():
    job("a")
    words = [
        "batch",
        "jobs",
        "-o",
        "out",
        "--export",
        "xy2",
        "--export",
        "cli",
        "--export",
        "cli-binary",
        "--with-power",
    ]
    assert "--field" in burin(*words, status=1).stdout
    assert statuses() == [["failed", "failed", "done", "done"]] and "--field" in log()[0]["steps"][0]["error"]
    assert "$$POWER/280" in Path("out/a-cli.cli").read_text()
    burin(*words, "--field", 50)
    assert len(list(Path("out/a-xy2").glob("*.xy2"))) == 6
    assert "requires --export" in burin("batch", "jobs", "--field", 50, status=2).stderr


def test_an_export_never_replaces_the_input_of_another_job():
    job("a")
    write_slices("jobs/a-cli.cli", [[(1, box(0, 0, 1, 1))]])
    before = Path("jobs/a-cli.cli").read_bytes()
    Path("jobs/b.json").write_text('{"parts": [{"file": "a-cli.cli"}]}')
    for more in (["--dry-run"], []):
        assert "would replace the input" in burin("batch", "jobs", "--export", "cli", *more, status=1).stdout
    assert Path("jobs/a-cli.cli").read_bytes() == before and statuses(".") == [["failed"] * 2, ["done"] * 2]


def test_an_interrupted_export_is_resumed():
    job("a")
    words = ["batch", "jobs", "-o", "out", "--check", "--threads", 1]
    burin(*words)
    assert with_fault("kill 4", *words, "--export", "scan-2020").returncode < 0
    kept = {path.name: path.stat().st_mtime_ns for path in Path("out").rglob("scan_000001.xml")}
    burin(*words, "--export", "scan-2020")
    assert statuses() == [["done", "skipped", "done"]]
    assert kept == {"scan_000001.xml": Path("out/a-scan-2020/scan_000001.xml").stat().st_mtime_ns}
    assert len(list(Path("out/a-scan-2020").iterdir())) == 6


def test_a_dry_run_finds_what_would_fail_and_writes_nothing():
    job("a", include="one-laser")
    job("b")
    job("c", machine={"plate": [10, 10, 20, 20]})
    before = sorted(Path().rglob("*"))
    lines = burin("batch", "jobs", "-o", "out", "--dry-run", "--check", "--export", "xy2", status=1).stdout.splitlines()
    assert sorted(Path().rglob("*")) == before
    assert [line.split()[1] for line in lines[1:4]] == ["valid", "failed", "failed"]
    assert "--field" in lines[4] and "off machine.plate" in lines[5] and "nothing was written" in lines[-1]
    burin("batch", "jobs/a.json", "-o", "out")
    assert lines[1].split()[2:4] == ["6", str(log()[0]["vectors"])]
