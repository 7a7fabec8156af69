"""Running a command to its end, and what it cost."""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass

from .plan import BenchError

Command = Sequence[object]
TIME_LIMIT_SECONDS = 900


@dataclass(frozen=True)
class Cost:
    cpu_seconds: float  # user and system, of the command and all its descendants
    peak_mib: float  # resident, of the largest of those processes
    output: str


def start(command: Command, stdout: int | None, stderr: int | None) -> subprocess.Popen[bytes]:
    """The user's CLAVIS_* settings are left out: they could name a real database."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("CLAVIS_")}
    words = [str(word) for word in command]
    return subprocess.Popen(
        words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, env=clean
    )


def run(command: Command) -> Cost:
    """GNU time reads the memory, since a process forked from here would count Python's."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        wrapper = ["time", "--format", "\n%M", "timeout", "--foreground", TIME_LIMIT_SECONDS]
        child = start([*wrapper, *command], output.fileno(), errors.fileno())
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        printed = output.read().decode(errors="replace")
        complaints, _, peak_kib = errors.read().decode(errors="replace").rstrip().rpartition("\n")
    if child.returncode:
        words = " ".join(str(word) for word in command)
        raise BenchError(f"{words} failed:\n{printed[-1000:]}{complaints[-2000:]}")
    return Cost(usage.ru_utime + usage.ru_stime, int(peak_kib) / 1024, printed)


def cores(count: int) -> Command:
    """A prefix that keeps a command on this many cores."""
    allowed = sorted(os.sched_getaffinity(0))
    if len(allowed) < count:
        raise BenchError(f"this section needs {count} cores and has {len(allowed)}")
    return ["taskset", "--cpu-list", ",".join(str(core) for core in allowed[:count])]
