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


class Follower:
    """A copy of the tracks, kept by following /v1/changes."""

    def __init__(self):
        self.tracks, self.cursor = {}, "0"

    def step(self, node, **query):
        """Whether anything had changed."""
        page = node.get("/v1/changes", since=self.cursor, limit=7, **query).json
        for change in page["items"]:
            if change["deleted"]:
                self.tracks.pop(change["id"], None)
            else:
                self.tracks[change["id"]] = change["track"]
        self.cursor = page["next"]
        return bool(page["items"])


def import_through_kills(nodes, folder, kills, seed):
    """Kills nodes while they import a folder and its tracks are corrected and deleted. Each time an
    import ends, another with other options begins. Returns the counts of imports and edits."""
    rng, follower, jobs, edits = random.Random(seed), Follower(), [], []

    def rows_left():
        job = nodes[0].get(f"/v1/imports/{jobs[-1]}").json if jobs else {"status": "done"}
        if job["status"] == "done":
            job = nodes[0].start_import({"folder": folder}, tuning_hz=400 + len(jobs) / 10).json
            jobs.append(job["id"])
        return len(jobs), job["total"] - job["done"] - job["failed"]

    def edit():
        track_id, node = rng.choice([*follower.tracks] or ["none"]), rng.choice(nodes)
        if rng.random() < 0.1:
            reply = node.track("DELETE", track_id)
        else:
            reply = node.track("PATCH", track_id, {"correction": {"bpm": rng.randrange(60, 200)}})
        assert reply.status in (200, 204, 404), reply.body
        edits.append(reply.status != 404)
        time.sleep(0.02)

    with crowd(lambda: follower.step(rng.choice(nodes), wait=1), 1), crowd(edit, len(nodes) + 1):
        for _ in range(kills):
            before = rows_left(), sum(edits)
            eventually(lambda before=before: rows_left() != before[0] and sum(edits) > before[1])
            time.sleep(rng.uniform(0, 0.15))
            rows_left()
            victim = rng.choice(nodes)
            victim.kill()
            victim.start()
        ended = [nodes[0].finished_import(job) for job in jobs]
    while follower.step(nodes[-1]):
        pass
    assert follower.tracks == {track["id"]: track for track in nodes[0].pages()}
    assert follower.tracks and all(job["done"] + job["failed"] == job["total"] for job in ended)
    for track in follower.tracks.values():  # one that three kills caught fails, as it should
        assert track["status"] == "done" or track["error"]["code"] == "worker_lost"
    return len(jobs), sum(edits)
