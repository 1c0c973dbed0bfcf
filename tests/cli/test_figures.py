"""The energy against the frames that deliver it, and the heat score against closed forms."""

import json
import math
import random
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import box, burin, hatch, write_slices
from pytest import approx

FIELD = {"field": [-40, -40, 40, 40]}
HEAT_CAPACITY = 0.02
JOULES_PER_MM = 280 / 1200


def disc(radius, corners=32):
    ring = [(radius * math.cos(a), radius * math.sin(a)) for a in np.linspace(0, 2 * math.pi, corners, endpoint=False)]
    return [*ring, ring[0]]


def stated_energy():
    with h5py.File("plan.h5") as plan:
        return plan["statistics"]["energy"].sum()


def delivered_energy():
    burin("export", "plan.h5", "--format", "xy2", "-o", "frames")
    return sum((np.fromfile(path, "<u4")[2::3] & 0xFFFF).sum() * 0.1 * 1e-5 for path in Path("frames").glob("*.xy2"))


def figures(parts, **job):
    Path("job.json").write_text(json.dumps({"parts": parts, **job}, default=str))
    return json.loads(burin("compare", "job.json", "--json", "--threads", 1).stdout)[0]


def test_energy_includes_the_ramps():
    job = {"include": "one-laser", "parts": [{"file": write_slices("a.cli", [[(1, disc(1))]])}]}
    hatch(job)
    assert stated_energy() == approx(delivered_energy(), rel=0.01)
    row = figures(**job)
    assert stated_energy() > 1.3 * JOULES_PER_MM * row["mark_length"]
    assert row["energy_per_volume"] == approx(stated_energy() / (16 * math.sin(math.pi / 16) * 0.04), rel=1e-3)


@pytest.mark.parametrize("seed", range(36))
def test_energy_is_what_the_frames_deliver(seed):
    pick = random.Random(seed).choice
    beam = {
        "path_mode": ["exact_stop", "continuous", "constant_build_speed"][seed % 3],
        "power_mode": ["constant_power", "constant_power_density"][seed // 3 % 2],
        "density_weight": pick([1, 0.6]),
        "scan_speed": pick([700, 1900]),
    }
    on, off = [(0, 0), (33, 47), (47, 133), (310, 83), (21, 477), (170, 0)][seed // 6]
    machine = {
        "acceleration": pick([None, 2e6, 2e7, 2e7]),
        "jump_speed": pick([1500, 5000]),
        "polygon_delay_us": pick([0, 43]),
        "laser_on_delay_us": on,
        "laser_off_delay_us": off,
        "lasers": pick([[FIELD], [{"field": [-40, -40, 2, 40]}, {"field": [-2, -40, 40, 40]}]]),
    }
    machine["assignment"] = "zones"
    pattern = pick(["chess", "chess", "meander", "hexagons", "stripes", "hilbert", "spiral"])
    fill = {"pattern": pattern, "island_length": 1.3, "island_width": 1.1, "hilbert_order": 3, "one_way": seed % 5 == 0}
    strategy = {"beam": beam, "hatch": fill, "initial_layer_rotation": 17}
    part = write_slices("a.cli", [[(1, disc(3)), (0, disc(0.8, 7)[::-1])]])
    hatch({"parts": [{"file": part}], "strategy": strategy, "machine": machine})
    assert stated_energy() == approx(delivered_energy(), rel=0.005)


def test_energy_has_the_same_bits_on_every_instruction_set():
    machine = {"acceleration": 5e6, "laser_on_delay_us": 90, "laser_off_delay_us": 70}
    job = {"parts": [{"file": write_slices("a.cli", [[(1, disc(9))]])}], "machine": machine}
    job["strategy"] = {"beam": {"power_mode": "constant_power_density", "density_weight": 0.5}}
    hatch(job)
    widest = stated_energy()
    for name in re.search(r"--simd \S*{(.*?)}", burin("hatch", "--help").stdout)[1].split(","):
        hatch(job, "plan.h5", "--simd", name)
        assert stated_energy() == widest


@pytest.mark.parametrize("side", [1, 2.4, 2.6, 3.7])
def test_a_small_part_gets_as_hot_as_its_energy_and_area_say(side):
    row = figures([{"file": write_slices("a.cli", [[(1, box(0, 0, side, side))]])}])
    assert row["heat_peak"] == approx(row["mark_length"] * JOULES_PER_MM / side**2 / HEAT_CAPACITY, rel=0.06)


@pytest.mark.parametrize("angle", [0, 7, 45])
@pytest.mark.parametrize("width", [0.12, 0.6])
def test_a_wall_is_as_hot_however_it_falls_on_the_cells(width, angle):
    row = figures([{"file": write_slices("a.cli", [[(1, box(0, 0, 20, width))]]), "rotate": angle}])
    assert row["heat_peak"] == approx(row["mark_length"] * JOULES_PER_MM / (20 * width) / HEAT_CAPACITY, rel=0.15)


@pytest.mark.parametrize(
    "strategy",
    [
        {"contour": {"pre_count": 2}},
        {"hatch": {"space": 0.05}},
        {"hatch": {"pattern": "concentric", "space": 0.05}},
        {"hatch": {"pattern": "hilbert", "hilbert_order": 7}},
    ],
)
def test_solid_that_is_melted_more_is_hotter_and_no_larger(strategy):
    part = write_slices("a.cli", [[(1, box(0, 0, 2, 2))]])
    cooler = {"file": part, "translate": [9, 0], "strategy": {"beam": {"power": 10}}}
    length = figures([{"file": part}], strategy=strategy)["mark_length"]
    row = figures([cooler, {"file": part, "strategy": strategy}])
    assert row["heat_peak"] == approx(length * JOULES_PER_MM / 4 / HEAT_CAPACITY, rel=0.06)


def test_the_heat_takes_in_the_ramps():
    job = {"include": "one-laser", "parts": [{"file": write_slices("a.cli", [[(1, box(0, 0, 1, 1))]])}]}
    hatch(job)
    assert figures(**job)["heat_peak"] == approx(delivered_energy() / HEAT_CAPACITY, rel=0.06)


def test_the_peak_does_not_follow_the_size_of_the_plate():
    near, far = (
        figures([{"file": write_slices("a.cli", [[(1, box(0, 0, 12, 12)), (1, box(x, x, x + 1, x + 1))]])}])
        for x in (20, 900)
    )
    assert far["heat_peak"] == approx(near["heat_peak"], rel=0.03)
    part = write_slices("a.cli", [[(1, box(0, 0, 12, 12))]])
    others = {"file": part, "translate": [601.3, 0], "strategy": {"beam": {"power": 10, "scan_speed": 100}}}
    assert figures([{"file": part}, others])["heat_peak"] == approx(figures([{"file": part}])["heat_peak"], rel=1e-6)


def test_unevenness_weighs_parts_by_their_area():
    """A hot part is scanned at once and keeps its heat, while one with four times the area stays cold."""
    hot, cold = (write_slices(f"{side}.cli", [[(1, box(0, 0, side, side))]]) for side in (1, 2))
    slow = {"file": cold, "translate": [9, 0], "strategy": {"beam": {"power": 1e-6, "scan_speed": 5}}}
    row = figures([{"file": hot}, slow], heat={"cooling_time": 1e6})
    assert row["heat_unevenness"] == approx(row["heat_peak"] * math.sqrt(0.2 * 0.8), rel=0.02)
