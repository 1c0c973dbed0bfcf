"""Jobs to interrupt, and ways to run burin on a system that misbehaves."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from harness import BUILD, BURIN, PARTS, burin, hatch, tool

JOB = {
    "include": ["generic-steel", "four-lasers"],
    "parts": [{"file": PARTS / "star.cli", "array": {"count": [2, 1], "pitch": [12, 0]}}],
    "machine": {"plume_length": 20, "plume_width": 2},
}
HATCH = ["hatch", "job.json", "-o", "out"]


def mocked(*mocks, **variables):
    """An environment that preloads libraries of tests/mocks, with their variables."""
    return {
        **os.environ,
        "LD_PRELOAD": " ".join(str(BUILD / f"tests/libburin_{mock}.so") for mock in mocks),
        "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0",
        **{f"BURIN_{name.upper()}": str(value) for name, value in variables.items()},
    }


def with_fault(fault, *words):
    return tool(BURIN, *words, env=mocked("faults", fault=fault))


@contextmanager
def suspended(words, calls, **variables):
    """Holds a run before one of its writes, and afterwards lets it end. It then has `returncode` and `messages`."""
    environment = mocked("faults", "refusals", fault=f"stop {calls}", **variables)
    with subprocess.Popen([BURIN, *map(str, words)], env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT).si_code == os.CLD_STOPPED
            yield process
        finally:
            process.send_signal(signal.SIGCONT)
        try:
            process.messages = process.communicate(timeout=120)[1]
        finally:
            process.kill()


def bytes_of(path):
    return (
        {file.name: file.read_bytes() for file in Path(path).iterdir()}
        if Path(path).is_dir()
        else Path(path).read_bytes()
    )


def discard(path):
    shutil.rmtree(path) if Path(path).is_dir() else Path(path).unlink()


def command_and_its_bytes(form):
    """The export of JOB's plan to "out", or with no format its hatching. The output is removed again."""
    hatch(JOB)
    words = ["export", "plan.h5", "--format", form, "-o", "out"] if form else HATCH
    burin(*words)
    whole = bytes_of("out")
    discard("out")
    return words, whole


def wait_for_progress(process):
    journal = Path("out.partial/journal")
    while process.poll() is None and not (journal.exists() and journal.stat().st_size > 8000):
        time.sleep(0.002)


def long_job():
    return {
        **JOB,
        "parts": [{"file": PARTS / "bridge.stl"}, {"file": PARTS / "slope30.stl", "translate": [0, 20]}],
        "layer_thickness": 0.005,
    }
