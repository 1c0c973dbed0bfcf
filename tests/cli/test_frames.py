"""Frames are decoded here from the words alone, with none of the planner's code."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
from harness import box, burin, hatch, layers_of, length_of, marks_of, succeed, write_slices

FRAME = 10e-6
FIELDS = [[-3, -3, 9, 9], [3, -3, 15, 9]]


def codes_of(words, bits):
    ones = sum((words >> bit) & 1 for bit in range(20))
    assert (words >> (bits + 1) == 1).all()
    assert (ones % 2 == (0 if bits == 16 else 1)).all()
    return (words >> 1) & (2**bits - 1)


def farthest_from(marks, places):
    nearest = np.full(len(places), np.inf)
    for start, end in marks.reshape(-1, 2, 2) @ [1, 1j]:
        share = np.clip(((places - start) / (end - start)).real, 0, 1)
        nearest = np.minimum(nearest, np.abs(start + share * (end - start) - places))
    return nearest.max()


def decode(path, field, bits=16):
    """Places as complex numbers, watts, and the laser words."""
    words = np.fromfile(path, "<u4").reshape(-1, 3).astype(np.int64)
    x, y = (
        field[axis] + codes_of(words[:, axis], bits) * (field[axis + 2] - field[axis]) / (2**bits - 1)
        for axis in (0, 1)
    )
    return x + 1j * y, (words[:, 2] & 0xFFFF) / 10, words[:, 2]


def two_laser_plan(beam, machine):
    star = [
        (
            6 + 1.5 * math.cos(a * math.pi / 40) / (1 + 0.3 * math.cos(a * math.pi / 8)),
            3 + 1.5 * math.sin(a * math.pi / 40),
        )
        for a in range(81)
    ]
    write_slices("a.cli", [[(1, box(0, 0, 12, 6)), (0, star)]])
    strategy = {
        "beam": beam,
        "initial_layer_rotation": 20,
        "hatch": {"space": 0.25, "island_length": 2, "island_width": 2, "min_length": 0.05},
    }
    return hatch(
        {
            "parts": [{"file": "a.cli"}],
            "strategy": strategy,
            "machine": {"lasers": [{"field": field} for field in FIELDS], **machine},
        }
    )


@pytest.mark.parametrize("mode", ["exact_stop", "constant_build_speed", "continuous"])
@pytest.mark.parametrize(("name", "bits"), [("xy2", 16), ("xy2-e", 18)])
def test_frames_follow_the_plan_within_the_scanners_limits(mode, name, bits):
    acceleration, weight = 4e6, 0.7
    beam = {"path_mode": mode, "power_mode": "constant_power_density", "density_weight": weight}
    smoke = {"plume_length": 5, "plume_width": 2, "gas_direction": 0, "min_spot_distance": 2}
    ((points, blocks, attributes),) = layers_of(two_laser_plan(beam, {"acceleration": acceleration, **smoke}))
    burin("export", "plan.h5", "--format", name, "-o", "out")
    step = 12 / (2**bits - 1)
    lasers = [decode(f"out/layer_000001_laser_{laser}.xy2", FIELDS[laser - 1], bits) for laser in (1, 2)]
    for laser, (places, watts, _) in enumerate(lasers, 1):
        assert len(places) == math.ceil(attributes["scan_time"] / FRAME)
        assert watts[0] == watts[-1] == 0
        marks = marks_of(points, blocks[blocks["laser"] == laser])
        lit = watts > 0
        assert farthest_from(marks, places[lit]) <= step
        moves = np.abs(np.diff(places))
        assert moves[lit[:-1]].sum() == pytest.approx(length_of(marks), rel=0.005)
        assert moves.max() <= 5000 * FRAME + 1.5 * step
        assert moves[lit[:-1] & lit[1:]].max() <= 1200 * FRAME + 1.5 * step
        assert np.abs(np.diff(places, 2)).max() <= acceleration * FRAME**2 + 3 * step
        speeds = (moves[:-1] + moves[1:]) / 2 / FRAME
        doubt = 280 * weight * (acceleration * FRAME / 2 + 1.5 * step / FRAME) / 1200
        assert np.abs(watts[1:-1] - 280 * (weight * speeds / 1200 + 1 - weight))[lit[1:-1]].max() <= doubt + 0.05
        assert (watts[lit].min() == 280) == (mode == "constant_build_speed")
    both = (lasers[0][1] > 0) & (lasers[1][1] > 0)
    apart = (lasers[0][0] - lasers[1][0])[both]
    assert both.sum() > 1000
    assert np.abs(apart).min() >= 2
    assert not ((np.abs(apart.real) <= 5) & (np.abs(apart.imag) <= 1)).any()


def line_plan(machine, start=(1, 2), end=(2.2345, 2)):
    write_slices("a.cli", [[(2, [start, end])]])
    return hatch({"parts": [{"file": "a.cli"}], "machine": machine})


def test_laser_edges_are_finer_than_a_frame():
    line_plan({"laser_on_delay_us": 12.5, "laser_off_delay_us": 31})
    burin("export", "plan.h5", "--format", "xy2", "--field", 20, "-o", "out")
    _, watts, words = decode("out/layer_000001_laser_1.xy2", [-10, -10, 10, 10])
    (on,), (off,) = np.flatnonzero(words >> 16 & 255), np.flatnonzero(words >> 24)
    assert 10 * on + (words[on] >> 16 & 255) / 20 == pytest.approx(100 + 12.5, abs=0.05)
    assert 10 * off + (words[off] >> 24) / 20 == pytest.approx(100 + 1234.5 / 1.2 + 31, abs=0.05)
    assert list(np.flatnonzero(watts)) == list(range(on + 1, off + 1))


def test_alignment_correction_and_focus_act_on_every_frame():
    field = [-10, -10, 10, 10]
    line_plan({"lasers": [{"field": field}]})
    burin("export", "plan.h5", "--format", "xy2-e", "-o", "plain")
    plain = decode("plain/layer_000001_laser_1.xy2", field, 18)[0]
    alignment = 'machine.lasers.0.alignment={"scale": [2, 1], "rotate": 90, "translate": [0.5, 0]}'
    grid = "machine.lasers.0.correction=[[[0, 0], [0, 0]], [[0, 0], [0.4, -0.8]]]"
    burin(
        "export",
        "plan.h5",
        "--format",
        "xy2-e",
        "-o",
        "out",
        "--z",
        "--set",
        alignment,
        "--set",
        grid,
        "--set",
        "machine.focal_distance=100",
    )
    aligned = (2 * plain.real + 1j * plain.imag) * 1j + 0.5
    expected = aligned + (0.4 - 0.8j) * (aligned.real + 10) * (aligned.imag + 10) / 400
    assert np.abs(decode("out/layer_000001_laser_1.xy2", field, 18)[0] - expected).max() < 3e-4
    focus = codes_of(np.fromfile("out/layer_000001_laser_1.z", "<u4").astype(np.int64), 18) / (2**18 - 1) * 50 - 25
    assert np.abs(focus - (np.hypot(100, np.abs(plain)) - 100)).max() < 2e-4
    assert json.loads(Path("out/manifest.json").read_text())["lasers"][0]["corrected"]
    assert (
        "leaves its field"
        in burin(
            "export",
            "plan.h5",
            "--format",
            "xy2",
            "-o",
            "far",
            "--set",
            "machine.lasers.0.alignment.translate=[9,0]",
            status=2,
        ).stderr
    )


def test_a_field_is_needed_and_is_never_clipped_to():
    line_plan({})
    assert "--field" in burin("export", "plan.h5", "--format", "xy2", "-o", "out", status=2).stderr
    assert (
        "layer 1" in burin("export", "plan.h5", "--format", "xy2", "--field=-2,-2,2.2,2", "-o", "out", status=2).stderr
    )
    assert sorted(path.name for path in Path().iterdir()) == ["a.cli", "job.json", "plan.h5"]


def test_frames_that_cannot_fit_the_disk_are_refused_first():
    write_slices("a.cli", [[(1, box(0, 0, 900, 900))]])
    hatch({"parts": [{"file": "a.cli"}], "strategy": {"beam": {"scan_speed": 0.001}, "hatch": {"pattern": "meander"}}})
    message = burin("export", "plan.h5", "--format", "xy2", "--field", 2000, "-o", "out", status=1).stderr
    assert "writing about" in message
    assert "not enough disk space" in message
    assert not list(Path().glob("out*"))


@pytest.mark.parametrize(("words", "wires"), [("xy2", "vcd"), ("xy2-e", "vcd-e")])
def test_sigrok_reads_the_words_back_from_the_wires(words, wires):
    line_plan({"lasers": [{"field": [0, 0, 4, 4]}]}, (0, 4), (4, 0.3))
    for name in (words, wires, "csv"):
        burin("export", "plan.h5", "--format", name, "-o", name)
    data = Path(f"{words}/layer_000001_laser_1.xy2").read_bytes()
    frames = np.frombuffer(data, "<u4").reshape(-1, 3)
    for wire, expected in (("X", frames[:, 0]), ("Y", frames[:, 1]), ("SYNC", [0xFFFFE] * len(frames))):
        decoder = f"spi:clk=CLK:mosi={wire}:cpol=0:cpha=1:wordsize=20"
        lines = succeed(
            "sigrok-cli",
            "-I",
            "vcd:downsample=250",
            "-i",
            f"{wires}/layer_000001_laser_1.vcd",
            "-P",
            decoder,
            "-A",
            "spi=mosi-data",
        ).stdout
        assert [int(line.split()[1], 16) for line in lines.splitlines()] == list(expected)
    assert burin("export", "plan.h5", "--format", words, "-o", "-", text=False).stdout == data
    places, watts, _ = decode(f"{words}/layer_000001_laser_1.xy2", [0, 0, 4, 4], 16 if words == "xy2" else 18)
    np.testing.assert_allclose(
        np.loadtxt("csv/layer_000001_laser_1.csv", delimiter=","),
        np.column_stack([places.real, places.imag, watts, watts > 0]),
        atol=1e-4,
    )


def test_the_encoder_reproduces_words_captured_from_real_scanners(shared):
    with (shared / "data/xy2_real_words.csv").open() as table:
        rows = list(csv.DictReader(table))
    write_slices("a.cli", [[(2, [(int(row["code_unsigned"]) / 1000, 0)]) for row in rows]])
    hatch({"parts": [{"file": "a.cli"}], "machine": {"lasers": [{"field": [0, 0, 65.535, 1]}]}})
    words = np.frombuffer(burin("export", "plan.h5", "--format", "xy2", "-o", "-", text=False).stdout, "<u4")[::3]
    starts = layers_of("plan.h5")[0][1]["start"]
    assert [f"{words[math.ceil(start / FRAME)]:05X}" for start in starts] == [row["word_hex"] for row in rows]
