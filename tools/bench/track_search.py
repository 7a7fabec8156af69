"""The time for a page of tracks, in every order and on both databases."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, cycle
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.parse import quote

from . import postgres, search, track_catalogue
from .daemon import Daemon, serve
from .figures import Figure
from .plan import BenchError, Plan
from .track_catalogue import word

TRACKS = "/v1/tracks"
SORTS = [
    sign + name for name in ("updated", "bpm", "confidence", "key", "id") for sign in ("", "-")
]
WORDS = [
    *("flac", "podcasts", "zydeco", "0000777", "nowhere"),
    *(word(rank) for rank in (0, 20, 60, 200, 5000)),
    word(3)[:3],
    f"{word(10)}+{word(11)}",
    f"flac+{word(40)}+{word(41)}",
]
FILTERS = [
    *search.FILTERS,
    "status=running",
    "key=1A&key=12B",
    "mode=minor",
    "max_confidence=0.35",
    "corrected=true",
    "outdated=true",
    "outdated=false",
    "default_options=false",
    f"sha256={'0' * 64}",
    *(f"q={words}" for words in WORDS),
]
COUNTED = ["", "outdated=true", "key=8B", "bpm_min=120&bpm_max=128", f"q={word(200)}", "q=flac"]


class Page(NamedTuple):
    milliseconds: float
    cpu_milliseconds: float
    target: str


def targets(ids: list[str]) -> list[str]:
    """Each filter in every order, and each pair of them in two."""
    by_id = "&".join(f"id={quote(each, safe='')}" for each in ids)
    alone = ["", by_id, *FILTERS, *search.MANY_AT_ONCE]
    queries = [f"{query}&sort={sort}" for query in alone for sort in SORTS]
    sorts = cycle([*SORTS, "id"])
    for first, second in combinations(FILTERS, 2):
        if not search.parameters(first) & search.parameters(second):
            queries += [f"{first}&{second}&sort={next(sorts)}" for _ in range(2)]
    return [f"{TRACKS}?{query.lstrip('&')}" for query in queries]


def cpu_milliseconds(pids: list[int]) -> float:
    nanoseconds = 0
    for pid in pids:
        with suppress(OSError):  # a process that has ended
            for thread in Path(f"/proc/{pid}/task").iterdir():
                nanoseconds += int((thread / "schedstat").read_text().split()[0])
    return nanoseconds / 1e6


def pages(daemon: Daemon, pids: list[int], target: str, tries: int) -> Iterator[Page]:
    """The first pages of a list, each with the medians of its tries."""
    cursor = ""
    for _ in range(search.PAGES):
        times, cpu_times = [], []
        for _ in range(tries):
            spent, began = cpu_milliseconds(pids), time.perf_counter()
            page = daemon.ask("GET", target + cursor)
            times.append((time.perf_counter() - began) * 1000)
            cpu_times.append(cpu_milliseconds(pids) - spent)
        yield Page(median(times), median(cpu_times), target)
        if not (following := json.loads(page)["next"]):
            return
        cursor = f"&cursor={following}"


def sample_ids(daemon: Daemon) -> list[str]:
    """Also checks that the daemon finds the words as they were filled in."""
    ids = [track["id"] for track in daemon.get(f"{TRACKS}?sort=bpm")["items"]]
    found = daemon.get(f"{TRACKS}?q={quote(ids[0])}")["items"]
    if [track["id"] for track in found] != ids[:1]:
        raise BenchError("track_catalogue.py does not index words as the daemon does")
    return ids


def measure(plan: Plan, database: str, daemon: Daemon, pids: list[int]) -> Iterator[Figure]:
    lists = targets(sample_ids(daemon))
    timed = [page for each in lists for page in pages(daemon, pids, each, plan.scale.rounds)]
    name = f"{plan.scale.stored:,} tracks in {database}"
    basis = f"{len(timed):,} pages of {len(lists):,} queries"
    middle = median(page.milliseconds for page in timed)
    yield Figure(f"{name}: median page", middle, "ms", basis, 50)
    slowest, _, target = max(timed)
    basis = f"`{target.partition('?')[2][:90]}`"
    yield Figure(f"{name}: slowest page", slowest, "ms", basis, 50, headline=True)
    _, dearest, target = max(timed, key=lambda page: page.cpu_milliseconds)
    basis = f"`{target.partition('?')[2][:90]}`"
    yield Figure(f"{name}: most CPU time for a page", dearest, "ms", basis, 50)
    changes = next(pages(daemon, pids, "/v1/changes", plan.scale.rounds))
    yield Figure(f"{name}: a page of changes", changes.milliseconds, "ms", "the first", 50)
    for query in COUNTED:
        page = next(pages(daemon, pids, f"{TRACKS}?count=true&{query}", plan.scale.rounds))
        basis = f"{daemon.get(page.target)['total']:,} found; {page.cpu_milliseconds:.0f} ms of CPU"
        yield Figure(f"{name}: counting `{query or 'all'}`", page.milliseconds, "ms", basis)


def on_sqlite(plan: Plan) -> Iterator[Figure]:
    with serve(plan, track_catalogue.filled(plan)) as daemon:
        yield from measure(plan, "SQLite", daemon, [daemon.pid])


def on_postgres(plan: Plan) -> Iterator[Figure]:
    data = track_catalogue.filled(plan)
    with postgres.running() as server:
        print("Loading the tracks into PostgreSQL", file=sys.stderr)
        server.load(plan, data)
        with serve(plan, flags=server.flags) as daemon:
            yield from measure(plan, "PostgreSQL", daemon, [daemon.pid, *server.pids()])
