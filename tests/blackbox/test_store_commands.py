"""`clavis backup`, and the refusals of `clavis move`; tests/deploy moves a store for real."""

import contextlib
import itertools
import socket
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import music
from command import clavis
from service import Daemon


def test_a_backup_taken_under_load_restores_all_that_was_done(serve, tmp_path):
    daemon, enough = serve(), threading.Event()
    done = [daemon.analyse(music.clip(take)) for take in range(3)]

    daemon.put_track("a", music.clip())
    track = daemon.track("PATCH", "a", {"correction": {"bpm": 60}, "metadata": {"t": "Bus"}}).json

    def keep_uploading():
        for take in itertools.takewhile(lambda _: not enough.is_set(), range(3, 500)):
            done.append(daemon.analyse(music.clip(take)))

    restored = Daemon(tmp_path / "restored")
    restored.data.mkdir(parents=True)
    with ThreadPoolExecutor() as pool:
        load = pool.submit(keep_uploading)
        before = list(done)
        try:
            clavis("backup", "--data", daemon.data, restored.data / "clavis.db")
        finally:
            enough.set()
        load.result()
    assert [path.name for path in restored.data.iterdir()] == ["clavis.db"]
    with contextlib.closing(sqlite3.connect(restored.data / "clavis.db")) as copy:
        assert copy.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    with restored:
        for analysis in before:
            assert restored.analysis(analysis["id"]).json == daemon.analysis(analysis["id"]).json
        assert list(restored.pages(q="bus", bpm_max=60)) == [track]
        assert restored.post(music.clip(0)).json["cached"]


@pytest.mark.parametrize("end", [Daemon.stop, Daemon.kill])
def test_a_backup_needs_no_running_daemon(serve, tmp_path, end):
    daemon = serve()
    analysis_id = daemon.analyse(music.clip())["id"]
    end(daemon)
    clavis("backup", "--data", daemon.data, "file:it's?.db", cwd=tmp_path)
    assert analysis_id.encode() in (tmp_path / "file:it's?.db").read_bytes()


def test_a_backup_that_fails_overwrites_nothing_and_leaves_nothing(daemon, tmp_path):
    (tmp_path / "old.db").write_text("precious")
    (tmp_path / "damaged").mkdir()
    (tmp_path / "damaged/clavis.db").write_text("no database\n" * 99)
    for data, target, cause in [
        (daemon.data, "old.db", "exists already"),
        (daemon.data, "nowhere/new.db", "cannot be written"),
        ("nowhere", "new.db", "cannot be read"),
        ("damaged", "new.db", "not a database"),
    ]:
        refusal = clavis("backup", "--data", data, target, status=1, cwd=tmp_path)
        assert cause in refusal.stderr.decode()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["damaged", "old.db"]
    assert (tmp_path / "old.db").read_text() == "precious"


def test_move_says_what_stands_in_its_way_but_no_password(serve, tmp_path):
    daemon = serve()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"postgres://clavis:hunter2@127.0.0.1:{deaf.getsockname()[1]}/clavis"

        def refusal(data, database, status=1):
            said = clavis("move", "--data", data, "--database", database, status=status).stderr
            assert b"hunter2" not in said
            return said.decode()

        assert "there is no database" in refusal(tmp_path, url, status=2)
        assert "in use" in refusal(daemon.data, url)
        daemon.stop()
        assert "Connection refused" in refusal(daemon.data, url)
        assert "URL is not like" in refusal(daemon.data, url.replace("127.0.0.1", "[::1"))
