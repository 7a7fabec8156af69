"""API keys, CORS and forwarded headers."""

import pytest

import music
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
