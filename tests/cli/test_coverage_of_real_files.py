"""Real files under each shipped profile. `check` sees the middle layer, or all with BURIN_TEST_ALL_LAYERS=1."""

import functools
import json
import os
from pathlib import Path

import numpy as np
import pytest
from exposure_oracle import Plan, places
from harness import SHARED, burin
from planting import report_of
from shapely.geometry import Point, Polygon

pytestmark = pytest.mark.uninstrumented

DATA = SHARED / "data"
FILES = [path for path in sorted(DATA.rglob("*")) if path.suffix in (".cli", ".ilt", ".3mf", ".stl", ".ovf", ".scn")]
NAMES = [str(path.relative_to(DATA)) for path in FILES] + ["oasis/ex1/layer"]
PROFILES = {None: 0.04, "generic-steel": 0.04, "AlSi10Mg": 0.03, "sls-hip": 0.04}
OVERLAPPING = "lib3mf/MultiSliceStack_TwoFiles.3mf"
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
    judged = 0
    for profile, thickness in PROFILES.items():
        job = {"parts": [{"file": shared / "data" / name}], "layer_thickness": thickness}
        Path("job.json").write_text(json.dumps(job | {"strategy": OUTLINES}, default=str))
        middle = json.loads(burin("hatch", "job.json", "--dry-run", "--json").stdout)["layers"] // 2 + 1
        sample = ["--layers", f"{middle}:{middle}"]
        burin("hatch", "job.json", "-o", "outlines.h5", *sample)
        Path("job.json").write_text(json.dumps(job | {"include": [profile] if profile else []}, default=str))
        for layers in ([], sample) if os.environ.get("BURIN_TEST_ALL_LAYERS") else (sample,):
            assert "gaps_not_filled" not in burin("hatch", "job.json", "-o", "plan.h5", "--json", *layers).stdout
            faults = report_of("plan.h5")["faults"]
            assert [fault for fault in faults if name != OVERLAPPING or "overlaps part" not in fault["text"]] == []
        plan = Plan("plan.h5")
        for solid in windows_on_the_edge(Plan("outlines.h5")):
            assert places(plan.bare(0, solid)) == [], profile
            judged += solid.area
    assert judged > 0 or name.endswith(".ovf") or not np.any(plan.layers[0][1]["kind"] == 1)
