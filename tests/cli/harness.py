import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BURIN_BUILD", ROOT / "build")).resolve()
BURIN = BUILD / "burin"
SHARED = ROOT.parent / "shared"
PARTS = ROOT / "datasets" / "parts"
DEMO = ROOT / "datasets" / "jobs" / "demo.json"
BARE = {"contour": {"post_count": 0, "compensate": False}, "hatch": {"island_overlap": 0, "min_length": 0}}


def tool(*words, **options):
    return subprocess.run([str(word) for word in words], capture_output=True, check=False, **{"text": True, **options})


def succeed(*words, **options):
    result = tool(*words, **options)
    assert result.returncode == 0, f"{result.stdout}\n{result.stderr}"
    return result


def burin(*words, status=0, **options):
    result = tool(BURIN, *words, **options)
    assert result.returncode == status, result.stderr or result.stdout
    return result


def info(path, *words):
    return json.loads(burin("info", path, "--json", *words).stdout)


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def write_slices(path, layers, label="part", first=0.04):
    """A layer is a list of (direction flag or "hatches", points)."""
    lines = ["$$HEADERSTART", "$$ASCII", "$$UNITS/1.0", f'$$LABEL/1,"{label}"', "$$HEADEREND", "$$GEOMETRYSTART"]
    for number, paths in enumerate(layers):
        lines.append(f"$$LAYER/{first + 0.04 * number:.4f}")
        for flag, points in paths:
            head = f"$$HATCHES/1,{len(points) // 2}" if flag == "hatches" else f"$$POLYLINE/1,{flag},{len(points)}"
            lines.append(",".join([head, *(f"{value:.4f}" for point in points for value in point)]))
    Path(path).write_text("\n".join([*lines, "$$GEOMETRYEND", ""]), encoding="utf-8")
    return path


def hatch(job, output="plan.h5", *words):
    Path("job.json").write_text(json.dumps(job, default=str))
    burin("hatch", "job.json", "-o", output, *words)
    return output


def layers_of(path):
    """Each layer's points, blocks and attributes."""
    with h5py.File(path) as plan:
        return [(layer["points"][:], layer["blocks"][:], dict(layer.attrs)) for layer in plan["layers"].values()]


def contents_of(path):
    return [(points.tobytes(), blocks.tobytes(), attributes) for points, blocks, attributes in layers_of(path)]


def marks_of(points, blocks):
    """Rows of x, y, x, y."""
    rows = [np.empty((0, 4))]
    for block in blocks:
        own = points[block["first"] : block["first"] + block["count"]].astype(float)
        rows.append(own.reshape(-1, 4) if block["kind"] in (0, 3) else np.hstack([own[:-1], own[1:]]))
    return np.vstack(rows)


def length_of(marks):
    return np.hypot(marks[:, 2] - marks[:, 0], marks[:, 3] - marks[:, 1]).sum()


def plan_length(path):
    return sum(length_of(marks_of(points, blocks)) for points, blocks, _ in layers_of(path))


def leftovers():
    return sorted(path.name for path in Path().glob("*.partial"))
