"""What was accepted is not lost: kills, stops, and decoders that die or hang."""

import contextlib
import os
import random
import signal
from pathlib import Path

import load
import music
import wire
from decoders import children, decoding_child, endless
from service import PATIENCE, eventually


def test_promises_outlive_kills(serve):
    assert load.survive_kills(serve("--max-queue", 8), kills=4, seed=1) >= 4


def test_a_job_whose_decoder_keeps_dying_fails_but_not_for_good(serve):
    daemon = serve("--workers", 1)
    analysis_id = daemon.post(endless(), wait=0).json["id"]
    child = None
    for _ in range(3):
        child = decoding_child(daemon, other_than=child)
        os.kill(child, signal.SIGKILL)
    assert daemon.finished(analysis_id)["error"]["code"] == "undecodable"
    eventually(lambda: not daemon.spooled())
    assert daemon.analyse(music.clip())["status"] == "done"
    assert daemon.post(endless(), wait=0).json["status"] == "queued"


def test_a_job_that_is_there_whenever_the_daemon_dies_fails_after_three_tries(serve):
    daemon = serve("--workers", 1)
    analysis_id = daemon.post(endless(), wait=0).json["id"]
    for end in [daemon.stop] * 3 + [daemon.kill] * 3:  # a clean stop is no try
        decoding_child(daemon)
        end()
        daemon.start()
    assert daemon.finished(analysis_id)["status"] == "failed"
    load.assert_sound(daemon)


def test_a_running_job_keeps_its_lease_shows_progress_and_can_be_cancelled(serve):
    daemon = serve("--workers", 2, "--lease", 2)
    analysis_id = daemon.post(endless(), wait=0).json["id"]
    child = decoding_child(daemon)
    eventually(lambda: daemon.analysis(analysis_id).json["progress"] > 0)
    os.kill(child, signal.SIGSTOP)
    assert daemon.analysis(analysis_id, wait=3).json["status"] == "running"
    assert daemon.metric("workers_busy") == 1
    assert daemon.delete(analysis_id).status == 204
    eventually(lambda: daemon.metric('jobs_total{outcome="abandoned"}'))
    eventually(lambda: not Path(f"/proc/{child}").exists())
    assert not daemon.spooled() and daemon.analysis(analysis_id).status == 404


def test_the_daemon_ends_when_it_can_decode_no_more(serve):
    daemon = serve()
    os.kill(children(daemon.process.pid)[0], signal.SIGKILL)
    assert daemon.process.wait(PATIENCE) == 1 and daemon.log("decoder")
    assert daemon.start().analyse(music.clip())["status"] == "done"


def test_an_upload_torn_on_disk_is_never_analysed(serve):
    daemon = serve()
    daemon.stop()
    analysis_id = daemon.start("--workers", 0).post(music.clip(), wait=0).json["id"]
    daemon.kill()
    os.truncate(daemon.spooled()[0], 50_000)
    assert daemon.start().finished(analysis_id)["error"]["code"] == "upload_lost"
    assert daemon.analyse(music.clip())["audio"]["duration"] == music.BAR_SECONDS


def test_a_stop_answers_those_who_wait_and_lets_an_upload_end(serve):
    daemon = serve("--workers", 0)
    waiting = wire.begin_post(daemon, "Content-Length: 1", body="x", query="wait=55")
    sending = wire.begin_post(daemon, "Content-Length: 2", body="y", query="wait=55")
    eventually(lambda: len(daemon.spooled()) == 2 and daemon.metric("queue_depth") == 1)
    daemon.process.terminate()
    first = wire.answer(waiting)
    sending.sendall(b"y")
    second = wire.answer(sending)
    daemon.stop()
    daemon.start()
    for reply in (first, second):
        assert (reply.status, daemon.analysis(reply.json["id"]).status) == (202, 200)


def test_uploads_waits_cancels_and_stops_all_at_once(serve):
    daemon = serve("--workers", 2, "--max-queue", 8)
    rng, ids, statuses = random.Random(2), ["0" * 64], []

    def act():
        take, wait, known = rng.randrange(12), rng.choice([0, 0.02, 5]), rng.choice(ids)
        actions = [
            lambda: daemon.post(music.tiny(take), wait=wait),
            lambda: daemon.analysis(known, wait=wait),
            lambda: daemon.delete(known),
            lambda: daemon.get(rng.choice(["/v1/analyses", "/metrics", "/readyz"])),
        ]
        reply = rng.choices(actions, [3, 2, 2, 1])[0]()
        statuses.append(reply.status)
        with contextlib.suppress(KeyError, ValueError):
            ids.append(reply.json["id"])

    for stops in range(1, 4):
        with load.crowd(act, clients=6):
            eventually(lambda stops=stops: len(statuses) > 120 * stops)
            daemon.stop()
        daemon.start()
    assert {200, 202, 204, 404} <= set(statuses) <= {200, 202, 204, 404, 503}
    load.assert_sound(daemon)
