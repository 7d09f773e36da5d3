"""SPARQL's aggregates over the solutions of one group."""

from collections.abc import Sequence

from relationships.resource_index.algebra import Aggregate, Var
from relationships.resource_index.datatypes import xsd
from relationships.resource_index.fallback.arithmetic import calculate, text_of
from relationships.resource_index.fallback.expressions import Expressions, Solution
from relationships.resource_index.fallback.ordering import standard_key
from rucore import limits
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal


def aggregate(asked: Aggregate, members: Sequence[Solution], expressions: Expressions) -> Term | None:
    if asked.argument is None:
        visible = (frozenset(item for item in member.items() if not Var(item[0]).hidden) for member in members)
        return _integer(len(set(visible)) if asked.distinct else len(members))
    found = [expressions.value(asked.argument, member) for member in members]
    if asked.distinct:
        found = list(dict.fromkeys(found))
    terms = [term for term in found if term is not None]
    match asked.name:
        case "COUNT":
            return _integer(len(terms))
        case "SAMPLE":
            return next(iter(terms), None)
        case "MIN" | "MAX":
            return (min if asked.name == "MIN" else max)(terms, key=standard_key, default=None)
        case "GROUP_CONCAT":
            limits.QUERY_TEXT_CHARACTERS.check(sum(len(text_of(term)) + len(asked.separator) for term in terms))
            return Literal(asked.separator.join(map(text_of, terms)))
    total: Term | None = _integer(0)
    for term in found:
        total = calculate("+", total, term)
    return calculate("/", total, _integer(len(found))) if asked.name == "AVG" and found else total


def _integer(number: int) -> Literal:
    return Literal(str(number), xsd.INTEGER)
