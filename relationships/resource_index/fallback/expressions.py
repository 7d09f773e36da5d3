"""Any expression's value in one solution. None is SPARQL's error."""

import math
import re
import string
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from itertools import count
from typing import Any, TypeGuard
from urllib.parse import quote

from relationships.resource_index.algebra import Exists, Expression, Pattern, Slot, Var
from relationships.resource_index.budget import Deadline
from relationships.resource_index.datatypes import regexes, xsd
from relationships.resource_index.fallback import arithmetic, comparisons, library
from relationships.resource_index.parser.terms import resolved
from rucore import limits
from rucore.formats.identifiers import is_absolute_uri
from rucore.formats.namespaces import RDF
from rucore.formats.ntriples import Term
from rucore.formats.records import timestamp
from rucore.formats.triples import Literal

Solution = dict[str, Term]

_NO_FLAGS, _TO_THE_END = Literal(""), Literal("INF", xsd.DOUBLE)
_REFERENCE = re.compile(r"\\[\\$]|\$[0-9]")
_LANGUAGE = re.compile("[a-zA-Z]+(?:-[a-zA-Z0-9]+)*")


class Expressions:
    def __init__(self, deadline: Deadline, exists: Callable[[Pattern, Solution], bool]) -> None:
        self.deadline, self.exists = deadline, exists
        self.longest = limits.QUERY_TEXT_CHARACTERS.value
        self._blanks = count()
        now = Literal(timestamp(datetime.now(UTC)), xsd.DATE_TIME)
        self._functions: dict[str, Callable[..., Term | bool | None]] = _FUNCTIONS | {
            "NOW": lambda: now,
            "REGEX": self._regex,
            "REPLACE": self._replace,
        }

    def truth(self, expression: Expression, solution: Solution) -> bool | None:
        return comparisons.effective_truth(self.value(expression, solution))

    def value(self, expression: Expression, solution: Solution) -> Term | None:
        if isinstance(expression, Var):
            return solution.get(expression.name)
        if isinstance(expression, Term):
            return expression
        assert not isinstance(expression, Slot)
        self.deadline.check()
        if isinstance(expression, Exists):
            found: Term | bool | None = self.exists(expression.pattern, solution)
        else:
            found = self._call(expression.name, expression.arguments, solution)
        if isinstance(found, bool):
            return xsd.TRUE if found else xsd.FALSE
        if isinstance(found, Literal) and len(found.text) > self.longest:
            raise limits.QUERY_TEXT_CHARACTERS.refusal()
        return found

    def _call(self, name: str, arguments: tuple[Expression, ...], solution: Solution) -> Term | bool | None:
        values = (self.value(argument, solution) for argument in arguments)
        match name:
            case "&&" | "||":
                decisive, truths = name == "||", set()
                for value in values:
                    truths.add(comparisons.effective_truth(value))
                    if decisive in truths:
                        return decisive
                return None if None in truths else not decisive
            case "BOUND":
                return next(values) is not None
            case "COALESCE":
                return next((value for value in values if value is not None), None)
            case "IF":
                truth = self.truth(arguments[0], solution)
                return None if truth is None else self.value(arguments[1 if truth else 2], solution)
            case "BNODE":
                return self._blank(solution, *values)
        terms = [value for value in values if value is not None]
        return self._function(name, terms) if len(terms) == len(arguments) else None

    def _function(self, name: str, terms: list[Term]) -> Term | bool | None:
        if name in comparisons.OPERATORS:
            return comparisons.compare(name, *terms)
        if name in arithmetic.OPERATORS:
            return arithmetic.calculate(name, *terms)
        if name in arithmetic.OF_ONE:
            return arithmetic.of_one(name, *terms)
        if name in xsd.CASTS:
            return arithmetic.cast(name, *terms)
        if name == "CONCAT" and sum(len(arithmetic.text_of(term)) for term in terms) > self.longest:
            raise limits.QUERY_TEXT_CHARACTERS.refusal()
        return self._functions[name](*terms) if name in self._functions else library.call(name, terms)

    def _blank(self, solution: Solution, *label: Term | None) -> Term | None:
        """A label gives the same node throughout one solution."""
        if not label:
            return f"_:b{next(self._blanks)}"
        named = frozenset(item for item in solution.items() if not _is_blank(item[1]))
        return None if xsd.string_of(label[0]) is None else f"_:n{hash((label, named)) % 2**64:x}"

    def _regex(self, text: Term, pattern: Term, flags: Term = _NO_FLAGS) -> bool | None:
        compiled = _compiled(pattern, flags)
        if compiled is None or not _is_string(text):
            return None
        return regexes.within(self.deadline, compiled.search, text.text) is not None

    def _replace(self, text: Term, pattern: Term, replacement: Term, flags: Term = _NO_FLAGS) -> Term | None:
        compiled, template = _compiled(pattern, flags), xsd.string_of(replacement)
        if compiled is None or template is None or not _is_string(text):
            return None
        room = self.longest

        def filled(match: Any) -> str:
            def part(reference: re.Match[str]) -> str:
                nonlocal room
                mark, which = reference[0][0], reference[0][1]
                found = which if mark == "\\" else (int(which) <= compiled.groups and match[int(which)]) or ""
                room -= len(found)
                return found if room >= 0 else ""

            nonlocal room
            room -= len(template)
            if room < 0:
                raise limits.QUERY_TEXT_CHARACTERS.refusal()
            return template if "q" in flags[0] else _REFERENCE.sub(part, template)

        replaced = regexes.within(self.deadline, compiled.sub, filled, text.text)
        if room < 0:
            raise limits.QUERY_TEXT_CHARACTERS.refusal()
        return Literal(replaced, "", text.language)


def _compiled(pattern: Term, flags: Term) -> Any:
    text, letters = xsd.string_of(pattern), xsd.string_of(flags)
    return None if text is None or letters is None else regexes.compiled(text, letters)


def _is_string(term: Term) -> TypeGuard[Literal]:
    return isinstance(term, Literal) and term.datatype in xsd.STRINGS


def _is_blank(term: Term) -> bool:
    return isinstance(term, str) and term.startswith("_:")


def _not(term: Term) -> bool | None:
    truth = comparisons.effective_truth(term)
    return None if truth is None else not truth


def _datatype(term: Term) -> str | None:
    return (f"{RDF}langString" if term.language else term.datatype or xsd.STRING) if isinstance(term, Literal) else None


def _uri(term: Term, base: str) -> str | None:
    if isinstance(term, str):
        return None if _is_blank(term) else term
    uri = resolved(term.text, base)
    return uri if xsd.string_of(term) is not None and is_absolute_uri(uri) else None


def _typed(term: Term, datatype: Term) -> Literal | None:
    text = xsd.string_of(term)
    if text is None or not isinstance(datatype, str) or _is_blank(datatype):
        return None
    return Literal(text, "" if datatype == xsd.STRING else datatype)


def _with_language(term: Term, tag: Term) -> Literal | None:
    text, language = xsd.string_of(term), xsd.string_of(tag)
    return Literal(text, "", language) if text is not None and language and _LANGUAGE.fullmatch(language) else None


def _substring(term: Term, start: Term, length: Term = _TO_THE_END) -> Literal | None:
    """rdflib's takes a start before the first character as counted from the end."""
    first, size = xsd.number_of(start), xsd.number_of(length)
    if not _is_string(term) or first is None or size is None:
        return None
    begin, end = float(first), float(first) + float(size)
    low, high = (0 if math.isnan(end) else round(min(max(place, 1), len(term.text) + 1)) - 1 for place in (begin, end))
    return Literal(term.text[low:high], "", term.language)


def _recased(change: Callable[[str], str], term: Term) -> Literal | None:
    return Literal(change(term.text), "", term.language) if _is_string(term) else None


def _search(test: Callable[[str, str], bool], term: Term, part: Term) -> bool | None:
    comparable = _is_string(term) and _is_string(part) and part.language.lower() in ("", term.language.lower())
    return test(term[0], part[0]) if comparable else None


def _translated(term: Literal, old: Literal, new: Literal) -> Literal:
    """A character with no counterpart is dropped, and one that is listed twice takes its first."""
    table = {ord(char): new.text[place : place + 1] for place, char in reversed(list(enumerate(old.text)))}
    return Literal(term.text.translate(table))


_FUNCTIONS: dict[str, Callable[..., Term | bool | None]] = {
    "!": _not,
    "SAMETERM": comparisons.same_term,
    "ISIRI": lambda term: isinstance(term, str) and not _is_blank(term),
    "ISBLANK": _is_blank,
    "ISLITERAL": lambda term: isinstance(term, Literal),
    "ISNUMERIC": lambda term: xsd.number_of(term) is not None,
    "STR": arithmetic.as_written,
    "LANG": lambda term: Literal(term.language) if isinstance(term, Literal) else None,
    "DATATYPE": _datatype,
    "IRI": _uri,
    "STRDT": _typed,
    "STRLANG": _with_language,
    "SUBSTR": _substring,
    # Text searches call these on every row, and converting a term for rdflib takes ten times as long as they do.
    "LCASE": partial(_recased, str.lower),
    "UCASE": partial(_recased, str.upper),
    "CONTAINS": partial(_search, str.__contains__),
    "STRSTARTS": partial(_search, str.startswith),
    "STRENDS": partial(_search, str.endswith),
    # Only XPath has these, and `parser.xpath` gives them plain text.
    "TRANSLATE": _translated,
    "IRI-TO-URI": lambda term: Literal(quote(term.text, "!#$%&'()*+,/:;=?@[]")),
    "ESCAPE-HTML-URI": lambda term: Literal(quote(term.text, f" {string.punctuation}")),
}
