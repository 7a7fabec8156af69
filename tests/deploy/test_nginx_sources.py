"""Sources that a real nginx serves, over TLS."""

import pytest
from programs import free_port, run
from servers import serving_site

import music
from service import Daemon
from storage import fill

SITE = """
limit_req_zone $server_port zone=busy:1m rate=1r/s;
server {{
    listen 127.0.0.1:{port} ssl http2;
    ssl_certificate {folder}/cert.pem;
    ssl_certificate_key {folder}/key.pem;
    access_log {folder}/requests;
    root {folder}/www;
    limit_req_status 429;
    location /music/slow/ {{ alias {folder}/www/music/; limit_rate 500; }}
    location /music/busy/ {{ alias {folder}/www/music/; limit_req zone=busy; }}
    location /music/dated/ {{ alias {folder}/www/music/; etag off; }}
    location /music/down/ {{ return 503; }}
    location = /music/moved.wav {{ return 301 /music/a.wav; }}
    location = /music/away.wav {{ return 302 /private/a.wav; }}
}}
"""


class Store:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"https://127.0.0.1:{self.port}/music"

    def statuses(self):
        return [line.split()[8] for line in (self.folder / "requests").read_text().splitlines()]

    def daemon(self, *flags, trusts=True):
        env = {"SSL_CERT_FILE": self.folder / "cert.pem"} if trusts else {}
        return Daemon(self.folder / "daemon", "--sources", self.url, *flags, env=env)


@pytest.fixture
def store(tmp_path):
    made = Store(tmp_path)
    names = ["music/a.wav", "music/é #1 100%.wav", "private/a.wav"]
    fill(tmp_path / "www", {name: music.clip(take) for take, name in enumerate(names)})
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "key.pem"]
    subject = ["-subj", "/CN=store", "-addext", "subjectAltName=IP:127.0.0.1"]
    run("openssl", "req", "-x509", *key, *subject, "-out", "cert.pem", cwd=tmp_path)
    with serving_site(tmp_path, SITE.format(port=made.port, folder=tmp_path), made.port):
        yield made


def outcome(daemon, source):
    reply = daemon.track("PUT", "a", {"source": source}, wait=55)
    return reply.json.get("code", reply.json["status"])


def test_each_kind_of_answer(store):
    flags = "--source-tries", 2, "--source-delay", 0, "--source-timeout", 1
    with store.daemon(*flags) as daemon:
        for path, expected in {
            "é %231 100%25.wav?sig=1": "done",
            "moved.wav": "done",
            "gone.wav": "source_missing",
            "away.wav": "source_not_allowed",
            "..%2Fprivate/a.wav": "source_not_allowed",
            "%2e%2e/private/a.wav": "source_not_allowed",
            "down/a.wav": "source_unreachable",
            "slow/a.wav": "source_unreachable",
        }.items():
            assert outcome(daemon, f"{store.url}/{path}") == expected, path
    assert "private" not in (store.folder / "requests").read_text()
    with store.daemon(*flags, trusts=False) as daemon:
        assert outcome(daemon, f"{store.url}/a.wav") == "source_unreachable"


def test_a_limit_on_requests_is_waited_out(store):
    rows = "".join(f"{row},{store.url}/busy/a.wav\n" for row in range(3))
    with store.daemon("--source-delay", 1, "--workers", 3) as daemon:
        assert daemon.run_import("id,source\n" + rows)["done"] == 3
    assert "429" in store.statuses()


def test_a_change_shows_by_etag_or_by_size_and_time(store):
    manifest = f"id,source\ntagged,{store.url}/a.wav\ndated,{store.url}/dated/a.wav\n"
    with store.daemon() as daemon:
        daemon.run_import(manifest)
        before = list(daemon.pages())
        for analysis in daemon.listed():  # so that a source that was read again would be analysed
            daemon.query("UPDATE analyses SET id = 'f' WHERE id = ?", analysis)
        assert daemon.run_import(manifest)["done"] == 2
        assert daemon.listed() == ["f"] and "304" in store.statuses()
        (store.folder / "www/music/a.wav").write_bytes(music.piece(seconds=3))
        daemon.run_import(manifest)
        durations = [each["analysis"]["audio"]["duration"] for each in [*before, *daemon.pages()]]
        assert durations == [2, 2, 3, 3]
