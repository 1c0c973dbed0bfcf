"""Centring parts, and turning meshes about x and y."""

from pathlib import Path

import numpy as np
import pytest
from harness import PARTS, burin, marks_of
from pytest import approx
from solids import Run, cuboid, join, prism, stl, stl_text
from test_lattices import lattice
from three_mf import item, package, solid

LOPSIDED = join(prism([(1, 1), (6, 1), (2, 4)], 1, 3), cuboid(1, 1, 3, 2, 2, 6))


def rotation(x, y, z):
    """It multiplies rows from the right."""
    (cx, cy, cz), (sx, sy, sz) = np.cos(np.radians([x, y, z])), np.sin(np.radians([x, y, z]))
    about_x, about_y = [[1, 0, 0], [0, cx, -sx], [0, sx, cx]], [[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]]
    return (np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]]) @ about_y @ about_x).T


def boxes_of(run):
    """Of each layer."""
    points = [marks_of(points, blocks).reshape(-1, 2) for points, blocks, _ in run.layers]
    return np.array([[*own.min(0), *own.max(0)] for own in points])


def written_as(kind, mesh):
    corners = "".join("{:g} {:g} {:g}\n".format(*corner) for corner in mesh.reshape(-1, 3))
    faces = np.arange(3 * len(mesh)).reshape(-1, 3)
    if kind == "stl":
        return stl(mesh)["file"]
    if kind == "3mf":
        return package(solid(1, [tuple(map(tuple, triangle)) for triangle in mesh.tolist()]), item(1))
    name, text = {
        "text": ("text.stl", stl_text(mesh) + "endsolid\n"),
        "obj": (
            "a.obj",
            "".join(f"v {line}\n" for line in corners.splitlines())
            + "".join(f"f {a} {b} {c}\n" for a, b, c in faces + 1),
        ),
        "ply": (
            "a.ply",
            f"ply\nformat ascii 1.0\nelement vertex {faces.size}\nproperty float x\nproperty float y\nproperty float z\n"
            f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n{corners}"
            + "".join(f"3 {a} {b} {c}\n" for a, b, c in faces),
        ),
    }[kind]
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("angles", [(90, 0, 0), (0, -90, 0), (25, 140, 70)])
@pytest.mark.parametrize("kind", ["stl", "text", "obj", "ply", "3mf"])
def test_a_mesh_is_scaled_and_turned_about_x_y_and_z_in_that_order(kind, angles):
    keys = {"drop": True, "translate": [3, 4]}
    wanted = Run(stl(LOPSIDED * [1, 2, 1.5] @ rotation(*angles), "turned", **keys))
    keys |= dict(zip(("rotate_x", "rotate_y", "rotate"), angles, strict=True)) | {"scale": [1, 2, 1.5]}
    run = Run({"file": written_as(kind, LOPSIDED), **keys})
    assert run.attribute("z") == wanted.attribute("z")
    assert run.areas() == approx(wanted.areas(), abs=0.01) and boxes_of(run) == approx(boxes_of(wanted), abs=0.002)
    burin("check", "plan.h5")


def test_lattices_and_future_holes_turn_with_their_part():
    strut = package(lattice([(0, 2, 1), (4, 2, 1)], [(0, 1, "")], 'cap="butt"'), item(9))
    run = Run({"file": strut, "rotate_y": -90})
    assert boxes_of(run) == approx(np.tile([-1.5, 1.5, -0.5, 2.5], (8, 1)), abs=0.01)
    holes = stl(cuboid(1, 1, 2, 2, 2, 3), "holes")["file"]
    run = Run(stl(cuboid(0, 0, 0, 4, 4, 4), rotate_x=90, future_holes=holes), strategy={})
    marks = {n: marks_of(p, b[b["region"] == 4]) for n, (p, b, _) in enumerate(run.layers, 1) if 4 in b["region"]}
    corners = np.vstack(list(marks.values())).reshape(-1, 2)
    assert list(marks) == [3, 4] and [*corners.min(0), *corners.max(0)] == approx([1, -3, 2, -2], abs=0.01)


def test_slices_cannot_be_tilted():
    for part in ({"file": PARTS / "star.cli"}, stl(LOPSIDED, future_holes=PARTS / "star.cli")):
        assert "star.cli: it holds slices, which cannot be turned" in Run(part | {"rotate_y": 5}, status=2).errors


@pytest.mark.parametrize(
    "keys", [{}, {"rotate": 33, "scale": 2}, {"array": {"count": [3, 2], "pitch": [70, -80]}}, {"translate": [5, -7]}]
)
@pytest.mark.parametrize("kind", ["slices", "mesh", "objects"])
def test_the_middle_of_a_centred_part_is_that_of_the_plate(kind, keys):
    one = solid(1, [tuple(map(tuple, triangle)) for triangle in LOPSIDED.tolist()])
    file = {
        "slices": PARTS / "star.cli",
        "mesh": stl(LOPSIDED)["file"],
        "objects": package(one, item(1) + item(1, 9, 4)),
    }
    part = {"file": file[kind], "centre": True, "drop": True, **keys}
    boxes = boxes_of(Run(part, words=["--set", "machine.plate=[0,100,400,300]"]))
    middle = (boxes[:, :2].min(0) + boxes[:, 2:].max(0)) / 2
    assert middle == approx(np.add([200, 200], keys.get("translate", 0)), abs=0.002)
    burin("check", "plan.h5")


def test_a_plate_that_is_not_given_has_its_middle_at_the_origin_and_center_is_put_right():
    assert boxes_of(Run(stl(cuboid(7, 8, 0, 9, 12, 0.5), centre=True))).tolist() == [[-1, -2, 1, 2]]
    assert 'did you mean "centre"' in Run(stl(LOPSIDED, center=True), status=2).errors
