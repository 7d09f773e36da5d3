"""An object's links grouped by relationship, in a fixed number of queries however many there are."""

from collections import defaultdict
from dataclasses import dataclass, field

from ontology_registry.registry import Registry
from relationships.reads.object_links import Asked, Link, page, turned
from relationships.store import statements, styles
from relationships.store.statements import Placed, predicate_id
from rucore.database import sql
from rucore.formats.identifiers import RELS_EXT
from rucore.formats.namespaces import MODEL
from rucore.formats.triples import Triple

# Statements read for each group; a group with more is counted on demand.
READ = 300
# SQLite joins at most 500 with UNION.
_SELECTS_AT_ONCE = 400


@dataclass
class Group:
    predicate: str
    # The other objects state this predicate of ours, and it has no inverse.
    incoming: bool
    links: list[Link] = field(default_factory=list)
    # None if there are too many to have been counted.
    count: int | None = None
    upward: bool = False

    # Its links lead to the object's children.
    downward: bool = False


def groups(registry: Registry, pid: str, shown: int) -> list[Group]:
    """Each group of an object's own links (not its datastreams'), with its first few links."""
    own, inbound = _first_statements(pid)
    found: dict[tuple[str, bool], Group] = {}
    cut = {key for key, placed in own.items() if len(placed) > READ}
    for predicate, placed in own.items():
        found[predicate, False] = Group(
            predicate, False, [Link(t, "here") for t in sorted(placed, key=placed.__getitem__)]
        )
    counted = {key: key[0] not in cut for key in found}
    for predicate, placed in inbound.items():
        key = (inverse, False) if (inverse := registry.inverse(predicate)) else (predicate, True)
        group, stated = found.setdefault(key, Group(*key)), own.get(key[0], {}) if inverse else {}
        counted[key] = counted.get(key, True) and len(placed) <= READ
        if len(stated) <= READ:
            others = [turned(registry, triple) for triple in sorted(placed) if triple.subject != pid]
            group.links += [link for link in others if link.incoming or link.triple not in stated]
    listed = [group for group in found.values() if group.links]
    upward = styles.upward(registry)
    for group in listed:
        group.count = len(group.links) if counted[group.predicate, group.incoming] else None
        group.upward = group.predicate in (upward.backward if group.incoming else upward.forward)
        group.downward = group.predicate in (upward.forward if group.incoming else upward.backward)
        if group.downward and len(group.links) > 1:
            first = [link.triple for link in page(registry, Asked(pid, RELS_EXT, group.predicate), shown).items]
            had = {link.triple: link for link in group.links}
            # A long group's first children need not be among the statements that were read.
            unread = [
                Link(triple, "there", group.incoming) for triple in first if triple not in had and not group.count
            ]
            ranks = {triple: rank for rank, triple in enumerate(first)}
            group.links = sorted(group.links + unread, key=lambda link: ranks.get(link.triple, shown))
    _keep_first(registry, listed, shown)
    return sorted(listed, key=lambda group: (not group.upward, _kind(registry, group), group.incoming, group.predicate))


def count(registry: Registry, pid: str, predicate: str, *, incoming: bool, most: int | None = None) -> int:
    """How many links a group has. With `most`, counting stops once there are sure to be that many."""
    sides = [("subject", "object", None if incoming else predicate)]
    sides += [("object", "subject", predicate if incoming else registry.inverse(predicate))]
    selects = [
        f"SELECT * FROM (SELECT {far} FROM statement WHERE {near} = %s AND predicate_id = {predicate_id(uri)} "
        f"{f'LIMIT {most}' if most else ''}) side"
        for near, far, uri in sides
        if uri
    ]
    return int(sql.rows(f"SELECT COUNT(*) FROM ({' UNION '.join(selects)}) ends", [pid] * len(selects))[0][0])


def _first_statements(pid: str) -> tuple[dict[str, Placed], dict[str, Placed]]:
    """By predicate: the object's first own statements, and the first that point at it."""
    limited = [
        f"s.id IN (SELECT id FROM statement WHERE pid = %s AND predicate_id = {key} "
        f"AND {statements.whole('subject')} ORDER BY position LIMIT {READ + 1})"
        for key in _predicates("subject", pid)
    ] + [
        f"s.id IN (SELECT id FROM statement WHERE object = %s AND predicate_id = {key} "
        f"ORDER BY subject LIMIT {READ + 1})"
        for key in _predicates("object", pid)
    ]
    own: dict[str, Placed] = defaultdict(dict)
    inbound: dict[str, Placed] = defaultdict(dict)
    found = [statements.select_any(chunk, [pid]) for chunk in sql.chunks(limited, _SELECTS_AT_ONCE)]
    for triple, position in (item for placed in found for item in placed.items()):
        if triple.subject == pid:
            own[triple.predicate][triple] = position
        if triple.object == pid:
            inbound[triple.predicate][triple] = position
    return own, inbound


def _predicates(column: str, pid: str) -> list[int]:
    """The ids of the predicates at one side of an object, found by jumping through the index."""
    first_after = f"SELECT predicate_id FROM statement WHERE {column} = %s AND predicate_id > {{}} ORDER BY 1 LIMIT 1"
    rows = sql.rows(
        f"WITH RECURSIVE p(id) AS (SELECT ({first_after.format(-1)}) UNION ALL SELECT ({first_after.format('p.id')}) "
        f"FROM p WHERE p.id IS NOT NULL) SELECT id FROM p WHERE id IS NOT NULL",
        [pid, pid],
    )
    return [key for (key,) in rows]


def _keep_first(registry: Registry, listed: list[Group], shown: int) -> None:
    """Cut each group to the links shown, and find out which of those are held by both ends."""
    own: list[Triple] = [link.triple for group in listed for link in group.links[:shown] if link.held == "here"]
    twins = statements.positions({twin for triple in own if (twin := registry.twin(triple))})
    for group in listed:
        group.links = [
            link._replace(held="both") if link.held == "here" and registry.twin(link.triple) in twins else link
            for link in group.links[:shown]
        ]


def _kind(registry: Registry, group: Group) -> int:
    """Registered links between objects come first; then other links, content models, and plain values."""
    if not group.links[0].triple.related_pid:
        return 3
    return 2 if group.predicate.startswith(MODEL) else int(group.predicate not in registry.by_uri)
