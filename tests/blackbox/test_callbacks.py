"""callback_url, against receivers on loopback."""

import socket

import music
from service import eventually
from webhooks import Receiver


def test_results_failures_and_cached_results_are_delivered(serve, receiver):
    daemon = serve(*receiver.flags)
    queued = daemon.post(music.clip(), wait=0, callback_url=f"{receiver.origin}/hook?token=sesame")
    path, first_id, analysis = receiver.next_call()
    assert (path, analysis) == ("/hook?token=sesame", daemon.finished(queued.json["id"]))
    assert daemon.post(music.clip(), callback_url=f"{receiver.origin}/again").json["cached"]
    path, second_id, again = receiver.next_call()
    assert (path, again) == ("/again", analysis) and second_id != first_id
    daemon.post(b"not music " * 50, wait=0, callback_url=receiver.origin)
    assert receiver.next_call()[2]["error"]["code"] == "not_audio"
    daemon.stop()
    assert "sesame" not in daemon.log_path.read_text()


def test_a_callback_is_retried_across_a_kill_and_follows_no_redirect(serve, receiver):
    receiver.statuses = [307, 500]
    daemon = serve(*receiver.flags)
    daemon.post(music.clip(), wait=0, callback_url=f"{receiver.origin}/hook")
    eventually(lambda: daemon.log("callback"))
    daemon.kill()
    daemon.start()
    calls = [receiver.next_call() for _ in range(3)]
    assert calls[0][0] == "/hook" and calls[0] == calls[1] == calls[2]
    eventually(lambda: daemon.metric('callbacks_total{outcome="delivered"}'))


def test_a_slow_receiver_holds_up_no_other_and_is_given_up_on(serve, receiver):
    daemon = serve(*receiver.flags, "--callback-timeout", 600, "--callback-tries", 1)
    receiver.statuses = [500]
    for path in ("/slow", "/quick"):
        daemon.post(music.clip(), callback_url=receiver.origin + path)
        assert receiver.next_call()[0] == path
    receiver.released.set()
    eventually(lambda: daemon.metric('callbacks_total{outcome="dropped"}'))


def test_only_origins_that_are_listed_now_are_called(serve, receiver):
    with Receiver() as other:
        daemon = serve(*receiver.flags, "--workers", 0)
        for url in (other.origin, f"{receiver.origin}@{other.origin[7:]}", f"{receiver.origin}/ a"):
            assert daemon.post(music.clip(), callback_url=url).problem == (400, "bad_option")
        assert daemon.post(music.clip(), wait=0, callback_url=receiver.origin).status == 202
        daemon.stop()
        daemon.start("--workers", 1, *other.flags)
        eventually(lambda: daemon.metric('callbacks_total{outcome="dropped"}'))
        assert receiver.calls.empty()


def test_done_follows_a_failure_that_was_under_way(serve, receiver):
    daemon = serve(*receiver.flags, "--workers", 0)
    url = f"{receiver.origin}/slow"
    daemon.post(music.clip(), wait=0, callback_url=url)
    daemon.stop()
    daemon.spooled()[0].unlink()
    daemon.start("--workers", 1)
    _, first_id, failed = receiver.next_call()
    assert daemon.analyse(music.clip(), callback_url=url)["status"] == "done"
    receiver.released.set()
    _, second_id, done = receiver.next_call()
    assert (failed["status"], done["status"]) == ("failed", "done") and first_id != second_id


def test_an_origin_that_hangs_fills_only_its_own_share(serve, receiver):
    with socket.create_server(("127.0.0.1", 0), backlog=200) as deaf:
        hung = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        origins = ["--callback-origins", f"{hung},{receiver.origin}"]
        daemon = serve(*receiver.flags, *origins, "--callback-timeout", 600, "--max-callbacks", 100)

        def call_back(url):
            return daemon.post(b"not music", callback_url=url)

        assert {call_back(f"{hung}/{number}").status for number in range(100)} == {422}
        assert call_back(f"{hung}/more").problem == (503, "queue_full")
        call_back(f"{receiver.origin}/hook")
        assert receiver.next_call()[0] == "/hook"
