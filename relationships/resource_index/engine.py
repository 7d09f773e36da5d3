"""The way in for every query: `prepare` it, then `run` it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import rdflib
from rdflib.plugins.sparql.sparql import Query

from relationships import statements
from relationships.resource_index.answers import Answer, Form, Row
from relationships.resource_index.parsing import parse
from rucore import limits, sql
from rucore.formats.identifiers import uri_of
from rucore.formats.namespaces import DC, MODEL, XSD
from rucore.formats.ntriples import Term, with_uris
from rucore.formats.triples import Literal


@dataclass(frozen=True)
class Plan:
    query: Query
    fedora: bool = False
    distinct: bool = False
    limit: int | None = None

    @property
    def form(self) -> Form:
        forms: dict[str, Form] = {"SelectQuery": "select", "AskQuery": "ask"}
        return forms.get(self.query.algebra.name, "graph")

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(map(str, self.query.algebra.PV)) if self.form == "select" else ()

    def narrowed(self, *, distinct: bool = False, limit: int | None = None) -> "Plan":
        return replace(self, distinct=distinct, limit=limit)


def prepare(text: str, *, prefixes: Mapping[str, str] | None = None, fedora: bool = False) -> Plan:
    limits.QUERY_CHARACTERS.check(len(text))
    return Plan(parse(text, prefixes or {}), fedora)


def prepare_algebra(query: Query, *, fedora: bool = False) -> Plan:
    return Plan(query, fedora)


def run(plan: Plan, *, inverses: bool = False) -> Answer:
    plan.query.algebra["datasetClause"] = None
    result: Any = _graph().query(plan.query)
    if plan.form == "ask":
        return Answer("ask", boolean=result.askAnswer)
    rows: Iterator[Row] = (tuple(_term(value) for value in row) for row in result)
    return Answer(plan.form, plan.variables, islice(iter(dict.fromkeys(rows)) if plan.distinct else rows, plan.limit))


def count(plan: Plan, *, inverses: bool = False) -> int:
    with run(plan, inverses=inverses) as answer:
        return int(answer.boolean) if plan.form == "ask" else sum(1 for _ in answer.rows)


def _graph() -> rdflib.Graph:
    triples = [with_uris(triple) for batch in statements.scan() for triple in batch]
    for pid, label, state in sql.rows("SELECT pid, label, state FROM digital_object"):
        triples += [(uri_of(pid), f"{MODEL}label", Literal(label)), (uri_of(pid), f"{MODEL}state", MODEL + state)]
    for pid, element, value, language in sql.rows("SELECT pid, element, value, language FROM dublin_core"):
        triples.append((uri_of(pid), DC + element, Literal(value, "", language)))
    graph = rdflib.Graph()
    for subject, predicate, target in triples:
        graph.add((_node(subject), _node(predicate), _node(target)))
    return graph


def _node(term: Term) -> Any:
    if isinstance(term, str):
        return rdflib.URIRef(term)
    return rdflib.Literal(term.text, term.language or None, term.datatype or None, normalize=False)


def _term(node: Any) -> Term | None:
    if isinstance(node, rdflib.Literal):
        datatype = str(node.datatype or "")
        return Literal(str(node), "" if datatype == f"{XSD}string" else datatype, node.language or "")
    return None if node is None else f"_:{node}" if isinstance(node, rdflib.BNode) else str(node)
