"""Mount points, permissions, time zones, closed streams and refused threads."""

import os
import stat
import subprocess
import zipfile
from pathlib import Path

import pytest
from harness import BURIN, burin, hatch, leftovers, succeed, tool
from mishaps import HATCH, JOB, bytes_of, command_and_its_bytes, mocked, suspended

FRAMES = ["export", "plan.h5", "--format", "xy2", "--layers"]


def with_mounts(text):
    if tool("unshare", "-rm", "true").returncode != 0:
        pytest.skip("this system allows no private mounts")
    return tool("unshare", "-rm", "bash", "-ec", f'burin() {{ {BURIN} "$@"; }}; {text}')


@pytest.mark.parametrize("mount", ["-t tmpfs none", "--bind real"])
def test_an_export_fills_a_mount_point(mount):
    hatch(JOB)
    burin(*FRAMES, "2:3", "-o", "expected")
    export = "burin " + " ".join(FRAMES)
    result = with_mounts(
        f"""mkdir out real; mount {mount} out; mkdir out/lost+found
        {export} 1:4 -o out; {export} 2:3 -o out/; rmdir out/lost+found; diff -r out expected"""
    )
    assert (result.returncode, leftovers()) == (0, []), result.stdout + result.stderr


def test_an_export_fills_a_folder_whose_parent_is_write_protected():
    # In a user namespace of its own, root too is bound by modes.
    unprivileged = ["unshare", "-U"] if os.geteuid() == 0 else []
    if tool(*unprivileged, "true").returncode != 0:
        pytest.skip("this system allows no user namespaces")
    hatch(JOB)
    burin(*FRAMES, "2:3", "-o", "expected")
    Path("share/out").mkdir(parents=True)
    Path("share").chmod(0o555)
    assert tool(*unprivileged, "mkdir", "share/other").returncode != 0
    succeed(*unprivileged, BURIN, *FRAMES, "2:3", "-o", "share/out")
    assert bytes_of("share/out") == bytes_of("expected")


def test_a_mounted_file_is_refused_before_any_work():
    hatch(JOB)
    result = with_mounts("touch out real; mount --bind real out; burin hatch job.json -o out")
    assert (result.returncode, "mount its folder" in result.stderr, leftovers()) == (2, True, [])


@pytest.mark.parametrize(
    "words", [HATCH, ["export", "plan.h5", "--format", "ovf", "-o", "out"], ["report", "plan.h5", "-o", "out"]]
)
def test_a_replaced_file_keeps_its_mode_and_group(words):
    hatch(JOB)
    Path("out").touch()
    group = 4242 if os.geteuid() == 0 else os.getegid()
    os.chown("out", -1, group)
    Path("out").chmod(0o460)
    burin(*words)
    found = Path("out").stat()
    assert (stat.S_IMODE(found.st_mode), found.st_gid, found.st_size > 0) == (0o460, group, True)


def test_a_replaced_file_keeps_its_access_list():
    hatch(JOB, "out")
    # Version 2; then the owner, user 4242, the group, the mask and others.
    entries = bytes.fromhex(
        "02000000 01000600ffffffff 0200040092100000 04000000ffffffff 10000400ffffffff 20000000ffffffff"
    )
    try:
        os.setxattr("out", "system.posix_acl_access", entries)
    except OSError:
        pytest.skip("this file system has no access lists")
    burin(*HATCH)
    assert os.getxattr("out", "system.posix_acl_access") == entries


def test_a_replaced_folder_keeps_its_modes():
    hatch(JOB)
    burin(*FRAMES, "1:2", "-o", "out")
    modes = {Path("out"): 0o2750, Path("out/manifest.json"): 0o600}
    for path, mode in modes.items():
        path.chmod(mode)
    burin(*FRAMES, "1:1", "-o", "out")
    assert {path: stat.S_IMODE(path.stat().st_mode) for path in modes} == modes


def test_an_archive_is_the_same_in_every_time_zone():
    hatch(JOB)
    archives = set()
    for zone in ("UTC0", "JST-9", "EST5EDT,M3.2.0,M11.1.0", "LINT-14"):
        burin(
            "export",
            "plan.h5",
            "--format",
            "scan-2020",
            "--layers",
            "1:2",
            "-o",
            "a.scn",
            env={**os.environ, "TZ": zone},
        )
        archives.add(bytes_of("a.scn"))
    assert len(archives) == 1
    assert zipfile.ZipFile("a.scn").infolist()[0].date_time == (2020, 3, 23, 12, 0, 0)


def test_a_run_goes_on_without_standard_error():
    """The job has notes and a warning to print."""
    whole = bytes_of(hatch({**JOB, "strategy": {"hatch": {"stripe_width": 3}}}))
    reading, writing = os.pipe()
    os.close(reading)
    subprocess.run([BURIN, *HATCH], stderr=writing, stdout=subprocess.DEVNULL, check=True)
    os.close(writing)
    assert bytes_of("out") == whole
    burin("export", "plan.h5", "--format", "cli", "-o", "expected")
    succeed("bash", "-c", f"{BURIN} export plan.h5 --format cli -o out <&- 2>&-")
    assert bytes_of("out") == bytes_of("expected")


def test_a_result_that_cannot_be_printed_is_a_failure():
    hatch(JOB)
    assert tool("bash", "-c", f"{BURIN} info plan.h5 >&-").returncode == 1


@pytest.mark.parametrize("left", [0, 2])
def test_a_run_does_with_the_threads_that_start(left):
    whole = bytes_of(hatch(JOB))
    result = burin(*HATCH, "--threads", 16, env=mocked("refusals", threads_left=left))
    assert f"using {left + 1} of 16 threads" in result.stderr
    assert bytes_of("out") == whole


@pytest.mark.parametrize("form", [None, "scan-2020", "ovf"])
@pytest.mark.parametrize("harm", [Path.unlink, lambda path: os.truncate(path, 10)], ids=["removed", "cut"])
def test_work_that_something_else_has_harmed_is_not_published(form, harm):
    words, whole = command_and_its_bytes(form)
    with suspended([*words, "--threads", 1], 40) as run:
        harm(min(Path("out.partial/pieces").iterdir()) if form else Path("out.partial/data"))
    assert (run.returncode, Path("out").exists()) == (1, False)
    burin(*words, "--resume")
    assert bytes_of("out") == whole


def test_files_put_into_the_folder_during_an_export_are_not_lost():
    hatch(JOB)
    with suspended([*FRAMES, "1:4", "-o", "out"], 5) as run:
        Path("out").mkdir()
        Path("out/notes.txt").write_text("mine")
    assert (run.returncode, bytes_of("out")) == (1, {"notes.txt": b"mine"})
    Path("out/notes.txt").unlink()
    assert "keeping 4" in burin(*FRAMES, "1:4", "-o", "out", "--resume").stdout


def test_a_folder_that_is_being_filled_is_no_input():
    burin("export", hatch(JOB), "--format", "scan-2020", "-o", "scan")
    Path("scan/.burin.partial").mkdir()
    assert "has not finished" in burin("hatch", "scan", "-o", "out", status=2).stderr


def test_a_link_to_an_output_that_is_not_there_yet_is_followed():
    Path("store").mkdir()
    Path("out").symlink_to("store/plan.h5")
    hatch(JOB, "out")
    assert Path("out").is_symlink() and Path("store/plan.h5").is_file()
