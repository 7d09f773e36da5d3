"""Queries that differ only in the objects that they name, as a site's do from page to page, have one shape."""

import re

from relationships.resource_index.algebra import SYSTEM
from relationships.resource_index.parser.parsing import OPAQUE
from relationships.resource_index.parser.terms import SLOT
from rucore.formats.namespaces import FEDORA

# The text, with a slot's number for each object's URI.
Outline = tuple[str | int, ...]

_MOST_SLOTS = 32
# PIDs with an escape in them are rare, and are left in the text.
_OBJECT = re.compile(rf"<{FEDORA}(?!{SYSTEM.removeprefix(FEDORA)})(?=[^>]{{3,64}}>)([A-Za-z0-9.-]+:[A-Za-z0-9.~_-]+)>")


def split(text: str) -> tuple[Outline, list[str]]:
    """The outline, and the PID for each slot."""
    parts: list[str | int] = list(_OBJECT.split(text))
    numbers: dict[str, int] = {}
    parts[1::2] = [numbers.setdefault(str(pid), len(numbers)) for pid in parts[1::2]]
    return (tuple(parts), list(numbers)) if len(numbers) <= _MOST_SLOTS else ((text,), [])


def with_slots(outline: Outline) -> str | None:
    """The query with its slots written as URIs, unless one would be in a string or a comment."""
    if any(isinstance(part, str) and (SLOT in part or "\\u" in part.lower()) for part in outline):
        return None
    text = "".join(part if isinstance(part, str) else f"<{SLOT}{part}>" for part in outline)
    return text if all(token.startswith(f"<{SLOT}") for token in OPAQUE.findall(text) if SLOT in token) else None
