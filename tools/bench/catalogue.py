"""A large SQLite store, filled by copying real analyses.

Every row holds the documents of a real analysis: of the clip or, in SONGS rows spread evenly, of
the song. The columns that searches read are drawn at random, unevenly as in a real catalogue.
"""

import hashlib
import random
import shutil
import sqlite3
import sys
from bisect import bisect
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from . import audio
from .cpu import PAPERS
from .daemon import ANALYSES, Daemon, serve
from .plan import BenchError, Plan

SONGS = 1000
MIGRATIONS = Path(__file__).resolve().parents[2] / "migrations" / "sqlite"
SURENESS_FLOORS = [0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.999]  # as src/store/rows.c grades them
COMMON_KEYS = [0, 2, 4, 5, 7, 9, 14, 16, 21, 23]


def connect(data: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{(data / 'clavis.db').as_uri()}?mode=rw", uri=True))


def used_bytes(data: Path) -> int:
    with connect(data) as database:
        query = """SELECT (page_count - freelist_count) * page_size
                   FROM pragma_page_count, pragma_freelist_count, pragma_page_size"""
        return int(database.execute(query).fetchone()[0])


def drawn_rows(first: int, last: int, created_ms: int, id_length: int) -> Iterator[list[object]]:
    draw = random.Random(first)
    for seq in range(first, last + 1):
        method = "auto" if draw.random() < 0.95 else draw.choice(PAPERS)
        key = draw.choice(COMMON_KEYS) if draw.random() < 0.7 else draw.randrange(24)
        confidence = 1 - draw.random() ** 2 * 0.7 - 0.0005
        bpm = min(max(draw.gauss(118, 26), 40), 240)
        visited = {key, *(draw.randrange(24) for _ in range(draw.choice([0, 0, 1, 2, 4])))}
        music = [key, bisect(SURENESS_FLOORS, confidence), confidence, bpm]
        music.append(sum(1 << other for other in visited))
        if draw.random() < 0.02:
            music = [-1, 0, -1, 0, 0]
        names = [draw.randbytes(32).hex()[:id_length], draw.randbytes(32).hex()]
        yield [seq, method, *music, created_ms + seq, *names]


def index_segment_keys(database: sqlite3.Connection) -> None:
    for key in range(24):
        database.execute(
            """INSERT INTO keys_heard (heard_key, seq, method, global_key, confidence, bpm)
               SELECT ?1, seq, method, global_key, confidence, bpm FROM analyses
               WHERE seq > 2 AND segment_keys >> ?1 & 1 ORDER BY seq""",
            [key],
        )


def check_filled(database: sqlite3.Connection) -> None:
    """A table that the schema gains, and the filling leaves out, would make searches look fast."""
    tables = """SELECT tables.name FROM sqlite_schema AS tables, pragma_table_info(tables.name) AS c
                WHERE tables.type = 'table' AND c.name = 'seq'"""
    for (table,) in database.execute(tables).fetchall():
        if database.execute(f"SELECT max(seq) <= 2 FROM {table}").fetchone()[0]:
            raise BenchError(f"catalogue.py does not fill the table {table}")


def multiply(data: Path, count: int) -> None:
    """Rows 1 and 2 are the clip and the song."""
    with connect(data) as database:
        database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -800000"
        )
        first = database.execute("SELECT created_ms, length(id) FROM analyses").fetchone()
        database.executemany(
            """INSERT INTO analyses (seq, state, method, global_key, sureness, confidence, bpm,
                   segment_keys, created_ms, id, sha256)
               VALUES (?, 'done', ?, ?, ?, ?, ?, ?, ?, ?, ?)""",
            drawn_rows(3, count, *first),
        )
        database.execute("CREATE TEMP TABLE originals AS SELECT * FROM details")
        columns = [column[1] for column in database.execute("PRAGMA table_info(details)")]
        copied = ", ".join(f"{'analyses' if c == 'seq' else 'originals'}.{c}" for c in columns)
        database.execute(
            f"""INSERT INTO details SELECT {copied} FROM analyses CROSS JOIN originals
                WHERE analyses.seq > 2 AND originals.seq = 1 + (analyses.seq % ? = 0)""",
            [count // SONGS],
        )
        index_segment_keys(database)
        check_filled(database)
        database.commit()


def filled(plan: Plan) -> Path:
    """The data folder, made afresh whenever the schema has changed."""
    schema = b"".join(path.read_bytes() for path in sorted(MIGRATIONS.glob("*.sql")))
    data = plan.folder / f"catalogue-{hashlib.sha256(schema).hexdigest()[:8]}"
    if not data.exists():
        print(f"Making {data} with {plan.scale.stored:,} analyses", file=sys.stderr)
        for stale in plan.folder.glob("catalogue-*"):
            shutil.rmtree(stale)
        unfinished = data.with_suffix(".part")
        with serve(plan, unfinished) as daemon:
            daemon.analyse_all([audio.clip(plan).read_bytes(), audio.song(plan).read_bytes()])
        multiply(unfinished, plan.scale.stored)
        unfinished.rename(data)
    return data


def songs(plan: Plan) -> list[tuple[str, str]]:
    """The id and the hash of each row that holds the song."""
    step = plan.scale.stored // SONGS
    with connect(filled(plan)) as database:
        query = "SELECT id, sha256 FROM analyses WHERE seq = ?"
        seqs = range(step, plan.scale.stored + 1, step)
        return [database.execute(query, [seq]).fetchone() for seq in seqs]


def forget_uploads(plan: Plan, daemon: Daemon) -> None:
    """Deletes what has been added since the filling, by this run or by one that was stopped."""
    with connect(filled(plan)) as database:
        query = "SELECT id FROM analyses WHERE seq > ? ORDER BY seq DESC"
        added = database.execute(query, [plan.scale.stored]).fetchall()
    for (analysis_id,) in added:
        daemon.ask("DELETE", f"{ANALYSES}/{analysis_id}")
