"""The objects that cells name other than by one PID: several at once, by a pasted address, or by a dc:identifier."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from urllib.parse import unquote, urlsplit

from relationships.writes.edit import Edit
from rucore.database import sql
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import is_absolute_uri, normal_pid, trimmed

_BETWEEN_NAMES = re.compile(r"[|;\r\n]+")
_BETWEEN_PIDS = re.compile(r"[|;,\s]+")
_ADDRESS = re.compile(r"<?https?://", re.IGNORECASE)
# The ways to write one handle or DOI.
_RESOLVERS = (
    ("hdl:", "info:hdl/", "http://hdl.handle.net/", "https://hdl.handle.net/"),
    ("doi:", "info:doi/", "https://doi.org/", "http://doi.org/", "http://dx.doi.org/", "https://dx.doi.org/"),
)
_LONGEST_NAME = 2_000
_MOST_NAMED = 3
# As much of an identifier as its index holds.
_INDEXED = 100


def is_address(text: str) -> bool:
    return bool(_ADDRESS.match(text))


def is_node(text: str) -> bool:
    """Whether a cell names an object or datastream in the usual way."""
    return bool(normal_pid(text) or (normal_pid(text.rpartition("/")[0]) and not _BETWEEN_PIDS.search(text)))


def pieces(text: str) -> list[str]:
    """What a cell may be a list of. A comma or a space parts only PIDs and addresses, since shelf marks have both."""
    if is_node(text) or is_outside_target(text):
        return [text]
    tight = [piece for piece in map(trimmed, _BETWEEN_PIDS.split(text)) if piece]
    if all(is_node(piece) or is_address(piece) for piece in tight):
        return list(dict.fromkeys(tight)) or [text]
    return list(dict.fromkeys(filter(None, map(trimmed, _BETWEEN_NAMES.split(text))))) or [text]


def is_outside_target(text: str) -> bool:
    bracketed = text.startswith("<") and text.endswith(">")
    return bracketed or (text.lower().startswith(("http:", "https:", "urn:")) and is_absolute_uri(text))


def pids_in(address: str) -> list[str]:
    """The PIDs that a web address may stand for, the likeliest first."""
    try:
        parts = urlsplit(address.strip("<>"))
    except ValueError:
        return []
    steps = parts.path.split("/")
    # A viewer's ?page= is more exact than its path. Any other value may only say where the reader came from.
    values = sorted((pair.partition("=") for pair in parts.query.split("&")), key=lambda pair: pair[0] != "page")
    exact = [value for name, _, value in values if name in ("page", "pid", "id")]
    spelt = [*exact, *reversed(steps), *(value for _, _, value in values), *parts.fragment.split("/")]
    # RUcore's own addresses have a slash for the colon.
    spelt += map(":".join, pairwise(steps))
    found = (normal_pid(text) for step in spelt for text in (step, unquote(step), unquote(unquote(step))))
    return list(dict.fromkeys(filter(None, found)))


def candidates(cell: str) -> Iterator[str]:
    """Every PID that a cell may mean, for a linked Fedora to be asked."""
    for piece in pieces(trimmed(cell)):
        yield from pids_in(piece)[:1] if is_address(piece) else [piece]


def _spellings(name: str) -> list[str]:
    bare = name.removeprefix("<").removesuffix(">")
    for starts in _RESOLVERS:
        if start := next((start for start in starts if bare.lower().startswith(start)), None):
            return [bare, *(other + bare[len(start) :] for other in ("", *starts))]
    is_handle = re.match(r"[0-9][0-9.]*(?:\.\w+)?/", bare)
    return [bare, *(start + bare for starts in _RESOLVERS for start in starts if is_handle)]


class Names:
    """Looks up the names in one part of a sheet together."""

    def __init__(self, edit: Edit, names: Iterable[str]) -> None:
        self._edit = edit
        wanted = {name for name in names if len(name) <= _LONGEST_NAME and name.isprintable()}
        edit.prefetch(pids=(pid for name in wanted if is_address(name) for pid in pids_in(name)))
        self._holders: dict[str, set[str]] = defaultdict(set)
        for starts in sql.chunks({spelling[:_INDEXED] for name in wanted for spelling in _spellings(name)}):
            for value, pid in sql.rows(
                "SELECT value, pid FROM dublin_core "
                f"WHERE element = 'identifier' AND substr(value, 1, {_INDEXED}) IN ({sql.marks(starts)})",
                starts,
            ):
                self._holders[value].add(pid)

    def holders(self, name: str) -> list[str]:
        return sorted({pid for spelling in _spellings(name) for pid in self._holders.get(spelling, ())})

    def are_names(self, whole: str, parts: list[str]) -> bool:
        """Whether a cell is a list of these, and not one identifier or a slip."""
        return not self.holders(whole) and all(
            is_node(part) or is_address(part) or self.holders(part) for part in parts
        )

    def find(self, name: str) -> str | None:
        """The one stored object that an address or an identifier stands for."""
        holders = self.holders(name)
        if len(holders) != 1 and is_address(name):
            holders = [pid for pid in pids_in(name) if self._edit.summary(pid)][:1] or holders
        if len(holders) > 1:
            some = ", ".join(holders[:_MOST_NAMED]) + ", …" * (len(holders) > _MOST_NAMED)
            detail = f"{len(holders):,} objects have the identifier {quoted(name)}: {some}. Name one by its PID."
            raise Refusal("invalid", detail)
        return next(iter(holders), None)
