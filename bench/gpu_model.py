"""Prints what ptxrun's time model makes of the CUDA back end, and fails if a goal is missed.

usage: gpu_model.py PTXRUN BURIN_PTX

The figures follow from counts of instructions, bytes and calls. They are a model, not a measurement, and no speed.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import plates

DEMO = Path(__file__).resolve().parents[1] / "datasets" / "jobs" / "demo.json"
# Layers, and the most that the whole may be of its own transfers over PCIe.
PLATES = {"solid": (2, 1.3), "discs": (8, 2.0), "holes": (16, 2.0), "lattice": (8, None)}


def main(ptxrun: str, burin: str, scratch: Path) -> bool:
    def profile_of(*words: object) -> Any:
        command = [
            ptxrun,
            burin,
            *words,
            "-o",
            scratch / str(words[0]),
            "--backend",
            "cuda",
            "--threads",
            1,
            "--strict",
        ]
        env = {**os.environ, "PTXRUN_PROFILE": str(scratch / "profile.json")}
        done = subprocess.run([str(word) for word in command], env=env, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        return json.loads((scratch / "profile.json").read_text())

    def row(name: str, profile: Any, goal: float | None) -> bool:
        def less_probe(model: str, part: str) -> float:
            return float(profile["modelled_seconds"][model][part] - probe["modelled_seconds"][model][part])

        ratios = {model: less_probe(model, "total") / less_probe(model, "pcie") for model in probe["modelled_seconds"]}
        met = goal is None or max(ratios.values()) <= goal
        calls = [f"{profile[count] - probe[count]} {count}" for count in ("launches", "synchronisations")]
        verdict = "" if goal is None else f"<= {goal:g} {'met' if met else 'MISSED'}"
        figures = [f"{model} {ratio:.2f} x" for model, ratio in ratios.items()]
        print(f"{name:<18} {'  '.join(figures)}  {verdict:<13} {', '.join(calls)}", flush=True)
        return met

    # A spiral is made on the host, so the device does only the probe.
    probe = profile_of(
        "hatch", DEMO.parents[1] / "parts" / "star.cli", "--layers", "1:1", "--set", "strategy.hatch.pattern=spiral"
    )
    print("Modelled time over its own PCIe transfers, less the probe. A model, not a measurement.")
    met = []
    for name, (layers, goal) in PLATES.items():
        plates.write(name, layers, scratch / "plate.cli")
        met.append(row(f"{name}, {layers} layers", profile_of("hatch", scratch / "plate.cli"), goal))
    subprocess.run(
        [ptxrun, burin, "hatch", DEMO, "--layers", "20:20", "-o", scratch / "plan.h5"], check=True, capture_output=True
    )
    met.append(row("xy2 of the demo", profile_of("export", scratch / "plan.h5", "--format", "xy2"), 1.3))
    return all(met)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if main(sys.argv[1], sys.argv[2], Path(folder)) else 1)
