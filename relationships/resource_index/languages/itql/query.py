"""iTQL, Mulgara's own language, as a query to run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from relationships.resource_index.answers import Answer, Form
from relationships.resource_index.fallback.evaluator import too_complex
from relationships.resource_index.languages.itql import comparisons
from relationships.resource_index.languages.itql.nesting import Nesting
from relationships.resource_index.languages.itql.reader import read_select
from relationships.resource_index.languages.itql.selects import sparql_for
from relationships.resource_index.languages.itql.tree import Fault, Select
from relationships.resource_index.languages.queries import Compiled, Query, translated
from relationships.resource_index.parser.parsing import QueryError
from rucore.database.snapshots import snapshot


def read_itql(text: str) -> Query:
    with _explaining(text):
        select = read_select(text)
        _check(select, ())
        if select.nested or len(set(select.headings)) < len(select.headings):
            return _Nests("select", select.headings, select, text)
        return Compiled.of(translated(sparql_for(select)))


@dataclass
class _Nests(Query):
    form: Form
    variables: tuple[str, ...]
    select: Select
    text: str

    def run(self, *, inverses: bool = False) -> Answer:
        with _explaining(self.text), snapshot():
            return Answer(self.form, self.variables, iter(Nesting(inverses=inverses).rows(self.select)))

    def narrowed(self, *, distinct: bool = False, limit: int | None = None) -> Query:
        """Each outer row gives at least one row, so the nested queries need not be run for those past the limit."""
        select = self.select
        if limit is not None and (select.distinct or not distinct):
            select = select._replace(limit=limit if select.limit is None else min(limit, select.limit))
        return Query.narrowed(replace(self, select=select), distinct=distinct, limit=limit)


def _check(select: Select, given: Sequence[str]) -> None:
    """Find the faults of nested queries too, even if there turns out to be no row to run them for."""
    sparql_for(select, given)
    for pattern in select.having:
        comparisons.count_test(pattern, select.count_names)
    for column in select.nested:
        _check(column.select, select.shared_with(column.select))


@contextmanager
def _explaining(text: str) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise QueryError.at(text, fault.offset, fault.problem) from None
    except RecursionError:
        raise too_complex() from None
