"""Refusing a new link that breaks a term's rules. A registry with no rules costs no query."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from ontology_registry import rules
from ontology_registry.registry import TermInfo
from relationships.store import styles
from relationships.writes.edit import Edit
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.identifiers import pid_of
from rucore.formats.triples import Triple


def refuse_breach(edit: Edit, link: Triple) -> None:
    """For a link that the edit does not hold yet."""
    if not (readings := rules.readings(edit.registry, link)):
        return
    facts = _facts(edit)
    facts.read(readings)
    for term, half in readings:
        breach = (
            rules.wrong_subject(term, half.pid, facts.models[half.pid])
            or rules.wrong_target(term, half.object, facts.models[half.related_pid or ""])
            or rules.too_many(term, half.subject, len(facts.links[half.subject, term.uri]) + 1)
        )
        if breach:
            raise Refusal("rule", f"{breach} An admin can change the rule in the registry.", pid=half.pid)


def prefetch(edit: Edit, links: Iterable[Triple]) -> None:
    if edit.registry.ruled:
        _facts(edit).read([reading for link in links for reading in rules.readings(edit.registry, link)])


def _facts(edit: Edit) -> "_Facts":
    facts: _Facts = edit.memory.get(_Facts) or edit.memory.setdefault(_Facts, _Facts(edit))
    return facts


class _Facts:
    """Content models and counted links, each read once and then kept in step with the edit."""

    def __init__(self, edit: Edit) -> None:
        self.edit = edit
        # Each counts the statements that say so.
        self.models: dict[str, Counter[str]] = defaultdict(Counter)
        self.links: dict[tuple[str, str], Counter[object]] = defaultdict(Counter)
        self._read: set[tuple[str, str, str]] = set()
        self._caught_up = len(edit.log)

    def read(self, readings: list[tuple[TermInfo, Triple]]) -> None:
        for triple, inserted, _ in self.edit.log[self._caught_up :]:
            self._count(triple, 1 if inserted else -1, self._read)
        self._caught_up = len(self.edit.log)
        wanted: set[tuple[str, str, str]] = set()
        for term, half in readings:
            ends = [half.pid] * bool(term.subject_models) + [half.related_pid] * bool(term.object_models)
            wanted |= {("subject", pid, uri) for pid in ends if pid for uri in styles.HAS_MODEL}
            if term.at_most is not None:
                wanted.add(("subject", half.subject, term.uri))
                wanted.update([("object", half.subject, term.inverse)] if term.inverse else [])
        for chunk in sql.chunks(wanted - self._read):
            sides = [(column, {uri for side, _, uri in chunk if side == column}) for column in ("subject", "object")]
            fresh = set(chunk)
            for triple in self.edit.touching(sorted({node for _, node, _ in chunk}), [s for s in sides if s[1]]):
                self._count(triple, 1, fresh)
            self._read |= fresh

    def _count(self, triple: Triple, step: int, among: set[tuple[str, str, str]]) -> None:
        subject, predicate, target = triple
        counted: list[tuple[Counter, object]] = []
        if ("subject", subject, predicate) in among:
            counted.append((self.links[subject, predicate], target))
            if predicate in styles.HAS_MODEL and isinstance(target, str):
                counted.append((self.models[pid_of(subject)], target))
        if ("object", target, predicate) in among:
            counted.append((self.links[str(target), self.edit.registry.inverse(predicate) or ""], subject))
        for counter, key in counted:
            counter[key] += step
            if not counter[key]:
                del counter[key]
