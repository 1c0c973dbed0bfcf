import fcntl
import os
import signal
import time
from pathlib import Path

import h5py
import pytest
from harness import burin, hatch, info, leftovers
from mishaps import HATCH, JOB, bytes_of, mocked, suspended, with_fault

NO_LOCKS = [37, 38, 524]  # ENOLCK, ENOSYS, and the kernel's own ENOTSUPP


def test_two_runs_cannot_write_one_output():
    hatch(JOB)
    Path("out.partial").mkdir()
    with Path("out.partial/burin.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another burin" in burin(*HATCH, status=1).stderr


@pytest.mark.parametrize(("first", "second"), [*((code, code) for code in NO_LOCKS), (0, 38), (38, 0)])
def test_nor_can_they_where_there_are_no_locks(first, second):
    whole = bytes_of(hatch(JOB))
    with suspended(HATCH, 40, lock_errno=first) as run:
        assert "another burin" in burin(*HATCH, status=1, env=mocked("refusals", lock_errno=second)).stderr
    assert (run.returncode, bytes_of("out") == whole, leftovers()) == (0, True, [])


def test_a_dead_owner_is_noticed_without_locks():
    whole = bytes_of(hatch(JOB))
    with suspended(HATCH, 60, lock_errno=38) as run:
        run.send_signal(signal.SIGKILL)
    assert "keeping" in burin(*HATCH, "--resume", "--strict", env=mocked("refusals", lock_errno=38)).stdout
    assert bytes_of("out") == whole


def test_an_owner_on_another_machine_counts_until_its_folder_has_been_still():
    whole = bytes_of(hatch(JOB))
    with_fault("kill 60", *HATCH)
    Path("out.partial/burin.owner").unlink()
    Path("out.partial/burin.owner").symlink_to("node7 boot pid:[1] 4242 1 0")
    refusal = burin(*HATCH, "--resume", status=1, env=mocked("refusals", lock_errno=38)).stderr
    assert "process 4242 on node7" in refusal and "--resume" not in refusal
    for file in Path("out.partial").iterdir():
        os.utime(file, (time.time() - 610,) * 2, follow_symlinks=False)
    assert "keeping" in burin(*HATCH, "--resume", env=mocked("refusals", lock_errno=38)).stdout
    assert bytes_of("out") == whole


def test_a_run_that_was_taken_for_dead_publishes_nothing():
    hatch(JOB)
    with suspended(HATCH, 60, lock_errno=38) as run:
        Path("out.partial/burin.owner").unlink()
        burin(*HATCH, "--layers", "1:5", env=mocked("refusals", lock_errno=38))
    assert (run.returncode, "taken over" in run.messages, info("out")["layers"]) == (1, True, 5)


def test_with_neither_locks_nor_links_there_is_a_warning():
    hatch(JOB)
    assert "neither locks nor links" in burin(*HATCH, "-q", env=mocked("refusals", lock_errno=38, link_errno=1)).stderr


@pytest.mark.parametrize("code", NO_LOCKS)
@pytest.mark.parametrize("driver", ["core", "split", "family"])
def test_hdf5s_environment_and_locks_decide_nothing(code, driver):
    whole = bytes_of(hatch(JOB))
    environment = {**mocked("refusals", lock_errno=code), "HDF5_USE_FILE_LOCKING": "TRUE", "HDF5_DRIVER": driver}
    burin(*HATCH, env=environment)
    assert bytes_of("out") == whole
    burin("check", "out", "--no-geometry", env=environment)


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_plan_that_h5py_holds_open_is_whole(mode):
    hatch(JOB, "out")
    with h5py.File("out", mode):
        assert info("out")["layers"] == 40
        assert "nothing was done" in burin(*HATCH, "--resume").stdout
