"""deploy/nginx.conf in a real nginx, in front of one daemon."""

import contextlib
import hashlib
import http.client
import json
import re
import struct
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urljoin

import pytest
from programs import assert_analyses, run
from servers import nginx

import music
from service import PATIENCE, Daemon, eventually
from test_tracks import assert_keeps_odd_ids

MEGABYTE = 1_000_000
fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open


@pytest.fixture
def behind_nginx(tmp_path):
    """behind_nginx(*flags) gives a daemon and a client of its proxy."""
    with contextlib.ExitStack() as running:

        def start(*flags):
            daemon = running.enter_context(Daemon(tmp_path / "daemon", *flags))
            return daemon, running.enter_context(nginx(tmp_path / "nginx", [daemon]))

        yield start


def test_500_megabytes_stream_through(behind_nginx, tmp_path):
    daemon, proxy = behind_nginx()
    rate, frames = music.example()
    repeats = 500 * MEGABYTE // len(frames) + 1
    size = repeats * len(frames)
    header = bytearray(music.wav(b"", rate))
    struct.pack_into("<I", header, 4, size + 36)
    struct.pack_into("<I", header, 40, size)
    digest = hashlib.sha256()

    def body():
        for number, block in enumerate([bytes(header)] + [frames] * repeats):
            if number == repeats // 2:  # a proxy that buffers would have passed nothing on yet
                eventually(daemon.spooled)
            digest.update(block)
            yield block

    length = {"Content-Length": str(len(header) + size)}
    analysis = proxy.analyse(body(), length, duration=music.BARS * music.BAR_SECONDS)
    assert (analysis["sha256"], analysis["key"]["name"]) == (digest.hexdigest(), music.KEY)
    assert "buffered" not in (tmp_path / "nginx/log").read_text()


def test_a_request_waits_until_its_analysis_ends(behind_nginx):
    daemon, proxy = behind_nginx("--workers", 0)
    analysis_id = proxy.post(music.clip(), wait=0).json["id"]
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(proxy.analysis, analysis_id, wait=55)
        assert proxy.post(music.clip(1), wait=2).status == 202
        assert not waiting.done()
        daemon.delete(analysis_id)
        assert waiting.result(timeout=20).problem == (404, "not_found")


def test_any_text_is_the_id_of_a_track(behind_nginx):
    assert_keeps_odd_ids(behind_nginx()[1])


def test_links_stay_under_the_prefix(behind_nginx):
    _, proxy = behind_nginx()
    assert_analyses(proxy)
    accepted = proxy.post(iter([music.clip()]), wait=0)
    location = urljoin(proxy.url + "/v1/analyses?wait=0", accepted.headers["Location"])
    assert location == f"{proxy.url}/v1/analyses/{accepted.json['id']}"
    assert json.load(fetch(location))["id"] == accepted.json["id"]

    for entrance in ("/", "/clavis"):
        page = fetch(urljoin(proxy.url, entrance))
        assert page.url == proxy.url + "/"
    links = re.findall(r'(?:src|href)="(?!data:|#)([^"]+)"', page.read().decode())
    assert any(link.endswith(".js") for link in links)
    for link in links:
        assert urljoin(page.url, link).startswith(page.url)
        assert fetch(urljoin(page.url, link)).status == 200


@pytest.mark.parametrize(
    "way",
    [
        ["--data-binary", "@large.wav"],
        ["--data-binary", "@large.wav", "-H", "Expect:"],
        ["--data-binary", "@large.wav", "-H", "Transfer-Encoding: chunked"],
        ["-F", "file=@large.wav"],
    ],
    ids=["declared", "unannounced", "chunked", "form"],
)
def test_an_upload_over_the_limit_gets_a_413_that_names_it(behind_nginx, tmp_path, way):
    daemon, proxy = behind_nginx("--max-upload", 2 * MEGABYTE)
    (tmp_path / "large.wav").write_bytes(bytes(40 * MEGABYTE))
    curl = ["curl", "-sS", "--noproxy", "*", "-m", PATIENCE, "-w", "%{http_code} %{content_type}"]
    answer = run(*curl, "-o", "answer", *way, proxy.url + "/v1/analyses", cwd=tmp_path)
    problem = json.loads((tmp_path / "answer").read_text())
    assert (answer, problem["code"]) == ("413 application/problem+json", "too_large")
    assert str(2 * MEGABYTE) in problem["detail"]
    eventually(lambda: not daemon.spooled())


def test_the_log_names_the_client_and_its_request_id(behind_nginx):
    daemon, proxy = behind_nginx("--trusted-proxies", "127.0.0.1/32")
    link = http.client.HTTPConnection("127.0.0.1", proxy.port, source_address=("127.0.0.2", 0))
    with contextlib.closing(link):
        link.request("GET", "/clavis/v1/methods", headers={"X-Request-Id": "from-the-app"})
        assert link.getresponse().headers["X-Request-Id"] == "from-the-app"
    (line,) = eventually(lambda: daemon.log("request"))
    assert (line["client"], line["request_id"]) == ("127.0.0.2", "from-the-app")


def test_metrics_are_not_published(behind_nginx):
    daemon, proxy = behind_nginx()
    assert daemon.get("/metrics").status == 200
    with pytest.raises(urllib.error.HTTPError, match="404"):
        fetch(proxy.url + "/metrics")


def test_without_a_daemon_the_answer_is_still_the_contracts(behind_nginx):
    daemon, proxy = behind_nginx()
    daemon.stop()
    for reply in (proxy.post(b"RIFF"), proxy.get("/v1/analyses")):
        assert reply.problem == (503, "unavailable")
        assert reply.headers["Retry-After"]
