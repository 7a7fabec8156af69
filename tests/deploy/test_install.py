"""`make install`, the Debian package and a fresh clone, each used from outside the checkout."""

import array
import os
import re
import shlex

import pytest
from programs import assert_serves, run

import music
from service import BINARY, ROOT

MAKE = ["make", "-s", f"-j{os.cpu_count()}"]
MAKE_HERE = [*MAKE, "-C", ROOT, f"BUILD={os.path.relpath(BINARY.parent, ROOT)}"]


def version():
    return run(BINARY, "--version").split()[1]


def files_in(root):
    return {str(path.relative_to(root)) for path in root.rglob("*") if not path.is_dir()}


def assert_example_links(root, folder, static=False):
    """The program in docs/library.md, built with what is installed under `root` alone."""
    source = re.search(r"```c\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[1]
    rate, frames = music.example()
    (folder / "keys.c").write_text(source.replace("44100", str(rate)))
    samples = array.array("f", (sample / 32768 for sample in array.array("h", frames)))
    (folder / "samples").write_bytes(samples.tobytes())

    (description,) = root.rglob("clavis.pc")
    env = {"PKG_CONFIG_LIBDIR": description.parent, "PKG_CONFIG_SYSROOT_DIR": root}
    flags = run("pkg-config", "--cflags", "--libs", *["--static"] * static, "clavis", env=env)
    flags = flags.replace("-lclavis", "-l:libclavis.a") if static else flags
    run("cc", "-Wall", "-Werror", "keys.c", *shlex.split(flags), "-o", "keys", cwd=folder)
    assert ("[libclavis.so.1]" in run("readelf", "-d", folder / "keys")) != static
    with (folder / "samples").open("rb") as feed:
        env = {"LD_LIBRARY_PATH": description.parents[1]}
        printed = run(folder / "keys", stdin=feed, env=env)
    assert printed.splitlines()[0].endswith(music.KEY)


@pytest.fixture(scope="module")
def package():
    """Made by `make deb`, which `make test-install` runs first."""
    return BINARY.parent / f"clavis_{version()}_{run('dpkg', '--print-architecture')}.deb"


@pytest.fixture(scope="module")
def unpacked(package, tmp_path_factory):
    root = tmp_path_factory.mktemp("package")
    run("dpkg-deb", "--extract", package, root)
    return root


def test_install_honours_prefix_and_destdir_and_uninstall_undoes_it(tmp_path):
    root = tmp_path / "staged here"
    places = [f"DESTDIR={root}", "PREFIX=/opt/music"]
    run(*MAKE_HERE, "install", *places)
    libraries = ["a", "so", "so.1", f"so.{version()}"]
    expected = ["bin/clavis", "share/man/man1/clavis.1", "include/clavis/clavis.h"]
    expected += ["lib/pkgconfig/clavis.pc", *(f"lib/libclavis.{each}" for each in libraries)]
    assert files_in(root) == {f"opt/music/{each}" for each in expected}

    env = {"PKG_CONFIG_LIBDIR": root / "opt/music/lib/pkgconfig"}
    assert run("pkg-config", "--modversion", "clavis", env=env) == version()
    flags = run("pkg-config", "--cflags", "--libs", "clavis", env=env)
    assert flags == "-I/opt/music/include -L/opt/music/lib -lclavis"

    run(*MAKE_HERE, "uninstall", *places)
    assert files_in(root) == set()


@pytest.mark.parametrize(("name", "table"), [("libclavis.so", "-D"), ("libclavis.a", "-g")])
def test_the_library_exports_the_headers_functions_and_nothing_else(unpacked, name, table):
    (library,) = unpacked.rglob(name)
    exported = set(run("nm", table, "--defined-only", "--just-symbols", library).split())
    header = run("cc", "-E", unpacked / "usr/include/clavis/clavis.h")
    assert exported == set(re.findall(r"\b(clavis_\w+)\(", header))


def test_the_packages_daemon_analyses_a_recording(unpacked, tmp_path):
    assert_serves(unpacked / "usr/bin/clavis", tmp_path)


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_the_example_links_against_the_package(unpacked, tmp_path, static):
    assert_example_links(unpacked, tmp_path, static)


def test_the_package_names_what_it_needs_and_keeps_its_settings_private(package, unpacked):
    needs = run("dpkg-deb", "--field", package, "Depends")
    for library in ("libavformat", "libmicrohttpd", "libsqlite3", "libpq", "libseccomp"):
        assert library in needs
    assert f"Inst clavis ({version()}" in run("apt-get", "--simulate", "install", package)
    assert {"lib/systemd/system/clavis.service", "usr/share/man/man1/clavis.1.gz"} < files_in(
        unpacked
    )
    assert re.search(r"-rw------- root/root .* \./etc/default/clavis", run("dpkg", "-c", package))


def test_a_clone_builds_and_installs_what_works_without_it(tmp_path):
    clone, root, elsewhere = tmp_path / "clone", tmp_path / "root", tmp_path / "elsewhere"
    run("git", "clone", "--quiet", "--depth", "1", ROOT.as_uri(), clone)
    run(*MAKE, "-C", clone, "install", "BUILD=build", f"DESTDIR={root}")
    assert run("git", "-C", clone, "status", "--porcelain") == ""
    run("rm", "-rf", clone)
    elsewhere.mkdir()
    assert_serves(root / "usr/local/bin/clavis", elsewhere)
    assert_example_links(root, elsewhere)
