#!/usr/bin/env python3
"""Write the parts in datasets/parts. They are ours, and made from formulas."""

import math
import struct
from collections.abc import Callable
from pathlib import Path

Point = tuple[float, float]
Loop = list[Point]
Triangle = tuple[tuple[float, float, float], ...]
FOLDER = Path(__file__).parent / "parts"
UNIT = 0.002


def polar(radius: Callable[[float], float], points: int, turn: float = 0.0, centre: Point = (0, 0)) -> Loop:
    angles = [2 * math.pi * i / points for i in range(points)]
    return [(centre[0] + radius(a) * math.cos(a + turn), centre[1] + radius(a) * math.sin(a + turn)) for a in angles]


def circle(radius: float, points: int, centre: Point = (0, 0)) -> Loop:
    return polar(lambda _: radius, points, 0, centre)


def gear(z: float) -> list[Loop]:
    """A helical gear with five windows."""
    teeth = polar(lambda a: 24 + 2 * max(-1.0, min(1.0, 1.6 * math.sin(20 * a))), 240, 0.02 * z)
    windows = [circle(5, 32, centre)[::-1] for centre in circle(13.5, 5)]
    return [teeth, circle(4, 32)[::-1], *windows]


def vane(z: float) -> list[Loop]:
    """A cambered aerofoil that twists, with a cooling passage and a sharp trailing edge."""

    def side(sign: float) -> Loop:
        stations = [(1 - math.cos(math.pi * i / 30)) / 2 for i in range(30)]
        half = [0.9 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4) for x in stations]
        return [(44 * (x - 0.4), 44 * (0.3 * x * (1 - x) + sign * h)) for x, h in zip(stations, half, strict=True)]

    turn = 0.03 * z
    loops = [side(-1) + [(26.4, 0.0)] + side(1)[:0:-1], circle(2, 24, (-5, 2.7))[::-1]]
    return [
        [(x * math.cos(turn) - y * math.sin(turn), x * math.sin(turn) + y * math.cos(turn)) for x, y in loop]
        for loop in loops
    ]


def star(z: float) -> list[Loop]:
    """A five-pointed pin that flares out at 30 degrees above 0.8 mm."""
    size = 2.2 + 1.2 * max(z - 0.8, 0)
    return [polar(lambda a: size / (1 + 0.3 * math.cos(5 * a)), 60)]


def fins(_: float) -> list[Loop]:
    """A hub with twelve fins that are thinner than the beam."""
    outline = []
    for i in range(12):
        along, across = complex(math.cos(i * math.pi / 6), math.sin(i * math.pi / 6)), 0.03j
        outline += [along * (4 - across), along * (11 - across), along * (11 + across), along * (4 + across)]
    return [[(point.real, point.imag) for point in outline], circle(2, 24)[::-1]]


def write_slices(name: str, section: Callable[[float], list[Loop]], layers: int) -> None:
    """Binary Common Layer Interface with short records, at 40 um."""
    header = f"$$HEADERSTART\n$$BINARY\n$$UNITS/{UNIT}\n$$VERSION/200\n$$LABEL/1,{name}\n$$LAYERS/{layers}\n$$HEADEREND"
    records = [header.encode()]
    for layer in range(1, layers + 1):
        records.append(struct.pack("<2H", 128, round(0.04 * layer / UNIT)))
        for loop in section(0.04 * layer):
            area = sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(loop, loop[1:] + loop[:1], strict=True))
            values = [round(value / UNIT) for point in loop + loop[:1] for value in point]
            records.append(struct.pack(f"<4H{len(values)}h", 129, 1, area > 0, len(loop) + 1, *values))
    (FOLDER / f"{name}.cli").write_bytes(b"".join(records))


def write_mesh(name: str, triangles: list[Triangle]) -> None:
    """ASCII STL."""
    lines = [f"solid {name}"]
    for triangle in triangles:
        corners = [f"vertex {x:g} {y:g} {z:g}" for x, y, z in triangle]
        lines += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    (FOLDER / f"{name}.stl").write_text("\n".join([*lines, f"endsolid {name}", ""]))


def write_sheets(name: str, lines: list[tuple[Point, Point]], height: float) -> None:
    """Upright sheets of no thickness, as block supports are."""
    triangles: list[Triangle] = []
    for p, q in lines:
        triangles += [((*p, 0), (*q, 0), (*q, height)), ((*p, 0), (*q, height), (*p, height))]
    write_mesh(name, triangles)


def write_prisms(name: str, profiles: list[Loop], depth: float) -> None:
    """Convex profiles in x and z, each drawn out along y. Where they overlap, burin unites them."""
    triangles: list[Triangle] = []
    for profile in profiles:
        front, back = ([(x, y, z) for x, z in profile] for y in (0, depth))
        for i in range(len(profile)):
            triangles += [(front[i - 1], back[i - 1], back[i]), (front[i - 1], back[i], front[i])]
            if i >= 2:
                triangles += [(front[0], front[i - 1], front[i]), (back[0], back[i], back[i - 1])]
    write_mesh(name, triangles)


def box(left: float, bottom: float, right: float, top: float) -> Loop:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def main() -> None:
    for name, section in {"gear": gear, "vane": vane, "star": star, "fins": fins}.items():
        write_slices(name, section, 40)
    write_prisms("bridge", [box(0, 0, 4, 2), box(14, 0, 18, 2), box(0, 1.5, 18, 3.6)], 8)
    across: list[tuple[Point, Point]] = [((4.125 + i / 4, 0), (4.125 + i / 4, 8)) for i in range(40)]
    along: list[tuple[Point, Point]] = [((4.05, 0.125 + j / 4), (13.95, 0.125 + j / 4)) for j in range(32)]
    write_sheets("bridge-supports", across + along, 1.5)
    write_prisms("cube", [box(0, 0, 8, 8)], 8)
    for degrees in (30, 60):
        write_prisms(f"slope{degrees}", [[(0, 0), (4, 0), (4 + 3 / math.tan(math.radians(degrees)), 3), (0, 3)]], 6)


if __name__ == "__main__":
    main()
