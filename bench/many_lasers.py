"""How much several lasers shorten a layer, and what it costs to work that out."""

import json

import plates
from harness import Bench, Row

SMOKE = ["machine.plume_length=60", "machine.plume_width=8"]
# The profile, whether there is smoke, and the least speed-up.
MACHINES = [
    ("four-lasers", False, 3.8),
    ("twelve-lasers", False, 11),
    ("four-lasers", True, 3.5),
    ("twelve-lasers", True, 10),
]
SQUARE_SIDE = 490
SQUARE_LAYERS = 6


def sharing(bench: Bench) -> list[Row]:
    source = bench.scratch / "square.cli"
    layer = [(1, plates.square(SQUARE_SIDE) - SQUARE_SIDE / 2)]
    plates.write_layers(source, "square", [layer] * SQUARE_LAYERS)
    rows = []
    for pattern in ("chess", "stripes", "meander"):
        own = f"strategy.hatch.pattern={pattern}"
        alone = bench.summary(bench.job(source, own, "include=four-lasers", "machine.lasers=[]"))["scan_time"]
        for profile, smoke, goal in MACHINES:
            shared = bench.summary(bench.job(source, own, f"include={profile}", *(SMOKE if smoke else [])))
            rows.append(
                Row(
                    f"{pattern} on {profile}{' with smoke' if smoke else ''}",
                    alone / shared["scan_time"],
                    "x one laser",
                    at_least=goal,
                    detail=f"{shared['seam_length'] / SQUARE_LAYERS:.0f} mm of seams a layer",
                )
            )
    return rows


def laser_grid(side: float, columns: int, rows: int) -> str:
    width, height = side / columns, side / rows
    fields = [
        [i * width - 60, j * height - 60, (i + 1) * width + 60, (j + 1) * height + 60]
        for j in range(rows)
        for i in range(columns)
    ]
    return "machine.lasers=" + json.dumps([{"field": field} for field in fields])


def lasers(bench: Bench) -> list[Row]:
    rows = []
    for name, side in (("discs", 400), ("solid", 1000)):
        source = bench.plate(name)
        alone = bench.summary(bench.hatch(source))["scan_time"]
        for grid in ((2, 2), (4, 3)):
            count = grid[0] * grid[1]
            shared = bench.summary(bench.hatch(source, laser_grid(side, *grid)))["scan_time"]
            rows.append(
                Row(
                    f"scan time of {count} lasers on {name}",
                    100 * (shared * count / alone - 1),
                    "% over ideal",
                    at_most=3,
                )
            )
        one, twelve = bench.seconds(bench.hatch(source), bench.hatch(source, laser_grid(side, 4, 3)))
        rows.append(Row(f"computing 12 lasers on {name}", twelve / one, "x one laser", at_most=1.5))
    return rows
