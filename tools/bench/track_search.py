"""The time for a page of tracks, in every order and on both databases."""

import sys
from collections.abc import Iterator
from itertools import combinations, cycle
from statistics import median
from urllib.parse import quote

from . import postgres, search, track_catalogue
from .daemon import Daemon, serve
from .figures import Figure
from .plan import BenchError, Plan
from .search import MOST_MILLISECONDS, pages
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


def track_queries(ids: list[str]) -> list[str]:
    """Each filter in every order, and each pair of them in two."""
    by_id = "&".join(f"id={quote(each, safe='')}" for each in ids)
    alone = ["", by_id, *FILTERS, *search.MANY_AT_ONCE]
    queries = [f"{query}&sort={sort}" for query in alone for sort in SORTS]
    sorts = cycle([*SORTS, "id"])
    for first, second in combinations(FILTERS, 2):
        if not search.parameters(first) & search.parameters(second):
            queries += [f"{first}&{second}&sort={next(sorts)}" for _ in range(2)]
    return [query.lstrip("&") for query in queries]


def sample_ids(daemon: Daemon) -> list[str]:
    """Also checks that the daemon finds the words as they were filled in."""
    ids = [track["id"] for track in daemon.get(f"{TRACKS}?sort=bpm")["items"]]
    found = daemon.get(f"{TRACKS}?q={quote(ids[0])}")["items"]
    if [track["id"] for track in found] != ids[:1]:
        raise BenchError("track_catalogue.py does not index words as the daemon does")
    return ids


def measure(plan: Plan, database: str, daemon: Daemon) -> Iterator[Figure]:
    lists = track_queries(sample_ids(daemon))
    timed = [page for each in lists for page in pages(daemon, TRACKS, each, plan.scale.rounds)]
    name = f"{plan.scale.stored:,} tracks in {database}"
    basis = f"{len(timed):,} pages of {len(lists):,} queries"
    middle = median(page.milliseconds for page in timed)
    yield Figure(f"{name}: median page", middle, "ms", basis, MOST_MILLISECONDS, headline=True)
    for kind, has_words in (("without", False), ("with", True)):
        some = [page for page in timed if ("q=" in page.query) == has_words]
        slowest, query = max(some)
        late = sum(page.milliseconds > MOST_MILLISECONDS for page in some)
        basis = f"`{query[:90]}`; {late} of {len(some):,} pages over {MOST_MILLISECONDS} ms"
        measured = f"{name}: slowest page {kind} `q`"
        yield Figure(measured, slowest, "ms", basis, MOST_MILLISECONDS, headline=True)
    changes = next(pages(daemon, "/v1/changes", "", plan.scale.rounds)).milliseconds
    yield Figure(f"{name}: a page of changes", changes, "ms", "the first", MOST_MILLISECONDS)
    for query in COUNTED:
        page = next(pages(daemon, TRACKS, f"count=true&{query}", plan.scale.rounds))
        total = daemon.get(f"{TRACKS}?{page.query}")["total"]
        basis = f"{total:,} found"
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
