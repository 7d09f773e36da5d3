"""The collections to which a person or a key is limited, stored as PIDs with spaces between."""

from collections.abc import Iterable

from rucore.formats.identifiers import parse_pid
from rucore.objects import storage


def parse(text: str) -> list[str]:
    return list(dict.fromkeys(map(parse_pid, text.replace(",", " ").replace(";", " ").split())))


def stored(pids: Iterable[str]) -> str:
    return " ".join(map(parse_pid, pids))


def absent(pids: list[str]) -> list[str]:
    known = storage.labels(pids)
    return [pid for pid in pids if pid not in known]
