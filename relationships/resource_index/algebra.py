"""A query as a tree of SPARQL's algebra, which the compiler and the fallback both read."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from relationships.resource_index.answers import Form
from rucore.formats.namespaces import FEDORA
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

T = TypeVar("T")
Names = frozenset[str]
# No slot stands for an object in this namespace, so that the implied content model can be ruled out beforehand.
SYSTEM = f"{FEDORA}fedora-system:"


@dataclass(frozen=True)
class Var:
    name: str

    @property
    def hidden(self) -> bool:
        """It stands for a blank node, a step of a path or an aggregate."""
        return self.name.startswith("#")


@dataclass(frozen=True)
class Slot:
    """A whole object whose PID is given when the query is run, so that one plan serves for any object."""

    number: int


Fixed = Term | Slot
Node = Var | Fixed


@dataclass(frozen=True)
class Call:
    """An operator (`&&`), a built-in function in capitals (`STRLEN`), or a function's URI."""

    name: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True)
class Exists:
    pattern: "Pattern"


Expression = Node | Call | Exists


class Pattern:
    @cached_property
    def possible(self) -> Names:
        """The variables that a solution may bind."""
        return self._binds()[0]

    @cached_property
    def certain(self) -> Names:
        """The variables that every solution binds."""
        return self._binds()[1]

    def _binds(self) -> tuple[Names, Names]:
        raise NotImplementedError


def names(nodes: Iterable[object]) -> Names:
    return frozenset(node.name for node in nodes if isinstance(node, Var))


@dataclass(frozen=True)
class Match(Pattern):
    """A triple pattern. `only`, `never` and `tests` repeat what a filter says, to narrow the look-up."""

    subject: Node
    predicate: Node
    object: Node
    only: tuple[tuple[Var, tuple[Fixed, ...]], ...] = ()
    never: tuple[tuple[Var, Fixed], ...] = ()
    # Comparisons of the object with constants.
    tests: tuple[Call, ...] = ()

    def choices(self, node: Node) -> tuple[Fixed, ...] | None:
        """All that a place can hold, if that is known."""
        return dict(self.only).get(node) if isinstance(node, Var) else (node,)

    def _binds(self) -> tuple[Names, Names]:
        bound = names((self.subject, self.predicate, self.object))
        return bound, bound


@dataclass(frozen=True)
class Closure(Pattern):
    """A path with `*`, `+` or `?`. One step of it leads from `source` to `target`."""

    start: Node
    end: Node
    step: Pattern
    source: Var
    target: Var
    modifier: str

    @property
    def reverse(self) -> "Closure":
        return Closure(self.end, self.start, self.step, self.target, self.source, self.modifier)

    @property
    def depth(self) -> int:
        """Of the paths like it, one inside another."""
        return 1 + max((node.depth for node in walk(self.step) if isinstance(node, Closure)), default=0)

    def starts(self, start: Var) -> "Select":
        """Every node that the path can start from."""
        found: Pattern = Extend(self.step, start, self.source)
        if self.modifier != "+":
            found = Union((Match(start, self.source, self.target), Match(self.target, self.source, start)))
        return Select(found, (start,), distinct=True)

    def _binds(self) -> tuple[Names, Names]:
        bound = names((self.start, self.end))
        return bound, bound


@dataclass(frozen=True)
class Values(Pattern):
    variables: tuple[Var, ...]
    rows: tuple[tuple[Fixed | None, ...], ...]

    def _binds(self) -> tuple[Names, Names]:
        full = (var for place, var in enumerate(self.variables) if all(row[place] is not None for row in self.rows))
        return names(self.variables), names(full)


@dataclass(frozen=True)
class Join(Pattern):
    parts: tuple[Pattern, ...]

    def _binds(self) -> tuple[Names, Names]:
        return Names().union(*(p.possible for p in self.parts)), Names().union(*(p.certain for p in self.parts))


@dataclass(frozen=True)
class Union(Pattern):
    parts: tuple[Pattern, ...]

    def _binds(self) -> tuple[Names, Names]:
        return Names().union(*(p.possible for p in self.parts)), Names.intersection(*(p.certain for p in self.parts))


@dataclass(frozen=True)
class Optional(Pattern):
    pattern: Pattern
    other: Pattern
    conditions: tuple[Expression, ...] = ()

    def _binds(self) -> tuple[Names, Names]:
        return self.pattern.possible | self.other.possible, self.pattern.certain


@dataclass(frozen=True)
class Minus(Pattern):
    pattern: Pattern
    other: Pattern

    def _binds(self) -> tuple[Names, Names]:
        return self.pattern.possible, self.pattern.certain


@dataclass(frozen=True)
class Filter(Pattern):
    pattern: Pattern
    conditions: tuple[Expression, ...]

    def _binds(self) -> tuple[Names, Names]:
        return self.pattern.possible, self.pattern.certain


@dataclass(frozen=True)
class Extend(Pattern):
    pattern: Pattern
    variable: Var
    expression: Expression

    def _binds(self) -> tuple[Names, Names]:
        given, added = self.expression, names([self.variable])
        sure = given.name in self.pattern.certain if isinstance(given, Var) else isinstance(given, Fixed)
        return self.pattern.possible | added, self.pattern.certain | added if sure else self.pattern.certain


# The patterns that add to, or take from, the solutions of their `pattern`, one by one.
Refinement = Optional | Minus | Filter | Extend


@dataclass(frozen=True)
class Aggregate:
    variable: Var
    name: str
    # None in COUNT(*).
    argument: Expression | None
    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True)
class Group(Pattern):
    pattern: Pattern
    keys: tuple[Var, ...]
    aggregates: tuple[Aggregate, ...]

    def _binds(self) -> tuple[Names, Names]:
        keys = names(self.keys)
        return keys | names(aggregate.variable for aggregate in self.aggregates), keys & self.pattern.certain


@dataclass(frozen=True)
class Order:
    expression: Expression
    descending: bool = False


@dataclass(frozen=True)
class Select(Pattern):
    pattern: Pattern
    variables: tuple[Var, ...]
    order: tuple[Order, ...] = ()
    distinct: bool = False
    offset: int = 0
    limit: int | None = None

    def _binds(self) -> tuple[Names, Names]:
        return names(self.variables), names(self.variables) & self.pattern.certain


class Query(NamedTuple):
    form: Form
    select: Select
    # What each solution gives, for a graph. A hidden variable that is not selected is a new blank node.
    template: tuple[Match, ...] = ()


NOTHING = Values((), ())


def joined(*parts: Pattern) -> Pattern:
    flat = tuple(inner for part in parts for inner in (part.parts if isinstance(part, Join) else [part]))
    return flat[0] if len(flat) == 1 else Join(flat)


def walk(tree: object) -> Iterator[object]:
    """A tree's nodes of every kind, each before those below it."""
    yield tree
    if isinstance(tree, tuple) and not isinstance(tree, Literal):
        for item in tree:
            yield from walk(item)
    elif is_dataclass(tree):
        for field in fields(tree):
            yield from walk(getattr(tree, field.name))


def rewritten(tree: T, change: Callable[[Any], Any]) -> T:
    """The tree with each node changed, after those below it."""
    node: Any = tree
    if type(node) is tuple:
        return tuple(rewritten(item, change) for item in node)  # type: ignore[return-value]
    if is_dataclass(node) and not isinstance(node, type):
        node = replace(node, **{field.name: rewritten(getattr(node, field.name), change) for field in fields(node)})
    return change(node)  # type: ignore[no-any-return]


def filled(tree: T, objects: Mapping[Slot, str]) -> T:
    """The tree with URIs in place of its slots."""
    return rewritten(tree, lambda node: objects[node] if isinstance(node, Slot) else node)
