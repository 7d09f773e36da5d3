"""One page of a query's rows, as cells to show."""

from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from relationships.resource_index.budget import Deadline, Holding
from relationships.resource_index.languages.queries import Query
from rucore import limits
from rucore.formats.identifiers import is_outside, node_of, pid_of
from rucore.formats.namespaces import FEDORA, XSD
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal, Target
from rucore.objects import storage

# Values that read well without quotation marks.
_BARE = {XSD + name for name in ("integer", "int", "long", "decimal", "double", "float", "boolean", "dateTime")}


class Cell(NamedTuple):
    """A `bare` value, a prefixed `name`, or a `target` with its object's `label`. Unbound has none of them."""

    column: str
    bare: str = ""
    name: str = ""
    target: Target | None = None
    label: str | None = None
    # The URI behind a name, or a bare value's datatype.
    title: str = ""


class Results(NamedTuple):
    columns: tuple[str, ...]
    rows: list[list[Cell]]
    first: int
    more: bool

    @property
    def last(self) -> int:
        return self.first + len(self.rows) - 1

    def title(self, total: int | None) -> str:
        """Empty if there are no rows."""
        if not self.rows:
            return ""
        if self.first == 1 and not self.more:
            return f"{self.last:,} row{'s' * (self.last != 1)}"
        return f"Rows {self.first:,} to {self.last:,}{f' of {total:,}' if total else ', with more to come'}"


def page_of(query: Query, number: int, prefixes: Mapping[str, str], *, inverses: bool) -> Results:
    size = limits.PAGE_ROWS.value
    start = (number - 1) * size
    table = query.as_table().narrowed(limit=start + size + 1)
    rows = []
    with table.run(inverses=inverses) as answer, Holding(Deadline()) as holding:
        for row in islice(answer.rows, start, None):
            holding.add_row(row)
            rows.append(row)
    nodes = {node_of(term) for row in rows[:size] for term in row if isinstance(term, str)}
    labels = storage.labels({pid_of(node) for node in nodes if not is_outside(node)})
    cells = [
        [_cell(column, term, labels, prefixes) for column, term in zip(table.variables, row, strict=True)]
        for row in rows[:size]
    ]
    return Results(table.variables, cells, start + 1, len(rows) > size)


def _cell(column: str, term: Term | None, labels: Mapping[str, str], prefixes: Mapping[str, str]) -> Cell:
    if term is None:
        return Cell(column)
    if isinstance(term, Literal):
        if term.datatype in _BARE and term.text:
            return Cell(column, bare=term.text, title=_short(term.datatype, prefixes) or term.datatype)
        return Cell(column, target=term)
    node = node_of(term)
    if not is_outside(node):
        return Cell(column, target=node, label=labels.get(pid_of(node)))
    name = term if term.startswith("_:") else _short(term, prefixes)
    return Cell(column, name=name, title=term) if name else Cell(column, target=node)


def _short(uri: str, prefixes: Mapping[str, str]) -> str:
    for prefix, namespace in prefixes.items():
        if namespace != FEDORA and uri.startswith(namespace) and uri != namespace:
            return f"{prefix}:{uri.removeprefix(namespace)}"
    return ""
