"""The measurements. Every figure is a ratio of two things measured in the same run."""

from pathlib import Path

import gyroid
import numpy as np
from cores import ranks, threads
from gpu import gpu
from harness import LAYERS, Bench, Row, Section, real_files, run
from many_lasers import lasers, sharing
from mesh_jobs import jobs, scaling


def meshes(bench: Bench) -> list[Row]:
    rows = []
    cut_times = []
    for name, side in (("1 M", 20), ("10 M", 44)):
        mesh = bench.gyroid(side)
        size = mesh.stat().st_size / 1e6
        own, plain = bench.seconds([*bench.hatch(mesh), "--layers", "1:1"], ["cp", "--reflink=never", mesh, bench.out])
        detail = f"{own:.2f} s with the first layer; cp {plain * 1e3:.0f} ms"
        rows.append(Row(f"opening {name} triangles", own / plain, "x cp", at_most=10, detail=detail))
        memory = bench.megabytes(bench.hatch(mesh, threads=2))
        detail = f"{memory:.0f} MB, on two threads"
        rows.append(Row(f"whole run on {name} triangles", memory / size, "x the file's size", at_most=2, detail=detail))
        one_cell = [*bench.hatch(mesh), "--layers", "126:250"]
        seconds = min(bench.summary(one_cell)["profile"]["read"] for _ in range(min(bench.repeats, 3)))
        cut_times.append(seconds / gyroid.crossings(mesh, (np.arange(125, 250) + 0.5) * 0.04))
    detail = f"{cut_times[0] * 1e9:.0f} and {cut_times[1] * 1e9:.0f} ns a triangle"
    return [
        *rows,
        Row("cutting one of 10 M triangles", cut_times[1] / cut_times[0], "x one of 1 M", at_most=1.5, detail=detail),
    ]


def pyslm(bench: Bench) -> list[Row]:
    work = [("discs", bench.plate("discs"), 500, 3), ("lattice", bench.plate("lattice"), 150, 3)]
    work += [(f"real part {name}", path, 150, 46) for name, path in real_files("Zusammenbau", "ShiftPaddles").items()]
    rows = []
    for name, source, goal, sample in work:
        peer, coverage, layers = bench.pyslm(source, sample)
        own = bench.seconds(bench.hatch(source))[0] / layers
        detail = f"{own * 1e3:.2f} ms a layer; PySLM {peer * 1e3:.0f} ms, hatching {coverage:.3f} of the length"
        rows.append(Row(name, peer / own, "x PySLM", at_least=goal, detail=detail))
    return rows


def writing(bench: Bench) -> list[Row]:
    rows = []
    for name, goal in (("solid", 1.8), ("holes", 5)):
        own, plain, size = bench.against_dd(bench.hatch(bench.plate(name)))
        rows.append(
            Row(
                name,
                own / plain,
                "x dd",
                at_most=goal,
                detail=f"{own / LAYERS[name] * 1e3:.1f} ms a layer; dd {size / plain / 1e9:.2f} GB/s",
            )
        )
    plan = bench.scratch / "plan.h5"
    run(bench.hatch(bench.plate("discs"), output=plan))
    for name, goal, options in (
        ("scan-2020", 2, ["--layers", "1:20"]),
        ("xy2", 1.6, ["--layers", "1:1", "--field=0,0,400,400"]),
    ):
        own, plain, size = bench.against_dd(
            [bench.burin, "export", plan, "--format", name, "-o", bench.out, "--threads", 1, *options]
        )
        rows.append(
            Row(f"export of discs to {name}", own / plain, "x dd", at_most=goal, detail=f"{size / own / 1e9:.2f} GB/s")
        )
    plan.unlink()
    return rows


def kernel(bench: Bench) -> list[Row]:
    rows = []
    for name, goal in (("solid", 60), ("discs", 15), ("holes", 15), ("lattice", None)):
        found = bench.kernel(bench.plate(name))
        share = 100 * 16 * found["vectors_per_second"] / found["memset_bytes_per_second"]
        detail = (
            f"{found['vectors_per_second'] / 1e6:.0f} M vectors/s; memset {found['memset_bytes_per_second'] / 1e9:.1f} GB/s"
            f" ({found['memset_same_size_bytes_per_second'] / 1e9:.0f} on a layer's bytes)"
        )
        rows.append(Row(f"kernel on {name}", share, "% of memset", at_least=goal, detail=detail))
        own = bench.seconds(bench.hatch(bench.plate(name)))[0] / LAYERS[name]
        plain = found["plain_seconds_per_layer"]
        rows.append(
            Row(
                f"whole run on {name}",
                plain / own,
                "x plain C++",
                detail=f"plain offsets and scan lines alone take {plain * 1e3:.0f} ms a layer",
            )
        )
    return rows


def memory(bench: Bench) -> list[Row]:
    rows = []
    for name, layers in (("discs", 30), ("solid", 10), ("pins", 2000)):
        few, many = (bench.megabytes(bench.hatch(bench.plate(name, count))) for count in (layers, 10 * layers))
        rows.append(
            Row(
                f"{10 * layers} layers of {name}",
                many / few,
                f"x memory of {layers}",
                at_most=1.25,
                detail=f"{many:.0f} MB",
            )
        )
    most = max(bench.megabytes(bench.hatch(bench.plate("solid"), threads=count)) for count in (1, 2, 16))
    return [*rows, Row("solid, on 1, 2 or 16 threads", most, "MB", at_most=512)]


def growth(bench: Bench) -> list[Row]:
    rows = []
    for what, small, large in (
        ("points", "discs-256", "discs-2560"),
        ("loops", "lattice-50", "lattice-158"),
        ("holes", "holes-20", "holes-63"),
    ):
        few, many = bench.seconds(bench.hatch(bench.plate(small, 30)), bench.hatch(bench.plate(large, 30)))
        rows.append(Row(f"ten times the {what} in a layer", many / few, "x time", at_most=13))
    return rows


def skins(bench: Bench) -> list[Row]:
    zones = [
        'strategy.downskin=[{"layer_count": 10, "beam": {"power": 100}}]',
        'strategy.upskin=[{"layer_count": 10, "beam": {"power": 200}}]',
    ]
    rows = []
    for name in ("discs", "holes"):
        plain, skinned = bench.seconds(bench.hatch(bench.plate(name)), bench.hatch(bench.plate(name), *zones))
        rows.append(Row(f"a downskin and an upskin on {name}", skinned / plain, "x none", at_most=2))
    return rows


def safety(bench: Bench) -> list[Row]:
    rows = []
    for name in ("discs", "solid"):
        stages = bench.summary(bench.hatch(bench.plate(name)))["profile"]
        share = 100 * stages["safety"] / (sum(stages.values()) - stages["safety"])
        rows.append(Row(f"hashes, journal and flushes on {name}", share, "% more time", at_most=10))
    return rows


def check(bench: Bench) -> list[Row]:
    work: list[tuple[str, Path, list[str]]] = [(name, bench.plate(name), []) for name in LAYERS]
    work.append(("discs without contours", bench.plate("discs", 30), ["strategy.contour.post_count=0"]))
    work.append(("discs in rings", bench.plate("discs", 2), ["strategy.hatch.pattern=concentric"]))
    for name, source in real_files("Zusammenbau", "cone").items():
        work.append((f"real part {name}", source, ["include=generic-steel"] if name == "cone" else []))
    rows = []
    plan = bench.scratch / "plan.h5"
    for name, source, settings in work:
        run(bench.hatch(source, *settings, output=plan))
        hatch = bench.hatch(source, *settings)
        # On a virtual machine, the first write after a long check can be far slower, which would flatter the ratio.
        first, second, own = bench.seconds(hatch, hatch, [bench.burin, "check", plan, "--threads", 1])
        hatching = min(first, second)
        detail = f"{own:.2f} s; hatch {hatching:.2f} s"
        rows.append(Row(f"check of {name}", own / hatching, "x hatch", at_most=5, detail=detail))
    return rows


SECTIONS: dict[str, Section] = {
    each.__name__: each
    for each in (
        jobs,
        scaling,
        skins,
        meshes,
        pyslm,
        writing,
        threads,
        ranks,
        kernel,
        memory,
        growth,
        sharing,
        lasers,
        safety,
        check,
        gpu,
    )
}
QUICK_SECTIONS = [each.__name__ for each in (jobs, scaling, pyslm, writing, threads, ranks, sharing)]
