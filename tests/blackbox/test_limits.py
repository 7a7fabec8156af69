"""Each limit refuses clearly, keeps nothing, and leaves the daemon serving."""

import base64
import contextlib
import hashlib
import itertools
import select
import subprocess
from pathlib import Path

import pytest

import music
import wire
from service import PATIENCE, eventually


def test_a_declared_size_is_refused_before_the_body_is_sent(serve):
    daemon = serve("--max-upload", 1000)
    with wire.begin_post(daemon, "Content-Length: 1001", "Expect: 100-continue") as link:
        assert link.recv(12) == b"HTTP/1.1 413"
    reply = daemon.post(bytes(30_000_000))  # a client that sends it all still gets the answer
    assert reply.problem == (413, "too_large") and "1000" in reply.json["detail"]
    assert daemon.post(b"x" * 1000, wait=0).status == 202
    assert daemon.post(wire.form(("file", b"y" * 1000)), wire.FORM, wait=0).status == 202


def test_an_undeclared_size_is_refused_without_waiting_for_the_end(serve):
    daemon = serve("--max-upload", 1000, "--max-field", 2000)
    link = wire.begin_post(daemon, "Transfer-Encoding: chunked")
    link.sendall(b"ffffffff\r\n" + bytes(1001))
    assert wire.answer(link).problem == (413, "too_large")
    assert daemon.post(itertools.repeat(bytes(65536), 400)).problem == (413, "too_large")
    assert daemon.post(wire.form(("file", bytes(1001))), wire.FORM).problem == (413, "too_large")
    for fields in ([("beats", b"1\n" * 1001)], [("bpm", b"90")] * 40):
        reply = daemon.post(wire.form(("file", b"x"), *fields), wire.FORM)
        assert reply.problem == (413, "too_large") and "2000" in reply.json["detail"]
    eventually(lambda: not daemon.spooled())


def test_a_large_upload_is_never_held_in_memory(serve):
    def peak_kib():
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0])

    daemon = serve("--workers", 0, "--max-upload", "100M")
    before = peak_kib()
    assert daemon.post(itertools.repeat(bytes(1 << 20), 101)).problem == (413, "too_large")
    assert peak_kib() - before < 30_000


@pytest.mark.parametrize(
    ("flag", "limit", "code"),
    [
        ("--max-duration", 1, "too_long"),
        ("--max-channels", 1, "undecodable"),
        ("--max-sample-rate", 7000, "undecodable"),
    ],
)
def test_a_refusal_for_a_limit_is_not_the_files_answer_for_good(serve, flag, limit, code):
    recording = music.wav(music.example()[1][:96000], rate=8000, channels=2)
    daemon = serve()
    daemon.stop()
    reply = daemon.start(flag, limit).post(recording)
    assert reply.problem == (422, code) and str(limit) in reply.json["detail"]
    daemon.stop()
    assert daemon.start().analyse(recording)["status"] == "done"


def test_a_full_queue_refuses_only_new_work(serve):
    daemon = serve("--max-queue", 2)
    daemon.analyse(music.clip())
    daemon.stop()
    daemon.start("--workers", 0)
    first, second, third = (daemon.post(b"take %d" % take, wait=0) for take in range(3))
    assert (first.status, second.status, third.problem) == (202, 202, (503, "queue_full"))
    assert int(third.headers["Retry-After"]) >= 1 and "2" in third.json["detail"]
    early = wire.answer(wire.begin_post(daemon, "Content-Length: 100", "Expect: 100-continue"))
    assert early.problem == (503, "queue_full")
    assert daemon.post(b"take 0", wait=0).status == 202
    assert daemon.post(music.clip()).json["cached"]
    assert len(daemon.spooled()) == 2
    daemon.delete(first.json["id"])
    assert daemon.post(b"take 2", wait=0).status == 202


def digest(content):
    return (
        f"sha-512=:AAAA:, sha-256=:{base64.b64encode(hashlib.sha256(content).digest()).decode()}:"
    )


def test_a_stated_hash_is_answered_unread_and_held_to_the_body(serve):
    def unread(content, query=""):
        headers = [f"Content-Length: {len(content)}", f"Content-Digest: {digest(content)}"]
        return wire.answer(wire.begin_post(daemon, *headers, "Expect: 100-continue", query=query))

    daemon, stated = serve("--max-queue", 1), {"Content-Digest": digest(music.clip())}
    assert daemon.post(music.clip(1), stated).problem == (400, "bad_request")
    assert daemon.post(b"x", {"Content-Digest": "sha-256=:AAAA:"}).problem == (400, "bad_request")
    done = daemon.analyse(music.clip(), stated)
    assert daemon.post(music.clip(), stated).json == done | {"cached": True}
    daemon.stop()
    queued = daemon.start("--workers", 0).post(b"first", wait=0).json
    assert daemon.post(b"second").problem == unread(b"second").problem == (503, "queue_full")
    assert unread(music.clip()).json == done | {"cached": True}
    assert unread(music.clip(), "start=1").problem == (503, "queue_full")
    assert unread(b"first", "wait=0.1").json == queued


def test_large_forms_share_a_limit_that_small_requests_escape(serve):
    daemon = serve("--workers", 0, "--max-buffered", "1M")
    body = wire.form(("file", b"x"), ("beats", b"".join(b"%d\n" % at for at in range(40000))))
    headers = [f"Content-Type: {wire.FORM['Content-Type']}", f"Content-Length: {len(body)}"]
    links = [wire.begin_post(daemon, *headers, query="wait=0") for _ in range(2)]
    for link in links:
        link.sendall(body[:-20])
    refused = select.select(links, [], [], PATIENCE)[0][0]
    assert wire.answer(refused).problem == (503, "unavailable")
    assert daemon.post(wire.form(("file", b"y")), wire.FORM, wait=0).status == 202
    for link in links:
        link.close()
    eventually(lambda: daemon.post(body, wire.FORM, wait=0).status == 202)


def test_a_client_that_leaves_while_it_waits_frees_its_connection(serve):
    daemon = serve("--workers", 0, "--max-connections", 2)
    links = [
        wire.begin_post(daemon, "Content-Length: 1", body=body, query="wait=55") for body in "xy"
    ]
    eventually(lambda: daemon.metric("queue_depth") == 2, seconds=25)
    assert daemon.get("/v1/methods").problem == (503, "too_many_connections")
    for link in links:
        link.close()
    eventually(lambda: daemon.get("/v1/methods").status == 200, seconds=25)


def test_a_full_spool_refuses_until_there_is_room(serve):
    daemon = serve("--workers", 0, "--max-spool", 1000)
    first = daemon.post(b"a" * 600, wait=0)
    for body in (b"b" * 600, iter([b"b" * 300] * 2)):
        assert daemon.post(body, wait=0).problem == (507, "storage_full")
    daemon.delete(first.json["id"])
    eventually(lambda: not daemon.spooled())
    assert daemon.post(b"b" * 600, wait=0).status == 202


def test_a_disk_that_takes_no_more_gives_507_until_it_does(serve):
    def limit_files(size):
        subprocess.run(["prlimit", f"--pid={daemon.process.pid}", f"--fsize={size}:"], check=True)

    daemon = serve()
    daemon.analyse(music.clip())
    limit_files(8000)
    assert daemon.post(music.clip(1)).problem == (507, "storage_full")  # in the spool
    assert daemon.post(music.clip(1)[:4000]).problem == (507, "storage_full")  # in the database
    assert daemon.get("/v1/analyses").json["items"]
    eventually(lambda: not daemon.spooled())
    limit_files("unlimited")
    assert daemon.analyse(music.clip(1))["status"] == "done"


def test_a_connection_beyond_the_limit_is_told_so(serve):
    daemon = serve("--max-connections", 3)
    with contextlib.ExitStack() as idle:
        for _ in range(3):
            link = idle.enter_context(wire.connect(daemon))
            link.sendall(b"GET /healthz HTTP/1.1\r\nHost: clavis\r\n\r\n")
            assert link.recv(12) == b"HTTP/1.1 200"
        reply = daemon.get("/v1/methods")
        assert reply.problem == (503, "too_many_connections") and "Retry-After" in reply.headers
        assert daemon.get("/healthz").status == daemon.get("/metrics").status == 200
    eventually(lambda: daemon.get("/v1/methods").status == 200)


def test_long_headers_are_refused(serve):
    daemon = serve("--max-header", 2000)
    assert daemon.get("/v1/methods", {"X-Notes": "x" * 1800}).status == 200
    assert daemon.get("/v1/methods", {"X-Notes": "x" * 2000}).problem == (431, "headers_too_large")
    assert daemon.get("/v1/methods", notes="x" * 2000).problem == (431, "headers_too_large")


@pytest.mark.parametrize(
    "headers",
    [
        ["Content-Length: 1", "Content-Length: 2"],
        ["Content-Length: 1", "Transfer-Encoding: chunked"],
        ["Transfer-Encoding: gzip"],
    ],
)
def test_a_body_of_unclear_length_is_refused(daemon, headers):
    assert wire.answer(wire.begin_post(daemon, *headers)).problem == (400, "bad_request")


@pytest.mark.parametrize(
    "rest",
    [
        b"Content-Length: many\r\n\r\n",
        b"Content-Length: 99999999999999999999\r\n\r\n",
        b"Content-Length: 18446744073709551615\r\n\r\n",
        b"Transfer-Encoding: chunked\r\n\r\n4\r\nRIFF\r\nnonsense\r\n",
        b"no colon\r\n\r\n",
    ],
)
def test_broken_http_is_refused_and_leaves_nothing(daemon, rest):
    with wire.connect(daemon) as link:
        link.sendall(b"POST /v1/analyses HTTP/1.1\r\nHost: clavis\r\n" + rest)
        assert link.recv(10) == b"HTTP/1.1 4"
    eventually(lambda: not daemon.spooled())
    assert daemon.get("/readyz").status == 200


def test_clients_that_stall_or_trickle_are_dropped_but_not_those_that_wait(serve):
    def trickle(link):
        with contextlib.suppress(ConnectionError):
            while not select.select([link], [], [], 0.1)[0]:
                link.sendall(b"x")

    daemon = serve("--client-timeout", 1, "--workers", 0)
    waiting = wire.begin_post(daemon, "Content-Length: 1", body="x", query="wait=2")
    stalled = wire.begin_post(daemon, "Content-Length: 9000000")
    stalled.sendall(bytes(500_000))
    with wire.connect(daemon) as silent, wire.connect(daemon) as in_headers:
        in_headers.sendall(b"GET /healthz HTTP/1.1\r\nX-Notes: ")
        trickle(in_headers)
        assert wire.is_closed(in_headers) and wire.is_closed(silent)
    in_body = wire.begin_post(daemon, "Content-Length: 9000000")
    trickle(in_body)
    assert wire.answer(in_body).problem == wire.answer(stalled).problem == (408, "too_slow")
    assert wire.answer(waiting).status == 202
    eventually(lambda: len(daemon.spooled()) == 1)


def test_an_abandoned_upload_leaves_nothing(daemon):
    with wire.begin_post(daemon, "Content-Length: 9000000") as link:
        link.sendall(bytes(1000))
        eventually(daemon.spooled)
    eventually(lambda: not daemon.spooled())
    eventually(lambda: any(entry["status"] == 499 for entry in daemon.log("request")))
