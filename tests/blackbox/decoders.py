"""The daemon's decoding processes, and a recording that keeps one busy."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

import music
from service import eventually


def children(pid):
    found = subprocess.run(["pgrep", "--parent", str(pid)], capture_output=True)
    return [int(child) for child in found.stdout.split()]


@contextlib.contextmanager
def paused(*pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in pids:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)


def endless():
    """Three hours in a few megabytes, so that its job is still running when a test looks."""
    return music.wav(music.example()[1] * 10, rate=1000)


def decoding_child(daemon, other_than=None):
    (parent,) = children(daemon.process.pid)
    return eventually(lambda: [pid for pid in children(parent) if pid != other_than])[0]


def confined_child(daemon):
    """Stopped, once it has confined itself."""
    child = decoding_child(daemon)
    eventually(lambda: "Seccomp:\t2" in Path(f"/proc/{child}/status").read_text())
    os.kill(child, signal.SIGSTOP)
    return child
