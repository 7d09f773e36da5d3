"""The triples that a template makes of solutions."""

from collections.abc import Iterable, Iterator, Sequence

from relationships.resource_index.algebra import Match, Node, Var
from relationships.resource_index.answers import Row
from relationships.resource_index.budget import size_of
from rucore import limits
from rucore.formats.ntriples import Term


def triples(variables: Sequence[Var], template: Sequence[Match], rows: Iterable[Row]) -> Iterator[Row]:
    places = {variable: place for place, variable in enumerate(variables)}

    def term(node: Node, row: Row, number: int) -> Term | None:
        if not isinstance(node, Var):
            return node  # type: ignore[return-value]
        if node in places:
            return row[places[node]]
        return f"_:t{node.name[1:]}r{number}" if node.hidden else None

    seen: set[Row] = set()
    # Past this, a triple may be sent a second time, which changes no graph.
    room = most = limits.QUERY_HELD_BYTES.value
    for number, row in enumerate(rows):
        for match in template:
            triple = (
                term(match.subject, row, number),
                term(match.predicate, row, number),
                term(match.object, row, number),
            )
            subject, predicate, target = triple
            valid = isinstance(subject, str) and isinstance(predicate, str) and not predicate.startswith("_:")
            if valid and target is not None and triple not in seen:
                seen.add(triple)
                room -= size_of(triple)
                yield triple
        if room < 0:
            seen, room = set(), most
