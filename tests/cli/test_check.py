import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import PARTS, box, burin, hatch, write_slices
from planting import Run, geometry_faults, plant, report_of, runs_of

HATCH, CONTOUR, POLYLINE, STROKES = range(4)
PRE, FILL, POST = range(3)
DOWNSKIN = 2
NO_CONTOURS = {"contour": {"post_count": 0}}
TWO_LASERS = {"lasers": [{"field": [-50, -50, 7, 50]}, {"field": [5, -50, 50, 50]}], "seam_shift": 0}


def circle(x, y, radius, points=48):
    angles = np.linspace(0, 2 * np.pi, points + 1)
    return list(zip(x + radius * np.cos(angles), y + radius * np.sin(angles), strict=True))


def finned(width):
    """A 3 mm square with a wall along y = 1.5, from x = 3 to 9."""
    low, high = 1.5 - width / 2, 1.5 + width / 2
    return [(1, [(0, 0), (3, 0), (3, low), (9, low), (9, high), (3, high), (3, 3), (0, 3), (0, 0)])]


PLATE = [(1, box(0, 0, 18, 17)), (0, circle(14, 13, 1.5)[::-1])]


def planned(*layers, strategy=None, part=None, **job):
    """The runs of the last layer of a plan that passes."""
    write_slices("part.cli", layers or [PLATE])
    strategy = {"initial_layer_rotation": 17, **(strategy or {})}
    hatch({"parts": [{"file": "part.cli", **(part or {})}], "strategy": strategy, **job})
    assert report_of("plan.h5")["faults"] == []
    return runs_of("plan.h5", max(len(layers), 1))


def swapped(runs, old, *new):
    return [each for run in runs for each in (new if run is old else [run])]


def assert_found(runs, kind, near, within=0.15, layer=1, words="", plan="plan.h5"):
    """There are faults of just that kind, and one lies near the line through some points."""
    faults = geometry_faults(plan, runs, layer)
    assert {fault["kind"] for fault in faults} == {kind}, faults
    assert all(fault["text"].startswith(f"{kind}: ") and fault["layer"] == layer for fault in faults)
    near = np.array(near, dtype=float)
    starts, steps = near, np.diff(near, axis=0, append=near[-1:])

    def distance_to(place):
        shares = np.clip(((place - starts) * steps).sum(1) / np.maximum((steps**2).sum(1), 1e-18), 0, 1)
        return np.hypot(*(starts + steps * shares[:, None] - place).T).min()

    assert any(distance_to(fault["place"]) <= within for fault in faults if words in fault["text"]), faults
    return faults


def island_at(runs, x, y):
    return min((run for run in runs if run["kind"] == HATCH), key=lambda run: np.hypot(*(run.points.mean(0) - (x, y))))


@pytest.mark.parametrize("contours", [{}, NO_CONTOURS])
@pytest.mark.parametrize(
    "pattern",
    [
        {"pattern": "chess"},
        {"pattern": "chess", "island_rotation": 37, "island_shift": [1.3, 0.7], "island_overlap": 0.3},
        {"pattern": "stripes", "stripe_width": 4},
        {"pattern": "meander"},
        {"pattern": "hexagons", "island_rotation": 60},
    ],
)
def test_one_lost_hatch_line_is_found(pattern, contours):
    runs = planned(PLATE, PLATE, strategy={"hatch": pattern, **contours}, part={"translate": [3.33, -1.21, 0]})
    island = island_at(runs, 10, 6)
    long = np.flatnonzero(island.lengths() > 0.5)
    for index in (long[0], long[len(long) // 2], long[-1]):
        line = island.points[2 * index : 2 * index + 2]
        assert_found(swapped(runs, island, island.without_line(index)), "gap", line, 0.01, 2, "hatch line")


@pytest.mark.parametrize("pattern", ["chess", "stripes", "meander", "hexagons"])
def test_the_only_hatch_line_of_a_wall_is_missed(pattern):
    runs = planned([(1, box(0, 0, 4, 0.34))], strategy={"initial_layer_rotation": 0, "hatch": {"pattern": pattern}})
    lone = max((run for run in runs if run["kind"] == HATCH), key=lambda run: run.lengths().max())
    assert_found(swapped(runs, lone), "gap", lone.points, 0.01, words="hatch line")


def test_one_lost_line_of_a_dense_skin_is_found():
    skin = {
        "downskin": [{"layer_count": 1, "hatch": {"space": 0.02}}],
        "hatch": {"island_length": 2, "island_width": 2},
    }
    runs = planned([(1, box(0, 0, 2, 9))], [(1, box(0, 0, 9, 9))], strategy=skin)
    island = island_at(runs, 5.5, 4.5)
    assert island["region"] == DOWNSKIN
    for index in (0, 40, len(island.lengths()) - 1):
        line = island.points[2 * index : 2 * index + 2]
        assert_found(swapped(runs, island, island.without_line(index)), "gap", line, 0.005, 2)


@pytest.mark.parametrize("pattern", ["chess", "stripes"])
def test_a_lost_or_shortened_island_is_found(pattern):
    runs = planned(strategy={"hatch": {"pattern": pattern, "stripe_width": 4}})
    island = island_at(runs, 6, 7)
    assert_found(swapped(runs, island), "gap", island.points)
    assert_found(swapped(runs, island, Run(island.row, island.points[:-20])), "gap", island.points[-20:])
    lines = island.points.reshape(-1, 2, 2).copy()
    along = (lines[20, 1] - lines[20, 0]) / island.lengths()[20]
    for line in lines[island.lengths() > 1]:
        lines[(lines == line).all((1, 2)), np.argmax(line @ along)] -= 0.25 * along
    assert_found(swapped(runs, island, Run(island.row, lines.reshape(-1, 2))), "gap", island.points)


def test_the_bound_is_held_to_a_few_microns():
    """Stripes whose ends stand g apart leave a point sqrt(50^2 + (g/2)^2) um from them: 80 um at g = 125."""
    stripes = {"initial_layer_rotation": 0, "hatch": {"pattern": "stripes", "stripe_width": 4, "stripe_overlap": 0}}
    runs = planned([(1, box(0, 0, 8, 3))], strategy=stripes)
    left = island_at(runs, 2, 1.5)
    for gap, faults in ((0.122, 0), (0.14, 1)):
        cut = Run(left.row, np.minimum(left.points, (4 - gap, 9)))
        assert len(geometry_faults("plan.h5", swapped(runs, left, cut))) == faults


@pytest.mark.parametrize("strategy", [{}, NO_CONTOURS])
def test_a_lost_ring_is_found(strategy):
    runs = planned([(1, circle(0, 0, 2))], strategy={"hatch": {"pattern": "concentric"}, **strategy})
    rings = [run for run in runs if run["stage"] == FILL]
    for ring in (rings[0], rings[7]):
        assert_found(swapped(runs, ring), "gap", ring.points, 0.06)


def test_the_line_inside_the_last_ring_is_missed():
    runs = planned([(1, box(0, 0, 6, 0.49))], strategy={"hatch": {"pattern": "concentric"}})
    line = next(run for run in runs if np.ptp(run.points[:, 1]) < 0.05)
    assert_found(swapped(runs, line), "gap", line.points, words="void")


def test_a_lost_piece_of_a_hilbert_curve_is_found():
    runs = planned([(1, circle(0, 0, 3))], strategy={"hatch": {"pattern": "hilbert"}})
    piece = max((run for run in runs if run["stage"] == FILL), key=lambda run: len(run.points))
    cut = Run(piece.row, piece.points[:100]), Run(piece.row, piece.points[104:])
    assert_found(swapped(runs, piece, *cut), "gap", piece.points[99:105])


@pytest.mark.parametrize(
    ("contour", "part"),
    [
        ({}, {}),
        ({"outward_spike_radius": 0.3, "inward_spike_rounding": False}, {"rotate": 30, "scale": [1.1, 0.9, 1]}),
        ({"compensate": False, "edge_overlap": 0.05}, {"grow": 0.2, "spline": {}}),
    ],
)
def test_each_lost_or_doubled_contour_is_found(contour, part):
    runs = planned(strategy={"contour": {"pre_count": 1, **contour}}, part=part)
    contours = [run for run in runs if run["kind"] == CONTOUR]
    assert [run["stage"] for run in contours] == [PRE] * 2 + [POST] * 4
    for run in contours:
        assert_found(swapped(runs, run), "gap", run.points, 0.02, words="contour")
        assert_found(swapped(runs, run, run, run), "double exposure", run.points, 0.03)


def test_a_lost_contour_round_a_pinhole_is_found():
    runs = planned([(1, box(0, 0, 2, 2)), (0, circle(1, 1, 0.025, 12)[::-1])])
    ring = next(run for run in runs if run["kind"] == CONTOUR and 0.25 < np.ptp(run.points[:, 0]) < 0.35)
    assert_found(swapped(runs, ring), "gap", ring.points, 0.02, words="contour")


def test_a_lost_contour_of_a_wall_too_narrow_for_the_spike_radius_is_found():
    runs = planned([(1, box(0, 0, 10, 0.3))], strategy={"contour": {"outward_spike_radius": 0.3}})
    assert_found(swapped(runs, runs[-1]), "gap", runs[-1].points, 0.02, words="contour")


@pytest.mark.parametrize("stage", [PRE, FILL])
def test_a_contour_repeated_in_another_stage_is_found(stage):
    runs = planned()
    again = runs[-1].copy()
    again.row["stage"] = stage
    assert_found([again, *runs], "double exposure", again.points, 0.03)


def test_a_lost_piece_of_a_cut_contour_is_found():
    zoned = {"downskin": [{"layer_count": 1, "contour": {"beam": {"power": 90}}}]}
    runs = planned([(1, box(0, 0, 3, 4))], [(1, box(0, 0, 12, 4))], strategy=zoned, machine=TWO_LASERS)
    pieces = [run for run in runs if run["stage"] == POST and run.lengths().sum() > 0.5]
    assert len(pieces) >= 6 and all(run["kind"] == POLYLINE for run in pieces)
    for piece in pieces:
        assert_found(swapped(runs, piece), "gap", piece.points, 0.02, 2, "contour")


def test_a_lost_contour_is_found_where_regions_have_their_own():
    zoned = {"downskin": [{"layer_count": 1, "contour": {"post_count": 3, "post_offset": 0.05}}]}
    runs = planned([(1, box(0, 0, 3, 4))], [(1, box(0, 0, 9, 4))], strategy=zoned)
    inner = min(
        (run for run in runs if run["stage"] == POST and run["region"] == DOWNSKIN),
        key=lambda run: run.points[:, 0].max(),
    )
    assert_found(swapped(runs, inner), "gap", inner.points, 0.2, 2, "contour")


@pytest.mark.parametrize("width", [0.02, 0.06, 0.2])
def test_a_lost_or_doubled_centre_line_is_found(width):
    runs = planned(finned(width))
    line = max((run for run in runs if run["kind"] == POLYLINE), key=lambda run: run.lengths().sum())
    assert_found(swapped(runs, line), "gap", [(3, 1.5), (9, 1.5)])
    assert_found(swapped(runs, line, line, line), "double exposure", line.points)


@pytest.mark.parametrize("strategy", [{}, NO_CONTOURS, {"thin_wall": {"enabled": False}}])
def test_a_lost_wall_is_found(strategy):
    runs = planned(finned(0.9), strategy=strategy)
    cut = []
    for run in runs:
        if run["kind"] == HATCH:
            lines = run.points.reshape(-1, 2, 2)
            cut.append(Run(run.row, lines[lines[:, :, 0].min(1) < 3].reshape(-1, 2)))
        else:
            cut.append(Run(run.row, np.minimum(run.points, (2.96, 9))))
    assert_found(cut, "gap", [(3, 1.5), (9, 1.5)], 0.45)


@pytest.mark.parametrize(
    ("layers", "strategy"),
    [
        ([[(1, circle(0.7 * n, 0, 0.1 + n / 500)) for n in range(20)]], {}),
        (
            [[(1, box(0, 0, 5, 3)), (0, box(1, 1.46, 4, 1.54)[::-1])]],
            {"initial_layer_rotation": 0, "hatch": {"pattern": "meander"}, **NO_CONTOURS},
        ),
        (
            [[(1, box(0, 0, 2, 3))], [(1, box(0, 0, 5, 3))]],
            {"region_overlap": 0.1, "downskin": [{"hatch": {"pattern": "hilbert", "hilbert_order": 5}}]},
        ),
        ([[(1, circle(0, 0, 0.2735, 150))]], {"hatch": {"pattern": "concentric"}}),
        ([[(1, box(0, 0, 3, 3)), (1, box(5, 0, 5.1, 0.05))]], {"cleanup": {"min_length": 0.5}}),
    ],
    ids=[
        "pins",
        "a slit along the lines",
        "a curve in a neighbour's overlap",
        "a dot of a ring",
        "a speck that cleanup drops",
    ],
)
def test_sound_plans_raise_no_alarm(layers, strategy):
    assert planned(*layers, strategy=strategy)


def test_a_lost_copy_is_named():
    runs = planned([(1, circle(0, 0, 0.5))], part={"array": {"count": [3, 1], "pitch": [2, 0]}})
    faults = assert_found([run for run in runs if run["part"] != 1], "gap", circle(2, 0, 0.4))
    assert {fault["part"] for fault in faults} == {"part #2"}


def test_a_doubled_line_or_island_is_found():
    runs = planned(machine=TWO_LASERS)
    island = island_at(runs, 9, 7)
    line = island.points[40:42]
    assert_found(swapped(runs, island, Run(island.row, np.vstack([island.points, line]))), "double exposure", line)
    assert_found([*runs, island], "double exposure", island.points)
    for steps in (20, 21):
        renamed = island.copy()
        renamed.row["island_i"] += steps
        assert_found([*runs, renamed], "double exposure", island.points)


@pytest.mark.parametrize("kind", [HATCH, POLYLINE, STROKES])
def test_a_small_stray_mark_is_found(kind):
    runs = planned(strategy={"initial_layer_rotation": 0, "hatch": {"pattern": "meander"}})
    for stray in ([(18.02, 5.05), (18.05, 5.05)], [(14, 13.05), (14.02, 13.05)], [(-300, 0.05), (-300.03, 0.05)]):
        run = Run(island_at(runs, 0, 0).row, np.array(stray))
        run.row["kind"] = kind
        assert_found([*runs, run], "outside", stray, 0.001)


def test_a_mark_that_overshoots_or_crosses_a_hole_is_found():
    runs = planned(strategy={"initial_layer_rotation": 0, "hatch": {"pattern": "meander"}})
    fill = island_at(runs, 0, 0)
    longer = fill.copy()
    longer.points[np.argmax(fill.points[:, 0]), 0] = 18.02
    assert_found(swapped(runs, fill, longer), "outside", box(18, 0, 18.02, 17), 0.03)
    kept = fill.points[abs(fill.points[:, 1] - 13.05) > 0.01]
    across = Run(fill.row, np.vstack([kept, [(0.12, 13.05), (17.88, 13.05)]]))
    assert_found(swapped(runs, fill, across), "outside", circle(14, 13, 1.5), 0.03)


@pytest.mark.parametrize(
    ("second", "overlaps"),
    [
        ({}, True),
        ({"translate": [4.97, 4.97, 0]}, True),
        ({"translate": [2, 2, 0], "scale": [0.1, 0.1, 1]}, True),
        ({"translate": [5.1, 0, 0], "grow": 0.15}, True),
        ({"translate": [10, 0, 0], "array": {"count": [2, 1], "pitch": [4.9, 0]}}, True),
        ({"translate": [5, 1, 0], "array": {"count": [2, 2], "pitch": [5, 5]}}, False),
        ({"translate": [6.6, 3.6, 0], "rotate": 45}, False),
    ],
)
def test_parts_may_touch_but_not_overlap(second, overlaps):
    write_slices("a.cli", [[(1, box(0, 0, 5, 5))]])
    hatch({"parts": [{"file": "a.cli", "name": "one"}, {"file": "a.cli", "name": "two", **second}]})
    texts = [fault["text"] for fault in report_of("plan.h5")["faults"]]
    assert len(texts) == overlaps
    assert all(text.startswith("double exposure: part") and 'overlaps part "two' in text for text in texts)


@pytest.mark.parametrize(("lift", "overlaps"), [(0.02, True), (0.3, False)])
def test_parts_whose_layers_lie_between_each_others_overlap_too(lift, overlaps):
    write_slices("a.cli", [[(1, box(0, 0, 3, 3))]] * 8)
    hatch({"parts": [{"file": "a.cli"}, {"file": "a.cli", "translate": [1, 0, lift]}]})
    assert {"overlaps part" in fault["text"] for fault in report_of("plan.h5")["faults"]} == (
        {True} if overlaps else set()
    )


def test_sheets_may_cross_and_reach_into_a_part_but_not_lie_on_each_other():
    write_slices("a.cli", [[(1, box(0, 0, 5, 5))]])
    write_slices("sheets.cli", [[(2, [(4, y), (9, y)]) for y in range(5)]])
    parts = [{"file": "a.cli"}, {"file": "sheets.cli"}, {"file": "sheets.cli", "rotate": 90, "translate": [9, -5, 0]}]
    assert report_of(hatch({"parts": parts}))["faults"] == []
    assert len(report_of(hatch({"parts": [*parts, parts[1]]}))["faults"]) == 1


def test_lines_of_the_input_may_lie_anywhere_but_not_be_lost():
    given = [(2, [(20, 0), (25, 1), (3, 3)]), ("hatches", [(30, 0), (31, 0), (1, 1), (2, 1)])]
    runs = planned([*PLATE, *given], strategy={"cleanup": {}})
    line = next(run for run in runs if run.points[0, 0] == 20)
    assert_found(swapped(runs, line), "gap", line.points)
    assert_found([*runs, Run(line.row, line.points + (0, 30))], "outside", line.points + (0, 30))


def test_buried_edges_are_no_edges():
    loops = [box(0, 0, 4, 4), box(0, 0, 4, 4), box(4, 1, 6, 3), box(1, 1, 2, 2), circle(4, 4, 1)]
    bow_tie = [(10, 0), (14, 4), (14, 0), (10, 3), (10, 0)]
    runs = planned([*((1, loop) for loop in [*loops, bow_tie]), (0, box(20, 0, 22, 2)[::-1])])
    inner = [run for run in runs if run["kind"] == CONTOUR and run.points[:, 0].min() < 1][-1]
    assert_found(swapped(runs, inner), "gap", inner.points, 0.02)


@pytest.mark.parametrize("machine", [{}, TWO_LASERS])
def test_finished_paths_are_compared_with_their_file(machine):
    planned(strategy={"contour": {"beam": {"power": 100}}})
    burin("export", "plan.h5", "--format", "cli", "--with-power", "-o", "paths.cli")
    report = report_of(hatch({"parts": [{"file": "paths.cli"}], "machine": machine}))
    assert report["faults"] == [] and "finished paths against their file" in report["checked"]
    assert "gaps" not in report["checked"]
    runs = runs_of("plan.h5")
    strokes = max((run for run in runs if run["kind"] == STROKES), key=lambda run: run.lengths().sum())
    index = np.argmax(strokes.lengths())
    line = strokes.points[2 * index : 2 * index + 2]
    assert_found(swapped(runs, strokes, strokes.without_line(index)), "gap", line)
    assert_found([*runs, Run(strokes.row, line)], "double exposure", line)
    weaker = strokes.copy()
    weaker.row["style"] = 1 - weaker["style"]
    assert_found(swapped(runs, strokes, weaker), "beam", strokes.points)
    on_a_part = report_of(hatch({"parts": [{"file": "paths.cli"}, {"file": "part.cli", "translate": [9, 0, 0]}]}))
    assert ["overlaps" in fault["text"] for fault in on_a_part["faults"]] == [True]


def test_it_lists_only_what_it_checked():
    planned()
    verdict = burin("check", "plan.h5").stdout
    assert all(word in verdict for word in ("no faults", "checksums", "gaps", "the bound", "double exposure"))
    assert not any(word in verdict for word in ("fields", "plume", "overlapping", "finished"))
    report = report_of("plan.h5", "--no-geometry")
    assert (report["layers"], report["checked"]) == (1, ["checksums", "timing", "order"])
    assert {"what": "geometry", "why": "--no-geometry was given"} in report["not_checked"]

    for strategy, cause in (({"thin_wall": {"enabled": False}}, "thin_wall"), ({"hatch": {"pattern": "none"}}, "none")):
        runs = planned(finned(0.06), strategy=strategy, machine={**TWO_LASERS, "min_spot_distance": 1})
        report = report_of("plan.h5", "--strict")
        assert {"fields", "plume"} <= set(report["checked"]) and "the bound on coverage" not in report["checked"]
        assert [cause in row["why"] for row in report["not_checked"]] == [True]
        inner = [run for run in runs if run["stage"] == POST][-1]
        assert_found(swapped(runs, inner), "gap", inner.points, words="contour")


def test_an_old_plan_passes_but_not_with_a_line_lost(shared):
    shutil.copytree(shared / "released" / "370d93e", "old", copy_function=shutil.copyfile)
    Path("old").chmod(0o755)
    report = report_of("old/plan.h5", "--strict")
    assert report["faults"] == [] and "gaps" in report["checked"]
    assert any("0.1.0" in row["why"] for row in report["not_checked"])
    for file in Path("old").iterdir():
        file.rename(file.name)
    layer = report["first_layer"]
    runs = runs_of("plan.h5", layer)
    island = max((run for run in runs if run["kind"] == HATCH), key=lambda run: run.lengths().sum())
    index = len(island.lengths()) // 2
    lost = swapped(runs, island, island.without_line(index))
    # Its statistics have other columns, so the checksums cannot be mended as for a new plan.
    plant("plan.h5", lost, layer, mend=False)
    faults = report_of("planted.h5", "--layers", f"{layer}:{layer}")["faults"]
    assert any("lacks a hatch line" in fault["text"] for fault in faults)


@pytest.mark.parametrize("older", [False, True])
def test_the_inputs_are_found_when_the_folder_has_moved(older):
    for folder in ("job/parts", "job/plans"):
        Path(folder).mkdir(parents=True)
    write_slices("job/parts/a.cli", [PLATE])
    burin("hatch", "job/parts/a.cli", "-o", "job/plans/plan.h5")
    with h5py.File("job/plans/plan.h5", "r+") as plan:
        assert plan["relative_inputs"][:].tolist() == [b"../parts/a.cli"]
        assert plan["inputs"].dtype.names == ("path", "xxh3")
        if older:
            del plan["relative_inputs"]
    shutil.copytree("job", "copy")
    write_slices("job/parts/a.cli", [finned(1)])
    assert "has changed" in burin("check", "job/plans/plan.h5").stderr
    assert "gaps" in burin("check", "copy/plans/plan.h5", "--strict").stdout
    refusal = burin("export", "copy/plans/plan.h5", "--format", "cli", "-o", "copy/parts/a.cli", status=2)
    assert "would replace the input" in refusal.stderr
    shutil.rmtree("job")
    Path("copy/parts/a.cli").unlink()
    result = burin("check", "copy/plans/plan.h5")
    assert "a.cli is not there" in result.stderr and "gaps" not in result.stdout


def test_a_flipped_bit_is_named_and_refused():
    planned(PLATE, PLATE, PLATE)
    with h5py.File("plan.h5") as plan:
        offset = plan["layers/000003/points"].id.get_offset()
    whole = Path("plan.h5").read_bytes()
    Path("plan.h5").write_bytes(whole[:offset] + bytes([whole[offset] ^ 1]) + whole[offset + 1 :])
    assert "layer 3: checksum" in burin("check", "plan.h5", status=1).stdout
    assert "layer 3 is damaged" in burin("export", "plan.h5", "--format", "scan-2020", "-o", "out", status=2).stderr
    assert not list(Path().glob("out*"))


def test_broken_rules_are_found():
    parts = [{"file": PARTS / "star.cli", "array": {"count": [2, 1], "pitch": [12, 0]}}]
    machine = {"plume_length": 20, "plume_width": 2}
    hatch({"include": ["generic-steel", "four-lasers"], "parts": parts, "machine": machine})
    burin("check", "plan.h5")
    runs = runs_of("plan.h5", 2)
    for run in runs:
        run.row["start"] = 0
    faults = burin("check", plant("plan.h5", runs, 2), status=1).stdout
    assert all(f"layer 2: {kind}" in faults for kind in ("timing", "order", "plume"))
    assert json.loads(burin("check", "planted.h5", "--json", status=1).stdout)["faults"][0]["part"].startswith("star")
