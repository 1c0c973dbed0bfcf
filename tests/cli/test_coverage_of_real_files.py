"""Real files under each shipped profile. `check` sees a sample of the layers, or all with BURIN_TEST_ALL_LAYERS=1."""

import functools
import json
import os

import pytest
from exposure_oracle import Plan, places
from harness import SHARED, burin, hatch
from shapely.geometry import Point, Polygon

pytestmark = pytest.mark.uninstrumented

DATA = SHARED / "data"
FILES = [path for path in sorted(DATA.rglob("*")) if path.suffix in (".cli", ".ilt", ".3mf", ".stl", ".ovf", ".scn")]
NAMES = [str(path.relative_to(DATA)) for path in FILES] + ["oasis/ex1/layer"]
PROFILES = {None: 0.04, "generic-steel": 0.04, "AlSi10Mg": 0.03, "sls-hip": 0.04}
OUTLINES = {"contour": {"post_count": 1, "compensate": False}, "hatch": {"pattern": "none"}}


def windows_on_the_edge(outlines):
    """For each part, its solid near a point of its most intricate loop."""
    points, blocks = outlines.layers[0]
    blocks = blocks[blocks["stage"] == 2]
    for part in set(blocks["part"][:3]):
        loops = [points[block["first"] :][: block["count"]] for block in blocks[blocks["part"] == part]]
        window = Point(max(loops, key=len)[0]).buffer(2, 2)
        inside = (Polygon(loop).buffer(0).intersection(window) for loop in loops)
        yield functools.reduce(lambda solid, loop: solid.symmetric_difference(loop), inside)


@pytest.mark.parametrize("name", NAMES)
def test_the_bound_holds_and_check_raises_no_alarm(shared, name):
    for profile, thickness in PROFILES.items():
        job = {"parts": [{"file": shared / "data" / name}], "layer_thickness": thickness}
        hatch(job | {"strategy": OUTLINES}, "outlines.h5", "--layers", "1:1")
        middle = json.loads(burin("hatch", "job.json", "--dry-run", "--json").stdout)["layers"] // 2 + 1
        burin("hatch", "job.json", "-o", "outlines.h5", "--layers", f"{middle}:{middle}")
        sample = [] if os.environ.get("BURIN_TEST_ALL_LAYERS") else ["--layers", f"{max(middle - 2, 1)}:{middle}"]
        hatch(job | {"include": [profile] if profile else []}, "plan.h5", *sample)
        assert "gaps_not_filled" not in burin("info", "plan.h5", "--json").stdout
        burin("check", "plan.h5")
        burin("hatch", "job.json", "-o", "plan.h5", "--layers", f"{middle}:{middle}")
        plan = Plan("plan.h5")
        for solid in windows_on_the_edge(Plan("outlines.h5")):
            assert places(plan.bare(0, solid)) == [], profile
