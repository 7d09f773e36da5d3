"""The functions on text and dates, as rdflib's evaluator has them."""

from types import SimpleNamespace
from typing import Any

import rdflib
from rdflib.plugins.sparql import operators
from rdflib.plugins.sparql.sparql import SPARQLError

from relationships.resource_index.datatypes import xsd
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

_OF_TIMES = ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS", "TIMEZONE", "TZ")


def call(name: str, terms: list[Term]) -> Term | None:
    literals = [term for term in terms if isinstance(term, Literal) and _suits(name, term)]
    if len(literals) < len(terms):
        return None
    given = [
        rdflib.Literal(text, language or None, datatype or None, normalize=False)
        for text, datatype, language in literals
    ]
    first, second, *_ = *given, None, None
    arguments = SimpleNamespace(arg=given if name == "CONCAT" else first, arg1=first, arg2=second)
    try:
        return _term(getattr(operators, f"Builtin_{name}")(arguments, None))
    except (SPARQLError, ValueError, AttributeError):
        return None


def _suits(name: str, literal: Literal) -> bool:
    if name in _OF_TIMES:
        return bool(xsd.moment_of(literal) or (name in _OF_TIMES[:3] and xsd.day_of(literal)))
    is_digest = name.startswith(("MD5", "SHA"))
    return literal.datatype in xsd.STRINGS and not (is_digest and literal.language)


def _term(node: Any) -> Term:
    if not isinstance(node, rdflib.Literal):
        return str(node)
    datatype = str(node.datatype or "")
    # rdflib writes UTC's offset in days.
    text = "PT0S" if datatype.endswith("Duration") and str(node) == "P0D" else str(node)
    return Literal(text, "" if datatype == xsd.STRING else datatype, node.language or "")
