"""iTQL's text into a `Select`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from lark import Token, v_args
from lark.visitors import Transformer_NonRecursive

from relationships.resource_index.languages import terms
from relationships.resource_index.languages.aliases import Aliases
from relationships.resource_index.languages.grammars import Grammar, built
from relationships.resource_index.languages.itql.tree import (
    AllOf,
    AnyOf,
    Closure,
    Column,
    Constant,
    Constraint,
    Fault,
    Nested,
    Pattern,
    Select,
    Without,
)
from relationships.resource_index.languages.terms import Element, Variable
from relationships.resource_index.parser import mulgara
from rucore.errors import quoted
from rucore.formats.triples import Literal

_MOST_ROWS = 2**31 - 1
_GRAMMAR = Grammar(
    "iTQL",
    __file__,
    descriptions={"VARIABLE": "a $variable", "URI": "a <URI>", "TEXT": "a 'literal'", "NUMBER": "a number"},
    unsuggested={"LANGUAGE", "DATATYPE", "SEMICOLON", "NONDISTINCT", "LBRACE", "LSQB", "IN"},
    hints={
        "'": "This literal has no closing quotation mark.",
        '"': "iTQL puts a literal in single quotation marks.",
        "‘": "iTQL puts a literal in straight quotation marks: '",
        "<": "This URI has no closing >, or has a space in it.",
    },
)


def read_select(text: str) -> Select:
    return _numbered(built(_Builder(), _GRAMMAR.parse(text)), count())


def _numbered(select: Select, numbers: Iterator[int]) -> Select:
    """Mulgara names the columns that are not variables k0, k1 and so on, in the order of the text."""
    columns: list[Column] = []
    for column in select.columns:
        if not isinstance(column, Variable):
            column = replace(column, name=f"k{next(numbers)}")
        if isinstance(column, Nested):
            column = replace(column, select=_numbered(column.select, numbers))
        columns.append(column)
    return select._replace(columns=tuple(columns))


def _place(token: Token) -> int:
    return token.start_pos or 0


def _flattened(kind: type[AllOf | AnyOf], parts: Iterable[Constraint]) -> Constraint:
    return kind(tuple(inner for part in parts for inner in (part.parts if isinstance(part, kind) else [part])))


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, Any]):
    """One method for each rule of the grammar."""

    def __init__(self) -> None:
        super().__init__()
        self._aliases = Aliases()
        self._unnamed = count()

    def start(self, select: Select) -> Select:
        return select

    def select(self, nondistinct: Token | None, columns: Any, _: Any, where: Constraint, *modifiers: Any) -> Select:
        having, order, limit, offset = modifiers
        return Select(columns, not nondistinct, where, having or (), order or (), limit, offset or 0)

    def columns(self, *columns: Element | Nested) -> tuple[Column, ...]:
        return tuple(Constant("", column) if isinstance(column, str | Literal) else column for column in columns)

    def count(self, _: Token, select: Select) -> Nested:
        return Nested("", select, counts=True)

    def subquery(self, _: Token, select: Select) -> Nested:
        return Nested("", select, counts=False)

    def graph(self, uri: Token) -> None:
        if mulgara.is_full_text(uri[1:-1]):
            raise Fault(_place(uri), mulgara.NO_FULL_TEXT)
        if not uri.endswith(("#ri>", "#xsd>")):
            raise Fault(_place(uri), f"There is no graph {quoted(uri)}. Use <#ri>, or <#xsd> for a comparison.")

    def any_of(self, *parts: Constraint) -> Constraint:
        return _flattened(AnyOf, parts)

    def all_of(self, *parts: Constraint) -> Constraint:
        return _flattened(AllOf, parts)

    def without(self, *parts: Any) -> Without:
        return Without(parts[::2], tuple(map(_place, parts[1::2])))

    def constraint(self, pattern: Pattern, _: Any) -> Pattern:
        return pattern

    def compound(self, subject: Element, properties: Any, _: Any) -> AllOf:
        return AllOf(tuple(self.pattern(subject, verb, target) for verb, *targets in properties for target in targets))

    def existential(self, properties: Any, _: Any) -> AllOf:
        return self.compound(Variable(f"_any{next(self._unnamed)}"), properties, None)

    def pattern(self, subject: Element, predicate: tuple[Element, int], target: Element) -> Pattern:
        return Pattern(subject, predicate[0], target, predicate[1])

    def placed(self, token: Token) -> tuple[Element, int]:
        return self.uri(token) if token.type == "URI" else self.variable(token), _place(token)

    def walk(self, keyword: Token, *patterns: Pattern) -> Closure:
        return Closure(patterns, infers=False, offset=_place(keyword))

    def trans(self, keyword: Token, *patterns: Pattern | None) -> Closure:
        return Closure(tuple(filter(None, patterns)), infers=True, offset=_place(keyword))

    def ordering(self, variable: Variable, direction: Token | None) -> tuple[Variable, bool]:
        return variable, direction is not None and direction.type == "DESC"

    def limit(self, number: Token) -> int:
        if len(number) > len(str(_MOST_ROWS)) or int(number) > _MOST_ROWS:
            raise Fault(_place(number), f"This number can be at most {_MOST_ROWS}.")
        return int(number)

    offset = limit

    def variable(self, token: Token) -> Variable:
        return Variable(token[1:], _place(token))

    def uri(self, token: Token) -> str:
        return self._aliases.expand(token[1:-1])

    def literal(self, text: Token, suffix: Token | None) -> Literal:
        return terms.literal(text, suffix or "", self._aliases)

    def __default__(self, rule: str, children: list[Any], meta: Any) -> tuple[Any, ...]:
        return tuple(children)
