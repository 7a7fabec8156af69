"""The time for a page of the list, over filters that match many analyses, few and none."""

import json
import time
from collections.abc import Iterator
from itertools import combinations
from statistics import median
from typing import NamedTuple

from . import catalogue
from .daemon import ANALYSES, Daemon, serve
from .figures import Figure
from .plan import Plan

PAGES = 2
MOST_MILLISECONDS = 50
# Each is tried alone and with every other that sets different parameters.
FILTERS = [
    "status=done",
    "status=failed",
    "status=queued",
    "method=auto",
    "method=chord-hmm",
    "key=8B",
    "key=2A",
    "compatible_with=8A",
    "contains_key=8B",
    "contains_key=2A",
    "bpm_min=120&bpm_max=128",
    "bpm_min=200",
    "bpm_min=280",
    "bpm_max=45",
    "min_confidence=0.9",
    "min_confidence=0.999",
    "min_confidence=1",
]
MANY_AT_ONCE = [
    "compatible_with=8A&bpm_min=122&bpm_max=126&min_confidence=0.9",
    "method=auto&key=2A&contains_key=9B&min_confidence=0.99",
    "status=done&method=bar-hmm&compatible_with=3B&contains_key=6A&bpm_min=170&min_confidence=0.8",
]


class Page(NamedTuple):
    milliseconds: float
    query: str


def parameters(query: str) -> set[str]:
    return {part.partition("=")[0] for part in query.split("&")}


def queries() -> list[str]:
    pairs = [f"{a}&{b}" for a, b in combinations(FILTERS, 2) if not parameters(a) & parameters(b)]
    return ["", *FILTERS, *pairs, *MANY_AT_ONCE]


def pages(daemon: Daemon, path: str, query: str, tries: int) -> Iterator[Page]:
    """The first pages of a list, each with the median of its tries."""
    cursor = None
    for _ in range(PAGES):
        target = f"{path}?{query}" + (f"&cursor={cursor}" if cursor else "")
        times = []
        for _ in range(tries):
            began = time.perf_counter()
            page = daemon.ask("GET", target)
            times.append((time.perf_counter() - began) * 1000)
        yield Page(median(times), query)
        if not (cursor := json.loads(page)["next"]):
            return


def search(plan: Plan) -> Iterator[Figure]:
    lists = queries()
    with serve(plan, catalogue.filled(plan)) as daemon:
        timed = [
            page for each in lists for page in pages(daemon, ANALYSES, each, plan.scale.rounds)
        ]
    name = f"{plan.scale.stored:,} stored, search"
    basis = f"{len(timed)} pages of {len(lists)} queries"
    middle = median(page.milliseconds for page in timed)
    yield Figure(f"{name}: median page", middle, "ms", basis, MOST_MILLISECONDS)
    slowest, query = max(timed)
    basis = f"`{query}`"
    yield Figure(f"{name}: slowest page", slowest, "ms", basis, MOST_MILLISECONDS, headline=True)
