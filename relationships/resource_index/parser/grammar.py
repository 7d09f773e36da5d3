"""rdflib's SPARQL grammar, mended where it loses part of a query, and watched so that an error has a place."""

import threading
from collections.abc import Iterator
from typing import Any

import pyparsing
import rdflib
from rdflib.plugins.sparql import parser
from rdflib.plugins.sparql.parserutils import Comp, Param, ParamList

from relationships.resource_index.budget import Deadline


class Stuck(Exception):
    def __init__(self, offset: int) -> None:
        self.offset = offset


class _Watch:
    """pyparsing backs out of a whole group before it fails, so the furthest token that it tried is noted here."""

    def __init__(self) -> None:
        # Also, pyparsing works out how to call each parse action on first use, which is not thread-safe.
        self.lock = threading.Lock()
        self.furthest = 0
        self.deadline: Deadline | None = None

    def failed(self, _text: str, offset: int, *_: object) -> None:
        if offset > self.furthest and self.deadline:
            self.furthest = offset
            self.deadline.check()


def parse_tree(text: str, deadline: Deadline) -> Any:
    """The prologue and the query. Code point escapes must have been replaced."""
    with _watch.lock:
        _watch.furthest, _watch.deadline = 0, deadline
        try:
            return parser.Query.parse_string(text, parse_all=True)
        except pyparsing.ParseBaseException as error:
            raise Stuck(max(error.loc, _watch.furthest)) from None
        finally:
            _watch.deadline = None


def _elements() -> Iterator[pyparsing.ParserElement]:
    seen, waiting = set(), [parser.Query]
    while waiting:
        if id(element := waiting.pop()) not in seen:
            seen.add(id(element))
            waiting += element.recurse()
            yield element


def _keep_spelling_of_numbers() -> None:
    for name in ("INTEGER", "DECIMAL", "DOUBLE"):
        for suffix, sign in (("", ""), ("_POSITIVE", "+"), ("_NEGATIVE", "-")):
            getattr(parser, name + suffix).set_parse_action(_number(sign, rdflib.XSD[name.lower()]))
        for suffix in ("_POSITIVE", "_NEGATIVE"):
            getattr(parser, name + suffix).exprs[-1].set_parse_action(None)


def _number(sign: str, datatype: rdflib.URIRef) -> Any:
    return lambda tokens: rdflib.Literal(sign + tokens[0], datatype=datatype, normalize=False)


def _mend() -> None:
    comment = parser.Query.ignoreExprs[0]
    parser.Query.parse_with_tabs()
    _keep_spelling_of_numbers()
    # These lists recurse, and so run out of stack at some eighty triples.
    for block, name, item in (
        (parser.TriplesBlock, "triples", parser.TriplesSameSubjectPath),
        (parser.ConstructTriples, "template", parser.TriplesSameSubject),
    ):
        block.expr = pyparsing.DelimitedList(ParamList(name, item), ".", allow_trailing_delim=True).ignore(comment)
    for element in list(_elements()):
        # `!^p` forgets its predicate.
        if isinstance(element, Comp) and element.name == "InversePath":
            element.expr = ("^" + Param("part", parser.iri | parser.A)).ignore(comment)
    # One of these is tried wherever a token could start, and they are few enough to cost little.
    for element in _elements():
        if isinstance(element, pyparsing.Literal) or element is parser.Var:
            element.set_fail_action(_watch.failed)


_watch = _Watch()
_mend()
