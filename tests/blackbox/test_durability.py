"""What was accepted is not lost: kills, stops, and decoders that die or hang."""

import contextlib
import os
import random
import re
import resource
import select
import signal
import time
from datetime import datetime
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
    assert daemon.finished(analysis_id)["error"]["code"] == "worker_lost"
    assert eventually(lambda: daemon.log("job"))[0]["code"] == "worker_lost"
    load.assert_sound(daemon)


def test_a_read_error_waits_longer_each_time_and_costs_no_try(serve):
    daemon = serve("--workers", 0)
    analysis_id = daemon.post(music.clip(), wait=0).json["id"]
    daemon.stop()
    (upload,) = daemon.spooled()
    kept = upload.rename(daemon.folder / "kept")
    upload.mkdir()  # opens, but cannot be read
    daemon.start("--workers", 1)
    eventually(lambda: len(daemon.log("job")) >= 2)
    upload.rmdir()
    kept.rename(upload)
    assert daemon.finished(analysis_id)["status"] == "done"
    daemon.stop()
    *faults, last = runs = daemon.log("job")
    assert {(run["outcome"], run["code"]) for run in faults} == {("postponed", "host_fault")}
    first, second, third = (datetime.fromisoformat(run["time"]).timestamp() for run in runs[:3])
    assert second - first > 0.5 and third - first > 2.5 and last["try"] == 1


def test_a_daemon_without_descriptors_answers_503_and_keeps_its_jobs(serve):
    daemon = serve("--workers", 1)
    analysis_id = daemon.post(endless(), wait=0).json["id"]
    child = decoding_child(daemon)
    os.kill(child, signal.SIGSTOP)
    link = wire.begin_post(daemon, "Content-Length: 1", "Expect: 100-continue")
    assert link.recv(100).startswith(b"HTTP/1.1 100")
    usual = resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (6, usual[1]))
    link.sendall(b"x")
    assert wire.answer(link).problem == (503, "unavailable")
    os.kill(child, signal.SIGKILL)
    eventually(lambda: len(daemon.log("job")) >= 2)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, usual)
    assert daemon.log("job")[1]["outcome"] == "postponed"
    eventually(lambda: daemon.analysis(analysis_id).json["status"] == "running")


def test_a_spool_that_is_not_mounted_fails_no_job(serve, tmp_path):
    spool = tmp_path / "spool"
    daemon = serve("--workers", 0, "--spool", spool)
    analysis_id = daemon.post(music.clip(), wait=0).json["id"]
    daemon.stop()
    volume = spool.rename(tmp_path / "volume")
    assert daemon.start("--workers", 1).get("/readyz").problem == (503, "unavailable")
    assert daemon.post(music.clip(1)).problem == (503, "unavailable")
    assert daemon.analysis(analysis_id, wait=0.3).json["status"] == "queued"
    spool.rename(tmp_path / "mount point")
    volume.rename(spool)
    assert daemon.finished(analysis_id)["status"] == "done"
    assert daemon.get("/readyz").status == 200


def test_a_spool_that_is_lost_for_good_is_replaced_as_the_log_says(serve, tmp_path):
    daemon = serve("--workers", 0, "--spool", tmp_path / "lost")
    analysis_id = daemon.post(music.clip(), wait=0).json["id"]
    daemon.stop()
    daemon.start("--workers", 1, "--spool", tmp_path / "new")
    (tmp_path / "new" / re.search(r"\.spool-\w+", daemon.log("spool")[0]["detail"])[0]).touch()
    assert daemon.finished(analysis_id)["error"]["code"] == "upload_lost"
    assert daemon.analyse(music.clip())["status"] == "done"


def test_a_job_of_an_analyzer_that_is_gone_is_cached_under_the_id_of_the_one_that_ran(serve):
    daemon = serve("--workers", 0)
    own = daemon.post(music.clip(), wait=0).json
    daemon.stop()
    daemon.query("UPDATE analyses SET id = ?", promised := "f" * 64)
    daemon.query("UPDATE details SET analyzer = 'auto/0'")
    daemon.query("UPDATE jobs SET analyzers = 'auto/0'")
    assert daemon.start("--workers", 1).finished(promised)["analyzer"] == own["analyzer"]
    again = daemon.post(music.clip()).json
    assert (again["id"], again["cached"]) == (own["id"], True)
    assert daemon.listed(analyzer=own["analyzer"]) == [own["id"]]


def test_a_stop_interrupts_the_last_stage(serve):
    daemon = serve("--workers", 1)
    daemon.post(music.wav(music.example()[1], rate=1000), wait=0)
    decoder = os.pidfd_open(decoding_child(daemon))
    assert select.select([decoder], [], [], PATIENCE)[0]
    os.close(decoder)
    time.sleep(0.03)  # for the samples that are still in the pipe
    daemon.stop()
    assert [run["outcome"] for run in daemon.log("job")] == ["abandoned"]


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
