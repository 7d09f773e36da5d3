"""Whether objects are published, and in which sets, as the store stands now."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ontology_registry.registry import Direction, Registry
from relationships.oai.config import Feed
from relationships.oai.models import LONGEST_IDENTIFIER, LONGEST_SET_SPEC
from relationships.store import graph, statements
from rucore.database import sql
from rucore.formats.identifiers import RELS_EXT, is_absolute_uri, normal_pid, trimmed, uri_of
from rucore.formats.namespaces import ISLANDORA, MODEL
from rucore.formats.records import Record
from rucore.formats.triples import Literal
from rucore.objects import storage

OAI = "http://www.openarchives.org/OAI/2.0/"
SET_SPEC_PART = r"[A-Za-z0-9_.!~*'()-]+"
_ITEM_ID, _SET_SPEC, _SET_NAME, _HAS_MODEL = f"{OAI}itemID", f"{OAI}setSpec", f"{OAI}setName", f"{MODEL}hasModel"
_KRAMERIUS = "http://www.nsdl.org/ontologies/relationships#"
_KRAMERIUS_PARTS = ("hasPage", "hasVolume", "hasItem", "hasUnit", "hasIntCompPart", "hasSoundUnit", "hasTrack")
_TO_PAGES = Direction((), (f"{ISLANDORA}isPageOf",))
# A restriction is inherited along these even where no profile has told the registry of them.
_UNREGISTERED_UP = _TO_PAGES.reverse | Direction((), tuple(_KRAMERIUS + name for name in _KRAMERIUS_PARTS))


class Route(NamedTuple):
    """The shortest way down from a published collection, and the spec of the last set on it."""

    steps: int
    spec: str


@dataclass
class Standing:
    restricted: bool
    record: Record | None
    # Set only if the objects below it are published through it.
    route: Route | None = None
    # The specs of all the sets above it, whichever way leads there.
    sets: frozenset[str] = frozenset()
    is_listed: bool = False
    item_id: str = ""
    # Both are empty unless it is a set.
    set_spec: str = ""
    set_name: str = ""
    # It, or something below it, is published or could be but for a restriction.
    matters: bool = False

    @property
    def inherited(self) -> tuple[object, ...]:
        return self.restricted, self.route, self.set_spec, sorted(self.sets)


class Judge:
    def __init__(self, feed: Feed, terms: Registry) -> None:
        self._feed, self._terms = feed, terms
        self._to_publishers = terms.to_parents | terms.to_collections
        self.upwards = self._to_publishers | terms.to_hosts | _UNREGISTERED_UP

    @property
    def basis(self) -> tuple[object, ...]:
        """All that a standing depends on, but for the objects and their statements."""
        terms = self._terms
        ways = (terms.to_parents, terms.to_collections, terms.to_hosts)
        flags = [(sorted(way.forward), sorted(way.backward)) for way in ways]
        return self._feed.collections, self._feed.domain, flags, sorted(terms.models), sorted(terms.collection_models)

    def standings(self, pids: Iterable[str]) -> dict[str, Standing]:
        """Of these objects, and of everything above them."""
        above = graph.closure(pids, self.upwards)
        parents = graph.neighbours(above, self._to_publishers)
        children = graph.inverted(parents)
        below = graph.reachable(above.keys() & self._feed.collections, children)
        said, marked = self._said(above), self._marked(above)
        restricted = graph.reachable(marked & above.keys(), graph.inverted(above))
        records = storage.load(below, datastreams=False)
        found = {pid: Standing(pid in restricted, records.get(pid)) for pid in above}
        for pid in graph.reachable(below, above):
            found[pid].matters = True
        closed = restricted | graph.neighbours(below, self._terms.to_hosts).keys()
        closed |= {pid for pid, record in records.items() if record.state != "Active"}
        self._follow_routes(found, children, below - closed, self._collections(below - closed, said), said)
        for pid in below - closed:
            standing = found[pid]
            standing.is_listed = pid in records and bool(standing.sets) and f"{pid}/DC" not in marked
            standing.item_id = self._item_id(pid, said[pid, _ITEM_ID]) if standing.is_listed else ""
        return found

    def _follow_routes(
        self,
        found: dict[str, Standing],
        children: dict[str, list[str]],
        open_ones: set[str],
        collections: set[str],
        said: dict[tuple[str, str], list[str]],
    ) -> None:
        """Level by level, so a set with several parents is named after the nearest published collection."""
        level = {pid: Route(0, "") for pid in self._feed.collections if pid in open_ones}
        while level:
            following: dict[str, Route] = {}
            for pid, route in level.items():
                standing = found[pid]
                if pid in collections:
                    standing.set_spec = _set_spec(route.spec, pid, said[pid, _SET_SPEC])
                    standing.set_name = next(filter(None, [*said[pid, _SET_NAME], _title(standing.record)]), pid)
                standing.route = route._replace(spec=standing.set_spec or route.spec)
                onward = standing.route._replace(steps=route.steps + 1)
                for child in children.get(pid, ()):
                    following[child] = min(onward, following.get(child, onward))
            level = {pid: route for pid, route in following.items() if pid in open_ones and not found[pid].route}
        open_children = {pid: [child for child in children.get(pid, ()) if child in open_ones] for pid in open_ones}
        for pid, standing in found.items():
            for member in graph.reachable(open_children[pid], open_children) - {pid} if standing.set_spec else ():
                found[member].sets |= {standing.set_spec}

    def _said(self, pids: Iterable[str]) -> dict[tuple[str, str], list[str]]:
        """By object and predicate, in order."""
        said = defaultdict(list)
        for chunk in sql.chunks(pids):
            stated = statements.touching(chunk, [("subject", (_ITEM_ID, _SET_SPEC, _SET_NAME, _HAS_MODEL))])
            for subject, predicate, target in sorted(stated, key=stated.__getitem__):
                text = (
                    target.text
                    if isinstance(target, Literal)
                    else target
                    if predicate == _HAS_MODEL
                    else uri_of(target)
                )
                said[subject, predicate].append(trimmed(text))
        return said

    def _marked(self, pids: Iterable[str]) -> set[str]:
        """The objects and DC datastreams that carry a restriction, or may: an unreadable RELS-EXT could hide one."""
        asked = "SELECT uri FROM predicate WHERE uri LIKE %s OR uri LIKE %s"
        predicates = [uri for (uri,) in sql.rows(asked, ["%isViewableBy%", "%policy"])]
        marked = {pid for pid, summary in storage.summaries(pids).items() if RELS_EXT in summary.unreadable}
        for chunk in sql.chunks(node for pid in pids for node in (pid, f"{pid}/DC")) if predicates else ():
            for subject, predicate, target in statements.touching(chunk, [("subject", predicates)]):
                if not predicate.lower().endswith("policy") or "policy:private" in str(target).lower():
                    marked.add(subject)
        return marked

    def _collections(self, pids: set[str], said: dict[tuple[str, str], list[str]]) -> set[str]:
        """By their content models, where a profile knows those; else whatever has members that are not its pages."""
        terms, found = self._terms, pids.intersection(self._feed.collections)
        found |= {pid for pid in pids if not terms.collection_models.isdisjoint(said[pid, _HAS_MODEL])}
        has_members, has_pages = (
            graph.step_exists(way, "w.column1") for way in (terms.to_collections.reverse, _TO_PAGES)
        )
        for chunk in sql.chunks([pid] for pid in pids if terms.models.keys().isdisjoint(said[pid, _HAS_MODEL])):
            asked = f"SELECT column1 FROM (VALUES {sql.row_marks(chunk)}) w WHERE {has_members} AND NOT {has_pages}"
            found.update(pid for (pid,) in sql.rows(asked, sql.flat(chunk)))
        return found

    def _item_id(self, pid: str, stated: list[str]) -> str:
        """The first that is a URI, and is not what another object would be called without one."""
        prefix = self._feed.identifier_prefix
        for text in stated:
            is_another_s = text.startswith(prefix) and normal_pid(text.removeprefix(prefix)) not in (None, pid)
            if len(text) <= LONGEST_IDENTIFIER and is_absolute_uri(text) and not is_another_s:
                return text
        return ""


def _set_spec(parent: str, pid: str, stated: list[str]) -> str:
    """A colon in a spec means a subset, and no spec can hold a percent sign."""
    usable = [text for text in stated if len(text) <= LONGEST_IDENTIFIER and re.fullmatch(SET_SPEC_PART, text)]
    own = usable[0] if usable else pid.replace(":", "_").replace("%", "!")
    return f"{parent}:{own}" if parent and len(parent) + len(own) < LONGEST_SET_SPEC else own


def _title(record: Record | None) -> str:
    return (record.label or next(iter(record.dc_lists().get("title", [])), "")) if record else ""
