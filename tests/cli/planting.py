"""Plants faults in a plan, and mends its checksums so that only the geometry test can name them."""

import json
import shutil
import struct

import h5py
import numpy as np
import xxhash
from harness import BURIN, tool

STYLE_NUMBERS = [
    *("power", "scan_speed", "diameter", "density_weight"),
    *("second_fraction", "second_end_fraction", "grade_from", "grade_to"),
    *("id", "path_mode", "power_mode", "grade_axis"),
]


class Run:
    """A block and its points."""

    def __init__(self, row, points):
        self.row, self.points = row.copy(), points.copy()

    def __getitem__(self, column):
        return self.row[column]

    def copy(self):
        return Run(self.row, self.points)

    def without_line(self, index):
        return Run(self.row, np.delete(self.points.reshape(-1, 2, 2), index, axis=0).reshape(-1, 2))

    def lengths(self):
        steps = self.points[1::2] - self.points[::2] if self["kind"] in (0, 3) else np.diff(self.points, axis=0)
        return np.hypot(*steps.T)


def runs_of(path, layer=1):
    with h5py.File(path) as plan:
        points, blocks = (plan[f"layers/{layer:06}/{name}"][:] for name in ("points", "blocks"))
    return [Run(row, points[row["first"] : row["first"] + row["count"]]) for row in blocks]


def mend_checksums(plan, layer):
    group = plan[f"layers/{layer:06}"]
    header = struct.pack("<q4d", layer, *(group.attrs[name] for name in ("z", "thickness", "rotation", "scan_time")))
    rows = plan["statistics"][:]
    own = rows["layer"] == layer
    rows["points"][own], rows["blocks"][own] = len(group["points"]), len(group["blocks"])
    rows["checksum"][own] = xxhash.xxh3_64_intdigest(
        header + group["points"][:].tobytes() + group["blocks"][:].tobytes()
    )
    plan["statistics"][:] = rows
    total = sum(xxhash.xxh3_64_intdigest(row.tobytes()) for row in rows) % 2**64
    job = plan.attrs["job"]
    covered = (job if isinstance(job, bytes) else job.encode()) + struct.pack("<Q", total)
    covered += b"".join(plan["parts"]["name"])
    covered += b"".join(struct.pack("<8d4i", *(style[name] for name in STYLE_NUMBERS)) for style in plan["styles"][:])
    plan.attrs.modify("checksum", np.uint64(xxhash.xxh3_64_intdigest(covered)))


def plant(path, runs, layer=1, mend=True):
    """A copy of a plan with these runs as one of its layers."""
    shutil.copyfile(path, "planted.h5")
    runs = [run for run in runs if len(run.points) > 0]
    with h5py.File("planted.h5", "r+") as plan:
        group = plan[f"layers/{layer:06}"]
        blocks = np.array([run.row for run in runs], dtype=group["blocks"].dtype)
        blocks["count"] = [len(run.points) for run in runs]
        blocks["first"] = np.cumsum(blocks["count"]) - blocks["count"]
        del group["points"], group["blocks"]
        group["points"] = np.vstack([np.empty((0, 2)), *(run.points for run in runs)]).astype(np.float32)
        group["blocks"] = blocks
        if mend:
            mend_checksums(plan, layer)
    return "planted.h5"


def report_of(path, *words):
    result = tool(BURIN, "check", path, "--json", *words)
    report = json.loads(result.stdout)
    assert result.returncode == (1 if report["faults"] else 0), result.stderr
    return report


def geometry_faults(path, runs, layer=1):
    faults = report_of(plant(path, runs, layer), "--layers", f"{layer}:{layer}")["faults"]
    assert all(fault["kind"] not in ("checksum", "damage") for fault in faults), faults
    return [fault for fault in faults if fault["kind"] not in ("timing", "order", "plume")]
