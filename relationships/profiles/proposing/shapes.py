"""The shape of one predicate's links, from a sample that is the same size in a store of any size."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from ontology_registry.registry import Direction
from relationships.profiles.proposing.wording import words_of
from relationships.store import statements
from relationships.store.statements import predicate_id
from rucore.database import sql
from rucore.formats.namespaces import MODEL
from rucore.formats.triples import Triple
from rucore.objects import storage

_SAMPLE = 150
_ENDS_LOOKED_AT = 60
_LINKS_TRIED_FOR_A_MIRROR = 12
# The keys of literals and outside URIs begin with a slash, which sorts before this.
_POINTS_AT_A_NODE = "s.object >= '0'"


def link_count(predicate: str) -> int:
    """How many of a predicate's statements point at an object or a datastream."""
    query = f"SELECT COUNT(*) FROM statement s WHERE s.predicate_id = {predicate_id(predicate)} AND {_POINTS_AT_A_NODE}"
    return int(sql.rows(query)[0][0])


def first_statements(predicate: str, most: int) -> list[Triple]:
    condition = f"s.predicate_id = {predicate_id(predicate)}"
    return list(statements.select(condition, (), f"ORDER BY s.pid, s.position LIMIT {most}"))


class Ends:
    """Some of the subjects, or of the targets, of a predicate's links."""

    def __init__(self, pids: Collection[str], links: int) -> None:
        # How many links each has, on average.
        self.spread = links / len(pids) if pids else 0.0
        self.pids = list(islice(pids, 0, None, len(pids) // _ENDS_LOOKED_AT + 1))

    @cached_property
    def labels(self) -> dict[str, str]:
        return {pid: summary.label for pid, summary in storage.summaries(self.pids).items()}

    @cached_property
    def kinds(self) -> set[str]:
        """The words that most of them have in their content models' names, or as their PIDs' namespace."""
        words = {pid: set(words_of(pid.partition(":")[0])) for pid in self.pids}
        for link in statements.touching(self.pids, [("subject", [MODEL + "hasModel"])]):
            words[link.subject].update(words_of(str(link.object).partition(":")[2]))
        return _common(words.values())

    @cached_property
    def label_words(self) -> set[str]:
        return _common([set(words_of(label[:200])) for label in self.labels.values()])

    def placed_share(self, upward: Direction) -> float:
        """How many of them have a parent already."""
        found = statements.touching(self.pids, [("subject", upward.forward), ("object", upward.backward)])
        children = {child for link in found for child, _ in upward.steps(link)}
        return len(children.intersection(self.pids)) / len(self.pids)


def _common(sets: Collection[set[str]]) -> set[str]:
    return {word for word, count in Counter(word for words in sets for word in words).items() if count * 2 > len(sets)}


class Shape:
    def __init__(self, predicate: str) -> None:
        self.predicate = predicate
        self.count = link_count(predicate)
        # An index's first entries hold all the links of a few subjects, or of a few targets, so each is read.
        first = first_statements(predicate, _SAMPLE if self.count else 1)
        by_subject = [link for link in first if link.joins_objects]
        condition = f"s.predicate_id = {predicate_id(predicate)} AND {_POINTS_AT_A_NODE}"
        pointing = list(statements.select(condition, (), f"ORDER BY s.object LIMIT {_SAMPLE}")) if self.count else []
        by_target = [link for link in pointing if link.joins_objects]
        by_subject = by_subject or by_target
        self.links = list(dict.fromkeys(by_subject + by_target))
        self.subjects = Ends(dict.fromkeys(link.subject for link in by_subject), len(by_subject))
        self.targets = Ends(dict.fromkeys(str(link.object) for link in by_target or by_subject), len(by_target))
        self._others = pointing or first

    @cached_property
    def labels(self) -> dict[str, str]:
        """Of both ends of the sampled links, where they are in the store."""
        ends = {end for link in self.links or self._others for end in (link.pid, link.related_pid) if end}
        return {pid: summary.label for pid, summary in storage.summaries(ends).items()}

    @property
    def example(self) -> Triple:
        links = self.links or self._others
        return max(links, key=lambda link: (link.related_pid in self.labels, bool(self.labels.get(link.pid))))

    @cached_property
    def mirrors(self) -> dict[str, float]:
        """The predicates that state these links the other way round, each with the share that it does."""
        links = [link for link in self.links if link.object in self.labels and link.object != link.subject]
        candidates = set()
        for link in links[:: len(links) // _LINKS_TRIED_FOR_A_MIRROR + 1]:
            back = statements.select("s.subject = %s AND s.object = %s", [link.object, link.subject])
            candidates |= {triple.predicate for triple in back}
        return {
            other: len(statements.positions(Triple(str(o), other, s) for s, _, o in links)) / len(links)
            for other in sorted(candidates)
        }

    @cached_property
    def nests(self) -> bool:
        """Whether the links run to more than one level."""
        sides = [(self.targets.pids, "subject"), (self.subjects.pids, "object")]
        probe = (
            f"SELECT 1 FROM statement WHERE predicate_id = {predicate_id(self.predicate)} AND {{}} IN ({{}}) LIMIT 1"
        )
        return any(sql.rows(probe.format(column, sql.marks(pids)), pids) for pids, column in sides)

    @cached_property
    def loops(self) -> bool:
        graph = defaultdict(list)
        for link in self.links:
            graph[link.subject].append(str(link.object))
        try:
            TopologicalSorter(graph).prepare()
        except CycleError:
            return True
        return False
