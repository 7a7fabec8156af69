"""The time for a page of tracks, in every order and on both databases."""

import json
import sys
import time
from collections.abc import Iterator
from itertools import combinations, cycle
from statistics import median
from typing import NamedTuple
from urllib.parse import quote

from . import postgres, search, track_catalogue
from .daemon import Daemon, serve
from .figures import Figure
from .plan import BenchError, Plan
from .track_catalogue import word

TRACKS = "/v1/tracks"
MOST_MILLISECONDS = 50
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


def pages(daemon: Daemon, target: str, tries: int) -> Iterator[Page]:
    """The first pages of a list, each with the median of its tries."""
    cursor = ""
    for _ in range(search.PAGES):
        times = []
        for _ in range(tries):
            began = time.perf_counter()
            page = daemon.ask("GET", target + cursor)
            times.append((time.perf_counter() - began) * 1000)
        yield Page(median(times), target)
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


def measure(plan: Plan, database: str, daemon: Daemon) -> Iterator[Figure]:
    lists = targets(sample_ids(daemon))
    timed = [page for each in lists for page in pages(daemon, each, plan.scale.rounds)]
    name = f"{plan.scale.stored:,} tracks in {database}"
    basis = f"{len(timed):,} pages of {len(lists):,} queries"
    middle = median(page.milliseconds for page in timed)
    yield Figure(f"{name}: median page", middle, "ms", basis, MOST_MILLISECONDS, headline=True)
    for kind, has_words in (("without", False), ("with", True)):
        some = [page for page in timed if ("q=" in page.target) == has_words]
        slowest, target = max(some)
        late = sum(page.milliseconds > MOST_MILLISECONDS for page in some)
        basis = (
            f"`{target.partition('?')[2][:90]}`; "
            f"{late} of {len(some):,} pages over {MOST_MILLISECONDS} ms"
        )
        measured = f"{name}: slowest page {kind} `q`"
        yield Figure(measured, slowest, "ms", basis, MOST_MILLISECONDS, headline=True)
    changes = next(pages(daemon, "/v1/changes", plan.scale.rounds)).milliseconds
    yield Figure(f"{name}: a page of changes", changes, "ms", "the first", MOST_MILLISECONDS)
    for query in COUNTED:
        page = next(pages(daemon, f"{TRACKS}?count=true&{query}", plan.scale.rounds))
        basis = f"{daemon.get(page.target)['total']:,} found"
        yield Figure(f"{name}: counting `{query or 'all'}`", page.milliseconds, "ms", basis)


def on_sqlite(plan: Plan) -> Iterator[Figure]:
    with serve(plan, track_catalogue.filled(plan)) as daemon:
        yield from measure(plan, "SQLite", daemon)


def on_postgres(plan: Plan) -> Iterator[Figure]:
    data = track_catalogue.filled(plan)
    with postgres.running() as server:
        print("Loading the tracks into PostgreSQL", file=sys.stderr)
        server.load(plan, data)
        with serve(plan, flags=server.flags) as daemon:
            yield from measure(plan, "PostgreSQL", daemon)
