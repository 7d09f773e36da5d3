"""The one kind of error that users see, whether from a route, a page or a command."""

from typing import Any

STATUS_BY_CODE = {
    "invalid": 400,
    "unknown-term": 400,
    "self-reference": 400,
    "reserved-predicate": 400,
    "limit": 400,
    "bad-key": 401,
    "forbidden": 403,
    "unknown-object": 404,
    "no-such-link": 404,
    "not-found": 404,
    "several-links": 409,
    "loop": 409,
    "unreadable": 409,
    "exists": 409,
    "in-use": 409,
    "rule": 409,
    "stale": 409,
    "busy": 503,
    "timeout": 503,
}


class Refusal(Exception):
    """A request that is not carried out. `detail` says why and what to do; `extra` joins the JSON answer."""

    def __init__(self, code: str, detail: str, *, status: int | None = None, **extra: Any) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.status = status or STATUS_BY_CODE[code]
        self.extra = extra


def unknown_object(pid: str) -> Refusal:
    return Refusal("unknown-object", f"There is no object {pid}. Check the PID, or load the object first.", pid=pid)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def quoted(text: str, most: int = 80) -> str:
    """Users' text as a message quotes it: short, and with nothing unprintable."""
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:most])
    return f"“{shown}…”" if len(text) > most else f"“{shown}”"
