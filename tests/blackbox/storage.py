"""Where a catalogue keeps its recordings: folders, a web server that misbehaves, and a bucket."""

import contextlib
import hashlib
import http.server
import json
import subprocess
import threading
import time
from pathlib import Path

from service import PATIENCE, ROOT


def fill(folder, files):
    """Writes {path: bytes} and returns the folder's URL."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder.as_uri()


def aws_variables(endpoint):
    return {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "tester",
        "AWS_SECRET_ACCESS_KEY": "aws-sesame",
    }


class Handler(http.server.BaseHTTPRequestHandler):
    def answer(self, status, body=b"", headers=(), size=None):
        self.send_response(status)
        for name, value in dict(headers).items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body) if size is None else size))
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        site, path = self.server, self.path.partition("?")[0]
        site.requests.append((self.path, self.headers, time.monotonic()))
        fault = site.faults[path].pop(0) if site.faults.get(path) else None
        content = site.files.get(path, b"")
        tag = {"ETag": f'"{hashlib.sha256(content).hexdigest()}"'}
        with contextlib.suppress(ConnectionError):
            if fault in ("cut", "stall"):
                self.answer(200, content[:1000], tag, size=len(content))
                if fault == "stall":
                    site.released.wait(PATIENCE)
                    self.wfile.write(content[1000:])
            elif fault:
                status, headers = fault if isinstance(fault, tuple) else (fault, {})
                self.answer(status, b"<html>sorry</html>", headers)
            elif path not in site.files:
                self.answer(404)
            elif self.headers["If-None-Match"] == tag["ETag"]:
                self.answer(304, headers=tag)
            else:
                self.answer(200, content, tag)

    def log_message(self, *_):
        pass


class Site(http.server.ThreadingHTTPServer):
    """Serves `files`, after the `faults` of each path: "cut", "stall" (until `released`), a status,
    or a status and headers."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests, self.released = {}, {}, [], threading.Event()

    def paths(self):
        return [path for path, _, _ in self.requests]

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.02]).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()


class Bucket:
    """s3://masters in moto, which lists two objects a page. `env` lets a daemon read it."""

    def __init__(self, folder):
        self.scratch = folder / "object"
        env = {"AWS_EC2_METADATA_DISABLED": "true", "MOTO_S3_DEFAULT_MAX_KEYS": "2", "HOME": folder}
        command = [ROOT / "build/venv/bin/python", "-I", Path(__file__).with_name("moto_s3.py")]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen(command, env=env, text=True, **pipes)

    def put(self, key, content):
        self.scratch.write_bytes(content)
        print(json.dumps([key, str(self.scratch)]), file=self.process.stdin, flush=True)
        assert self.process.stdout.readline()

    def __enter__(self):
        self.env = json.loads(self.process.stdout.readline())
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()


# Makes all that a store holds look like the work of an earlier analyzer.
AGEING = [
    "UPDATE analyses SET id = '00' || substr(id, 3, 60) || '00'",
    "UPDATE details SET analyzer = 'auto/0'",
    "UPDATE track_kinds SET analyzer = 'auto/0' WHERE analyzer <> ''",
    "UPDATE track_sources SET recipe = 'earlier'",
]
