"""One filter for the report, the pages, exports and repairs."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.health import findings as kinds
from relationships.health.areas import Area
from relationships.health.checks import invalid, links, loops, order, places, rules, unreadable, unregistered
from relationships.health.checks.unregistered import PER_COMPOUND, family
from relationships.health.findings import Finding, Kind
from relationships.models import Predicate
from relationships.reads.members import Scope
from relationships.store import graph
from relationships.store.statements import predicate_id
from rucore.formats.identifiers import parse_pid, pid_of
from rucore.objects import storage

CHECKS: dict[Kind, Callable[[Registry, Area], Iterator[Finding]]] = {
    kinds.MISSING_INVERSE: links.half_pairs,
    kinds.DANGLING: links.dangling,
    kinds.ORPHAN: links.orphans,
    kinds.LOOP: loops.loops,
    kinds.INVALID: invalid.invalid,
    kinds.UNREADABLE: unreadable.unreadable,
    kinds.UNREGISTERED: unregistered.unregistered,
    kinds.ORDER: order.unclear_order,
    kinds.SPLIT: places.split,
    kinds.LEFTOVER: places.leftover,
    kinds.DELETED_PARENT: places.deleted_parent,
    kinds.ACCESS: places.access,
    kinds.RULE: rules.broken_rules,
}
_COUNTED_IN_SQL = {
    kinds.MISSING_INVERSE: links.count_half_pairs,
    kinds.DANGLING: links.count_dangling,
    kinds.ORPHAN: links.count_orphans,
}
# Which loops are named depends on where the search starts, and a predicate belongs to no one object.
_NOT_FOUND_BY_OBJECT = (kinds.LOOP, kinds.UNREGISTERED)


class Group(NamedTuple):
    """The findings of one kind and term."""

    predicate: str
    findings: int
    # For unregistered predicates, how many statements use them.
    uses: int = 0


@dataclass(frozen=True)
class Selection:
    registry: Registry
    collection: str = ""
    pid: str = ""
    predicate: str = ""
    # The PID at the other end.
    related: str = ""
    # Text that the finding's PID, other end or explanation must hold.
    text: str = ""
    # If any, only the findings with these keys.
    keys: frozenset[str] = frozenset()
    # As `Area.excuses_habits`.
    excuses_habits: bool = False

    @cached_property
    def area(self) -> Area:
        if self.collection and not self.pid:
            below = chain.from_iterable(Scope(self.registry, self.collection, deep=True, parts=True).batches())
            return self._area_of(chain([self.collection], below))
        return self._area_of([self.pid] if self.pid else None)

    def _area_of(self, pids: Iterable[str] | None) -> Area:
        area = Area(pids, "" if self.predicate == PER_COMPOUND else self.predicate, self.related)
        area.excuses_habits = self.excuses_habits
        return area

    def findings(self, kind: Kind) -> Iterator[Finding]:
        direct = self.keys and kind not in _NOT_FOUND_BY_OBJECT
        area = self._area_of(map(pid_of, self.keys)) if direct else self.area
        return filter(self._passes, CHECKS[kind](self.registry, area))

    def pinned(self, kind: Kind, most: int) -> "Selection | None":
        """The same findings, named by their keys if there are at most `most`; None if there are none.

        A repair looks again once it holds the write lock. By key that takes no search, so other writes hardly wait.
        """
        keys = frozenset(finding.key for finding in islice(self.findings(kind), most + 1))
        if not keys:
            return None
        return self if len(keys) > most or kind in _NOT_FOUND_BY_OBJECT else replace(self, keys=keys)

    def groups(self, kind: Kind) -> list[Group]:
        """The largest first."""
        counts: Counter[str] = Counter()
        uses: Counter[str] = Counter()
        if kind in _COUNTED_IN_SQL and not (self.text or self.keys or self.predicate == PER_COMPOUND):
            for predicate, count in _COUNTED_IN_SQL[kind](self.registry, self.area).items():
                counts[family(predicate)] += count
        else:
            for finding in self.findings(kind):
                counts[family(finding.predicate)] += 1
                uses[family(finding.predicate)] += finding.uses
        groups = [Group(predicate, count, uses[predicate]) for predicate, count in counts.items()]
        return sorted(groups, key=lambda group: (-(group.uses or group.findings), group.predicate))

    def _passes(self, finding: Finding) -> bool:
        if self.predicate and self.predicate not in (finding.predicate, family(finding.predicate)):
            return False
        if self.related and not (isinstance(finding.target, str) and pid_of(finding.target) == self.related):
            return False
        if self.keys and finding.key not in self.keys:
            return False
        if not self.text:
            return True
        told = " ".join([finding.subject, finding.related or finding.literal or "", finding.detail])
        return self.text.casefold() in told.casefold()


def parse_selection(
    registry: Registry,
    *,
    collection: str = "",
    pid: str = "",
    relationship: str = "",
    related: str = "",
    q: str = "",
    keys: Iterable[str] = (),
) -> Selection:
    """A selection as users write it."""
    collection, pid, related = (text.strip() and parse_pid(text) for text in (collection, pid, related))
    if pid:
        storage.label_of(pid)
    # A collection that is absent can still be checked, if objects claim to be its members.
    elif collection and not graph.first_neighbours(collection, registry.to_collections.reverse, 1):
        storage.label_of(collection)
    predicate = relationship if _is_stored(relationship) else relationship.strip() and registry.predicate(relationship)
    return Selection(registry, collection, pid, predicate, related, q.strip(), frozenset(keys))


def as_pages_select(registry: Registry, given: dict[str, str], keys: Iterable[str] = ()) -> Selection:
    """Pages do not count a site's habit of storing one half as damage, unless that relationship is asked for."""
    selection = parse_selection(registry, keys=keys, **given)
    return replace(selection, excuses_habits=not selection.predicate)


def _is_stored(uri: str) -> bool:
    """A predicate that came with spaces or worse in it can only be named just as it is."""
    return bool(uri) and Predicate.objects.filter(pk=predicate_id(uri)).exists()
