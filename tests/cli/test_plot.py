"""Plots are read back, and held to the plan as h5py reads it and to the shapes that the inputs were made of."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import DEMO, PARTS, box, burin, hatch, layers_of, marks_of, write_slices
from pictures import INK, Plot, pixels_of
from planting import mend_checksums

WARNING, REPAIR, PLATE, GAS = (217, 13, 26), (184, 115, 0), (140, 153, 168), (0, 140, 166)
COARSE = {"hatch": {"space": 0.5}, "contour": {"post_count": 1, "beam": {"power": 150, "scan_speed": 600}}}


def squares(**part):
    return {"file": write_slices("a.cli", [[(1, box(0, 0, 6, 4))]] * 3), **part}


def flawed_plan():
    """Layer 2 has two unclosed loops and one that is wound backwards, in each of two copies."""
    sound = [(1, box(0, 0, 4, 4))]
    flawed = [(1, box(0, 0, 4, 4)[:4]), (1, box(6, 0, 9, 3)[:4]), (1, box(6, 5, 8, 7)[::-1])]
    part = {
        "file": write_slices("a.cli", [sound, flawed]),
        "translate": [10, 0],
        "array": {"count": [1, 2], "pitch": [0, 10]},
    }
    return hatch({"parts": [part], "strategy": COARSE})


def distance_to(segments, place):
    start, along = segments[:, :2], segments[:, 2:] - segments[:, :2]
    share = np.clip(((place - start) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
    return np.hypot(*(start + along * share[:, None] - place).T)


def test_marks_lie_where_the_axes_say_and_contours_are_bolder():
    plan = hatch({"parts": [squares(translate=[-31, 107])], "strategy": COARSE})
    points, blocks, _ = layers_of(plan)[1]
    plot = Plot(plan, "--layer", 2, "--size", 500)
    assert {"x, mm", "y, mm", "layer 2, z = 0.08 mm"} <= set(plot.texts)
    fill, contour = plot.colour_of("core, 280 W, 1200 mm/s"), plot.colour_of("core contour, 150 W, 600 mm/s")
    assert plot.segments(fill) == pytest.approx(marks_of(points, blocks[blocks["kind"] == 0]), abs=2e-3)
    assert plot.segments(contour) == pytest.approx(marks_of(points, blocks[blocks["kind"] == 1]), abs=2e-3)
    assert plot.stroked(contour)[0].width > 2 * plot.stroked(fill)[0].width


def test_a_png_shows_the_same_as_the_svg_and_keeps_its_size():
    plan = hatch({"parts": [squares()], "strategy": COARSE})
    words = [plan, "--size", 300, "--window=-2,-2,8,6"]
    plot = Plot(*words)
    burin("plot", *words, "-o", "plot.png")
    pixels = pixels_of(Path("plot.png").read_bytes()).astype(int)
    assert pixels.shape[1] == 300
    rows, columns = np.nonzero(np.abs(pixels - plot.colour_of("core contour, 150 W, 600 mm/s")).sum(axis=2) < 150)
    places = plot.in_mm(np.c_[columns, rows] + 0.5)
    places = places[places[:, 1] > -2]
    assert [*places.min(axis=0), *places.max(axis=0)] == pytest.approx([0.04, 0.04, 5.96, 3.96], abs=0.05)


def test_a_tiny_window_far_from_the_ends_of_a_line_still_has_it():
    plan = hatch({"parts": [{"file": write_slices("a.cli", [[(2, [(-2000, -1000), (2000, 1000)])]])}]})
    plot = Plot(plan, "--window=-0.01,-0.01,0.01,0.01")
    ((x0, y0, x1, y1),) = plot.segments(plot.swatches[0])
    assert [x0, y0, x1, y1] == pytest.approx([-0.01, -0.005, 0.01, 0.005], abs=1e-4)


@pytest.mark.parametrize(("z", "layer"), [(0, 1), (0.04, 1), (0.041, 2), (0.08, 2), (0.12, 3)])
def test_a_height_chooses_the_layer_that_holds_it(z, layer):
    for name in (hatch({"parts": [squares()]}), "job.json", "a.cli"):
        assert f"layer {layer}," in burin("plot", name, "--z", z, "-o", "a.svg", "-q").stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--z", 0.2], "from z = 0 to 0.12 mm"),
        (["--z=-1"], "from z = 0"),
        (["--z", "nan"], "not a finite number"),
        (["--layer", 4], "has layers 1 to 3"),
        (["--layer", 1, "--z", 0.04], "excludes"),
        (["--set", "a=1"], "needs a job"),
    ],
)
def test_a_layer_that_is_not_there_is_refused(words, cause):
    assert cause in burin("plot", hatch({"parts": [squares()]}), *words, "-o", "a.png", status=2).stderr
    assert not Path("a.png").exists()


def test_outline_and_findings_are_those_of_the_input_from_a_plan_as_from_its_job():
    plot = Plot(flawed_plan(), "--layer", 2, "--outline", "--findings")
    assert plot.result.stderr == ""
    corners = {tuple(np.round(point, 2) + 0.0) for shape in plot.stroked(INK) for point in shape.lines[0]}
    assert corners == {
        (x + 10, y + up) for up in (0, 10) for x, y in box(0, 0, 4, 4) + box(6, 0, 9, 3) + box(6, 5, 8, 7)
    }
    assert distance_to(plot.segments(INK), (10, 2)).min() > 1.9, "the unclosed side stays open"
    assert plot.rings(WARNING) == [(10, 4), (10, 14), (16, 3), (16, 13)]
    assert plot.rings(REPAIR) == [(16, 5), (16, 15)]
    assert {"unclosed loops: 4", "wrongly wound loops: 2"} <= set(plot.legend)
    assert 'warning at (16.000, 13.000): unclosed loops in "part #2"' in plot.result.stdout
    from_job = Plot("job.json", "--layer", 2, "--outline", "--findings")
    assert from_job.texts == plot.texts and from_job.rings(WARNING) == plot.rings(WARNING)
    assert not Plot("plan.h5", "--layer", 1, "--findings").rings(WARNING)
    assert Plot("plan.h5", "--layer", 2, "--findings", "--window", "9,-1,15,6").result.stdout.count(" at (") == 1


def test_what_only_planning_finds_is_marked_in_a_stored_plan_too():
    repairs = json.loads(burin("hatch", DEMO, "-o", "plan.h5", "--layers", "1:1", "--json").stdout)["repairs"]
    (gap,) = [repair for repair in repairs if repair["kind"] == "filled_gaps"]
    plot = Plot("plan.h5", "--findings")
    assert f"filled gaps: {gap['count']}" in plot.legend
    assert plot.rings(REPAIR) == [pytest.approx(gap["place"][:2], abs=0.06)]


@pytest.mark.parametrize("mishap", ["is not there", "has changed"])
def test_lost_inputs_are_named_and_only_missed_where_they_are_asked_for(mishap):
    plan = flawed_plan()
    Path("a.cli").unlink() if mishap == "is not there" else write_slices("a.cli", [[(1, box(0, 0, 1, 1))]] * 2)
    assert Plot(plan, "--layer", 2, "--names", "--arrows", "--gas", "--strict").result.stderr == ""
    plot = Plot(plan, "--layer", 2, "--outline", "--findings")
    assert f"a.cli {mishap}" in plot.result.stderr and f"a.cli {mishap}" in " ".join(plot.legend)
    assert not plot.stroked(INK) and not plot.rings(WARNING) and len(plot.segments(plot.swatches[0])) > 20
    assert mishap in burin("plot", plan, "--outline", "--strict", "-o", "a.png", status=2).stderr
    assert mishap in burin("plot", plan, "--no-marks", "-o", "a.png", status=2).stderr
    assert not Path("a.png").exists()


def test_inputs_are_followed_when_they_move_with_the_plan():
    flawed_plan()
    Path("moved").mkdir()
    for name in ("plan.h5", "a.cli"):
        shutil.move(name, "moved")
    assert "is now" in Plot("moved/plan.h5", "--layer", 2, "--findings").result.stderr
    plot = Plot("moved/plan.h5", "--layer", 2, "--findings", "-q", "--strict")
    assert len(plot.rings(WARNING)) == 4 and plot.result.stderr == ""


def test_arrows_point_the_way_that_their_marks_run():
    plan = hatch({"parts": [squares()], "strategy": COARSE})
    marks = marks_of(*layers_of(plan)[1][:2])
    heads = Plot(plan, "--layer", 2, "--arrows").arrowheads()
    assert len(heads) > 15
    for base, along in heads:
        nearest = marks[distance_to(marks, base + along * 0.02).argmin()]
        assert along @ (nearest[2:] - nearest[:2]) / np.hypot(*(nearest[2:] - nearest[:2])) > 0.99


@pytest.mark.parametrize(
    ("machine", "entry"),
    [
        ({"plate": [-10, -20, 30, 20]}, "plate, 40 x 40 mm"),
        ({"plate": [-40, -50, 60, 50], "plate_diameter": 40}, "plate, 40 mm across"),
    ],
)
def test_plate_gas_and_names(machine, entry):
    parts = [squares(name="<b>&left"), squares(name="right", translate=[12, 5])]
    plot = Plot(hatch({"parts": parts, "machine": {**machine, "gas_direction": 30}}), "--plate", "--gas", "--names")
    assert {entry, "gas flows to 30\N{DEGREE SIGN}"} <= set(plot.legend)
    edge = plot.segments(PLATE)[:, :2] - (10, 0)
    assert np.linalg.norm(edge, 2 if "plate_diameter" in machine else np.inf, axis=1) == pytest.approx(20, abs=0.01)
    assert [along for _, along in plot.arrowheads()] == [pytest.approx([0.866, 0.5], abs=0.01)] * 3
    assert plot.places["<b>&left"] == pytest.approx([3, 2], abs=0.3) and "b" not in plot.tags
    assert plot.places["right"] == pytest.approx([15, 7], abs=0.3)


@pytest.mark.parametrize(
    ("colour", "entries"),
    [("speed", ["500 mm/s", "900 mm/s"]), ("power", ["100 W", "200 W"]), ("part", ["one", "two"])],
)
def test_each_colour_of_the_legend_is_that_of_its_marks(colour, entries):
    parts = [
        squares(name=name, translate=[x, 0], strategy={"beam": {"power": power, "scan_speed": speed}})
        for name, x, power, speed in (("one", 0, 100, 500), ("two", 10, 200, 900))
    ]
    plot = Plot(hatch({"parts": parts, "strategy": {"contour": {"post_count": 0}}}), "--colour", colour)
    assert plot.legend == entries
    assert (
        plot.segments(plot.colour_of(entries[0]))[:, 0].max()
        < 6
        < 10
        < plot.segments(plot.colour_of(entries[1]))[:, 0].min()
    )


def test_no_two_entries_of_a_legend_read_alike():
    long = "a bracket with a name that goes on, {}, and on until nobody reads it"
    names = ["pin", "pin", "pin ", "pin (part 1)", long.format(1), long.format(2), "jumps", "\uffff", "7 mm"]
    beams = [
        {},
        {"diameter": 0.1},
        {"path_mode": "exact_stop"},
        {"id": 4},
        {"power": 280.0000001},
        {"density_weight": 0.5},
    ]
    parts = [squares(name=name, translate=[8 * i, 0], strategy={"beam": beams[i % 6]}) for i, name in enumerate(names)]
    plan = hatch({"parts": [*parts, squares(translate=[0, 40])], "strategy": {"contour": {"post_count": 0}}})
    with h5py.File(plan) as stored:
        styles = len(set(stored["layers/000002/blocks"]["style"]))
    for colour, count in (("part", 10), ("style", styles), ("power", 1)):
        plot = Plot(plan, "--colour", colour, "--jumps")
        assert len({" ".join(entry.split()) for entry in plot.legend}) == len(plot.legend) == count + 1
        assert len(set(plot.swatches[:count])) == count
    assert styles == 6 and any("spot 0.1 mm" in entry for entry in Plot(plan).legend)
    burin("plot", plan, "--colour", "part", "--names", "-o", "a.png")


@pytest.mark.parametrize(("count", "listed"), [([5, 5], 25), ([40, 25], 64)])
def test_a_legend_of_many_parts(count, listed):
    part = {"file": write_slices("a.cli", [[(1, box(0, 0, 1, 1))]]), "array": {"count": count, "pitch": [2, 2]}}
    plot = Plot(hatch({"parts": [part], "strategy": COARSE}), "--colour", "part")
    assert plot.legend == [f"part #{n + 1}" for n in range(listed)] + ["and 936 more"] * (listed == 64)
    assert len(set(plot.swatches)) == listed


def test_slices_and_meshes_are_drawn_with_no_plan():
    flawed_plan()
    plot = Plot("a.cli", "--layer", 2)
    assert plot.rings(WARNING) == [(0, 4), (6, 3)] and "3 paths of the input" in plot.result.stdout
    assert len(plot.segments(plot.colour_of("part"))) == 3 + 3 + 4

    plot = Plot(PARTS / "bridge.stl", "--z", 0.9, "--set", "layer_thickness=0.1")
    assert "layer 9, z = 0.9 mm" in plot.texts
    loops = [line for shape in plot.shapes if not shape.width for line in shape.lines]
    area = sum(np.cross(loop, np.roll(loop, -1, axis=0)).sum() / 2 for loop in loops)
    assert area == pytest.approx(2 * 4 * 8, rel=1e-3), "the two piers"
    assert "would replace the input" in burin("plot", shutil.copy("a.cli", "a.svg"), "-o", "a.svg", status=2).stderr


def test_the_gaps_of_another_version_are_marked_only_if_its_marks_are_the_same():
    burin("hatch", DEMO, "-o", "plan.h5", "--layers", "20:20")
    whole = Plot("plan.h5", "--findings").legend
    assert [entry.split(":")[0] for entry in whole[-2:]] == ["overlapping loops", "filled gaps"]
    for other_marks in (False, True):
        with h5py.File("plan.h5", "r+") as plan:
            plan.attrs["burin_version"] = "0.2.0"
            rows = plan["statistics"][:]
            rows["mark_length"] -= other_marks
            plan["statistics"][:] = rows
            mend_checksums(plan, 20)
        legend = Plot("plan.h5", "--findings", "--strict").legend
        assert legend[:-1] == whole[:-1]
        assert legend[-1].startswith("The plan is from burin 0.2.0" if other_marks else "filled gaps")
