"""After a failed flush, the cache shows bytes that the disk does not have."""

import signal
from pathlib import Path

import numpy as np
import pytest
from harness import BURIN, hatch, tool
from mishaps import HATCH, JOB, bytes_of, command_and_its_bytes, mocked, suspended


def on_lossy_disk(words, **variables):
    Path("disk").mkdir(exist_ok=True)
    return tool(BURIN, *words, "--resume", env=mocked("lossy_disk", disk=Path("disk").resolve(), **variables))


def remount(output):
    """Makes the files show what the disk holds. Returns how many bytes that changes."""
    changed = 0
    for file in Path(output).iterdir() if Path(output).is_dir() else [Path(output)]:
        states = Path("disk", str(file.stat().st_ino))
        contents = np.fromfile(file, np.uint8)
        lost = np.flatnonzero(np.fromfile(states, np.uint8)[: len(contents)]) if states.exists() else []
        changed += np.count_nonzero(contents[lost])
        contents[lost] = 0
        contents.tofile(file)
    return changed


@pytest.mark.parametrize("dies", [0, 1])
@pytest.mark.parametrize("form", [None, "scan-2020", "ovf"])
def test_work_whose_flush_failed_is_done_again(form, dies):
    words, whole = command_and_its_bytes(form)
    assert on_lossy_disk(words, failing_flush=1, dies_at_flush=dies).returncode == (-signal.SIGKILL if dies else 1)
    assert not Path("out").exists()
    resumed = on_lossy_disk(words)
    assert resumed.returncode == 0
    assert remount("out") == 0
    assert bytes_of("out") == whole
    assert dies or "keeping" not in resumed.stdout


def test_the_stand_in_loses_data():
    hatch(JOB)
    on_lossy_disk(HATCH, failing_flush=1)
    assert remount("out.partial/data") > Path("plan.h5").stat().st_size / 2


def test_layers_of_an_earlier_flush_outlast_a_failed_one():
    whole = bytes_of(hatch(JOB))
    with suspended([*HATCH, "--threads", 1], 60) as run:
        run.send_signal(signal.SIGTERM)
    failed = on_lossy_disk(HATCH, failing_flush=2)
    assert (run.returncode, failed.returncode) == (1, 1)
    resumed = on_lossy_disk(HATCH)
    kept = [line for line in resumed.stderr.splitlines() if line.startswith("resuming")]
    assert len(kept) == 1 and kept[0] in failed.stderr
    assert remount("out") == 0
    assert bytes_of("out") == whole
