"""Lists are paged by where the last page ended, never by an offset, so that every page costs the same."""

import base64
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, TypeVar

from rucore.errors import Refusal

T = TypeVar("T")


@dataclass
class Page(Generic[T]):
    items: list[T]
    next: str | None = None


def take(placed: Iterable[tuple[Sequence[Any], T]], limit: int) -> Page[T]:
    """The first items of a stream of (place, item), with a cursor if more follow."""
    found = list(islice(placed, limit + 1))
    cursor = encode_cursor(found[limit - 1][0]) if len(found) > limit else None
    return Page([item for _, item in found[:limit]], cursor)


def encode_cursor(place: Sequence[Any]) -> str:
    return base64.urlsafe_b64encode(json.dumps(place, separators=(",", ":")).encode()).decode().rstrip("=")


def decode_cursor(cursor: str | None, *types: type) -> tuple[Any, ...] | None:
    if not cursor:
        return None
    try:
        place = json.loads(base64.urlsafe_b64decode(cursor + "=="))
    except (ValueError, RecursionError):
        place = None
    if not isinstance(place, list) or tuple(map(type, place)) != types or not all(map(_storable, place)):
        raise Refusal("invalid", "The cursor is not one that this list gave out. Start again from the first page.")
    return tuple(place)


def _storable(value: int | str) -> bool:
    return -(2**63) <= value < 2**63 if isinstance(value, int) else value.isprintable()
