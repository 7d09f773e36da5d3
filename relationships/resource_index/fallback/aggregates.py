"""SPARQL's aggregates. Each takes a group's solutions one at a time, and keeps no more of them than it must."""

from sys import getsizeof

from relationships.resource_index.algebra import Aggregate, Var
from relationships.resource_index.budget import Holding, size_of
from relationships.resource_index.datatypes import xsd
from relationships.resource_index.fallback.arithmetic import calculate, text_of
from relationships.resource_index.fallback.expressions import Expressions, Solution
from relationships.resource_index.fallback.ordering import standard_key
from rucore import limits
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

# An aggregate's own state, before it has taken anything.
_OWN_BYTES = 400


class Running:
    """One aggregate of one group."""

    def __init__(self, asked: Aggregate, expressions: Expressions, holding: Holding) -> None:
        self._asked, self._expressions, self._holding = asked, expressions, holding
        holding.add_bytes(_OWN_BYTES)
        self._seen: set[object] = set()
        self._texts: list[str] = []
        self._count = self._characters = 0
        self._value: Term | None = None

    def take(self, solution: Solution) -> None:
        asked = self._asked
        if asked.argument is None:
            visible = asked.distinct and frozenset(item for item in solution.items() if not Var(item[0]).hidden)
            self._count += not asked.distinct or self._is_new(visible, size_of(solution.values()))
            return
        term = self._expressions.value(asked.argument, solution)
        if asked.distinct and not self._is_new(term, size_of([term])):
            return
        if asked.name in ("SUM", "AVG"):
            is_first_duration = not self._count and isinstance(term, Literal) and term.datatype in xsd.DURATIONS
            self._value = (
                term if is_first_duration else calculate("+", self._value if self._count else _integer(0), term)
            )
        elif term is None:
            return
        elif asked.name == "GROUP_CONCAT":
            self._append(text_of(term))
        elif asked.name != "COUNT" and self._is_better(term):
            self._holding.add_bytes(size_of([term]) - size_of([self._value]))
            self._value = term
        self._count += 1

    def _is_new(self, key: object, size: int) -> bool:
        if key in self._seen:
            return False
        self._holding.add_bytes(size)
        self._seen.add(key)
        return True

    def _append(self, text: str) -> None:
        self._characters += len(text) + len(self._asked.separator)
        if self._characters > self._expressions.longest:
            raise limits.QUERY_TEXT_CHARACTERS.refusal()
        self._holding.add_bytes(getsizeof(text) + 8)
        self._texts.append(text)

    def _is_better(self, term: Term) -> bool:
        if self._value is None or self._asked.name == "SAMPLE":
            return self._value is None
        new, old = standard_key(term), standard_key(self._value)
        return new < old if self._asked.name == "MIN" else new > old

    def result(self) -> Term | None:
        name = self._asked.name
        if name == "GROUP_CONCAT":
            return Literal(self._asked.separator.join(self._texts))
        if name == "COUNT" or (name in ("SUM", "AVG") and not self._count):
            return _integer(self._count)
        return calculate("/", self._value, _integer(self._count)) if name == "AVG" else self._value


def _integer(number: int) -> Literal:
    return Literal(str(number), xsd.INTEGER)
