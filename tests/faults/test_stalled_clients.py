"""Clients that stop in the middle of a request, each of which holds one of the server's few threads."""

import socket
from http.client import HTTPResponse
from urllib.parse import urlsplit

from rucore.serving.clients import has_gone


def test_a_stalled_client_is_dropped(site):
    site.env["RUCORE_MAX_STALL_SECONDS"] = "1"
    head = f"POST /api/objects HTTP/1.1\r\nHost: localhost\r\nX-API-Key: {site.key()}\r\nContent-Length: 99\r\n"
    address = ("127.0.0.1", urlsplit(site.start().url).port)
    with socket.create_connection(address, 60) as in_headers, socket.create_connection(address, 60) as in_body:
        in_headers.sendall(head.encode())
        in_body.sendall(f"{head}\r\n{{".encode())
        assert in_headers.recv(100) == b""
        with HTTPResponse(in_body) as answer:
            answer.begin()
            assert (answer.status, b"RUCORE_MAX_STALL_SECONDS" in answer.read()) == (400, True)
    assert "Traceback" not in site.log


def test_a_client_has_gone_only_once_it_closes(rf):
    ours, theirs = socket.socketpair()
    request = rf.get("/", **{"gunicorn.socket": ours})
    with ours, theirs:
        theirs.sendall(b"G")
        assert (has_gone(request), ours.recv(1), has_gone(request)) == (False, b"G", False)
        theirs.close()
        assert has_gone(request)
