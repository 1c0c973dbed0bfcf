"""Finished paths keep the values of their file, or a message names what is lost. The inputs are encoded here."""

import json
import shutil
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import box, burin, hatch, layers_of, marks_of, write_slices


def run(name, status=0, **job):
    """Each layer's rows of x, y, x, y, power and speed; and the warnings and errors."""
    Path("job.json").write_text(json.dumps({"parts": [{"file": str(name)}], **job}))
    result = burin("hatch", "job.json", "-o", "plan.h5", "--threads", 1, status=status)
    told = "\n".join(line for line in result.stderr.splitlines() if "warning:" in line or "error:" in line)
    if status:
        return [], told
    with h5py.File("plan.h5") as plan:
        beams = [(style["power"], style["scan_speed"]) for style in plan["styles"][:]]
    layers = [
        [(*np.round(mark, 3), *beams[block["style"]]) for block in blocks for mark in marks_of(points, [block])]
        for points, blocks, _ in layers_of("plan.h5")
    ]
    return layers, told


def varint(value):
    value %= 1 << 64
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def field(tag, value):
    if isinstance(value, float):
        return varint(tag << 3 | 5) + struct.pack("<f", value)
    if isinstance(value, int):
        return varint(tag << 3) + varint(value)
    return varint(tag << 3 | 2) + varint(len(value)) + value


def packed(*values):
    return field(1, struct.pack(f"<{len(values)}f", *values))


def stroke(y=0, key=1):
    return field(2, packed(0, y, 10, y)) + field(50, key)


def mark(y=0, power=100, speed=500):
    return (0, y, 10, y, power, speed)


def parameters(values, key=1):
    return field(3, field(1, key) + field(2, values))


BEAM = field(1, 100.0) + field(2, 500.0)
JOB = parameters(BEAM)
Z = field(4, 0.04)


def ovf(blocks, plane=b"", job=JOB):
    """One work plane; none if `blocks` is None."""
    data = bytearray(b"LVF!" + bytes(16))

    def put(message):
        offset = len(data)
        data.extend(varint(len(message)) + message)
        return offset

    if blocks is not None:
        entries = b"".join(field(2, put(block)) for block in blocks)
        data[12:20] = struct.pack("<Q", put(field(1, put(Z + plane)) + entries))
    data[4:12] = struct.pack("<Q", put(field(1, put(job)) + (b"" if blocks is None else field(2, varint(12)))))
    Path("a.ovf").write_bytes(data)
    return "a.ovf"


UNPACKED = b"".join(field(1, value) for value in (0.0, 1.0, 10.0, 1.0))
HONOURED = {
    "omitted power": ([stroke()], b"", parameters(field(2, 500.0)), [mark(power=0)]),
    "last number": ([stroke(key=7) + field(50, 1)], b"", parameters(BEAM + field(1, 50.0)), [mark(power=50)]),
    "last entry": ([stroke()], b"", JOB + parameters(field(2, 9.0)), [mark(power=0, speed=9)]),
    "negative key": ([stroke(key=-2)], b"", parameters(BEAM, -2), [mark()]),
    "block repeats": ([stroke() + field(54, 2), stroke(1)], b"", JOB, [mark()] * 3 + [mark(1)]),
    "plane repeats": ([stroke() + field(54, 1), stroke(1)], field(9, 1), JOB, [mark(), mark(), mark(1)] * 2),
    "unpacked": ([field(2, packed(0, 0, 10, 0) + UNPACKED) + field(50, 1)], b"", JOB, [mark(), mark(1)]),
    "merged": ([field(2, packed(0, 1)) + field(2, packed(10, 1)) + field(50, 1)], b"", JOB, [mark(1)]),
    "last kind": ([field(1, packed(5, 5, 6, 6)) + stroke()], b"", JOB, [mark()]),
    "moved": ([stroke()], field(3, 7.0), JOB, [mark(7)]),
    "blocks in the plane": ([], field(1, stroke()) + field(1, stroke(1)), JOB, [mark(), mark(1)]),
    "planes in the job": (None, b"", JOB + field(1, Z + field(1, stroke())), [mark()]),
    "the machine's own delay": ([stroke()], b"", parameters(BEAM + field(11, 100.0)), [mark()]),
    "unused parameters": ([stroke()], b"", JOB + parameters(field(3, 1.0), 2), [mark()]),
}


@pytest.mark.parametrize("case", HONOURED)
def test_ovf_is_decoded_by_protobufs_rules(case):
    *parts, marks = HONOURED[case]
    assert run(ovf(*parts)) == ([marks], "")


def test_an_ovf_plane_is_turned_and_then_moved():
    layers, told = run(ovf([stroke(1)], field(2, 50.0) + field(7, 90.0)))
    assert layers == [[(49, 0, 49, 10, 100, 500)]]
    assert "turned by 90" in told


def test_ovf_names_each_loss_once():
    numbers = {3: 1.0, 4: 9.0, 5: 900.0, 7: 1000, 10: 2, 13: 20.0, 19: 5.0, 24: 1, 25: field(2, 1.0), 27: 2, 28: 1}
    beam = BEAM + b"".join(field(*pair) for pair in numbers.items()) + field(130, 1)
    job = parameters(beam) + parameters(beam, 2) + parameters(field(1, 70.0), 3) + field(6, 5)
    blocks = [stroke(), stroke(1, 2), field(10, field(1, 500)), field(13, b""), stroke(2, 9), stroke(3, 3)]
    layers, told = run(ovf(blocks, field(12, 1.0) + field(8, 7), job))
    assert layers == [[mark(), mark(1), mark(2, 280, 1200), mark(3, 70, 1200)]]
    losses = (
        "focus shift|point exposure|jump speed|pulsing|file's skywriting|laser-on delay|timing of sky|wobble|gradient|"
        "beam shape|blending|field 130|pauses|synchronisation|key 9|speed of 0|axis|5 work planes|7 blocks"
    )
    assert [words for words in losses.split("|") if told.count(words) != 1] == []
    assert all("a.ovf: byte " in line for line in told.splitlines())


def test_ovf_blocks_that_are_stored_twice_are_scanned_once():
    layers, told = run(ovf([stroke()], field(1, stroke())))
    assert layers == [[mark()]]
    assert "copies" in told


@pytest.mark.parametrize(
    ("block", "plane", "words"),
    [
        (stroke(), field(5, 30.0), "tilted"),
        (stroke() + field(54, -1), b"", "repeats"),
        (stroke() + field(54, 9999), field(9, 9999), "repeats"),
        (field(4, b""), b"", "arcs"),
        (field(2, packed(0, 0, 1)), b"", "whole points"),
    ],
)
def test_ovf_refusals(block, plane, words):
    assert words in run(ovf([block], plane), status=2)[1]


def slices(*commands, header=""):
    start = f"$$HEADERSTART\n$$ASCII\n$$UNITS/1\n{header}$$HEADEREND\n$$GEOMETRYSTART\n$$LAYER/0.04"
    return "\n".join([start, *commands, "$$GEOMETRYEND\n"])


def hatches(y=0):
    return f"$$HATCHES/1,1,0,{y},10,{y}"


def section(name, power="100 watt", speed="500 mm/s"):
    return f"[{name}]\r\nLaserSpeed = {speed}\r\nLaserPower = {power}\r\nFocusShift = 0 mm\r\n"


def ilt(members):
    with zipfile.ZipFile("a.ilt", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return "a.ilt"


def folder(members):
    Path("parts").mkdir()
    for name, text in members.items():
        Path("parts", name).write_text(text)
    return "parts"


@pytest.mark.parametrize("pack", [ilt, folder])
def test_ilt_members_keep_their_parameters_in_any_unit(pack):
    text = section("A.CLI") + section("b", "0.2 kW", "1.5 m/s")
    members = {"a.cli": slices(hatches()), "b.cli": slices(hatches(1)), "modelsection_param.txt": text}
    assert run(pack(members)) == ([[mark(), mark(1, 200, 1500)]], "")
    if pack is folder:
        assert run("parts/b.cli") == ([[mark(1, 200, 1500)]], "")


def test_ilt_subfolders_have_their_own_parameters():
    members = {"x/a.cli": slices(hatches()), "x/p.txt": section("a.cli"), "__MACOSX/x/._a.cli": "?"}
    members |= {"y/a.cli": slices(hatches(1)), "y/p.txt": section("a.cli", "50")}
    assert run(ilt(members)) == ([[mark(), mark(1, 50)]], "")


@pytest.mark.parametrize("pack", [ilt, folder])
def test_ilt_names_what_is_missing_or_lost(pack):
    text = section("b.cli") + "PointDistance = 200 um\nWobble = 1\n" + section("a.cli") + section("gone.cli")
    members = {f"{name}.cli": slices(hatches(y)) for y, name in enumerate(["a", "b", "cube"])}
    layers, told = run(pack({**members, "p.txt": text, "more.ovf": "?"}))
    assert layers == [[mark(), mark(1), mark(2, 280, 1200)]]
    assert any("cube.cli" in line and "job's power and speed" in line for line in told.splitlines())
    for words in ("line 5: PointDistance", "Wobble", "gone.cli", "b.cli before a.cli", "more.ovf"):
        assert words in told


def test_notes_do_not_make_a_folder_of_outlines_an_ilt():
    write_slices(Path(folder({"notes.txt": "LaserPower = 100"}), "a.cli"), [[(1, box(0, 0, 2, 2))]])
    layers, told = run("parts")
    assert len(layers[0]) > 20
    assert told == ""


def test_ilt_power_in_per_cent_is_refused():
    assert "per cent" in run(ilt({"a.cli": slices(hatches()), "p.txt": section("a.cli", "40 %")}), status=2)[1]


def test_a_folder_reads_a_whole_build_unless_it_has_parts():
    shutil.move(ovf([stroke()]), folder({"notes.txt": "mine"}))
    assert run("parts") == ([[mark()]], "")
    Path("parts/b.cli").write_text(slices(hatches(1)))
    Path("parts/more").mkdir()
    Path("parts/more/c.cli").write_text(slices(hatches(2)))
    layers, told = run("parts")
    assert layers == [[mark(1, 280, 1200)]]
    assert "a.ovf and more/" in told


def test_common_layer_power_in_the_header_holds_for_both_encodings():
    header = "$$POWER/100\n$$SPEED/500\n"
    Path("a.cli").write_text(slices(hatches(), "$$POWER/0", "$$FOCUS/0", hatches(1), header=header))
    assert run("a.cli") == ([[mark(), mark(1, 0)]], "")
    records = struct.pack("<HfHii4f", 127, 0.04, 132, 1, 1, 0, 0, 10, 0)
    Path("b.cli").write_bytes(f"$$HEADERSTART\n$$BINARY\n$$UNITS/1\n{header}$$HEADEREND".encode() + records)
    assert run("b.cli") == ([[mark()]], "")


def test_common_layer_names_the_first_paths_without_a_value():
    commands = ["$$SPEED/500", hatches(), "$$POWER/100", "$$POWERS/0,9", "$$PARAM/jump_delay,int,1", hatches(1)]
    Path("a.cli").write_text(slices(*commands, header="$$FOCUS/2\n"))
    layers, told = run("a.cli")
    assert layers == [[mark(power=280), mark(1)]]
    for words in ("line 9: these finished paths take the job's power,", "$$POWERS", "jump_delay", "line 4: $$FOCUS"):
        assert words in told


def tag(name, *contents, **children):
    inner = "".join(map(str, contents)) + "".join(tag(*child) for child in children.items())
    return f"<{name}>{inner}</{name}>"


def scan_path(*segment, y=0, **children):
    return tag("Path", tag("Start", X=0, Y=y), tag("Segment", *segment, tag("End", X=10, Y=y)), **children)


def test_scan_2020_names_each_loss():
    leader = tag("Traveler", tag("Wobble", On=1), ID=1, Power=100, SpotSize=80, PulseRate=9)
    follower = tag("Traveler", ID=2, Power=50, SyncDelay=70)
    styles = [("both", leader + follower), ("dark", tag("Traveler", ID=1)), ("both", leader)]
    paths = scan_path(tag("SegStyle", "both"), SkyWritingMode=2, Wait=5) + scan_path(tag("SegStyle", "dark"), y=1)
    text = tag(
        "Layer",
        tag("Header", LayerThickness=0.04),
        VelocityProfileList=tag("VelocityProfile", ID=1, Velocity=500, LaserOnDelay=30),
        SegmentStyleList="".join(tag("SegmentStyle", own, ID=name, VelocityProfileID=1) for name, own in styles),
        TrajectoryList=tag("Trajectory", paths),
    )
    Path("scan_1.xml").write_text(text)
    layers, told = run("scan_1.xml")
    assert layers == [[mark(), mark(power=50)]]
    losses = "wobble|PulseRate|FollowMe|sync delay|spot size|no <Power>|same ID|skywriting|<Wait>|laser-on|sequential"
    assert [words for words in losses.split("|") if told.count(words) != 1] == []


def test_scan_2016_counts_profiles_one_way_in_a_whole_file():
    profiles = tag("VelocityProfile", ID=1, Velocity=500, tL2=40) + tag("VelocityProfile", ID=2, Velocity=900)
    paths = [scan_path(tag("Power", 100), tag("idxVelocityProfile", y), y=y) for y in (0, 1)]
    trajectory = tag("Trajectory", *paths, TravelerID=1, SyncDelay=200)
    Path("scan_1.xml").write_text(tag("Build", tag("VelocityProfileList", profiles), trajectory))
    layers, told = run("scan_1.xml")
    assert layers == [[mark(), mark(1, speed=900)]]
    assert all(words in told for words in ("places in the list", "laser-off delay of 40", "sync delay of 200"))


def test_an_slc_web_is_lines_and_encloses_nothing():
    head = b"-SLCVER 2.0 -UNIT MM -TYPE WEB\r\n\x1a" + bytes(256) + struct.pack("<B4f", 1, 0, 0.04, 0.1, 0)
    Path("a.slc").write_bytes(head + struct.pack("<f3I6ffI", 0, 1, 3, 0, 0, 0, 10, 0, 10, 5, 0.04, 0xFFFFFFFF))
    layers, told = run("a.slc")
    assert [row[:4] for row in layers[0]] == [(0, 0, 10, 0), (10, 0, 10, 5)]
    assert "support" in told
    assert "compensation" in told


@pytest.mark.parametrize("words", [["scan-2016"], ["scan-2020"], ["ovf"], ["cli", "--with-power"], ["cli-binary"]])
def test_a_round_trip_on_the_same_machine_warns_only_of_lost_power(words):
    write_slices("a.cli", [[(1, box(0, 0, 12, 6))]] * 2)
    machine = {"jump_speed": 7000, "laser_on_delay_us": 12.3, "acceleration": 3e6, "lasers": [{"sync_delay_us": 20}]}
    hatch({"parts": [{"file": "a.cli"}], "strategy": {"beam": {"id": 7}}, "machine": machine}, "first.h5")
    burin("export", "first.h5", "--format", *words, "-o", "out")
    told = run("out", machine=machine)[1]
    assert "job's power and speed" in told if words == ["cli-binary"] else told == ""


def test_scan_xml_layers_have_the_thickness_that_they_state():
    Path("scan").mkdir()
    style = tag(
        "SegmentStyle", tag("Traveler", ID=1, Power="1<!-- a comment -->25", SpotSize=80), ID=1, VelocityProfileID=1
    )
    for number, thickness in enumerate([0.03, 0.03, 0.09, 0.03], 1):
        text = tag(
            "Layer",
            tag("Header", LayerThickness=thickness, AbsoluteHeight=number * thickness),
            VelocityProfileList=tag("VelocityProfile", ID=1, Velocity=500),
            SegmentStyleList=style,
            TrajectoryList=tag("Trajectory", scan_path(tag("SegStyle", 1))),
        )
        Path(f"scan/scan_{number}.xml").write_text(text)
    layers, told = run("scan")
    assert layers == [[mark(power=125)]] * 4 and "scan_3.xml: its AbsoluteHeight" in told
    assert [own["thickness"] for _, _, own in layers_of("plan.h5")] == [0.03, 0.03, 0.09, 0.03]


def test_an_ilt_number_in_groups_is_refused():
    assert (
        "1 200"
        in run(ilt({"a.cli": slices(hatches()), "a_param.txt": section("a.cli", speed="1 200 mm/s")}), status=2)[1]
    )
