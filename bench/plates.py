"""The benchmark plates, as binary Common Layer Interface files. No two loops or layers are alike."""

import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Loop = NDArray[np.float64]
THICKNESS = 0.04


def polar(x: float, y: float, radius: float, points: int, turn: float, lobes: float = 0.0) -> Loop:
    """A counter-clockwise circle or, with `lobes` between 0 and 1, a five-pointed star."""
    angles = 2 * np.pi * np.arange(points) / points
    radii = radius / (1 + lobes * np.cos(5 * angles))
    return np.column_stack([x + radii * np.cos(angles + turn), y + radii * np.sin(angles + turn)])


def square(side: float) -> Loop:
    return np.array([[0, 0], [side, 0], [side, side], [0, side]], dtype=np.float64)


def grid(count: int, pitch: float, layer: int) -> Iterator[tuple[float, float, float]]:
    """Cell centres, each with its own slowly changing value between -1 and 1."""
    for i in range(count):
        for j in range(count):
            yield pitch * (i + 0.5), pitch * (j + 0.5), float(np.sin(0.05 * layer + 0.7 * (i * count + j)))


def loops(plate: str, layer: int) -> list[tuple[int, Loop]]:
    """One layer's loops, each with its direction flag: 1 outer, 0 hole."""
    kind, _, size = plate.partition("-")
    if kind == "discs":  # many finely sliced parts; "discs-2560" has that many points in each
        return [(1, polar(x, y, 8 + 0.3 * w, int(size or 256), w)) for x, y, w in grid(20, 20, layer)]
    if kind == "holes":  # one part with many holes; "holes-63" has that many along a side
        side = int(size or 20)
        holes = [(0, polar(x, y, 3 + 0.2 * w, 64, w)[::-1]) for x, y, w in grid(side, 10, layer)]
        return [(1, square(10 * side)), *holes]
    if kind == "lattice":  # struts whose insets cross themselves
        return [(1, polar(x, y, 0.5 + 0.05 * w, 48, w, 0.5)) for x, y, w in grid(int(size or 50), 3, layer)]
    if kind == "solid":  # two million vectors a layer
        return [(1, square(1000))] + [(0, polar(x, y, 20 + w, 128, w)[::-1]) for x, y, w in grid(2, 500, layer)]
    if kind == "pins":  # a small build, for very many layers
        return [(1, polar(x, y, 4 + 0.3 * w, 64, w)) for x, y, w in grid(2, 10, layer)]
    raise ValueError(f"there is no plate {plate}")


def write_layers(path: Path, label: str, layers: Iterable[list[tuple[int, Loop]]]) -> None:
    with path.open("wb") as out:
        out.write(f"$$HEADERSTART\n$$BINARY\n$$UNITS/1.0\n$$VERSION/200\n$$LABEL/1,{label}\n$$HEADEREND".encode())
        for number, layer in enumerate(layers, 1):
            out.write(struct.pack("<Hf", 127, number * THICKNESS))
            for direction, loop in layer:
                out.write(struct.pack("<H3i", 130, 1, direction, len(loop) + 1))
                out.write(np.vstack([loop, loop[:1]]).astype("<f4").tobytes())


def write(plate: str, layers: int, path: Path) -> None:
    write_layers(path, plate, (loops(plate, layer) for layer in range(1, layers + 1)))
