"""Running other programs, and a clavis that is not the checkout's."""

import contextlib
import socket
import subprocess

import music
from service import PATIENCE, Client, eventually


def run(*command, **options):
    """The output of a command that must succeed."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout.strip()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def await_port(port, process):
    def listening():
        assert process.poll() is None, f"{process.args} ended with {process.returncode}"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    eventually(listening)


@contextlib.contextmanager
def serving(command, port, **options):
    """Runs a command that listens on `port`, and ends it with SIGTERM."""
    process = subprocess.Popen(list(map(str, command)), **options)
    try:
        await_port(port, process)
        yield process
    finally:
        process.terminate()
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()


def assert_analyses(client):
    analysis = client.analyse(music.piece())
    assert analysis["key"]["name"] == music.KEY
    assert analysis["bars"]
    assert b"<html" in client.get("/").body
    return analysis


def assert_serves(binary, folder):
    """The program at `binary` works with nothing around it but an empty `folder`."""
    port = free_port()
    command = [binary, "serve", "--listen", f"127.0.0.1:{port}"]
    with serving(command, port, cwd=folder, env={}) as process:
        assert_analyses(Client(port))
    assert process.returncode == 0
