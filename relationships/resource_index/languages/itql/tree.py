"""An iTQL query as plain values. Each `offset` is a place in the query's text, for messages."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from relationships.resource_index.languages.terms import Element, Variable
from rucore.formats.ntriples import Term


class Fault(Exception):
    def __init__(self, offset: int, problem: str) -> None:
        super().__init__(problem)
        self.offset, self.problem = offset, problem


@dataclass(frozen=True)
class Pattern:
    subject: Element
    predicate: Element
    object: Element
    offset: int


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Constraint", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Constraint", ...]


@dataclass(frozen=True)
class Without:
    """The first part, less each of the others."""

    parts: tuple["Constraint", ...]
    offsets: tuple[int, ...]


@dataclass(frozen=True)
class Closure:
    """`walk(…)`, or `trans(…)`, which infers."""

    parts: tuple[Pattern, ...]
    infers: bool
    offset: int


Constraint = Pattern | AllOf | AnyOf | Without | Closure


@dataclass(frozen=True)
class Constant:
    name: str
    term: Term


@dataclass(frozen=True)
class Nested:
    """`count(select …)` or `subquery(select …)`."""

    name: str
    select: "Select"
    counts: bool


Column = Variable | Constant | Nested


class Select(NamedTuple):
    columns: tuple[Column, ...]
    distinct: bool
    where: Constraint
    having: tuple[Pattern, ...]
    # Each variable, and whether it descends.
    order: tuple[tuple[Variable, bool], ...]
    limit: int | None
    offset: int

    @property
    def nested(self) -> list[Nested]:
        return [column for column in self.columns if isinstance(column, Nested)]

    @property
    def headings(self) -> tuple[str, ...]:
        """A subquery's columns take its place."""
        return tuple(
            name
            for column in self.columns
            for name in (column.select.headings if isinstance(column, Nested) and not column.counts else [column.name])
        )

    @property
    def count_names(self) -> set[str]:
        return {column.name for column in self.nested if column.counts}

    @property
    def orders_by_count(self) -> bool:
        return any(variable.name in self.count_names for variable, _ in self.order)

    @property
    def selected(self) -> list[str]:
        return list(dict.fromkeys(column.name for column in self.columns if isinstance(column, Variable)))

    def shared_with(self, inner: "Select") -> list[str]:
        """A nested query sees only the variables that this one selects."""
        used = {*names_in(inner.where), *inner.selected}
        return [name for name in self.selected if name in used]


def names_in(constraint: Constraint) -> Iterator[str]:
    if isinstance(constraint, Pattern):
        elements = (constraint.subject, constraint.predicate, constraint.object)
        yield from (element.name for element in elements if isinstance(element, Variable))
    else:
        for part in constraint.parts:
            yield from names_in(part)
