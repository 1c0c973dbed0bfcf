"""Writes 3MF packages, and reads back the sections that burin makes of them."""

import json
import zipfile
from functools import reduce
from pathlib import Path

import h5py
import numpy as np
from harness import burin, layers_of, length_of, marks_of
from shapely.geometry import Polygon

FAMILY = "http://schemas.microsoft.com/3dmanufacturing"
NAMESPACES = {
    "b": f"{FAMILY}/beamlattice/2017/02",
    "b2": f"{FAMILY}/beamlattice/balls/2020/07",
    "bo": "http://schemas.3mf.io/3dmanufacturing/booleanoperations/2023/07",
    "d": "http://schemas.3mf.io/3dmanufacturing/displacement/2023/10",
    "m": f"{FAMILY}/material/2015/02",
    "p": f"{FAMILY}/production/2015/06",
    "pa": f"{FAMILY}/production/alternatives/2021/04",
    "s": f"{FAMILY}/slice/2015/07",
    "x": "http://example.com/private",
}
OUTLINES = {"contour": {"post_count": 1, "compensate": False}, "hatch": {"pattern": "meander", "space": 0.5}}


def walls(left, front, right, back, bottom=0, top=1):
    ring = [(left, front), (right, front), (right, back), (left, back)]
    sides = [((*p, bottom), (*q, bottom), (*q, top), (*p, top)) for p, q in zip(ring, ring[1:] + ring[:1], strict=True)]
    return [triangle for a, b, c, d in sides for triangle in ((a, b, c), (a, c, d))]


def block(left, front, right, back, bottom=0, top=1):
    a, b, c, d = (left, front), (right, front), (right, back), (left, back)
    lid = [(a, b, c), (a, c, d)]
    return [
        *walls(left, front, right, back, bottom, top),
        *[tuple((*p, top) for p in triangle) for triangle in lid],
        *[tuple((*p, bottom) for p in triangle[::-1]) for triangle in lid],
    ]


def mesh(triangles, nodes=(), more=""):
    """`nodes` are the first vertices."""
    ids = {}
    faces = [[len(nodes) + ids.setdefault(corner, len(ids)) for corner in triangle] for triangle in triangles]
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in [*nodes, *ids])
    listed = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in faces)
    return f"<mesh><vertices>{vertices}</vertices><triangles>{listed}</triangles>{more}</mesh>"


def solid(number, triangles, attributes="", more=""):
    return f'<object id="{number}" {attributes}>{more}{mesh(triangles)}</object>'


def reference(tag, number, x=0, y=0, z=0, attributes="", linear="1 0 0 0 1 0 0 0 1"):
    return f'<{tag} objectid="{number}" transform="{linear} {x} {y} {z}" {attributes}/>'


def item(*words, **options):
    return reference("item", *words, **options)


def group(number, *components, attributes=""):
    listed = "".join(each if isinstance(each, str) else reference("component", each) for each in components)
    return f'<object id="{number}" {attributes}><components>{listed}</components></object>'


def model(resources, build="", attributes=""):
    declared = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
    return (
        f'<model xmlns="{FAMILY}/core/2015/02" {declared} {attributes}>'
        f"<resources>{resources}</resources><build>{build}</build></model>"
    )


def package(resources, build, attributes="", members=None, root="3D/3dmodel.model", target=None):
    link = f'<Relationship Id="r" Target="{target or "/" + root}" Type="{FAMILY}/2013/01/3dmodel"/>'
    with zipfile.ZipFile("a.3mf", "w") as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr(root, model(resources, build, attributes))
        for name, text in (members or {}).items():
            archive.writestr(name, text)
    return "a.3mf"


def refusal(path):
    return burin("hatch", path, "-o", "plan.h5", status=2).stderr


class Built:
    """Contours run on the very edge, so they are the sections."""

    def __init__(self, path, thickness=0.5, **keys):
        job = {"parts": [{"file": str(path), **keys}], "layer_thickness": thickness, "strategy": OUTLINES}
        Path("job.json").write_text(json.dumps(job))
        result = burin("hatch", "job.json", "-o", "plan.h5")
        of_the_file = (line for line in result.stderr.splitlines() if "strategy.hatch.space" not in line)
        self.warnings = "\n".join(line for line in of_the_file if "warning" in line)
        self.layers = layers_of("plan.h5")
        with h5py.File("plan.h5") as plan:
            self.names = [name.decode() for name in plan["parts"]["name"]]

    def loops(self, layer):
        points, blocks, _ = self.layers[layer]
        contours = blocks[blocks["kind"] == 1]
        return [points[each["first"] : each["first"] + each["count"]].astype(float) for each in contours]

    def section(self, layer):
        return reduce(lambda a, b: a ^ b, (Polygon(loop).buffer(0) for loop in self.loops(layer)), Polygon())

    def areas(self):
        """What two parts share would cancel."""
        return np.array([self.section(layer).area for layer in range(len(self.layers))]).round(2).tolist()

    def strokes(self):
        return [round(length_of(marks_of(points, blocks[blocks["kind"] == 2])), 2) for points, blocks, _ in self.layers]
