"""The Dockerfile, built and run by buildah, which needs no container engine."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from programs import assert_analyses, free_port, run, serving

import music
from service import PATIENCE, ROOT, Client

USER = 10001


@pytest.fixture(scope="module")
def buildah(tmp_path_factory):
    """The command, with a storage of its own that is emptied afterwards."""
    assert os.geteuid() == 0, "buildah needs root to run a container without an engine"
    folder = tmp_path_factory.mktemp("buildah")
    command = ["env", "STORAGE_DRIVER=vfs", "BUILDAH_ISOLATION=chroot", "BUILDAH_FORMAT=docker"]
    command += ["buildah", "--root", folder / "root", "--runroot", folder / "run"]
    yield command
    run(*command, "rm", "--all")
    run(*command, "rmi", "--all", "--force")


def make_base(buildah, folder):
    known = map(Path, ["/etc/apt/sources.list.d/debian.sources", "/etc/apt/sources.list"])
    sources = [path for path in known if path.exists()][:1]
    archive = folder / "base.tar"
    run("mmdebstrap", "--variant=apt", "bookworm", archive, *sources)
    container = run(*buildah, "from", "scratch")
    run(*buildah, "add", container, archive, "/")
    run(*buildah, "commit", "--rm", container, "base")
    archive.unlink()
    return "localhost/base"


@pytest.fixture(scope="module")
def image(buildah, tmp_path_factory):
    """The built image's configuration."""
    base = os.environ.get("BASE") or make_base(buildah, tmp_path_factory.mktemp("base"))
    run(*buildah, "bud", "--build-arg", f"BASE={base}", "--tag", "clavis", ROOT)
    return json.loads(run(*buildah, "inspect", "--type", "image", "clavis"))["Docker"]["config"]


@pytest.fixture(scope="module")
def container(buildah, image):
    return run(*buildah, "from", "--pull-never", "localhost/clavis")


def first_daemon_under(pid):
    family = [pid]
    for member in family:
        if Path(f"/proc/{member}/comm").read_text() == "clavis\n":
            return member
        for children in Path(f"/proc/{member}/task").glob("*/children"):
            family += map(int, children.read_text().split())
    raise AssertionError("the container runs no clavis")


def test_the_runtime_holds_no_compiler_and_no_sources(buildah, image, container):
    root = Path(run(*buildah, "mount", container))
    print("root file system:", run("du", "-sm", root).split()[0], "MiB")
    assert (root / "usr/bin/clavis").exists()
    for path in ("usr/bin/gcc", "usr/bin/make", "usr/bin/ffmpeg", "usr/bin/python3", "src"):
        assert not os.path.lexists(root / path)
    assert list(image["Volumes"]) == ["/data"]
    assert (root / "data").stat().st_uid == USER


def test_it_analyses_unprivileged_writing_only_to_its_volume(buildah, image, container, tmp_path):
    volume, port = tmp_path / "volume", free_port()
    volume.mkdir()
    os.chown(volume, USER, USER)
    inside = [*buildah, "run", "--cap-drop", "ALL", "--volume", f"{volume}:/data"]
    inside += ["--env", f"CLAVIS_LISTEN=127.0.0.1:{port}", container, "--"]
    kind, health_check = image["Healthcheck"]["Test"]
    assert kind == "CMD-SHELL"

    def healthy():
        return subprocess.run([*inside, "sh", "-c", health_check]).returncode == 0

    def stop(process):
        os.kill(first_daemon_under(process.pid), signal.SIGTERM)
        assert process.wait(PATIENCE) == 0

    assert not healthy()
    serve = [*inside, *image["Entrypoint"], *image["Cmd"]]
    with serving(serve, port) as process:
        assert healthy()
        assert (
            f"Uid:\t{USER}\t" in Path(f"/proc/{first_daemon_under(process.pid)}/status").read_text()
        )
        first = assert_analyses(Client(port))
        stop(process)
    with serving(serve, port) as process:
        again = Client(port).analyse(music.piece())
        assert (again["id"], again["cached"]) == (first["id"], True)
        stop(process)

    # Whatever the daemon wrote outside its volume would belong to it.
    root = run(*buildah, "mount", container)
    assert run("find", root, "-uid", USER, "-printf", "%P\n") == "data"
