"""Meshes for tests, as arrays of triangles, and the sections that burin makes of them."""

import itertools
import json
import re
import struct
from pathlib import Path

import numpy as np
from harness import BURIN, layers_of, length_of, marks_of, tool

# One contour on the very edge, so that a plan's loops are the sections.
OUTLINES = {
    "contour": {"post_count": 1, "compensate": False, "move_start": False},
    "hatch": {"pattern": "none"},
    "thin_wall": {"enabled": False},
}


def rect(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def join(*meshes):
    return np.concatenate([np.asarray(mesh, float).reshape(-1, 3, 3) for mesh in meshes])


def flipped(mesh):
    return mesh[:, ::-1]


def sheet(p, q, z0=0, z1=1):
    return join([[(*p, z0), (*q, z0), (*q, z1)], [(*p, z0), (*q, z1), (*p, z1)]])


def walls(loop, z0=0, z1=1):
    return join(*(sheet(p, q, z0, z1) for p, q in zip(loop, loop[1:] + loop[:1], strict=True)))


def lid(loop, z):
    return join([[(*loop[0], z), (*p, z), (*q, z)] for p, q in itertools.pairwise(loop[1:])])


def prism(loop, z0=0, z1=1):
    return join(walls(loop, z0, z1), lid(loop, z1), flipped(lid(loop, z0)))


def cuboid(x0, y0, z0, x1, y1, z1):
    return prism(rect(x0, y0, x1, y1), z0, z1)


def quartered(mesh):
    a, b, c = mesh[:, 0], mesh[:, 1], mesh[:, 2]
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    return join(*(np.stack(corners, 1) for corners in ((a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca))))


def turned(mesh, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return mesh @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def stl_bytes(mesh, count=None):
    records = np.zeros(len(mesh), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["corners"] = mesh
    return struct.pack("<80sI", b"", len(mesh) if count is None else count) + records.tobytes()


def stl_text(mesh):
    """Without its last line."""
    corners = ("".join("vertex {:g} {:g} {:g}\n".format(*corner) for corner in triangle) for triangle in mesh)
    return "solid a\n" + "".join(f"facet normal 0 0 0\nouter loop\n{own}endloop\nendfacet\n" for own in corners)


def stl(mesh, name="part", **keys):
    """A job's part."""
    Path(f"{name}.stl").write_bytes(mesh if isinstance(mesh, bytes) else stl_bytes(mesh))
    return {"file": f"{name}.stl", **keys}


class Run:
    def __init__(self, *parts, status=0, thickness=0.5, strategy=OUTLINES, words=()):
        job = {"parts": parts, "strategy": strategy, **({"layer_thickness": thickness} if thickness else {})}
        Path("job.json").write_text(json.dumps(job, default=str))
        Path("plan.h5").unlink(missing_ok=True)
        done = tool(BURIN, "hatch", "job.json", "-o", "plan.h5", "--backend", "cpu", "--threads", 1, "--json", *words)
        assert done.returncode == status, done.stderr
        self.errors = done.stderr
        self.warnings = re.findall(r"^warning: (.*)", done.stderr, re.MULTILINE)
        self.summary = json.loads(done.stdout) if status == 0 else None
        self.layers = layers_of("plan.h5") if Path("plan.h5").exists() else []

    def warned(self, pattern):
        return any(re.search(pattern, warning) for warning in self.warnings)

    def marks(self, kind):
        return [marks_of(points, blocks[blocks["kind"] == kind]) for points, blocks, _ in self.layers]

    def lengths(self, kind):
        return [length_of(marks) for marks in self.marks(kind)]

    def areas(self):
        return [(m[:, 0] * m[:, 3] - m[:, 2] * m[:, 1]).sum() / 2 for m in self.marks(1)]

    def attribute(self, name):
        return [attributes[name] for _, _, attributes in self.layers]
