"""Clients that keep a daemon busy while it is killed or stopped, and hold it to its promises."""

import contextlib
import http.client
import itertools
import random
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import music
from service import eventually


@contextlib.contextmanager
def crowd(action, clients):
    """Calls action() over and over from several threads, through the daemon's going away."""
    leaving = threading.Event()

    def client():
        while not leaving.is_set():
            try:
                action()
            except (OSError, http.client.HTTPException):
                leaving.wait(0.05)

    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(client) for _ in range(clients)]
        try:
            yield
        finally:
            leaving.set()
        for each in running:
            each.result()


def drain(daemon):
    for status in ("queued", "running"):
        eventually(
            lambda status=status: not daemon.get("/v1/analyses", status=status).json["items"]
        )


def assert_sound(daemon):
    """Once the queue has drained, no upload is left and the database is whole. Stops the daemon."""
    drain(daemon)
    eventually(lambda: not daemon.spooled())
    daemon.stop()
    (path,) = daemon.data.glob("*.db")
    with contextlib.closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def survive_kills(daemon, kills, seed):
    """Kills the daemon at seeded moments under load. Returns how many analyses it had promised."""
    rng, takes, promised = random.Random(seed), itertools.count(), []

    def upload():
        take = next(takes) // 2  # each comes twice
        reply = daemon.post(music.tiny(take), wait=rng.choice([0, 0, 1]))
        if reply.status in (200, 202):
            promised.append(reply.json["id"])
        else:
            assert reply.problem == (503, "queue_full")
            time.sleep(0.02)

    for kill in range(kills):
        before = len(promised)
        with crowd(upload, clients=3):
            eventually(lambda before=before: len(promised) > before)
            time.sleep(rng.uniform(0, 0.15))
            daemon.kill()
        daemon.start()
        if kill % 2:  # a job that three kills caught would fail, as it should
            drain(daemon)
    assert {daemon.finished(each)["status"] for each in set(promised)} == {"done"}
    assert_sound(daemon)
    return len(set(promised))
