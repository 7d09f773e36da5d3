"""Objects as lists show them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ontology_registry.registry import phrase_of
from relationships.store import styles
from relationships.store.place_index import first_dc, title_of
from relationships.store.statements import predicate_id, predicate_list
from rucore.database import sql


class Name(str):
    """An object's title, which carries its state so that any list can mark it."""

    state: str

    def __new__(cls, title: str, state: str = "Active") -> "Name":
        name = super().__new__(cls, title)
        name.state = state
        return name


class Card(NamedTuple):
    pid: str
    label: str
    title: str
    state: str
    date: str
    dc_type: str
    models: list[str]
    children: int
    # The children that have children of their own, or are collections.
    branches: int

    @property
    def name(self) -> Name:
        return Name(self.title, self.state)

    @property
    def kind(self) -> str:
        """What sort of thing it is, in a word or two."""
        own = [model for model in self.models if not model.startswith("fedora-system:")]
        return ", ".join(dict.fromkeys(map(kind_of, own[:3]))) or self.dc_type[:40]


def kind_of(model: str) -> str:
    """A content model as people say it: `islandora:sp_large_image_cmodel` is a large image."""
    name = re.sub(r"(?i)^sp[_-]|[_-]?(c|content)?model$", "", model.partition(":")[2]) or model
    return phrase_of(name).capitalize()


def has_model(pid: str) -> str:
    """SQL with one parameter: the object that this expression names has that content model."""
    modelled = f"m.subject = {pid} AND m.predicate_id IN ({predicate_list(styles.HAS_MODEL)}) AND m.object = %s"
    return f"(SELECT 1 FROM statement m WHERE {modelled} LIMIT 1) IS NOT NULL"


def cards(pids: Iterable[str]) -> dict[str, Card]:
    """For those that exist."""
    dated = f"i.subject = o.pid AND i.predicate_id = {predicate_id(styles.ISSUED)}"
    issued = f"(SELECT i.text FROM statement i WHERE {dated} ORDER BY i.position + 0 LIMIT 1)"
    found = {}
    for chunk in sql.chunks(set(pids)):
        models = models_of(chunk)
        for pid, label, title, state, date, dc_type, children, branches in sql.rows(
            f"SELECT o.pid, o.label, {title_of('o')}, o.state, COALESCE({issued}, {first_dc('date', 'o.pid')}, ''), "
            f"COALESCE({first_dc('type', 'o.pid')}, ''), "
            "COALESCE(f.children, 0), COALESCE(f.branches, 0) FROM digital_object o "
            f"LEFT JOIN family f ON f.parent = o.pid WHERE o.pid IN ({sql.marks(chunk)})",
            chunk,
        ):
            found[pid] = Card(pid, label, title, state, date, dc_type, models.get(pid, []), children, branches)
    return found


def models_of(pids: Iterable[str]) -> dict[str, list[str]]:
    """The content models of those that have any, in the order stated."""
    found: dict[str, list[str]] = defaultdict(list)
    for chunk in sql.chunks(pids):
        for pid, model in sql.rows(
            f"SELECT subject, related_pid FROM statement WHERE subject IN ({sql.marks(chunk)}) "
            f"AND related_pid IS NOT NULL AND predicate_id IN ({predicate_list(styles.HAS_MODEL)}) "
            "ORDER BY position + 0",
            chunk,
        ):
            found[pid] += [model] * (model not in found[pid])
    return dict(found)


def names(pids: Iterable[str]) -> dict[str, Name]:
    """What pages call those that exist."""
    query = f"SELECT o.pid, {title_of('o')}, o.state FROM digital_object o WHERE o.pid IN ({{}})"
    chunks = sql.chunks(set(pids))
    return {pid: Name(*rest) for chunk in chunks for pid, *rest in sql.rows(query.format(sql.marks(chunk)), chunk)}


def parents_of(pids: Iterable[str]) -> dict[str, list[str]]:
    """What each object is in, hosts included. A parent may be absent."""
    found = defaultdict(list)
    for chunk in sql.chunks(pids):
        query = f"SELECT child, parent FROM place WHERE child IN ({sql.marks(chunk)}) AND parent <> ''"
        for child, parent in sorted(sql.rows(query, chunk)):
            found[child].append(parent)
    return dict(found)


def models_in_use(most: int) -> list[str]:
    """The store's content models, found by jumping through the index."""
    found: set[str] = set()
    for uri in styles.HAS_MODEL:
        chosen = f"predicate_id = {predicate_id(uri)} AND object > {{}}"
        after = f"SELECT object FROM statement WHERE {chosen} ORDER BY object LIMIT 1"
        # The keys of literals sort before every PID.
        rows = sql.rows(
            f"WITH RECURSIVE m(pid) AS (SELECT ({after.format('%s')}) UNION ALL "
            f"SELECT ({after.format('m.pid')}) FROM m WHERE m.pid IS NOT NULL) "
            f"SELECT pid FROM m WHERE pid IS NOT NULL LIMIT {most}",
            ["0"],
        )
        found.update(pid for (pid,) in rows)
    return sorted(found)
