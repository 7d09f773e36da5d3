"""A `where` clause as a SPARQL group."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from relationships.resource_index.languages.itql import comparisons
from relationships.resource_index.languages.itql.tree import (
    AllOf,
    AnyOf,
    Closure,
    Constraint,
    Fault,
    Pattern,
    Without,
    names_in,
)
from relationships.resource_index.languages.terms import Element, Variable, spell


class Test(NamedTuple):
    expression: str
    needs: frozenset[str]
    offset: int


@dataclass
class Group:
    """SPARQL's FILTER sees only its own braces, so a test is carried outwards until its variables are bound."""

    parts: list[str] = field(default_factory=list)
    binds: set[str] = field(default_factory=set)
    tests: list[Test] = field(default_factory=list)

    def __add__(self, other: "Group") -> "Group":
        return Group(self.parts + other.parts, self.binds | other.binds, self.tests + other.tests)

    @property
    def is_closed(self) -> bool:
        return all(test.needs <= self.binds for test in self.tests)

    @property
    def text(self) -> str:
        return " ".join([*self.parts, *(f"FILTER({test.expression})" for test in self.tests)])


def translate(where: Constraint, given: Group) -> Group:
    """`given` binds the variables that a nested query takes from the one around it."""
    group = given + _Translator(given).group(where)
    _check_closed(group.tests, group.binds)
    return group


def _check_closed(tests: Iterable[Test], bound: set[str]) -> None:
    for test in tests:
        if unbound := test.needs - bound:
            raise Fault(test.offset, f"${min(unbound)} is compared here, but no constraint gives it a value.")


def _joined(tests: list[Test], sign: str) -> Test:
    expression = f" {sign} ".join(test.expression for test in tests)
    return Test(f"({expression})", frozenset().union(*(test.needs for test in tests)), tests[0].offset)


def _fixed(constraint: Constraint) -> tuple[Variable, Element] | None:
    """The variable and value of `$x <mulgara:is> VALUE`."""
    if isinstance(constraint, Pattern) and comparisons.meaning(constraint) == "is":
        for one, other in ((constraint.subject, constraint.object), (constraint.object, constraint.subject)):
            if isinstance(one, Variable) and not isinstance(other, Variable):
                return one, other
    return None


def _values(variable: Variable, values: Iterable[Element]) -> Group:
    return Group([f"VALUES {spell(variable)} {{ {' '.join(map(spell, values))} }}"], {variable.name})


class _Translator:
    def __init__(self, given: Group) -> None:
        self._given = given
        self._branches = count()

    def group(self, constraint: Constraint) -> Group:
        match constraint:
            case AllOf():
                return sum(map(self.group, constraint.parts), Group())
            case AnyOf():
                return self._any_of(constraint)
            case Without():
                return self._without(constraint)
            case Closure():
                return self._closure(constraint)
        if fixed := _fixed(constraint):
            return _values(fixed[0], fixed[1:])
        names = set(names_in(constraint))
        if comparisons.meaning(constraint):
            return Group(tests=[Test(comparisons.expression(constraint), frozenset(names), constraint.offset)])
        return Group([f"{spell(constraint.subject)} {spell(constraint.predicate)} {spell(constraint.object)} ."], names)

    def _any_of(self, constraint: AnyOf) -> Group:
        fixed = [pair for pair in map(_fixed, constraint.parts) if pair]
        if len(fixed) == len(constraint.parts) and len({variable for variable, _ in fixed}) == 1:
            return _values(fixed[0][0], (value for _, value in fixed))
        branches = [self.group(part) for part in constraint.parts]
        if not any(branch.parts for branch in branches):
            return Group(tests=[_joined([_joined(branch.tests, "&&") for branch in branches], "||")])
        union, texts = Group(), []
        for branch in branches:
            if not branch.is_closed:
                # The branch marks its rows, so that its tests can be put to those alone further out.
                mark, test = f"?_branch{next(self._branches)}", _joined(branch.tests, "&&")
                union.tests.append(test._replace(expression=f"(!BOUND({mark}) || {test.expression})"))
                branch = Group([*branch.parts, f"VALUES {mark} {{ 1 }}"], branch.binds)
            union.binds |= branch.binds
            texts.append(f"{{ {branch.text} }}")
        union.parts.append(" UNION ".join(texts))
        return union

    def _without(self, constraint: Without) -> Group:
        kept, *removed = map(self.group, constraint.parts)
        if any(self._given.binds.intersection(names_in(part)) - kept.binds for part in constraint.parts[1:]):
            kept = self._given + kept
        parts = list(kept.parts)
        for group, offset in zip(removed, constraint.offsets, strict=True):
            _check_closed(group.tests, kept.binds | group.binds)
            if group.is_closed and group.binds and not group.binds & kept.binds:
                problem = "The two sides of “minus” share no variable. It takes only the constraint just before it"
                raise Fault(offset, f"{problem}, so put the others in parentheses with that one.")
            parts.append(f"{'MINUS' if group.is_closed else 'FILTER NOT EXISTS'} {{ {group.text} }}")
        return Group([f"{{ {' '.join(parts)} }}"], kept.binds, kept.tests)

    def _closure(self, closure: Closure) -> Group:
        """`walk` gives the statements met on the way. `trans` gives only those inferred, and not the stated ones."""
        first, last = closure.parts[0], closure.parts[-1]
        if not isinstance(first.predicate, str) or first.predicate != last.predicate:
            raise Fault(closure.offset, "walk and trans follow one predicate, which must be given as a <URI>.")
        subject, predicate, target = spell(last.subject), spell(last.predicate), spell(last.object)
        parts, binds = [], set(names_in(last))
        if len(closure.parts) == 2:
            from_subject, from_object = self._is_fixed(first.subject), self._is_fixed(first.object)
            if from_subject == from_object or len(binds) < 2:
                problem = "The first pattern needs one fixed end and the second two variables"
                raise Fault(closure.offset, f"{problem}, as in: walk($a <p> <start> and $a <p> $b)")
            start, end = (spell(first.subject), subject) if from_subject else (target, spell(first.object))
            parts.append(f"{start} {predicate}* {end} .")
        stated = f"{subject} {predicate} {target} ."
        if not closure.infers:
            return Group([*parts, stated], binds)
        return Group(
            [*parts, f"{subject} {predicate}+ {target} ."],
            binds,
            [Test(f"NOT EXISTS {{ {stated} }}", frozenset(binds), closure.offset)],
        )

    def _is_fixed(self, element: Element) -> bool:
        return not isinstance(element, Variable) or element.name in self._given.binds
