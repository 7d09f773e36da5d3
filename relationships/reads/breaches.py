"""Where stored links break their terms' rules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ontology_registry import rules
from ontology_registry.registry import Registry, TermInfo
from relationships.reads import cards
from relationships.store import statements
from rucore.database import sql
from rucore.formats.triples import Target, Triple
from rucore.objects import storage


class Breach(NamedTuple):
    pid: str
    predicate: str
    # None where the number of links is at fault.
    target: Target | None
    detail: str


def of_objects(registry: Registry, pids: Iterable[str]) -> Iterator[Breach]:
    """The breaches of which these objects are the subject, whichever half holds the link."""
    terms = list(registry.ruled.values())
    sides = [("subject", list(registry.ruled)), ("object", [term.inverse for term in terms if term.inverse])]
    for chunk in sql.chunks(pids) if terms else ():
        present = storage.summaries(chunk)
        linked: dict[tuple[str, str], dict[Triple, None]] = defaultdict(dict)
        for triple in sorted(found := statements.touching(chunk, sides), key=found.__getitem__):
            for _, half in rules.readings(registry, triple):
                linked[half.subject, half.predicate][half] = None
        models = cards.models_of({*chunk, *(h.related_pid for some in linked.values() for h in some if h.related_pid)})
        for pid in filter(present.__contains__, chunk):
            for term in terms:
                # Its links may well be in the text that could not be read.
                yield from _of(term, pid, list(linked.get((pid, term.uri), ())), models, bool(present[pid].unreadable))


def _of(term: TermInfo, pid: str, links: list[Triple], models: dict[str, list[str]], unread: bool) -> Iterator[Breach]:
    misfit = rules.wrong_subject(term, pid, models.get(pid, ()))
    for link in links:
        if detail := misfit or rules.wrong_target(term, link.object, models.get(link.related_pid or "", ())):
            yield Breach(pid, term.uri, link.object, detail)
    too_few = None if misfit or unread else rules.too_few(term, pid, len(links))
    if detail := rules.too_many(term, pid, len(links)) or too_few:
        yield Breach(pid, term.uri, None, detail)
