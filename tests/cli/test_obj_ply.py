"""OBJ and PLY, written here by their specifications. Volumes are compared with the shoelace formula."""

import struct
from pathlib import Path

import numpy as np
import pytest
from harness import burin, info

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
COMB = [(0, 0), (10, 0), (10, 8), (8, 8), (8, 2), (6, 2), (6, 8), (4, 8), (4, 2), (2, 2), (2, 8), (0, 8)]
OUTLINES = {
    "square": SQUARE,
    "comb": COMB,
    "dart": [(0, 0), (5, 2), (10, 0), (5, 10)],
    "corners in a row": [(0, 0), (5, 0), (10, 0), (10, 5), (5, 5), (5, 10), (0, 10), (0, 5)],
    "keyhole": [*SQUARE, (0, 0), (3, 3), (3, 7), (7, 7), (7, 3), (3, 3)],
}
CODES = {"char": "b", "uchar": "B", "short": "h", "uint16": "H", "int": "i", "uint": "I", "float": "f", "double": "d"}
ENCODINGS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}


def prism(outline):
    """It lies along y, so that every layer cuts through its polygons."""
    count = len(outline)
    vertices = [(x, y, z) for y in (4, 0) for x, z in outline]
    edges = [(i, (i + 1) % count) for i in range(count)]
    places = [(outline[i], outline[j]) for i, j in edges]
    sides = [[i, j, j + count, i + count] for i, j in edges if (outline[j], outline[i]) not in places]
    return vertices, [list(range(count))[::-1], list(range(count, 2 * count)), *sides]


def volume_of(outline):
    x, y = np.array(outline, float).T
    return 2 * (x @ np.roll(y, -1) - y @ np.roll(x, -1))


def obj_of(vertices, faces, vertex="v {} {} {}", corner=lambda index: str(index + 1)):
    lines = [vertex.format(*each) for each in vertices] + ["f " + " ".join(map(corner, face)) for face in faces]
    return "\n".join([*lines, ""])


def ply_of(encoding, elements):
    """An element is its name, its properties as declared, and its records."""
    header, body = ["ply", f"format {encoding} 1.0", "comment element nothing 3"], b""
    for name, properties, records in elements:
        header += [f"element {name} {len(records)}", *(f"property {each}" for each in properties)]
        for record in records:
            values = []
            for declared, value in zip(properties, record, strict=True):
                kinds = declared.split()
                is_list = kinds[0] == "list"
                values += [(kinds[1], len(value)), *((kinds[2], v) for v in value)] if is_list else [(kinds[0], value)]
            if order := ENCODINGS[encoding]:
                body += b"".join(struct.pack(order + CODES[kind], value) for kind, value in values)
            else:
                body += " ".join(str(value) for _, value in values).encode() + b"\n"
    return "\n".join([*header, "end_header", ""]).encode() + body


def plain_elements(vertices, faces):
    return [
        ("vertex", ["float x", "float y", "float z"], vertices),
        ("face", ["list uchar int vertex_indices"], [[face] for face in faces]),
    ]


def described(contents):
    Path("part").write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return info("part", "--set", "layer_thickness=0.5")


def assert_reads(contents, volume):
    found = described(contents)
    assert found["solid_volume_mm3"] == pytest.approx(volume, rel=1e-5)
    assert found["warnings"] == []


def refusal_of(contents, name):
    Path(name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return burin("hatch", name, "-o", "plan.h5", status=2).stderr


@pytest.mark.parametrize("name", OUTLINES)
def test_polygons_are_covered_from_whichever_corner_they_start(name):
    outline = OUTLINES[name]
    for start in range(len(outline)):
        assert_reads(obj_of(*prism(outline[start:] + outline[:start])), volume_of(outline))
    assert_reads(ply_of("ascii", plain_elements(*prism(outline))), volume_of(outline))


def test_every_spelling_of_obj_gives_the_same_solid():
    vertices, faces = prism(COMB)
    plain = obj_of(vertices, faces)
    lines = plain.splitlines(keepends=True)
    for contents in [
        obj_of(vertices, faces, corner=lambda index: str(index - len(vertices))),
        *(obj_of(vertices, faces, corner=lambda index, end=end: f"{index + 1}{end}") for end in ("/1", "//1", "/1/1")),
        *(obj_of(vertices, faces, "v\t{} {}  {} " + end) for end in ("1.0", "0.5 0.5 0.5", "# note \\", "\nvn 0 0 1")),
        obj_of(vertices, faces, "v {} \\\n{}\\\n{}", lambda index: f"\\\n{index + 1}"),
        "# made here\nmtllib C:\\looks\\\n" + plain.replace("f ", "g side\no it\nusemtl a\ns off\nf "),
        "\ufeff" + plain.replace("\n", "\r\n"),
        plain.replace("\n", "\r").upper(),
        plain.encode("utf-16"),
        plain.rstrip(),
        "".join(lines[:1] + lines[len(vertices) :] + lines[1 : len(vertices)]),
    ]:
        assert_reads(contents, volume_of(COMB))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_layout_of_ply_gives_the_same_solid(encoding):
    vertices, faces = prism(COMB)
    points = (
        "vertex",
        ["uchar red", "double z", "list uchar float uv", "short x", "float nx", "char y"],
        [(7, z, [0.5, 1], x - 20, float("nan"), y - 9) for x, y, z in vertices],
    )
    polygons = ("face", ["int flags", "list uint uint16 vertex_index", "float q"], [(-1, face, 2) for face in faces])
    other = ("material", ["list int char name"], [[[1, 2]], [[]]])
    for elements in ([points, polygons], [other, points, other, polygons, other], [polygons, other, points]):
        assert_reads(ply_of(encoding, elements), volume_of(COMB))
    header, body = ply_of(encoding, [points, polygons]).split(b"end_header\n")
    assert_reads((header + b"end_header\n").replace(b"\n", b"\r\n") + body + b"\n", volume_of(COMB))
    vertices, faces = prism(SQUARE)
    strips = [4, 0, 5, 1, 6, 2, 7, 3, 4, 0, -1, 3, 2, 0, 1, -1, 4, 5, 7, 6]
    elements = [plain_elements(vertices, faces)[0], ("tristrips", ["list int int vertex_indices"], [[strips]])]
    assert_reads(ply_of(encoding, elements), 400)


def test_what_is_not_a_solid_is_named():
    vertices, faces = prism(SQUARE)
    cube, cloud = obj_of(vertices, faces), obj_of(vertices, [])
    assert "line 15: free-form" in refusal_of(cube + "surf 0 1 0 1 1 2 3 4\n", "a.obj")
    assert "point cloud" in refusal_of(cloud, "a.obj")
    assert "lines" in refusal_of(cloud + "l 1 2\n", "a.obj")
    assert "line 15: lines" in described(cube + "l 1 2\n")["warnings"][0]
    assert (
        "point cloud"
        in described(cloud + "o cube\n" + obj_of(vertices, faces, corner=lambda i: str(i - 8)))["warnings"][0]
    )
    assert "vertex 9" in refusal_of(cube + "f 1 2 9\n", "a.obj")
    assert "line 15" in refusal_of(cube + "f 0 1 2\n", "a.obj")
    assert "decimal comma" in refusal_of("v 0,5 1 1\n", "a.obj")
    assert "point cloud" in refusal_of(ply_of("ascii", plain_elements(vertices, [])), "a.ply")
    assert "vertex 8" in refusal_of(ply_of("ascii", plain_elements(vertices, [[0, 1, 8]])), "a.ply")
    edges = ("edge", ["int vertex1", "int vertex2"], [(0, 1)])
    assert "lines" in described(ply_of("ascii", [*plain_elements(vertices, faces), edges]))["warnings"][0]


def test_a_file_that_is_cut_off_or_miscounted_is_refused():
    mesh = prism(COMB)
    files = [("a.obj", obj_of(*mesh).encode()), *(("a.ply", ply_of(each, plain_elements(*mesh))) for each in ENCODINGS)]
    for name, contents in files:
        for length in [*range(10, len(contents) - 2, 41), len(contents) - 2]:
            assert name in refusal_of(contents[:length], name)
        if name == "a.ply":
            assert "count" in refusal_of(contents.replace(b"face 14", b"face 13"), name)


def test_a_folder_of_both_is_hatched_and_checked():
    Path("parts").mkdir()
    vertices, faces = prism(COMB)
    Path("parts/a.OBJ").write_text(obj_of(vertices, faces))
    moved = [(x + 20, y, z) for x, y, z in vertices]
    Path("parts/b.ply").write_bytes(ply_of("binary_big_endian", plain_elements(moved, faces)))
    burin("hatch", "parts", "-o", "plan.h5", "--set", "layer_thickness=1", "--strict")
    assert info("plan.h5")["parts"] == ["a", "b"]
    burin("check", "plan.h5")
