"""A job feeds every command as its plan does."""

import json
import random
from pathlib import Path

import pytest
from harness import PARTS, box, burin, hatch, leftovers, write_slices
from mishaps import JOB, bytes_of

FORMATS = [
    "scan-2016",
    "scan-2020",
    "xy2",
    "xy2-e",
    "vcd",
    "vcd-e",
    "csv",
    "cli",
    "cli-binary",
    "ovf",
    "lamps",
    "ap238",
]


def random_job(dice):
    share = round(dice.random(), 2)
    write_slices(
        "gaps.cli", [[(1, box(0, 0, 1, 1))] if dice.random() < 0.6 or n == 0 else [] for n in range(12)], "a<b"
    )
    return {
        "include": dice.choice([[], ["generic-steel"]]),
        "parts": [
            {"file": "gaps.cli", "strategy": {"material": {"fractions": [round(1 - share, 2), share]}}},
            {"file": PARTS / "star.cli", "scale": [0.2, 0.2, 1], "translate": [3, 0], "rotate": dice.uniform(0, 90)},
        ][: dice.randint(1, 2)],
        "strategy": {"hatch": {"pattern": dice.choice(["chess", "stripes", "spiral"]), "space": 0.2}},
        "machine": {
            "lasers": [{"field": [-20, -20, 20, 20]}] * dice.randint(1, 2),
            "transport_delay": [[0.5, 0.002]],
        },
    }


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", FORMATS)
def test_a_job_exports_the_bytes_of_its_plan(form, seed):
    dice = random.Random(f"{form} {seed}")
    setting = ["--set", f"strategy.beam.power={dice.randint(100, 300)}"]
    hatch(random_job(dice), "plan.h5", *setting)
    first = dice.randint(1, 5)
    flags = [
        "--format",
        form,
        "--layers",
        f"{first}:{first + (1 if 'vcd' in form else 6)}",
        "--threads",
        dice.randint(1, 4),
    ]
    flags += {"cli": ["--with-power"], "ap238": ["--with-paths"]}.get(form, []) + dice.choice([[], ["--laser", 1]])
    suffix = ".scn" if form.startswith("scan") and seed else ""
    stored = burin("export", "plan.h5", *flags, "-o", f"stored{suffix}", "-q")
    direct = burin("export", "job.json", *setting, *flags, "-o", f"direct{suffix}", "-q")
    assert bytes_of(f"direct{suffix}") == bytes_of(f"stored{suffix}")
    assert set(stored.stderr.splitlines()) <= set(direct.stderr.splitlines())
    assert [path.name for path in Path().glob("*.h5")] + leftovers() == ["plan.h5"]


def test_parts_stream_to_standard_output():
    parts = [PARTS / "star.cli", write_slices("a.cli", [[(1, box(20, 0, 22, 2))]] * 3)]
    burin("hatch", *parts, "-o", "plan.h5")
    flags = ["--format", "xy2", "--field", 100, "--layers", "2:5"]
    burin("export", "plan.h5", *flags, "-o", "out")
    frames = b"".join(file.read_bytes() for file in sorted(Path("out").glob("*.xy2")))
    assert burin("export", *parts, *flags, "--threads", 4, "-o", "-", text=False).stdout == frames


def test_a_job_is_checked_drawn_and_reported_as_its_plan():
    hatch(JOB)
    checks = [json.loads(burin("check", name, "--json", "--layers", "3:6").stdout) for name in ("plan.h5", "job.json")]
    assert {**checks[0], "file": "job.json"} == checks[1] and "gaps" in checks[1]["checked"]
    for name in ("plan.h5", "job.json"):
        burin("plot", name, "--layer", 7, "-o", f"{name}.png")
        burin("report", name, "-o", f"{name}.html")
    assert bytes_of("job.json.png") == bytes_of("plan.h5.png")
    assert bytes_of("job.json.html").replace(b"job.json", b"plan.h5") == bytes_of("plan.h5.html")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["empty.cli"], "nothing to scan"),
        (["open.cli", "--strict"], "unclosed loops"),
        (["a.cli", "--set", "machine.plate=[10,10,20,20]"], "off machine.plate"),
        (["a.cli", "plan.h5"], "must be the only input"),
        (["broken.h5"], "not a burin plan"),
        (["plan.h5", "--set", "strategy.beam.power=1"], "hatch again"),
    ],
)
def test_an_export_refuses_what_hatch_would(words, cause):
    write_slices("empty.cli", [[]])
    write_slices("open.cli", [[(1, box(0, 0, 3, 3))], [(1, box(0, 0, 3, 3)[:4])]])
    burin("hatch", write_slices("a.cli", [[(1, box(0, 0, 3, 3))]]), "-o", "plan.h5")
    Path("broken.h5").write_bytes(bytes(100))
    assert cause in burin("export", *words, "--format", "ovf", "-o", "out", status=2).stderr
    assert not Path("out").exists() and not leftovers()
