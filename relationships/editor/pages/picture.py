"""The picture of an object's neighbourhood, which shows what its list of links cannot.

Above it are what it is in, two steps up; below it what it links to, two steps out; and marked, what a purge would
take. A row has only a few boxes, so the picture is as large with ten neighbours as with ten thousand.
"""

import unicodedata
from collections.abc import Iterator, Mapping
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.reads import cards, object_links
from relationships.reads.cards import Card
from relationships.reads.link_groups import Group
from relationships.reads.object_links import Asked, Link
from relationships.store import graph, styles
from rucore.formats.identifiers import RELS_EXT

WIDTH, BOX_WIDTH, BOX_HEIGHT = 760, 178, 44
_ROW, _GAP, _IN_A_ROW = 76, 12, 4
# Roughly how many narrow characters fit in a box.
_COLUMNS = 23


class Node(NamedTuple):
    pid: str
    # The object that it was reached from, and how it stands to that.
    via: str
    caption: str
    # Purging `via` reaches it.
    follows: bool = False


class Box(NamedTuple):
    x: int
    y: int
    pid: str
    text: str
    title: str
    caption: str
    # "centre", "doomed", "missing", or nothing.
    look: str


class Picture(NamedTuple):
    boxes: list[Box]
    edges: list[str]
    height: int
    # Whether any neighbour did not fit.
    partial: bool

    @property
    def has_doomed(self) -> bool:
        return any(box.look == "doomed" for box in self.boxes)


def draw(terms: Registry, card: Card, groups: list[Group], positions: Mapping[str, int | None]) -> Picture | None:
    """`positions` has the object's position in each of its parents."""
    seen = {card.pid}
    candidates = [
        Node(parent, card.pid, f"it is no. {at:,} here" if at else "it is in this") for parent, at in positions.items()
    ]
    rows = [_fresh(iter(candidates), seen)]
    above = cards.parents_of(node.pid for node in rows[0])
    rows.insert(0, _fresh((Node(top, node.pid, "") for node in rows[0] for top in above.get(node.pid, ())), seen))
    rows.append([Node(card.pid, "", card.kind)])
    # One from each group in turn, so that no kind of link is crowded out.
    links = [link for link in chain(*zip_longest(*(group.links for group in groups if not group.upward))) if link]
    rows.append(_fresh(_nodes(terms, links), seen))
    onward = [object_links.page(terms, Asked(node.pid, RELS_EXT), 3 * _IN_A_ROW).items for node in rows[-1]]
    rows.append(_fresh(_nodes(terms, [link for link in chain(*zip_longest(*onward)) if link]), seen))
    if len(seen) == 1:
        return None
    partial = any(len(row) == _IN_A_ROW for row in rows)
    return _laid_out([row for row in rows if row], card.pid, _doomed(terms, card.pid, rows[3] + rows[4]), partial)


def _nodes(terms: Registry, links: list[Link]) -> Iterator[Node]:
    for link in links:
        subject, predicate, target = link.triple
        if link.triple.joins_objects and predicate not in styles.HAS_MODEL:
            caption = f"{terms.phrase(predicate)} ↑" if link.incoming else f"↓ {terms.phrase(predicate)}"
            yield Node(str(target), subject, caption, (subject, target) in terms.to_purged.steps(link.stated))


def _fresh(nodes: Iterator[Node], seen: set[str]) -> list[Node]:
    def unseen() -> Iterator[Node]:
        for node in nodes:
            if node.pid not in seen:
                seen.add(node.pid)
                yield node

    return list(islice(unseen(), _IN_A_ROW))


def _doomed(terms: Registry, root: str, nodes: list[Node]) -> set[str]:
    """Those that go with it for certain, because nothing else holds them."""
    holders = graph.neighbours([node.pid for node in nodes if node.follows], terms.to_purged.reverse)
    doomed = {root}
    for node in nodes:
        if node.follows and doomed.issuperset(holders.get(node.pid, ())):
            doomed.add(node.pid)
    return doomed


def _laid_out(rows: list[list[Node]], centre: str, doomed: set[str], partial: bool) -> Picture:
    names = cards.names(node.pid for row in rows for node in row)
    boxes = {}
    for number, row in enumerate(rows):
        left = (WIDTH - len(row) * (BOX_WIDTH + _GAP) + _GAP) // 2
        for column, (pid, _, caption, _) in enumerate(row):
            title = names.get(pid) or pid
            look = "centre" if pid == centre else "missing" if pid not in names else "doomed" * (pid in doomed)
            state = "not in the store" if pid not in names else names[pid].state * (names[pid].state != "Active")
            told = _fitted(" · ".join(filter(None, [state, caption])), _COLUMNS + 4)
            boxes[pid] = Box(
                left + column * (BOX_WIDTH + _GAP), 2 + number * _ROW, pid, _fitted(title, _COLUMNS), title, told, look
            )
    edges = [_edge(boxes[node.pid], boxes[node.via]) for row in rows for node in row if node.via]
    return Picture(list(boxes.values()), edges, (len(rows) - 1) * _ROW + BOX_HEIGHT + 4, partial)


def _edge(one: Box, other: Box) -> str:
    upper, lower = sorted([one, other], key=lambda box: box.y)
    start, end, top = upper.x + BOX_WIDTH // 2, lower.x + BOX_WIDTH // 2, upper.y + BOX_HEIGHT
    bend = (top + lower.y) // 2
    return f"M{start} {top}C{start} {bend} {end} {bend} {end} {lower.y}"


def _fitted(text: str, columns: int) -> str:
    used = 0.0
    for length, character in enumerate(text):
        wide = unicodedata.east_asian_width(character) in "WF" or character in "MW@"
        used += 2 if wide else 1.3 if character.isupper() or character in "mw0123456789" else 1
        if used > columns:
            return text[:length].rstrip() + "…"
    return text
