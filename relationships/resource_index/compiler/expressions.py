"""The expressions that real queries filter and order by, in SQL. The fallback has the rest."""

from collections.abc import Callable
from dataclasses import replace
from datetime import MAXYEAR, MINYEAR, UTC, datetime
from functools import partial

from relationships.resource_index.algebra import Call, Exists, Expression, Fixed, Pattern, Var
from relationships.resource_index.compiler import comparisons
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Bindings, bounded
from relationships.resource_index.compiler.comparisons import by_datatype, is_literal, when_bound
from relationships.resource_index.compiler.dialects import MOMENT_PARTS, Dialect, Unsupported
from relationships.resource_index.compiler.encoding import RESOURCE
from relationships.resource_index.compiler.identity import one_of, same
from relationships.resource_index.compiler.logic import ERROR, FALSE, TRUE, both, negated, some
from relationships.resource_index.compiler.values import Kind, Value
from relationships.resource_index.datatypes import regexes, xsd
from relationships.resource_index.narrowing import choices, texts
from rucore.formats.namespaces import RDF
from rucore.formats.triples import Literal

_ORDERINGS = ("<", ">", "<=", ">=")
_SEARCHES = ("CONTAINS", "STRSTARTS", "STRENDS")
_OF_ONE = ("BOUND", "ISIRI", "ISLITERAL", "ISBLANK")
_TESTS = ("&&", "||", "!", "=", "SAMETERM", "REGEX", "LANGMATCHES", *_OF_ONE, *_ORDERINGS, *_SEARCHES)


class Expressions:
    def __init__(self, dialect: Dialect, values: Bindings, exists: Callable[[Pattern, Bindings], str]) -> None:
        self.dialect, self.values, self.exists = dialect, values, exists

    def test(self, expression: Expression, *, exact: bool = False) -> str:
        """A condition. Unless `exact`, only whether it is true matters, and an error may come out as false."""
        if isinstance(expression, Exists):
            return self.exists(expression.pattern, self.values)
        if expression in (xsd.TRUE, xsd.FALSE):
            return TRUE if expression == xsd.TRUE else FALSE
        if not isinstance(expression, Call) or expression.name not in _TESTS:
            raise Unsupported
        name, arguments = expression.name, expression.arguments
        if (listed := choices(expression)) and len({variable for variable, _ in listed}) == 1:
            value = self.value(listed[0][0])
            test = one_of(value, [fixed for _, fixed in listed], self.dialect)
            return when_bound(test, value) if exact else test
        if not exact and (among := texts(expression)):
            return one_of(self.value(among[0]), among[1], self.dialect)
        if within := self._within_years(expression):
            return within
        if name in ("&&", "||"):
            return (both if name == "&&" else some)([self.test(argument, exact=exact) for argument in arguments])
        if name == "!":
            return negated(self.test(arguments[0], exact=True))
        values = [self.value(argument) for argument in arguments]
        return bounded(self._of_one(name, values[0]) if name in _OF_ONE else self._of_two(name, exact, *values))

    def _within_years(self, test: Call) -> str:
        """A test of a stored time's year as one of the time itself, which an index serves. Otherwise empty."""
        for sign, (year_of, given) in _both_ways(test):
            year = xsd.number_of(given) if isinstance(given, Literal) else None
            if (
                isinstance(year_of, Call)
                and year_of.name == "YEAR"
                and isinstance(year, int)
                and MINYEAR <= year < MAXYEAR
            ):
                time = self.value(year_of.arguments[0])
                start, end = (
                    self.dialect.moment_constant(datetime(first, 1, 1, tzinfo=UTC)) for first in (year, year + 1)
                )
                bounds = {"<": [f"< {start}"], "<=": [f"< {end}"], ">": [f">= {end}"], ">=": [f">= {start}"]}
                bounds["="] = bounds[">="] + bounds["<="]
                return both([f"({time.moment} {bound})" for bound in bounds[sign]]) if time.is_stored_moment else ""
        return ""

    def _of_one(self, name: str, value: Value) -> str:
        if name == "BOUND":
            return f"({value.key or value.text} IS NOT NULL)" if value.optional else TRUE
        if name == "ISBLANK":
            return when_bound(FALSE, value)
        return is_literal(value) if name == "ISLITERAL" else negated(is_literal(value))

    def _of_two(self, name: str, exact: bool, left: Value, right: Value, flags: Value | None = None) -> str:
        if name == "=":
            return comparisons.equal(left, right, self.dialect, exact=exact)
        if name == "SAMETERM":
            return when_bound(same(left, right, self.dialect), left, right)
        if name in _ORDERINGS:
            return comparisons.compare(name, left, right, self.dialect, exact=exact)
        if name == "LANGMATCHES":
            return self._language_matches(left, _plain_constant(right).lower())
        if name == "REGEX":
            pattern, letters = _plain_constant(right), _plain_constant(flags) if flags else ""
            valid = regexes.compiled(pattern, letters) is not None
            return self.dialect.matches(_words(left), pattern, letters) if valid else ERROR
        if right.datatype != "":
            raise Unsupported
        return self.dialect.has(_words(left), right.text, at_start=name == "STRSTARTS", at_end=name == "STRENDS")

    def _language_matches(self, value: Value, wanted: str) -> str:
        language = comparisons.string(value, self.dialect) or v.NULL
        if wanted == "*":
            return f"({language} <> '')"
        return self.dialect.has(f"(lower({language}) || '-')", self.dialect.quote(f"{wanted}-"), at_start=True)

    def value(self, expression: Expression) -> Value:
        if isinstance(expression, Var):
            return self.values.get(expression.name, v.UNBOUND)
        if isinstance(expression, Fixed):
            return v.constant_value(expression, self.dialect)
        if isinstance(expression, Exists) or expression.name in _TESTS:
            test = self.test(expression, exact=True)
            text = f"CASE ({test}) WHEN TRUE THEN 'true' WHEN FALSE THEN 'false' END"
            return replace(v.literal_value(text, xsd.BOOLEAN), optional=True)
        function = _FUNCTIONS.get(expression.name)
        if not function or not expression.arguments:
            raise Unsupported
        found = function(self.dialect, *map(self.value, expression.arguments))
        bounded(found.term + found.text)
        return found


def _both_ways(test: Call) -> list[tuple[str, tuple[Expression, ...]]]:
    if test.name not in ("=", *_ORDERINGS):
        return []
    return [(test.name, test.arguments), (test.name.translate(str.maketrans("<>", "><")), test.arguments[::-1])]


def _plain_constant(value: Value) -> str:
    if not isinstance(value.constant, Literal) or value.datatype != "":
        raise Unsupported
    return value.constant.text


def _words(value: Value) -> str:
    """The text of a string, with a language or without."""
    if comparisons.is_text(value):
        return value.text
    return f"CASE WHEN {value.tag} IN ('', '{xsd.STRING}') OR {_has_language(value)} THEN {value.literal_text} END"


def _has_language(value: Value) -> str:
    return f"substr({value.tag}, 1, 1) = '{v.LANGUAGE}'"


def _text(_: Dialect, value: Value) -> Value:
    indexed = value.indexed if value.kinds == Kind.LITERAL else None
    return replace(v.literal_value(value.text), optional=value.optional, indexed=indexed)


def _as_string(dialect: Dialect, value: Value) -> Value:
    """A number, a time and the like are written anew, which only the fallback does."""
    if Kind.LITERAL in value.kinds and not (comparisons.is_text(value) or value.is_stored_moment or value.number):
        raise Unsupported
    return _text(dialect, value)


def _language(_: Dialect, value: Value) -> Value:
    text = f"CASE WHEN {_has_language(value)} THEN substr({value.tag}, 2) WHEN {value.tag} <> '{RESOURCE}' THEN '' END"
    return replace(v.literal_value(when_bound(text, value)), optional=True)


def _datatype(_: Dialect, value: Value) -> Value:
    uri = (
        f"CASE WHEN {value.tag} = '' THEN '{xsd.STRING}' WHEN {_has_language(value)} THEN '{RDF}langString' "
        f"WHEN {value.tag} <> '{RESOURCE}' THEN {value.tag} END"
    )
    return replace(v.uri_value(when_bound(uri, value)), optional=True)


def _recased(dialect: Dialect, value: Value, *, upper: bool) -> Value:
    text = dialect.recased(_words(value), upper=upper)
    tag = f"CASE WHEN {_has_language(value)} THEN {value.tag} ELSE '' END"
    found = v.tagged_value(text, tag, v.TEXTUAL) if value.may_be(v.LANGUAGE) else v.literal_value(text)
    return replace(found, optional=value.optional or not comparisons.is_text(value))


def _as_integer(dialect: Dialect, value: Value) -> Value:
    readings = {
        (*xsd.STRINGS, *xsd.INTEGERS): dialect.whole(f"trim({value.literal_text})"),
        xsd.FRACTIONS: dialect.truncated(dialect.number(value.literal_text)),
        (xsd.BOOLEAN,): comparisons.truth(value, dialect) or "0 + NULL",
    }
    number = by_datatype(value, readings)
    return replace(v.integer_value(number), optional=True) if number else v.UNBOUND


def _as_moment(dialect: Dialect, value: Value) -> Value:
    if value.moment:
        return value
    trimmed = f"trim({value.literal_text})"
    text = by_datatype(value, {(*xsd.STRINGS, xsd.DATE_TIME): trimmed, (xsd.DATE,): comparisons.midnight(value)})
    if not text:
        return v.UNBOUND
    moment = dialect.moment(text)
    return replace(v.literal_value(text, xsd.DATE_TIME).where(f"{moment} IS NOT NULL"), moment=moment, lexical=text)


def _moment_part(dialect: Dialect, value: Value, *, part: str) -> Value:
    if not value.is_stored_moment:
        raise Unsupported
    return replace(v.integer_value(dialect.moment_part(value.moment, part)), optional=value.optional)


def _coalesce(dialect: Dialect, first: Value, *others: Value) -> Value:
    for other in others:
        first = v.first_bound(first, other, dialect) if first.optional else first
    return first if first.kinds != Kind.NONE else v.UNBOUND


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "STR": _text,
    "LANG": _language,
    "DATATYPE": _datatype,
    "LCASE": partial(_recased, upper=False),
    "UCASE": partial(_recased, upper=True),
    "COALESCE": _coalesce,
    xsd.STRING: _as_string,
    xsd.INTEGER: _as_integer,
    xsd.DATE_TIME: _as_moment,
    **{part: partial(_moment_part, part=part) for part in MOMENT_PARTS},
}
