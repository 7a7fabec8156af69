"""Imports: a folder against `clavis analyze`, the same folder again, and a large manifest."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from . import audio
from .daemon import Daemon, serve
from .figures import Figure
from .plan import BenchError, Plan
from .process import run

SHORT_SECONDS = 2


@dataclass(frozen=True)
class Pass:
    seconds: float
    cpu_seconds: float


def fill(folder: Path, recording: Path, count: int) -> None:
    for number, edition in enumerate(audio.editions(recording, count)):
        path = folder / str(number // 100) / f"{number}.mp3"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(edition)


def post(daemon: Daemon, body: bytes, media_type: str) -> Any:
    return json.loads(daemon.ask("POST", "/v1/imports", body, media_type=media_type))


def import_folder(daemon: Daemon, folder: Path, count: int) -> Pass:
    began, cpu_before = time.perf_counter(), daemon.cpu_seconds()
    job = post(daemon, json.dumps({"folder": folder.as_uri()}).encode(), "application/json")
    while job["status"] == "running":
        job = daemon.get(f"/v1/imports/{job['id']}?wait=55")
    if job["done"] != count:
        raise BenchError(f"an import of {count} files ended as {job}")
    return Pass(time.perf_counter() - began, daemon.cpu_seconds() - cpu_before)


def analyze_folder(plan: Plan, folder: Path) -> Pass:
    began = time.perf_counter()
    cost = run([plan.clavis, "analyze", folder])
    return Pass(time.perf_counter() - began, cost.cpu_seconds)


def folder_rate(plan: Plan) -> Iterator[Figure]:
    count = 5 * plan.scale.clips
    alone, imported = [], []
    with plan.scratch() as folder:
        fill(folder, audio.clip(plan), count)
        for _ in range(plan.scale.rounds):
            alone.append(analyze_folder(plan, folder))
            with serve(plan, flags=["--sources", folder.as_uri()]) as daemon:
                imported.append(import_folder(daemon, folder, count))
    command, service = (min(each, key=lambda one: one.seconds) for each in (alone, imported))
    measure = f"Importing {count} clips: rate against `clavis analyze`"
    basis = f"{service.seconds:.1f} against {command.seconds:.1f} s"
    basis += f"; of CPU, {service.cpu_seconds:.1f} against {command.cpu_seconds:.1f} s"
    yield Figure(
        measure, command.seconds / service.seconds, "×", basis, at_least=0.9, headline=True
    )


def second_run(plan: Plan) -> Iterator[Figure]:
    count = plan.scale.stored // 100
    with plan.scratch() as folder, serve(plan, flags=["--sources", folder.as_uri()]) as daemon:
        fill(folder, audio.opening(plan, SHORT_SECONDS), count)
        first, second = (import_folder(daemon, folder, count) for _ in range(2))
    measure = f"Importing {count:,} unchanged files again: time against the first run"
    basis = f"{second.seconds:.2f} against {first.seconds:.0f} s"
    basis += f"; of CPU, {second.cpu_seconds:.2f} against {first.cpu_seconds:.0f} s"
    yield Figure(measure, 100 * second.seconds / first.seconds, "%", basis, 5, headline=True)


def manifest(plan: Plan) -> Iterator[Figure]:
    count = plan.scale.stored
    with plan.scratch() as folder:
        url = folder.as_uri()
        rows = (f"cat-{n},{url}/{n}.flac,Title {n},Artist {n % 9973}\n" for n in range(count))
        body = ("id,source,title,artist\n" + "".join(rows)).encode()
        flags = ["--sources", url, "--workers", 0]
        with serve(plan, flags=flags) as daemon, ThreadPoolExecutor(1) as sender:
            reads: list[float] = []
            began = time.perf_counter()
            posting = sender.submit(post, daemon, body, "text/csv")
            reader = Daemon(daemon.port, daemon.pid)
            with closing(reader.link):
                while not reads or not posting.done():
                    asked = time.perf_counter()
                    reader.get("/v1/tracks")
                    reads.append(1000 * (time.perf_counter() - asked))
                    time.sleep(0.01)
            seconds = time.perf_counter() - began
            if posting.result()["total"] != count:
                raise BenchError("the manifest was not taken whole")
            peak, cpu_seconds = daemon.peak_mib(), daemon.cpu_seconds()
    name = f"Manifest of {count:,} rows"
    basis = f"{len(body) / 1e6:.0f} MB; {cpu_seconds:.1f} s of CPU"
    yield Figure(f"{name}: accepted in", seconds, "s", basis, 60, headline=True)
    yield Figure(f"{name}: the daemon's memory", peak, "MiB", "its peak", 150, headline=True)
    basis = f"{len(reads)} reads; median {median(reads):.1f} ms"
    yield Figure(f"{name}: slowest read meanwhile", max(reads), "ms", basis, headline=True)
