"""HTTP written by hand, for requests that a proper client would not send."""

import http.client
import socket

import contract
from service import PATIENCE, Reply

FORM = {"Content-Type": "multipart/form-data; boundary=cut"}


def form(*parts):
    """A multipart body of (name, content) and (name, content, file name), the last two as bytes."""
    body = b""
    for name, content, *file_name in parts:
        body += b'--cut\r\nContent-Disposition: form-data; name="%s"' % name.encode()
        body += b"".join(b'; filename="%s"' % each for each in file_name)
        body += b"\r\n\r\n" + content + b"\r\n"
    return body + b"--cut--\r\n"


def connect(daemon):
    return socket.create_connection(("127.0.0.1", daemon.port), PATIENCE)


def begin_post(daemon, *headers, query="", body=""):
    """A socket on which the headers of a POST, and the start of its body, have been sent."""
    link = connect(daemon)
    lines = [f"POST /v1/analyses?{query} HTTP/1.1", "Host: clavis", *headers, "", body]
    link.sendall("\r\n".join(lines).encode())
    return link


def answer(link):
    """The reply to the POST on a socket, which is then closed."""
    with link, http.client.HTTPResponse(link) as response:
        response.begin()
        reply = Reply.read(response)
    contract.check("POST", "/v1/analyses", reply)
    return reply


def is_closed(link):
    """Waits for the daemon to close a socket, or to send something."""
    try:
        return link.recv(1) == b""
    except ConnectionResetError:
        return True
