"""Passing what a filter says of a variable down to the triple patterns that bind it.

Islandora lists a collection with a variable predicate that a filter ties to two URIs. Told so, the pattern is two
index look-ups; otherwise it would be tried against every table.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import permutations

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Call, Expression, Fixed, Pattern, Slot, Var
from rucore.formats.triples import Literal

_LONGEST_LIST = 32
_Only = dict[Var, tuple[Fixed, ...]]
_Never = list[tuple[Var, Fixed]]
_Tests = list[tuple[Var, Call]]
_COMPARISONS = ("=", "SAMETERM", "<", "<=", ">", ">=")


def narrowed(pattern: Pattern, conditions: Iterable[Expression]) -> Pattern:
    """The pattern of a group, told of the group's filters and of its short lists of VALUES."""
    only = _listed(pattern)
    never: _Never = []
    tests: _Tests = []
    for condition in conditions:
        if isinstance(condition, Call) and condition.name == "!":
            never += choices(condition.arguments[0]) or []
        elif (listed := choices(condition)) and len({variable for variable, _ in listed}) == 1:
            only[listed[0][0]] = tuple(dict.fromkeys(fixed for _, fixed in listed))
        elif isinstance(condition, Call) and (variable := _compared(condition)):
            tests.append((variable, condition))
    return _told(pattern, only, never, tests) if only or never or tests else pattern


def _compared(test: Expression) -> Var | None:
    """The variable that a test compares with constants, as it is or by its text or year."""
    if not isinstance(test, Call):
        return None
    if test.name == "||":
        variables = {
            _compared(part) if isinstance(part, Call) and part.name == "=" else None for part in test.arguments
        }
        return variables.pop() if len(variables) == 1 else None
    for one, other in permutations(test.arguments) if test.name in _COMPARISONS else ():
        if isinstance(one, Call) and one.name in ("STR", "YEAR"):
            one = one.arguments[0]
        if isinstance(one, Var) and not any(isinstance(node, Var | a.Exists) for node in a.walk(other)):
            return one
    return None


def texts(test: Call) -> tuple[Expression, list[Literal]] | None:
    """What a test compares, if it is true just when that is one of some plain texts; and those texts."""
    parts = test.arguments if test.name == "||" else (test,)
    pairs = [
        (one, other)
        for part in parts
        if isinstance(part, Call) and part.name == "="
        for one, other in permutations(part.arguments)
        if isinstance(one, Var | Call) and isinstance(other, Literal) and not other.datatype
    ]
    if len(pairs) == len(parts) and len({one for one, _ in pairs}) == 1:
        return pairs[0][0], [text for _, text in pairs]
    return None


def _listed(pattern: Pattern) -> _Only:
    if isinstance(pattern, a.Refinement):
        return _listed(pattern.pattern)
    if isinstance(pattern, a.Join):
        return {variable: uris for part in pattern.parts for variable, uris in _listed(part).items()}
    if not isinstance(pattern, a.Values) or not 1 < len(pattern.rows) <= _LONGEST_LIST:
        return {}
    columns = zip(pattern.variables, zip(*pattern.rows, strict=True), strict=True)
    return {variable: cells for variable, cells in columns if all(isinstance(cell, str) for cell in cells)}


def choices(test: Expression) -> list[tuple[Var, Fixed]] | None:
    """The variables and URIs of a test that is true just when one of those variables is its URI."""
    if not isinstance(test, Call):
        return None
    if test.name == "||":
        parts = [choices(argument) for argument in test.arguments]
        return [choice for part in parts for choice in part or []] if all(parts) else None
    if test.name in ("=", "SAMETERM"):
        for one, other in (test.arguments, test.arguments[::-1]):
            if isinstance(one, Var) and isinstance(other, str | Slot):
                return [(one, other)]
    return None


def _told(pattern: Pattern, only: _Only, never: _Never, tests: _Tests) -> Pattern:
    if isinstance(pattern, a.Match):
        return replace(
            pattern,
            only=(*(item for item in only.items() if item[0].name in pattern.certain), *pattern.only),
            never=(*(item for item in never if item[0].name in pattern.certain), *pattern.never),
            tests=(*(test for variable, test in tests if variable == pattern.object), *pattern.tests),
        )
    if isinstance(pattern, a.Join | a.Union):
        return replace(pattern, parts=tuple(_told(part, only, never, tests) for part in pattern.parts))
    if isinstance(pattern, a.Refinement):
        return replace(pattern, pattern=_told(pattern.pattern, only, never, tests))
    return pattern
