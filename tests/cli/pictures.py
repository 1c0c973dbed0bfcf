"""Reads plots back, knowing only SVG and PNG: places in mm come from the numbers on the axes."""

import re
import struct
import zlib
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
from harness import burin

SVG = "{http://www.w3.org/2000/svg}"
INK = (28, 36, 48)


@dataclass
class Shape:
    colour: tuple
    width: float  # 0 if it is filled
    lines: list  # of N x 2 arrays, in mm

    def segments(self):
        return np.vstack([np.empty((0, 4)), *(np.hstack([line[:-1], line[1:]]) for line in self.lines)])


class Plot:
    def __init__(self, *words, status=0):
        self.result = burin("plot", *words, "-o", "plot.svg", status=status)
        root = ElementTree.parse("plot.svg").getroot()
        self.tags = {element.tag.removeprefix(SVG) for element in root.iter()}
        texts = [(e.text, float(e.get("x")), float(e.get("y")), e.get("text-anchor")) for e in root.iter(f"{SVG}text")]
        self.texts = [text for text, *_ in texts]
        ticks = [text for text in texts if re.fullmatch(r"-?[\d.]+", text[0])]
        across = np.array([(x, float(text)) for text, x, _, anchor in ticks if anchor == "middle"])
        # A number stands 4 pixels below its tick, so as to be centred on it.
        up = np.array([(y - 4, float(text)) for text, _, y, anchor in ticks if anchor == "end"])
        self.axes = np.array([np.polyfit(*axis.T, 1) for axis in (across, up)])
        bottom = next(y for text, _, y, _ in texts if text == "x, mm")
        self.legend = [text for text, _, y, anchor in texts if y > bottom and anchor == "start"]
        self.places = {text: self.in_mm(np.array([x, y])) for text, x, y, _ in texts if y < bottom}
        shapes = [(self.shape_of(path), path) for path in root.iter(f"{SVG}path") if self.is_painted(path)]
        below = self.in_mm(np.array([0, bottom]))[1]
        self.shapes = [shape for shape, _ in shapes if shape.lines and shape.lines[0][0, 1] > below]
        self.swatches = [shape.colour for shape, _ in shapes if shape.lines and shape.lines[0][0, 1] <= below]

    def in_mm(self, pixels):
        return pixels * self.axes[:, 0] + self.axes[:, 1]

    @staticmethod
    def paint_of(path):
        return {**path.attrib, **dict(re.findall(r"([\w-]+):([^;]+)", path.get("style", "")))}

    def is_painted(self, path):
        return any("rgb" in self.paint_of(path).get(paint, "") for paint in ("stroke", "fill"))

    def shape_of(self, path):
        paint = self.paint_of(path)
        stroked = "rgb" in paint.get("stroke", "")
        colour = tuple(
            round(float(share) * 2.55) for share in re.findall(r"([\d.]+)%", paint["stroke" if stroked else "fill"])
        )
        lines = [np.array(re.findall(r"-?[\d.]+", line), float).reshape(-1, 2) for line in path.get("d").split("M")]
        return Shape(
            colour,
            float(paint["stroke-width"]) if stroked else 0,
            [self.in_mm(line) for line in lines if len(line) > 1],
        )

    def colour_of(self, entry):
        """Only for the entries that have a swatch, which come first."""
        return self.swatches[self.legend.index(entry)]

    def stroked(self, colour):
        return [shape for shape in self.shapes if shape.width and shape.colour == colour]

    def segments(self, colour):
        return np.vstack([shape.segments() for shape in self.stroked(colour)])

    def rings(self, colour):
        boxes = [(line.min(axis=0) + line.max(axis=0)) / 2 for shape in self.stroked(colour) for line in shape.lines]
        return sorted(tuple(np.round(centre, 1) + 0.0) for centre in boxes)

    def arrowheads(self):
        """The middle of each filled triangle's base, and the unit vector from there to its tip."""
        heads = [line for shape in self.shapes if not shape.width for line in shape.lines if len(line) == 3]
        pairs = [((left + right) / 2, tip - (left + right) / 2) for tip, left, right in heads]
        return [(base, along / np.hypot(*along)) for base, along in pairs]


def pixels_of(png):
    """Rows of red, green and blue."""
    assert png.startswith(b"\x89PNG\r\n\x1a\n")
    chunks, at = {}, 8
    while at < len(png):
        size, kind = struct.unpack_from(">I4s", png, at)
        chunks[kind] = chunks.get(kind, b"") + png[at + 8 : at + 8 + size]
        at += size + 12
    width, height, depth, colour_type = struct.unpack_from(">IIBB", chunks[b"IHDR"])
    assert (depth, colour_type) == (8, 2)
    data = zlib.decompress(chunks[b"IDAT"])
    rows = [bytearray(3 * width + 3)]  # with a black pixel before each row, and a black row before all
    for start in range(0, len(data), 3 * width + 1):
        method, above, row = data[start], rows[-1], bytearray(3) + data[start + 1 : start + 1 + 3 * width]
        for i in range(3, len(row)) if method else ():
            a, b, c = row[i - 3], above[i], above[i - 3]
            guess = (
                (a, b, (a + b) // 2)[method - 1] if method < 4 else min(a, b, c, key=lambda v, p=a + b - c: abs(p - v))
            )
            row[i] = (row[i] + guess) & 255
        rows.append(row)
    return np.array(rows[1:], np.uint8).reshape(height, width + 1, 3)[:, 1:]
