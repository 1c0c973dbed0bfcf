"""Runs burin and its yardsticks as whole processes, with their output on tmpfs."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import plates

Command = Sequence[object]

STRATEGY = [
    "strategy.contour.post_count=2",
    "strategy.hatch.pattern=chess",
    "strategy.hatch.island_length=5",
    "strategy.hatch.island_width=5",
    "strategy.hatch.island_overlap=0",
    "strategy.hatch.space=0.1",
]
LAYERS = {"discs": 100, "holes": 200, "lattice": 50, "solid": 30}


@dataclass
class Row:
    work: str
    measured: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.measured >= self.at_least) and (
            self.at_most is None or self.measured <= self.at_most
        )


def run(command: Command) -> str:
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{result.stderr}")
    return result.stdout


class Bench:
    def __init__(self, build: Path, scratch: Path, repeats: int) -> None:
        self.build, self.scratch, self.repeats = build, scratch, repeats
        self.burin = build / "burin"
        self.out = scratch / "out"

    def plate(self, name: str, layers: int = 0) -> Path:
        layers = layers or LAYERS[name]
        path = self.scratch / f"{name}_{layers}.cli"
        if not path.exists():
            plates.write(name, layers, path)
        return path

    def hatch(self, source: Path, *settings: str, threads: int = 1, output: Path | None = None) -> list[object]:
        sets = [word for setting in (*STRATEGY, *settings) for word in ("--set", setting)]
        return [self.burin, "hatch", source, "-o", output or self.out, "--threads", threads, "--backend", "cpu", *sets]

    def clear(self) -> None:
        if self.out.is_dir():
            shutil.rmtree(self.out)
        self.out.unlink(missing_ok=True)

    def seconds(self, *commands: Command) -> list[float]:
        """The best time of each. They take turns, so that a slow spell of the machine falls on all alike."""
        best = [float("inf")] * len(commands)
        for _ in range(self.repeats):
            for index, command in enumerate(commands):
                self.clear()
                start = time.perf_counter()
                run(command)
                best[index] = min(best[index], time.perf_counter() - start)
        return best

    def against_dd(self, command: Command) -> tuple[float, float, int]:
        """Seconds of the command, seconds of dd for as many bytes, and that number."""
        self.clear()
        run(command)
        size = sum(path.stat().st_size for path in (self.out.iterdir() if self.out.is_dir() else [self.out]))
        dd = ["dd", "if=/dev/zero", f"of={self.out}", "bs=1M", f"count={size}", "iflag=count_bytes"]
        own, plain = self.seconds(command, dd)
        return own, plain, size

    def megabytes(self, command: Command) -> float:
        self.clear()
        run(["/usr/bin/time", "-f", "%M", "-o", self.scratch / "memory", *command])
        return int((self.scratch / "memory").read_text()) * 1024 / 1e6

    def summary(self, command: Command) -> Any:
        self.clear()
        return json.loads(run([*command, "--json", "--profile"]))

    def kernel(self, source: Path) -> Any:
        return json.loads(run([self.build / "burin_bench", source, *STRATEGY]))

    def pyslm(self, source: Path, sample: int) -> tuple[float, float, int]:
        """PySLM's seconds a layer, the length that it hatches over burin's, and the number of layers."""
        outlines = self.scratch / "outlines.h5"
        edge = ["strategy.hatch.pattern=none", "strategy.contour.post_count=1", "strategy.contour.compensate=false"]
        run(self.hatch(source, *edge, output=outlines))
        self.clear()
        run(self.hatch(source))
        with h5py.File(self.out) as plan:
            count = len(plan["layers"])
            numbers = sorted({1 + (2 * i + 1) * count // (2 * sample) for i in range(sample)})
            tables = [plan[f"layers/{number:06}/blocks"][:] for number in numbers]
        own_length = sum(float(table["mark_length"][table["kind"] == 0].sum()) for table in tables)
        command = [sys.executable, Path(__file__).with_name("pyslm_peer.py"), outlines, *numbers]
        runs = [json.loads(run(command).splitlines()[-1]) for _ in range(self.repeats)]
        peer = min(runs, key=lambda each: each["seconds_per_layer"])
        outlines.unlink()
        return peer["seconds_per_layer"], peer["length"] / own_length, count


def hardware() -> dict[str, object]:
    names = [
        line.partition(":")[2].strip()
        for line in Path("/proc/cpuinfo").read_text().splitlines()
        if "model name" in line
    ]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return {
        "cpu": names[0] if names else "unknown",
        "cores": len(os.sched_getaffinity(0)),
        "memory_gb": round(memory / 1e9),
    }


Section = Callable[[Bench], list[Row]]
