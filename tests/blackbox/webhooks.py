"""A receiver of callbacks on loopback, which checks their signatures."""

import base64
import contextlib
import hmac
import http.server
import json
import queue
import threading
import time

import contract
from service import PATIENCE

KEY = bytes(range(32))
SECRET = "whsec_" + base64.b64encode(KEY).decode()


class Hook(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        status = self.server.statuses.pop(0) if self.server.statuses else 204
        self.server.calls.put((self.path, self.headers, body))
        if self.path == "/slow":
            self.server.released.wait(PATIENCE)
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class Receiver(http.server.ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Hook)
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.flags = ["--callback-origins", self.origin, "--callback-secret", SECRET]
        self.statuses, self.calls, self.released = [], queue.Queue(), threading.Event()

    def next_call(self, schema="Analysis"):
        """The path, the message's id and the document, once the signature has been checked."""
        path, headers, body = self.calls.get(timeout=PATIENCE)
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        signature = base64.b64encode(hmac.digest(KEY, signed, "sha256")).decode()
        assert headers["webhook-signature"] == f"v1,{signature}"
        assert abs(int(headers["webhook-timestamp"]) - time.time()) < PATIENCE
        contract.validate(json.loads(body), {"$ref": f"#/components/schemas/{schema}"})
        return path, headers["webhook-id"], json.loads(body)


@contextlib.contextmanager
def receiving():
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield server
        server.released.set()
        server.shutdown()
