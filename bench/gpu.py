"""For a machine with a GPU: both back ends on the same jobs, compared bit for bit and timed."""

import hashlib
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

import h5py
from harness import LAYERS, Bench, Row

DEMO = Path(__file__).resolve().parents[1] / "datasets" / "jobs" / "demo.json"
CORRECTION = "machine.lasers.0.correction=[[[0, 0], [0.1, 0]], [[0, 0.1], [0.2, -0.2]]]"


def digest_of(output: Path) -> str:
    """Of a plan's layers, or of an export's files."""
    digest = hashlib.sha256()
    if output.is_dir():
        for path in sorted(output.iterdir()):
            with path.open("rb") as file:
                digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    else:
        with h5py.File(output) as plan:
            for layer in plan["layers"].values():
                digest.update(layer["points"][:].tobytes() + layer["blocks"][:].tobytes())
    return digest.hexdigest()


def attempt(command: list[object]) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)


def workloads(bench: Bench) -> Iterator[tuple[str, list[object]]]:
    for name, layers in LAYERS.items():
        yield name, ["hatch", bench.plate(name, 1 if bench.quick else 3 * layers)]
    yield "demo", ["hatch", DEMO, *(["--layers", "20:21"] if bench.quick else [])]
    frames = ["export", DEMO, "--layers", "20:20" if bench.quick else "1:40", "--format"]
    yield "demo as xy2", [*frames, "xy2"]
    yield "demo as xy2-e, corrected", [*frames, "xy2-e", "--set", CORRECTION]


def gpu(bench: Bench) -> list[Row]:
    def on(backend: str, work: list[object]) -> list[object]:
        return [bench.burin, *work, "-o", bench.out, "--backend", backend]

    def digest_on(backend: str, work: list[object]) -> str:
        bench.clear()
        done = attempt(on(backend, work))
        if done.returncode != 0 or "GPU" in done.stderr:
            raise SystemExit(f"{' '.join(map(str, done.args))} did not run cleanly:\n{done.stderr}")
        return digest_of(bench.out)

    first = attempt([bench.burin, "hatch", DEMO, "--layers", "1:1", "--dry-run", "--json", "--backend", "cuda"])
    if "no GPU" in first.stderr:
        print(f"gpu: skipped, as there is {first.stderr[first.stderr.index('no GPU') :].split(';')[0]}")
        return []
    if first.returncode != 0:
        raise SystemExit(first.stderr)
    device = json.loads(first.stdout)["backend"]
    interpreted = "ptxrun" in device
    print(f"gpu: {device}; " + ("an interpreter, so nothing is timed" if interpreted else "whole runs on all cores"))
    rows = []
    for name, work in workloads(bench):
        if digest_on("cuda", work) != digest_on("cpu", work):
            raise SystemExit(f"{name}: {device} and the CPU give different bits; use --backend cpu")
        print(f"{name}: bits equal", flush=True)
        if interpreted:
            continue
        cpu, cuda, auto = bench.seconds(*(on(backend, work) for backend in ("cpu", "cuda", "auto")))
        rows.append(Row(f"{name}, cuda", cpu / cuda, "x cpu", detail=f"{cuda:.2f} s; cpu {cpu:.2f} s"))
        rows.append(Row(f"{name}, auto", cpu / auto, "x cpu", at_least=0.95, detail=f"{auto:.2f} s"))
    return rows
