import json
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from harness import (
    DEMO,
    PARTS,
    box,
    burin,
    contents_of,
    hatch,
    info,
    layers_of,
    marks_of,
    plan_length,
    succeed,
    write_slices,
)
from steputils import p21

NAME = "</script><b>&'µ\\$$"


@pytest.fixture
def plan():
    """Two lasers that share a part, several styles, every kind of block, and an empty layer."""
    paths = [
        (1, box(0, 0, 12, 6)),
        (0, box(2, 2, 4, 4)),
        (2, [(13, 0), (13, 5), (14, 5)]),
        ("hatches", [(15, 0), (15, 3)]),
    ]
    write_slices("a.cli", [paths, [], paths])
    strategy = {
        "beam": {"id": 7},
        "contour": {"pre_count": 1, "beam": {"power": 150.5, "id": 9}},
        "hatch": {"space": 0.3},
    }
    machine = {"lasers": [{"field": [-1, -1, 10, 10]}, {"field": [5, -1, 16, 10], "sync_delay_us": 20}]}
    return hatch({"parts": [{"file": "a.cli", "name": NAME}], "strategy": strategy, "machine": machine})


def marked_by_scan_xml(root):
    """Length by laser and power."""
    styles = {style.findtext("ID"): style.find("Traveler") for style in root.iter("SegmentStyle")}
    lengths = {}
    for trajectory in root.iter("Trajectory"):
        for path in trajectory.iter("Path"):
            assert int(path.findtext("NumSegments")) == len(path.findall("Segment"))
            ends = [
                complex(float(end.findtext("X")), float(end.findtext("Y")))
                for end in [path.find("Start"), *path.iter("End")]
            ]
            for segment, start, end in zip(path.iter("Segment"), ends, ends[1:], strict=False):
                source = styles[segment.findtext("SegStyle")] if styles else segment
                if source is not None and float(source.findtext("Power")) > 0:
                    key = (
                        int(source.findtext("ID") or trajectory.findtext("TravelerID")),
                        float(source.findtext("Power")),
                    )
                    lengths[key] = lengths.get(key, 0) + abs(end - start)
                    assert (path.findtext("Tag"), segment.findtext("SegmentID")) == (
                        NAME,
                        "7" if key[1] == 280 else "9",
                    )
    return lengths


@pytest.mark.parametrize("dialect", ["scan-2016", "scan-2020"])
def test_scan_xml_marks_the_plans_lengths(plan, dialect):
    result = burin("export", plan, "--format", dialect, "-o", "out")
    assert ("cannot express" in result.stderr) == (dialect == "scan-2016")
    files = sorted(Path("out").iterdir())
    assert [file.name for file in files] == [f"scan_00000{layer}.xml" for layer in (1, 2, 3)]
    with h5py.File(plan) as opened:
        powers = opened["styles"]["power"]
    for file, (_, blocks, _) in zip(files, layers_of(plan), strict=True):
        expected = {}
        for block in blocks:
            key = (block["laser"], powers[block["style"]])
            expected[key] = expected.get(key, 0) + block["mark_length"]
        assert marked_by_scan_xml(ElementTree.parse(file).getroot()) == pytest.approx(expected, rel=1e-5)
    burin("export", plan, "--format", dialect, "-o", "out.scn")
    with zipfile.ZipFile("out.scn") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            file.name: file.read_bytes() for file in files
        }


@pytest.mark.parametrize(("dialect", "schema"), [("scan-2016", "scan-2016.xsd"), ("scan-2020", "scan-alsam.xsd")])
def test_xmllint_accepts_scan_xml(shared, plan, dialect, schema):
    burin("hatch", DEMO, "-o", "demo.h5", "--layers", "20:21", "--set", "strategy.beam.path_mode=constant_build_speed")
    for source in (plan, "demo.h5"):
        burin("export", source, "--format", dialect, "-o", "out")
        assert (
            "validates"
            in succeed("xmllint", "--noout", "--schema", shared / "schemas" / schema, *Path("out").iterdir()).stderr
        )


def test_an_export_replaces_only_an_earlier_export(plan):
    burin("export", plan, "--format", "scan-2020", "-o", "out/")
    burin("export", plan, "--format", "scan-2020", "-o", "out", "--layers", "2:2")
    Path("out/notes.txt").write_text("mine")
    assert "notes.txt" in burin("export", plan, "--format", "scan-2020", "-o", "out", status=2).stderr
    assert sorted(file.name for file in Path("out").iterdir()) == ["notes.txt", "scan_000002.xml"]


@pytest.mark.parametrize(
    ("words", "keeps"),
    [
        (["scan-2016"], "power laser"),
        (["scan-2020"], "power laser"),
        (["ovf"], "power laser"),
        (["cli", "--with-power"], "power"),
        (["cli"], ""),
        (["cli-binary"], ""),
    ],
)
def test_round_trips(plan, words, keeps):
    def described(path):
        with h5py.File(path) as opened:
            powers = opened["styles"]["power"]
        layers = []
        for points, blocks, attributes in layers_of(path):
            rows = []
            for block in blocks:
                extra = (
                    block["kind"] == 1,
                    "power" in keeps and powers[block["style"]],
                    "laser" in keeps and block["laser"],
                )
                rows += [(*extra, *np.round(mark, 4)) for mark in marks_of(points, [block])]
            layers.append((round(attributes["z"], 5), np.array(sorted(rows))))
        return layers

    burin("export", plan, "--format", *words, "-o", "out")
    burin("hatch", "out", "-o", "back.h5")
    for (z, rows), (back_z, back_rows) in zip(described(plan), described("back.h5"), strict=True):
        assert back_z == z
        np.testing.assert_allclose(back_rows, rows, atol=1.1e-4)
    assert info("back.h5")["parts"][0][:13] == NAME[:13]


def test_protoc_decodes_every_ovf_message(plan):
    burin("export", plan, "--format", "ovf", "-o", "out.ovf")
    data = Path("out.ovf").read_bytes()

    def message_at(offset):
        length = shift = 0
        while True:
            length |= (data[offset] & 127) << shift
            offset, shift = offset + 1, shift + 7
            if data[offset - 1] < 128:
                return succeed(
                    "protoc", "--decode_raw", input=data[offset : offset + length], text=False
                ).stdout.decode(), offset + length

    assert data[:4] == b"LVF!"
    offset, blocks = 12, 0
    for _ in range(3):
        table, offset = int.from_bytes(data[offset : offset + 8], "little"), offset + 8
        while offset <= table:
            text, offset = message_at(offset)
            blocks += "\n101 {" in text
    job, offset = message_at(offset)
    assert (offset, message_at(offset)[1]) == (int.from_bytes(data[4:12], "little"), len(data))
    assert blocks == sum(len(layer[1]) for layer in layers_of(plan))
    assert "6: 3" in job
    assert f"1: 0x{np.float32(150.5).view(np.uint32):08x}" in job


def test_ap238_is_parsed_by_steputils_and_read_back_as_the_same_job():
    extras = {
        "small": {"area": 2},
        "hatch": {"min_time_between_adjacent": 0.001, "one_way": True},
        "contour": {"compensate": False},
    }
    job = {
        "include": ["AlSi10Mg", "one-laser"],
        "parts": [{"file": PARTS / "star.cli", "name": NAME}],
        "strategy": extras,
    }
    hatch({**job, "machine": {"plate_temperature_c": 200, "gas_flow_l_per_min": 37.1}})
    burin("export", "plan.h5", "--format", "ap238", "--with-paths", "--layers", "30:31", "-o", "job.stp")
    step = p21.readfile("job.stp")
    simple = [instance.entity for instance in step if p21.is_simple_entity_instance(instance)]
    assert sum(entity.name == "CARTESIAN_POINT" for entity in simple) == sum(
        len(layer[0]) for layer in layers_of("plan.h5")[29:31]
    )
    assert sum(entity.name == "ADDITIVE_TYPE_OPERATION" and entity.params[1] == "pbf threed" for entity in simple) == 10
    text = Path("job.stp").read_text("ascii")
    assert set(re.findall(r"#\d+", text)) == set(re.findall(r"^(#\d+)=", text, re.MULTILINE))
    assert info("job.stp") == {**info("job.json"), "parts": []}
    burin("hatch", "job.stp", PARTS / "star.cli", "-o", "again.h5")
    assert contents_of("again.h5") == contents_of("plan.h5")
    # The standard's own attributes carry the strategy, in whatever unit the file uses.
    foreign = text.replace("'burin settings'", "'other settings'").replace(
        "SI_UNIT(.MILLI.,.METRE.)", "SI_UNIT(.CENTI.,.METRE.)"
    )
    Path("foreign.stp").write_text(foreign)
    zone = info("foreign.stp", "--set", "machine.plate=[0,0,250,250]")["strategy"]["downskin"][0]
    assert (zone["beam"]["power"], zone["hatch"]["space"], zone["high_angle"]) == (60, pytest.approx(0.2), 15)


def simulate_feeder(code, delay_of):
    """Each lit move's middle, with the second powder's share that arrives there; and the total of the pauses."""
    time = paused = 0.0
    place, commanded, arrivals, laid = None, None, [], []
    for line in (line.split() for line in code.splitlines() if not line.startswith(("//", "LASER"))):
        values = {word[0]: float(word[1:]) for word in line if word[0] in "XYZFPMN" and word[1] not in "I"}
        if "N" in values and values["N"] != commanded:
            assert values["M"] + values["N"] == pytest.approx(100)
            arrivals.append(
                (time + delay_of(1 if commanded is None else abs(values["N"] - commanded) / 100), values["N"])
            )
            commanded = values["N"]
        if line[0] == "DELAY":
            time, paused = time + float(line[1]), paused + float(line[1])
        elif line[0] == "LINEAR":
            target = complex(values["X"], values["Y"])
            duration = 0 if place is None else abs(target - place) / values["F"]
            for share in (0.02, 0.5, 0.98) if values["P"] > 0 and duration > 0.01 else ():
                arrived = [mix for when, mix in arrivals if when <= time + share * duration]
                laid.append((place + share * (target - place), arrived[-1]))
            place, time = target, time + duration
    return laid, paused


def test_lamps_starts_the_three_move_examples_changes_early():
    parts = []
    for index, share in enumerate((0, 0.25, 0)):
        write_slices(f"{index}.cli", [[(2, [(100 * index, 0), (100 * index + 100, 0)])]])
        parts.append({"file": f"{index}.cli", "strategy": {"material": {"fractions": [1 - share, share]}}})
    hatch(
        {
            "parts": parts,
            "strategy": {"beam": {"power": 1000, "scan_speed": 5}},
            "machine": {"transport_delay": [[1, 1]]},
        }
    )
    burin("export", "plan.h5", "--format", "lamps", "-o", "out.nc")
    code = Path("out.nc").read_text()
    assert re.findall(r"X(\d+)\S* Y\S+ Z\S+ F5 P1000 (.*)", code) == [
        ("95", "M100 N0"),
        ("100", "M75 N25"),
        ("195", "M75 N25"),
        ("200", "M100 N0"),
        ("300", "M100 N0"),
    ]
    laid, paused = simulate_feeder(code, lambda _: 1)
    assert paused == 1
    assert all(mix == (25 if 100 < place.real < 200 else 0) for place, mix in laid)


def test_lamps_lays_a_graded_mix_where_it_is_wanted():
    write_slices("a.cli", [[(1, box(0, 0, 60, 9))]] * 3)
    material = {"fractions": [0.9, 0.1], "axis": "x", "end_fractions": [0.6, 0.4], "range": [10, 50]}
    hatch({"include": "two-powder-head", "parts": [{"file": "a.cli"}], "strategy": {"material": material}})
    burin("export", "plan.h5", "--format", "lamps", "-o", "out.nc")
    laid, paused = simulate_feeder(
        Path("out.nc").read_text(), lambda change: np.interp(change, [0.01, 0.25, 1], [0.3, 1, 1.5])
    )
    assert len(laid) > 1000
    assert paused > 1.5
    assert max(abs(mix - np.interp(place.real, [10, 50], [10, 40])) for place, mix in laid) <= 0.501


def test_plots_and_comparison_tables_keep_names_as_text(plan):
    burin("plot", plan, "--layer", 1, "-o", "layer.png", "--jumps")
    burin("plot", plan, "--layer", 2, "-o", "layer.svg", "--colour", "time")
    assert Path("layer.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse("layer.svg").getroot().tag.endswith("svg")
    Path(plan).rename('=1+"<b>.h5')
    assert burin("compare", '=1+"<b>.h5', "--csv").stdout.splitlines()[1].startswith('"\'=1+""<b>.h5",')
    assert "<b>" not in burin("compare", '=1+"<b>.h5', "--html").stdout


def test_compare_agrees_with_info_on_a_real_part(shared):
    part = shared / "data/slice2mesh/nugear_coarse.cli"
    vary = ["--vary", "strategy.hatch.pattern=chess,stripes", "--vary", "strategy.hatch.island_shift=[0,0],[1,2]"]
    sampled = json.loads(burin("compare", part, *vary, "--json", "--sample", 8).stdout)
    assert not list(Path().iterdir())
    rows = json.loads(burin("compare", part, *vary, "--json", "--keep-plans", "plans").stdout)
    assert len(rows) == 4
    for row, estimate in zip(rows, sampled, strict=True):
        described, (from_plan,) = info(row["plan"]), json.loads(burin("compare", row["plan"], "--json").stdout)
        for key in ("build_time", "mark_length", "jump_length", "vectors"):
            assert row[key] == from_plan[key] == pytest.approx(described[key], rel=1e-12)
        assert estimate["build_time"] == pytest.approx(row["build_time"], rel=0.15)
        assert sum(row["length_histogram"]["counts"]) == row["vectors"]
        assert row["mark_length"] == pytest.approx(plan_length(row["plan"]))
        assert row["energy_per_volume"] == pytest.approx(
            280 / 1200 * row["mark_length"] / info(part)["solid_volume_mm3"], rel=1e-4
        )
