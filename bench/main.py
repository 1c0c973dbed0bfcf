"""Prints the benchmark table. Start it with bench/run, which builds burin and installs PySLM."""

import argparse
import dataclasses
import json
import tempfile
from pathlib import Path

from harness import Bench, Row, hardware
from sections import SECTIONS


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
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(unknown)}")

    machine = hardware()
    print(
        f"{machine['cpu']}, {machine['cores']} cores, {machine['memory_gb']} GB; the CPU back end; best of {options.repeats}"
    )
    rows = []
    for name in options.sections or SECTIONS:
        with tempfile.TemporaryDirectory(dir=options.scratch) as scratch:
            for row in SECTIONS[name](Bench(options.build, Path(scratch), options.repeats)):
                print(line_of(row), flush=True)
                rows.append({**dataclasses.asdict(row), "met": row.met})
    report = options.build / "benchmark.json"
    report.write_text(json.dumps({"hardware": machine, "rows": rows}, indent=1) + "\n")
    print(f"as JSON: {report}")


if __name__ == "__main__":
    main()
