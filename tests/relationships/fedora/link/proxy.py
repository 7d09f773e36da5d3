"""Stands between the link and a second site's /fedora routes, and misbehaves when told to."""

import re
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, unquote, urlsplit

import httpx

from tests.relationships.fedora.link.habits import Habits

# The calls of Fedora 3's REST API that the link may make, each with the parameters that it may use.
DATASTREAM = {"mimeType", "logMessage"}
KINDS = {
    "GET /describe": {"xml"},
    "GET /objects": {"query", "pid", "cDate", "mDate", "maxResults", "resultFormat", "sessionToken"},
    "POST /objects/nextPID": {"numPIDs", "namespace", "format"},
    "GET /objects/PID/objectXML": set(),
    "POST /objects/PID": {"logMessage"},
    "PUT /objects/PID": {"label", "ownerId", "state", "lastModifiedDate", "logMessage"},
    "DELETE /objects/PID": {"logMessage"},
    "POST /objects/PID/relationships/new": {"subject", "predicate", "object", "isLiteral", "datatype"},
    "GET /objects/PID/datastreams/DSID/content": set(),
    "POST /objects/PID/datastreams/DSID": DATASTREAM | {"controlGroup", "dsLabel", "formatURI"},
    "DELETE /objects/PID/datastreams/DSID": {"logMessage"},
    "PUT /objects/PID/datastreams/DSID": DATASTREAM | {"lastModifiedDate", "altIDs"},
}


class Request(NamedTuple):
    method: str
    target: str
    headers: dict
    body: bytes

    @property
    def path(self):
        return unquote(urlsplit(self.target).path).removeprefix("/fedora")

    @property
    def params(self):
        return parse_qs(urlsplit(self.target).query, keep_blank_values=True)

    @property
    def pid(self):
        return "".join(re.findall(r"^/objects/([^/]+:[^/]+)", self.path))

    @property
    def kind(self):
        path = re.sub(r"^/objects/[^/]+:[^/]+", "/objects/PID", self.path)
        return f"{self.method} {re.sub('/datastreams/[^/]+', '/datastreams/DSID', path)}"

    @property
    def lock(self):
        return self.path, *self.params["lastModifiedDate"]

    @property
    def writes(self):
        return self.method != "GET" and bool(self.pid)

    @property
    def is_real(self):
        locked = self.method != "PUT" or "lastModifiedDate" in self.params
        return locked and self.kind in KINDS and self.params.keys() <= KINDS[self.kind]


class Proxy:
    """`rule(request)` gives None to pass it on, an answer (a status or an `httpx.Response`), or one of these:

    "cut"   close the connection without passing it on
    "drop"  pass it on, and close the connection without answering
    "stall" neither pass it on nor answer; it is kept in `stalled`
    """

    def __init__(self, upstream, tls=None):
        self.http = httpx.Client(base_url=upstream, trust_env=False, verify=False, timeout=60)
        self.habits = Habits(self.http)
        self.released = threading.Event()
        self.unreal, self.spent_locks = [], set()
        self.reset()
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.proxy = self
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server.server_port}/fedora"
        threading.Thread(target=self.server.serve_forever, args=(0.05,), daemon=True).start()

    def reset(self):
        self.released.set()
        self.released = threading.Event()
        self.requests, self.stalled = [], []
        self.rule = lambda request: None

    def close(self):
        self.released.set()
        self.server.shutdown()
        self.server.server_close()
        self.http.close()

    def once(self, matches, fault):
        """Misbehave at the first request that matches. A callable fault is called, and what it gives is used."""
        left = [fault]

        def rule(request):
            if left and matches(request):
                return left.pop()() if callable(fault) else left.pop()
            return None

        self.rule = rule

    def forward(self, request):
        answer = self.habits.answer(request)
        if request.method == "PUT" and answer.is_success:
            self.spent_locks.add(request.lock)
        return answer

    def deliver_late(self, request):
        """Unlike our routes, Fedora makes a version even for a PUT that changes nothing, which spends its lock."""
        return 409 if request.lock in self.spent_locks else self.forward(request).status_code

    def writes(self, pid=None):
        return [request for request in self.requests if request.writes and pid in (None, request.pid)]

    def reads(self):
        """Apart from the one that tests the password."""
        read = [request.pid for request in self.requests if request.kind == "GET /objects/PID/objectXML"]
        return sorted(pid for pid in read if not pid.startswith("fedora-system:"))

    def searches(self):
        return [request.params["query"][0] for request in self.requests if request.kind == "GET /objects"]


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def relay(self):
        proxy = self.server.proxy
        headers = {name: self.headers[name] for name in ("Authorization", "Content-Type") if name in self.headers}
        request = Request(self.command, self.path, headers, self.rfile.read(int(self.headers["Content-Length"] or 0)))
        proxy.requests.append(request)
        proxy.unreal += [] if request.is_real else [request.target]
        fault = proxy.rule(request)
        if fault == "stall":
            proxy.stalled.append(request)
            proxy.released.wait(60)
        answer = proxy.forward(request) if fault in (None, "drop") else fault
        if isinstance(fault, str):
            self.close_connection = True
            return
        answer = httpx.Response(answer) if isinstance(answer, int) else answer
        self.send_response(answer.status_code)
        self.send_header("Content-Type", answer.headers.get("Content-Type", "text/html"))
        self.send_header("Content-Length", str(len(answer.content)))
        self.end_headers()
        self.wfile.write(answer.content)

    do_GET = do_POST = do_PUT = do_DELETE = relay

    def log_message(self, *args):
        pass
