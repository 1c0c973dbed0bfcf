"""Prints the benchmark table. Start it with bench/run, which builds burin and installs PySLM."""

import argparse
import dataclasses
import json
import tempfile
from pathlib import Path

from harness import Bench, Row, hardware
from sections import QUICK_SECTIONS, SECTIONS


def line_of(row: Row) -> str:
    goal = (
        f">= {row.at_least:g}" if row.at_least is not None else f"<= {row.at_most:g}" if row.at_most is not None else ""
    )
    verdict = "" if not goal else "met" if row.met else "MISSED"
    return f"{row.work:<40} {row.measured:>7.{0 if row.measured >= 100 else 2}f} {row.unit:<17} {goal:<8} {verdict:<7} {row.detail}".rstrip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"default: all of {', '.join(SECTIONS)}")
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[1] / "build")
    parser.add_argument("--scratch", default="/dev/shm", help="a tmpfs with 12 GB free")
    parser.add_argument("--repeats", type=int, help="default: 5, or 2 if quick")
    parser.add_argument("--quick", action="store_true", help=f"about two minutes: {', '.join(QUICK_SECTIONS)}")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(unknown)}")
    if not Path(options.scratch).is_dir():
        parser.error(f"--scratch: there is no folder {options.scratch}")

    repeats = options.repeats or (2 if options.quick else 5)
    machine = hardware()
    print(f"{machine['cpu']}, {machine['cores']} cores, {machine['memory_gb']} GB; best of {repeats}")
    rows = []
    with tempfile.TemporaryDirectory(dir=options.scratch) as scratch:
        bench = Bench(options.build.resolve(), Path(scratch), repeats, options.quick)
        for name in options.sections or (QUICK_SECTIONS if options.quick else SECTIONS):
            for row in SECTIONS[name](bench):
                print(line_of(row), flush=True)
                rows.append({**dataclasses.asdict(row), "met": row.met})
            bench.tidy()
    report = options.build / "benchmark.json"
    report.write_text(json.dumps({"hardware": machine, "rows": rows}, indent=1) + "\n")
    print(f"as JSON: {report}")


if __name__ == "__main__":
    main()
