"""An HTTP client with little cost of its own, which would otherwise pull every ratio towards 1."""

import json
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlencode, urlsplit


class Unexpected(Exception):
    def __init__(self, status: int, body: bytes) -> None:
        super().__init__(f"The server answered {status}: {body[:300]!r}")
        self.status = status


class Client:
    """Keeps one connection open. Any answer but a success is an error, so that a refusal is never timed."""

    def __init__(self, url: str, key: str, cookie: str = "") -> None:
        self._connection = HTTPConnection(urlsplit(url).netloc, timeout=120)
        self._headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json", "Cookie": cookie}

    def get(self, path: str, **query: Any) -> bytes:
        return self._send("GET", f"{path}?{urlencode(query)}", None)

    def post(self, path: str, **body: Any) -> bytes:
        return self._send("POST", path, json.dumps(body).encode())

    def delete(self, path: str) -> bytes:
        return self._send("DELETE", path, None)

    def links(self, pid: str, **query: Any) -> bytes:
        return self.get("/api/relationship/get", pid=pid, **query)

    def write(self, action: str, pid: str, relationship: str, related: str) -> bytes:
        return self.post(f"/api/relationship/{action}", pid=pid, relationship=relationship, related=related)

    def close(self) -> None:
        self._connection.close()

    def _send(self, method: str, target: str, body: bytes | None) -> bytes:
        self._connection.request(method, target, body, self._headers)
        response = self._connection.getresponse()
        content = response.read()
        if response.status >= 300:
            raise Unexpected(response.status, content)
        return content
