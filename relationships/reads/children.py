"""A parent's children: each once, in their own order or another, at a cost that does not grow with their number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from relationships.reads import cards
from relationships.reads.cards import Card
from relationships.reads.positions import positions_of
from relationships.store import place_index, text_index
from relationships.store.place_index import TOP, Sums
from relationships.store.seats import DEPENDENT
from rucore.database import paging, sql
from rucore.errors import Refusal, quoted
from rucore.formats.words import words_of

_OBJECT = "FROM digital_object o WHERE o.pid = p.child"
_KEYS = {
    "order": "p.order_key",
    "title": "p.title_key",
    "date": "p.date_key || p.order_key",
    "modified": f"(SELECT CAST(o.modified AS text) {_OBJECT})",
    "pid": "p.pid_key",
}
SORTS = [sign + name for name in _KEYS for sign in ("", "-")]


@dataclass(frozen=True)
class Listing:
    """One filter for the route, the pages and the writes. The parent `TOP` has the objects that have no parent."""

    parent: str
    sort: str = "order"
    state: str = ""
    model: str = ""
    # Words that must begin words of the child's PID, label or Dublin Core.
    text: str = ""
    # List its dependents too; in its own order, they come last.
    dependents: bool = False
    # Only those that have children, or are collections.
    branches: bool = False

    def __post_init__(self) -> None:
        if self.sort not in SORTS:
            raise Refusal(
                "invalid", f"{quoted(self.sort)} is not a sort. Use {', '.join(_KEYS)}; a leading - reverses."
            )

    @property
    def is_filtered(self) -> bool:
        return bool(self.state or self.model or words_of(self.text) or self.branches)


class Child(NamedTuple):
    card: Card
    # Counted from 1. None where the parent keeps no order, and for a dependent.
    position: int | None
    dependent: bool


def version(sums: Sums) -> str:
    """Differs once the children or their order have changed."""
    return f"{sums.children}-{sums.digest:x}"


def page(listing: Listing, limit: int, cursor: str | None = None, *, positions: bool = True) -> paging.Page[Child]:
    rows = _rows(listing, limit + 1, paging.decode_cursor(cursor, str, str))
    found = paging.take(((row[:2], row) for row in rows), limit)
    keys = [order_key for _, _, order_key in found.items if order_key < DEPENDENT]
    adjacent = listing.sort.lstrip("-") == "order" and not listing.is_filtered
    places = positions_of(listing.parent, keys, adjacent=adjacent) if positions else {}
    shown = cards.cards(pid for _, pid, _ in found.items)
    items = [Child(shown[pid], places.get(key), key >= DEPENDENT) for _, pid, key in found.items if pid in shown]
    return paging.Page(items, found.next)


def pids(listing: Listing) -> Iterator[str]:
    """All that the listing has, in its order."""
    indexed = listing.sort.lstrip("-") in ("order", "title")
    size, after = 10 * sql.CHUNK if indexed else 2**62, None
    while rows := _rows(listing, size, after):
        yield from (pid for _, pid, _ in rows)
        if len(rows) < size:
            return
        after = rows[-1][:2]


def count(listing: Listing) -> int:
    if listing.parent != TOP and not listing.is_filtered:
        sums = place_index.family(listing.parent)
        return sums.children + sums.dependents * listing.dependents
    condition, params = _condition(listing)
    return int(sql.rows(f"SELECT COUNT(*) FROM place p WHERE {condition}", params)[0][0])


def position_of(parent: str, child: str) -> int | None:
    rows = sql.rows("SELECT order_key FROM place WHERE child = %s AND parent = %s AND NOT dependent", [child, parent])
    return positions_of(parent, [rows[0][0]], adjacent=True).get(rows[0][0]) if rows else None


def cursor_before(parent: str, position: int) -> str | None:
    """The cursor of the page, in the parent's own order, that starts at this position."""
    query = "SELECT order_key, child FROM place WHERE parent = %s ORDER BY order_key, child LIMIT 1 OFFSET %s"
    rows = sql.rows(query, [parent, position - 2]) if position > 1 else []
    return paging.encode_cursor(rows[0]) if rows else None


def _rows(listing: Listing, limit: int, after: Sequence[Any] | None) -> list[tuple[Any, ...]]:
    """(sort key, PID, order key)"""
    key, (way, onward) = _KEYS[listing.sort.lstrip("-")], ("DESC", "<") if listing.sort[0] == "-" else ("", ">")
    condition, params = _condition(listing)
    if after:
        condition, params = f"{condition} AND ({key}, p.child) {onward} (%s, %s)", [*params, *after]
    query = f"SELECT {key}, p.child, p.order_key FROM place p WHERE {condition} ORDER BY 1 {way}, 2 {way} LIMIT {limit}"
    return sql.rows(query, params)


def _condition(listing: Listing) -> tuple[str, list[str]]:
    tests, params = ["p.parent = %s"], [listing.parent]
    if not listing.dependents:
        # In their own order the dependents are one range of the index, which need not be read.
        tests.append(f"p.order_key < '{DEPENDENT}'" if listing.sort.lstrip("-") == "order" else "NOT p.dependent")
    if listing.branches:
        tests.append("p.branch")
    if listing.state:
        tests.append(f"(SELECT o.state {_OBJECT}) = %s")
        params.append(listing.state)
    if listing.model:
        tests.append(cards.has_model("p.child"))
        params.append(listing.model)
    if words := text_index.checked_words(listing.text):
        either = [f"({text_index.has('t', word)} OR {text_index.has('t', text_index.HOSTED + word)})" for word in words]
        tests.append(
            f"(SELECT 1 FROM search_text t WHERE t.pid = p.child AND {' AND '.join(either)} LIMIT 1) IS NOT NULL"
        )
    return " AND ".join(tests), params


def is_branch(pid: str) -> bool:
    """Whether an object has children, or is a collection while it has none."""
    return bool(sql.rows("SELECT 1 FROM place WHERE child = %s AND branch LIMIT 1", [pid]))


def last_of(parent: str) -> tuple[str, bool] | None:
    """A parent's last child, and whether that is a member, as of a collection, and not a part."""
    chosen = f"parent = %s AND order_key < '{DEPENDENT}'"
    rows = sql.rows(f"SELECT child, member FROM place WHERE {chosen} ORDER BY order_key DESC LIMIT 1", [parent])
    return (rows[0][0], bool(rows[0][1])) if rows else None


def trail(pid: str, most: int) -> list[str]:
    """The way down to an object from the top, or its last steps. Where it is in several parents, the closest counts."""
    closest = (
        "SELECT p.parent FROM place p CROSS JOIN digital_object o WHERE p.child = t.pid AND o.pid = p.parent "
        "ORDER BY CASE WHEN p.number = '' THEN 1 ELSE 0 END, p.member, p.parent LIMIT 1"
    )
    rows = sql.rows(
        "WITH RECURSIVE t(pid, depth) AS (SELECT CAST(pid AS text), 0 FROM digital_object WHERE pid = %s UNION ALL "
        f"SELECT CAST(({closest}) AS text), depth + 1 FROM t WHERE t.pid IS NOT NULL AND depth < %s) "
        "SELECT pid FROM t WHERE pid IS NOT NULL ORDER BY depth",
        [pid, most],
    )
    return list(dict.fromkeys(step for (step,) in rows))[:0:-1]


def in_order(listing: Listing, some: Sequence[str]) -> list[str]:
    """Some objects in the listing's order. Those that it lacks come last."""
    chosen = f"SELECT p.child, {_KEYS[listing.sort.lstrip('-')]} FROM place p WHERE p.parent = %s AND p.child IN ({{}})"
    rows = [
        row for chunk in sql.chunks(some) for row in sql.rows(chosen.format(sql.marks(chunk)), [listing.parent, *chunk])
    ]
    listed = [pid for pid, _ in sorted(rows, key=lambda row: row[::-1], reverse=listing.sort.startswith("-"))]
    return list(dict.fromkeys([*listed, *some]))
