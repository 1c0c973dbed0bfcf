"""Jobs and names as people type and save them."""

import json
import os
import zipfile
from pathlib import Path

import h5py
import pytest
from harness import PARTS, ROOT, box, burin, info, write_slices

FOREIGN = [("cp932", "部品"), ("gbk", "零件"), ("cp1251", "Деталь"), ("cp1250", "Těleso"), ("cp932", "歯車 あ")]


def run(*words, **options):
    return burin(*words, errors="surrogateescape", **options)


def square(path, label="part"):
    return write_slices(path, [[(1, box(0, 0, 3, 3))]] * 2, label)


def refusal_of(job, *words):
    Path("job.json").write_bytes(job.encode() if isinstance(job, str) else job)
    return burin("hatch", "job.json", "-o", "plan.h5", *words, status=2).stderr


def test_trailing_commas_and_quoted_values_are_read():
    Path("typed.json").write_text(
        r"""{"parts": [{"file": "a", "name": "x,]\",}", "scale": "2", "support": "true", "translate": ["1", " -2.5",],
             "array": {"count": ["2", "1"], "pitch": [9, 9], /* , */ }, }, // it's "last",
            ], "strategy": {"hatch": {"space": "0.08", "one_way": "False",},},}"""
    )
    part = {"file": "a", "name": 'x,]",}', "scale": 2, "support": True, "translate": [1, -2.5]}
    job = {"parts": [{**part, "array": {"count": [2, 1], "pitch": [9, 9]}}], "strategy": {"hatch": {"space": 0.08}}}
    Path("strict.json").write_text(json.dumps(job))
    typed = info("typed.json", "--set", 'machine={"Plate": [0, 0, "90", 90,],}', "--set", 'layer_thickness="0.05"')
    assert typed == info("strict.json", "--set", "machine.plate=[0,0,90,90]", "--set", "layer_thickness=0.05")


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        ('{"parts": [,]}', "not valid JSON"),
        ('{"parts": [{},,]}', "not valid JSON"),
        ('{"layer_thickness": "0,08"}', "decimal comma"),
        ('{"layer_thickness": "0.08 mm"}', "has a unit"),
        ('{"layer_thickness": 0.08 mm}', "has a unit"),
        ('{"layer_thickness": "nan"}', "not a finite number"),
        ('{"strategy": {"contour": {"pre_count": "1.5"}}}', "whole number"),
        ("{'parts': []}", "double quotes"),
        (r'{"parts": [{"file": "C:\Users\me\a.stl"}]}', "backslash"),
        (r'{"parts": [{"file": "parts\unit.stl"}]}', "backslash"),
        (r'{"parts": [{"file": "layers\"}]}', "backslash"),
        (r'{"parts": [{"file": "layers\", "rotate": 5}]}', "backslash"),
        (r'{"parts": [{"file": "parts\new\table.stl"}]}', r'"parts\new\table.stl": in JSON a backslash'),
        (r'{"include": "profiles\base.json"}', "backslash"),
        (r'{"parts": [{"file": "C:\\parts\\a.stl"}]}', "drive letter"),
        (r'{"parts": [{"file": "\\\\server\\a.stl"}]}', "network path"),
        ('{"parts": [{"file": "表.stl"}]}'.encode("cp932"), "save it as UTF-8"),
        ('{"parts": [{"file": "Деталь.stl"}]}'.encode("cp1251"), "save it as UTF-8"),
    ],
)
def test_a_slip_is_named(job, cause):
    message = refusal_of(job)
    assert "job.json" in message
    assert cause in message


def test_a_slip_in_a_setting_is_named():
    assert "backslash" in refusal_of("{}", "--set", r'parts=[{"file": "C:\Users\a.stl"}]')
    assert "drive letter" in refusal_of("{}", r"C:\Users\a.stl")
    assert "decimal comma" in refusal_of("{}", "--set", "layer_thickness=0,05")


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("power", "strategy.beam.power"),
        ("powr", "strategy.beam.power"),
        ("laser_power", "strategy.beam.power"),
        ("speed", "strategy.beam.scan_speed"),
        ("scanSpeed", "strategy.beam.scan_speed"),
        ("hatch_distance", "strategy.hatch.space"),
        ("contour_power", "strategy.contour.beam.power"),
        ("thickness", "layer_thickness"),
        ("part", "parts"),
        ("beam", "strategy.beam"),
        ("jump_speed", "machine.jump_speed"),
        ("strategy.power", "strategy.beam.power"),
        ("strategy.thickness", "layer_thickness"),
        ("strategy.hatch.power", "strategy.beam.power"),
        ("strategy.hatch.spacing", "space"),
        ("strategy.contour.speed", "strategy.contour.beam.scan_speed"),
        ("strategy.downskin.0.power", "strategy.downskin.0.beam.power"),
        ("parts.1.power", "parts.1.strategy.beam.power"),
        ("parts.1.rotation", "rotate"),
        ("machine.jump_delay", "jump_delay_us"),
        ("machine.speed", "jump_speed"),
        ("strategy.contour.count", "post_count"),
        ("banana", None),
        ("strategy.beam.colour", None),
    ],
)
def test_an_unknown_key_leads_to_the_one_that_was_meant(key, meant):
    message = refusal_of(
        '{"parts": [{"file": "a"}], "strategy": {"overrides": [{"layers": [1, 2]}]}}', "--set", f"{key}=1"
    )
    assert f'did you mean "{meant}"' in message if meant else "did you mean" not in message


@pytest.mark.parametrize(("encoding", "name"), FOREIGN)
def test_a_name_in_an_undeclared_code_page_is_warned_of_and_keeps_its_bytes(encoding, name):
    raw = name.encode(encoding)
    Path("label.cli").write_bytes(Path(square("plain.cli", "LABEL-HERE")).read_bytes().replace(b"LABEL-HERE", raw))
    Path("job.json").write_bytes(b'{"parts": [{"file": "plain.cli", "name": "' + raw + b'"}]}')
    stem = os.fsdecode(raw) + ".stl"
    Path(stem).write_bytes((PARTS / "slope30.stl").read_bytes())
    with zipfile.ZipFile("member.ilt", "w") as archive:
        archive.write("plain.cli", "x" * len(raw) + ".cli")
    Path("member.ilt").write_bytes(Path("member.ilt").read_bytes().replace(b"x" * len(raw) + b".cli", raw + b".cli"))
    for source in ("label.cli", "job.json", stem, "member.ilt"):
        assert "Windows-1252" in run("hatch", source, "-o", "plan.h5", "--layers", "1:1").stderr
        (stored,) = info("plan.h5")["parts"]
        assert b"".join(letter.encode("cp1252", "ignore") or letter.encode("latin-1") for letter in stored) == raw
    assert "1252" not in run("hatch", "label.cli", "-o", "plan.h5", "--set", "parts.0.name=mine").stderr


@pytest.mark.parametrize(("encoding", "name"), [("utf-8", "部品 äöü"), ("cp1252", "Größe Ø10")])
def test_a_name_that_is_not_in_doubt_gets_no_warning(encoding, name):
    Path("a.cli").write_bytes(Path(square("a.cli", name)).read_text(encoding="utf-8").encode(encoding))
    assert (info("a.cli")["parts"], info("a.cli")["warnings"]) == ([name], [])


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        ("Shift_JIS", "cp932", "表部品"),
        ("GB2312", "gbk", "支"),
        ("windows-1251", "cp1251", "Деталь"),
        ("ISO-8859-2", "iso8859-2", "Łożysko"),
        ("ISO-8859-1", "latin-1", "Pièce"),
        ("ISO-8859-1", "utf-8", "Pièce"),
        ("UTF-16", "utf-16", "部品"),
    ],
)
def test_xml_is_read_as_it_declares(declared, encoding, name):
    seed = ROOT / "tests/fuzz/seeds/layer_xml/triangle.xml"
    text = seed.read_text().split("?>")[-1].replace(f">{info(seed)['parts'][0]}<", f">{name}<")
    Path("layer_1.xml").write_bytes(f'<?xml version="1.0" encoding="{declared}"?>{text}'.encode(encoding))
    found = info("layer_1.xml")
    assert found["parts"][0] == name
    assert not any("1252" in warning for warning in found["warnings"])


def test_a_file_with_a_latin_1_name_goes_through_every_command():
    path = Path("Maße", os.fsdecode(b"Tr\xe4ger/Geh\xe4use.cli"))
    path.parent.mkdir(parents=True)
    square(path, "")
    for encoding in ("utf-8", "cp1252"):
        Path(f"{encoding}.json").write_bytes('{"parts": [{"file": "Maße/Träger/Gehäuse.cli"}]}'.encode(encoding))
    for source in (path, path.parent, "utf-8.json", "cp1252.json"):
        run("hatch", source, "-o", "plan.h5", "--strict")
        assert "gaps" in run("check", "plan.h5", "--strict").stdout
    assert json.loads(run("hatch", path, "-o", "plan.h5", "--resume", "--json").stdout)["already_whole"]
    assert info("plan.h5")["parts"] == info(path)["parts"] == ["Gehäuse"]
    run("report", "plan.h5", "-o", "report.html")
    assert "Gehäuse" in Path("report.html").read_text(encoding="utf-8")
    for name in ("scan-2020", "ovf", "cli", "ap238"):
        run("export", "plan.h5", "--format", name, "-o", name)
    with h5py.File("plan.h5") as plan:
        job = plan.attrs["job"]
    assert json.loads(job)["parts"][0]["file"].endswith("Maße/Träger/Gehäuse.cli")
    Path("again.json").write_text(job, encoding="utf-8")
    run("hatch", "again.json", "-o", "again.h5")
