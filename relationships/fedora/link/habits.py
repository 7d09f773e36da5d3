"""Halves of pairs that we write and the site itself never stores."""

from typing import NamedTuple

from ontology_registry import registry
from relationships.models import Predicate
from relationships.store.statements import predicate_id
from rucore.database import sql

# Objects looked at, from each end of those that state a predicate.
_SAMPLE = 10


class ForeignHalf(NamedTuple):
    name: str
    inverse: str

    def __str__(self) -> str:
        return (
            f"This site stores {self.inverse} and never {self.name}, but edits made here write both. Fedora keeps a "
            "whole new version of a RELS-EXT for each such write, which makes a large collection's file grow fast. "
            f"Turn off Stored for {self.name} in the registry, or run `rucore profile apply --detected`."
        )


def foreign_halves() -> list[ForeignHalf]:
    terms = registry.current()
    used = set(Predicate.objects.values_list("uri", flat=True))
    theirs = {term.uri for term in terms.terms if term.inverse and term.uri in used and _site_states(term.uri)}
    return [
        ForeignHalf(term.name, terms.name(term.inverse))
        for term in terms.terms
        if term.stored and term.inverse and term.inverse in theirs and term.uri not in theirs
    ]


def _site_states(predicate: str) -> bool:
    """Whether a pull or a file ever brought this predicate. The echo of our own write is not in the history."""
    holders = f"SELECT DISTINCT pid FROM statement WHERE predicate_id = {predicate_id(predicate)} ORDER BY pid"
    ends = " UNION ".join(f"SELECT pid FROM ({holders} {way} LIMIT {_SAMPLE}) {way}ending" for way in ("asc", "desc"))
    return bool(
        sql.rows(
            f"SELECT 1 FROM ({ends}) h CROSS JOIN change_entry e CROSS JOIN change c WHERE e.pid = h.pid "
            "AND c.id = e.change_id AND c.action IN ('pull', 'ingest') AND e.steps LIKE %s || e.pid || %s LIMIT 1",
            ['%["added","', f'","{predicate}"%'],
        )
    )
