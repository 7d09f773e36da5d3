"""The tables `place` and `family`. A child's rows depend on it alone, so a write costs the same in any parent."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.store import seats, statements, styles
from relationships.store.seats import CHAINED, STATED, UNORDERED, Seat
from relationships.store.statements import predicate_list
from rucore.database import dialects, sql
from rucore.formats.words import date_key, natural, title_key

# The parent of the objects that have none in the store.
TOP = ""
# The DCMI type that makes an object a collection while it is empty, where no content model does.
COLLECTION_TYPE = "Collection"


class Row(NamedTuple):
    parent: str
    child: str
    title_key: str
    date_key: str
    pid_key: str
    branch: bool
    order_key: str
    number: str = ""
    follows: str = ""
    member: bool = False
    dependent: bool = False


class Sums(NamedTuple):
    children: int = 0
    dependents: int = 0
    ordered: int = 0
    branches: int = 0
    digest: int = 0


_COLUMNS, _SUMS = ", ".join(Row._fields), ", ".join(Sums._fields)


def first_dc(element: str, pid: str) -> str:
    """SQL: the first value of a Dublin Core element, or NULL."""
    # The sum keeps PostgreSQL from reading the table in the order of its ids.
    chosen = f"d.pid = {pid} AND d.element = '{element}' AND d.value <> ''"
    return f"(SELECT substr(d.value, 1, 1000) FROM dublin_core d WHERE {chosen} ORDER BY d.id + 0 LIMIT 1)"


def title_of(alias: str) -> str:
    """SQL: the title of the object with this alias, which is its label or else its first dc:title."""
    stated = first_dc("title", f"{alias}.pid")
    return f"CASE WHEN trim({alias}.label) = '' THEN COALESCE({stated}, '') ELSE {alias}.label END"


# The date of issue, and for each parent the last five columns of the row.
Seating = tuple[str, dict[str, tuple[str, str, str, bool, bool]]]


def seating(registry: Registry, pids: Iterable[str], source: seats.Source = statements) -> dict[str, Seating]:
    """All that these children's rows take from statements."""
    return {
        pid: (next((seat.issued for seat in own.values()), ""), {parent: _seated(seat) for parent, seat in own.items()})
        for pid, own in seats.of(registry, pids, source).items()
    }


def refresh(registry: Registry, pids: Iterable[str], known: Mapping[str, Seating] | None = None) -> None:
    """Make the rows of these objects, as children, true of the store. Those `known` have the titles that they had."""
    waiting: Iterable[str] = pids
    # A parent that gains its first child, or loses its last, has rows of its own to change.
    while waiting := {parent for chunk in sql.chunks(waiting) for parent in _refresh(registry, chunk, known or {})}:
        pass


def take_off_the_top(arrived: Iterable[str]) -> None:
    """These objects are new, so the children that were waiting for them now have a parent."""
    for chunk in sql.chunks(arrived):
        below = f"SELECT child FROM place WHERE parent IN ({sql.marks(chunk)})"
        found = dialects.probed(f"({below}) b", "place", "t", "t.child = b.child AND t.parent = ''")
        sql.execute(f"DELETE FROM place WHERE id IN (SELECT t.id FROM {found})", chunk)


def children_of(parents: Iterable[str]) -> list[str]:
    """Dependents too."""
    query = "SELECT DISTINCT child FROM place WHERE parent IN ({})"
    return [pid for chunk in sql.chunks(parents) for (pid,) in sql.rows(query.format(sql.marks(chunk)), chunk)]


def sums(parents: Iterable[str]) -> dict[str, Sums]:
    """For those that have children or dependents."""
    query = f"SELECT parent, {_SUMS} FROM family WHERE parent IN ({{}})"
    return {
        row[0]: Sums(*row[1:])
        for chunk in sql.chunks(parents)
        for row in sql.rows(query.format(sql.marks(chunk)), chunk)
    }


def family(parent: str) -> Sums:
    """Zeros for an object that has nothing in it."""
    return sums([parent]).get(parent, Sums())


def _refresh(registry: Registry, pids: list[str], known: Mapping[str, Seating]) -> set[str]:
    described, old = _as_stored(registry, pids)
    found = seating(registry, (pid for pid in described if pid not in known))
    found |= {pid: known[pid] for pid in described if pid in known}
    present, before = _parents({parent for _, own in found.values() for parent in own} | {key[0] for key in old})
    keys = {row.child: (row.title_key, row.pid_key) for _, row in old.values() if row.child in known}
    new = {}
    for pid, (title, date, branch) in described.items():
        issued, own = found[pid]
        by_title, by_pid = keys.get(pid) or (f"{title_key(title)} {(key := natural(pid))}", key)
        shared = (pid, by_title, date_key(issued or date), by_pid, branch)
        for parent, seated in own.items():
            new[parent, pid] = Row(parent, *shared, *seated)
        if present.isdisjoint(own):
            new[TOP, pid] = Row(TOP, *shared, UNORDERED + seats.pid_key(pid))
    _place_in_chains(old, new)
    return _write(old, new, before)


def _seated(seat: Seat) -> tuple[str, str, str, bool, bool]:
    return seat.order_key, seat.number_key, seat.follows, seat.member, seat.dependent


Key = tuple[str, str]
Stored = dict[Key, tuple[int, Row]]


def _as_stored(registry: Registry, pids: list[str]) -> tuple[dict[str, tuple[str, str, bool]], Stored]:
    """The title, date and `branch` of those that exist; and the rows that they have now."""
    branch = "EXISTS (SELECT 1 FROM family f WHERE f.parent = w.column1 AND f.children > 0)"
    branch += f" OR {first_dc('type', 'w.column1')} = '{COLLECTION_TYPE}'"
    models = sorted(registry.collection_models)
    if models:
        modelled = f"m.predicate_id IN ({predicate_list(styles.HAS_MODEL)}) AND m.object IN ({sql.marks(models)})"
        branch += f" OR (SELECT 1 FROM statement m WHERE m.subject = w.column1 AND {modelled} LIMIT 1) IS NOT NULL"
    described, old = {}, {}
    for pid, title, date, is_branch, key, *row in sql.rows(
        f"SELECT w.column1, (SELECT {title_of('o')} FROM digital_object o WHERE o.pid = w.column1), "
        f"{first_dc('date', 'w.column1')}, {branch}, p.id, {', '.join(f'p.{name}' for name in Row._fields)} "
        f"FROM (VALUES {', '.join(['(%s)'] * len(pids))}) w LEFT JOIN place p ON p.child = w.column1",
        [*models, *pids],
    ):
        if title is not None:
            described[pid] = (title, date or "", bool(is_branch))
        if key is not None:
            old[row[0], pid] = (key, Row(*row))
    return described, old


def _parents(pids: Collection[str]) -> tuple[set[str], dict[str, Sums]]:
    present, found = set(), {}
    for chunk in sql.chunks(pid for pid in pids if pid != TOP):
        for pid, exists, *counts in sql.rows(
            f"SELECT w.column1, (SELECT 1 FROM digital_object o WHERE o.pid = w.column1), {_SUMS} "
            f"FROM (VALUES {', '.join(['(%s)'] * len(chunk))}) w LEFT JOIN family f ON f.parent = w.column1",
            chunk,
        ):
            present.update([pid] * bool(exists))
            found[pid] = Sums() if counts[0] is None else Sums(*counts)
    return present, found


def _place_in_chains(old: Stored, new: dict[Key, Row]) -> None:
    """Give chained rows their keys. Where that moves other siblings, those join `old` and `new`."""
    was = {key: row for key, (_, row) in old.items() if row.order_key.startswith(CHAINED)}
    now = {key: row for key, row in new.items() if row.order_key == CHAINED}
    changed = defaultdict(list)
    for key in was.keys() | now.keys():
        if key in was and key in now and was[key].follows == now[key].follows:
            new[key] = now[key]._replace(order_key=was[key].order_key)
        else:
            changed[key[0]].append(key)
    for parent, keys in changed.items():
        last = _chained(parent, "DESC LIMIT 1")
        added = {key[1]: now[key].follows for key in keys if key not in was}
        order = seats.chain_order(added)
        if len(added) == len(keys) and last and [added[pid] for pid in order] == [last[0][1].child, *order[:-1]]:
            start = int(last[0][1].order_key[1:]) + 1
        else:
            for row_id, row in _chained(parent):
                if (parent, row.child) not in old:
                    old[parent, row.child], new[parent, row.child] = (row_id, row), row
            chained = [row for key, row in new.items() if key[0] == parent and row.order_key.startswith(CHAINED)]
            order, start = seats.chain_order({row.child: row.follows for row in chained}), 0
        for rank, pid in enumerate(order, start):
            new[parent, pid] = new[parent, pid]._replace(order_key=f"{CHAINED}{rank:09}")


def _chained(parent: str, tail: str = "") -> list[tuple[int, Row]]:
    chosen = f"parent = %s AND order_key > '{CHAINED}' AND order_key < '{STATED}'"
    rows = sql.rows(f"SELECT id, {_COLUMNS} FROM place WHERE {chosen} ORDER BY order_key {tail}", [parent])
    return [(row[0], Row(*row[1:])) for row in rows]


def _write(old: Stored, new: dict[Key, Row], before: dict[str, Sums]) -> set[str]:
    """Returns the parents that had children and have none now, or the reverse."""
    going = [stored for key, stored in old.items() if new.get(key) != stored[1]]
    coming = [row for key, row in new.items() if key not in old or old[key][1] != row]
    shares: dict[str, list[Sums]] = defaultdict(list)
    for sign, rows in ((-1, [row for _, row in going]), (1, coming)):
        for row in rows:
            if row.parent != TOP:
                shares[row.parent].append(_share(row, sign))
    after = {parent: Sums(*map(sum, zip(before[parent], *some, strict=True))) for parent, some in shares.items()}
    after = {parent: total for parent, total in after.items() if total != before[parent]}
    with sql.together():
        for ids in sql.chunks(row_id for row_id, row in going if row[:2] not in new):
            sql.execute(f"DELETE FROM place WHERE id IN ({sql.marks(ids)})", ids)
        changed = [(*row[2:], old[row[:2]][0]) for row in coming if row[:2] in old]
        sql.execute_many(f"UPDATE place SET {_assigned(Row._fields[2:])} WHERE id = %s", changed)
        sql.insert("place", _COLUMNS, [row for row in coming if row[:2] not in old])
        gone = [[parent] for parent, total in after.items() if not any(total)]
        sql.execute_many("DELETE FROM family WHERE parent = %s", gone)
        summed = [(*total, parent) for parent, total in after.items() if any(total) and any(before[parent])]
        sql.execute_many(f"UPDATE family SET {_assigned(Sums._fields)} WHERE parent = %s", summed)
        sql.insert(
            "family", f"parent, {_SUMS}", [(pid, *total) for pid, total in after.items() if not any(before[pid])]
        )
    return {parent for parent, total in after.items() if bool(total.children) != bool(before[parent].children)}


def _assigned(columns: Sequence[str]) -> str:
    return ", ".join(f"{column} = %s" for column in columns)


def _share(row: Row, sign: int) -> Sums:
    if row.dependent:
        return Sums(dependents=sign)
    # Small enough that the sum over millions of children fits the column.
    digest = int.from_bytes(hashlib.blake2b(f"{row.child} {row.order_key}".encode(), digest_size=5).digest()) >> 2
    return Sums(sign, 0, sign * (row.order_key < UNORDERED), sign * row.branch, sign * digest)
