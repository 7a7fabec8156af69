"""Runs the recipes of docs/api.md and docs/tracks.md from their own text."""

import base64
import os
import subprocess

import pytest

import contract
import music
from browser import Browser, site
from manual import MANUAL, blocks, recipes
from service import ROOT


@pytest.fixture
def run(tmp_path):
    """Runs a script in a folder that holds song.mp3, and returns the lines that it prints."""
    encode = ["ffmpeg", "-loglevel", "error", "-i", "-", tmp_path / "song.mp3"]
    subprocess.run(encode, input=music.piece(seconds=16), check=True)

    def run_script(script, daemon, *arguments):
        (tmp_path / "recipe.sh").write_text(script)
        env = {"PATH": os.environ["PATH"], "URL": daemon.url}
        command = ["sh", "recipe.sh", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).splitlines()

    return run_script


def test_curl(daemon, run, tmp_path):
    raw, form = recipes("With curl")
    assert run(raw, daemon) == [music.KEY]
    beats = [f"{beat / 2} {beat % 4 + 1}\n" for beat in range(32)]
    (tmp_path / "song.beats").write_text("".join(beats))
    run(form, daemon)
    assert '\n"song.mp3",1,2.000,4.000,D major,' in (tmp_path / "song.csv").read_text()


def test_tracks(serve, run):
    daemon = serve()
    printed = [run(each, daemon) for each in blocks((ROOT / "docs/tracks.md").read_text())]
    assert printed == [[music.KEY], ["A minor"], ["cat-1042"], ["cat-1042 false 8A"]]


def test_a_known_hash_skips_the_upload(serve, run, tmp_path):
    daemon = serve()
    recipe = recipes("Skipping an upload by hash")[0]
    assert run(recipe, daemon) == [music.KEY]
    daemon.analyse((tmp_path / "song.mp3").read_bytes(), start=15, tuning_hz=370)
    assert run(recipe, daemon) == [music.KEY]
    daemon.stop()
    requests = daemon.log("request")
    assert [line["method"] for line in requests].count("POST") == 2
    assert len({line["id"] for line in requests if line["method"] == "GET" and "id" in line}) == 1


def test_a_stated_hash_skips_the_body(serve, run):
    daemon = serve()
    recipe = recipes("Skipping an upload by hash")[1]
    assert run(recipe, daemon) == run(recipe, daemon) == [music.KEY]
    daemon.stop()
    assert [line["bytes_in"] > 0 for line in daemon.log("request")] == [True, False]


def test_a_whole_folder(daemon, run, tmp_path):
    files = {
        'library/a b/12" mix; $5 & [more], é.wav': (music.piece(2, seconds=16), "E major"),
        "library/quiet.wav": (music.wav(bytes(160000), 8000), "no key"),
        "library/notes.txt": (b"not music\n" * 50, "not_audio"),
    }
    (tmp_path / "library/a b").mkdir(parents=True)
    for path, (content, _) in files.items():
        (tmp_path / path).write_bytes(content)
    (recipe,) = recipes("A whole folder")
    printed = dict(line.split("\t")[:2] for line in run(recipe, daemon, "library"))
    assert printed == {path: answer for path, (_, answer) in files.items()}
    names = {item["name"] for item in daemon.get("/v1/analyses").json["items"]}
    assert names >= {os.path.basename(path) for path in files}


def test_fetch_from_another_origin(serve):
    (recipe,) = recipes("From a web app")
    call = """
        const [url, bytes, key, done] = arguments;
        const file = new File([Uint8Array.from(atob(bytes), (c) => c.charCodeAt())], "a.wav");
        import("/recipe.js").then(({ analyse }) => analyse(url, file, key))
            .then((analysis) => done(analysis.key.name), (error) => done(error.message));
    """
    with site(lambda _: (200, "text/javascript", recipe.encode())) as app, Browser() as browser:
        daemon = serve("--cors-origins", app, env={"CLAVIS_API_KEYS": "sesame"})
        browser.visit(app)

        def analyse(content, key):
            encoded = base64.b64encode(content).decode()
            return browser.execute_async_script(call, daemon.url, encoded, key)

        assert analyse(music.piece(seconds=16), "sesame") == music.KEY
        assert "API key" in analyse(b"x", "barley")


def test_searching(serve, run):
    daemon = serve()
    daemon.analyse(music.piece(seconds=16), name="near.wav")
    daemon.analyse(music.piece(1, seconds=16), name="far.wav")
    (recipe,) = recipes("Searching")
    assert run(recipe, daemon) == ["10B near.wav"]


def test_the_manual_lists_every_error_code():
    for response in contract.spec()["components"]["responses"].values():
        schema = response.get("content", {}).get("application/problem+json", {}).get("schema", {})
        for code in schema.get("properties", {}).get("code", {}).get("enum", []):
            assert f"`{code}`" in MANUAL
