"""API keys, CORS and forwarded headers."""

import hashlib
from collections import Counter

import pytest

import music
from command import clavis
from service import eventually

APP = "https://app.example"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_keys_guard_all_of_v1_and_stay_out_of_the_log(serve, tmp_path):
    keys = tmp_path / "keys"
    keys.write_text("\ufeff# the catalogue\r\nfiled-sesame\r\n\r\n")
    daemon = serve("--api-keys-file", keys, env={"CLAVIS_API_KEYS": "first-sesame, other-sesame"})
    for key in ("first-sesame", "other-sesame", "filed-sesame"):
        assert daemon.get("/v1/methods", bearer(key)).status == 200
    assert daemon.get("/v1/methods", {"authorization": "bearer  first-sesame"}).status == 200
    for key in ("", "first", "first-sesame!", "first-sesame,other-sesame", "# the catalogue"):
        assert daemon.get("/v1/methods", bearer(key)).problem == (401, "unauthorized")
    for reply in (
        daemon.post(music.clip()),
        daemon.get("/v1/analyses", key="first-sesame"),
        daemon.get("/%761/methods"),
        daemon.get("/v1/unknown"),
        daemon.delete("f" * 64),
    ):
        assert reply.problem == (401, "unauthorized") and "WWW-Authenticate" in reply.headers
    for path in ("/", "/healthz", "/readyz", "/metrics", "/openapi.yaml"):
        assert daemon.get(path).status == 200
    daemon.stop()
    assert "sesame" not in daemon.log_path.read_text()


def test_a_read_key_only_reads_and_the_log_tells_keys_apart(serve, tmp_path):
    (tmp_path / "keys").write_text("filed-sesame\n")
    flags = ["--read-keys", "read-sesame", "--read-keys-file", tmp_path / "keys"]
    daemon = serve("--api-keys", "full-sesame", *flags, "--workers", 0)
    assert daemon.track("PUT", "a", music.clip(), bearer("full-sesame"), wait=0).status == 202
    for key in map(bearer, ("read-sesame", "filed-sesame")):
        assert [daemon.track(verb, "a", None, key).status for verb in ("GET", "HEAD")] == [200, 200]
        for reply in (
            daemon.post(music.clip(), key),
            daemon.delete("f" * 64, key),
            *(daemon.track(verb, "a", b"{}", key) for verb in ("PUT", "PATCH", "DELETE")),
        ):
            assert reply.problem == (403, "forbidden")
    assert daemon.get("/v1/tracks", bearer("wrong-sesame")).status == 401
    daemon.stop()
    marks = [
        hashlib.sha256(f"{name}-sesame".encode()).hexdigest()[:8]
        for name in ("full", *["read"] * 7, *["filed"] * 7)
    ]
    assert Counter(line.get("key") for line in daemon.log("request")) == Counter([*marks, None])
    assert "sesame" not in daemon.log_path.read_text()


def test_read_keys_alone_close_the_service_and_no_key_is_of_both_sorts(serve, tmp_path):
    assert serve("--read-keys", "sesame").post(music.clip()).problem == (401, "unauthorized")
    flags = ["--listen", "127.0.0.1:0", "--data", tmp_path, "--api-keys", "sesame"]
    for keys, cause in (("sesame", b"is both"), (",", b"--read-keys holds no key")):
        said = clavis("serve", *flags, "--read-keys", keys, status=2).stderr
        assert cause in said and b"sesame" not in said


def preflight(daemon, origin):
    headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
    return daemon.request("OPTIONS", "/v1/analyses", None, headers)


def test_cors_is_off_by_default(daemon):
    for reply in (preflight(daemon, APP), daemon.get("/v1/methods", {"Origin": APP})):
        assert not [name for name in reply.headers if name.startswith("Access-Control")]


@pytest.mark.parametrize(("origins", "ours", "theirs"), [(APP, APP, None), ("*", "*", "*")])
def test_cors_opens_to_named_origins(serve, origins, ours, theirs):
    daemon = serve("--cors-origins", origins, "--api-keys", "sesame")
    allowed = preflight(daemon, APP)
    assert (
        allowed.status == 204 and "Authorization" in allowed.headers["Access-Control-Allow-Headers"]
    )
    for reply in (allowed, daemon.get("/v1/methods", {"Origin": APP})):
        assert reply.headers["Access-Control-Allow-Origin"] == ours
        assert "Origin" in reply.headers.get_all("Vary")
    assert preflight(daemon, APP + ".org").headers["Access-Control-Allow-Origin"] == theirs


@pytest.mark.parametrize(
    ("proxies", "client"), [("10.0.0.0/8", "127.0.0.1"), ("127.0.0.0/8", "192.0.2.7")]
)
def test_only_a_named_proxy_may_say_who_the_client_is(serve, proxies, client):
    daemon = serve("--trusted-proxies", proxies)
    daemon.get("/healthz", {"X-Forwarded-For": "198.51.100.1, 192.0.2.7"})
    assert eventually(lambda: daemon.log("request"))[0]["client"] == client
