"""The values of risearch's `format`, and what each sends."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from relationships.resource_index.answers import Answer, Form
from relationships.resource_index.languages.queries import Query
from relationships.resource_index.parser.mulgara import MULGARA
from relationships.resource_index.results import fedora_triples, fedora_tuples
from rucore.errors import Refusal, quoted
from rucore.formats.namespaces import XSD
from rucore.formats.triples import Literal


class FedoraFormat(NamedTuple):
    name: str
    media_type: str
    write: Callable[[Answer], Iterator[str]]

    def answer(self, query: Query, *, inverses: bool = False) -> Answer:
        """What `write` is to be given: the query's rows, or one row that counts them."""
        if not self.name.startswith("count"):
            return query.run(inverses=inverses)
        count = Literal(str(query.count(inverses=inverses)), f"{XSD}nonNegativeInteger")
        if query.form == "graph":
            return Answer("graph", rows=iter([("node1", f"{MULGARA}is", count)]))
        return Answer("select", ("count",), iter([(count,)]))


def _write_count(answer: Answer) -> Iterator[str]:
    return (term.text for row in answer.rows for term in row if isinstance(term, Literal))


def _of_triples(name: str, format: fedora_triples.TripleFormat) -> FedoraFormat:
    return FedoraFormat(name, format.media_type, lambda answer: format.write(answer.triples))


# The default comes first.
TUPLE_FORMATS = (
    FedoraFormat("Sparql", "application/xml", fedora_tuples.write_sparql),
    FedoraFormat("Sparql_W3C", "application/xml", fedora_tuples.write_sparql_w3c),
    FedoraFormat("CSV", "text/plain", fedora_tuples.write_csv),
    FedoraFormat("TSV", "text/plain", fedora_tuples.write_tsv),
    FedoraFormat("Simple", "text/plain", fedora_tuples.write_simple),
    FedoraFormat("json", "application/json", fedora_tuples.write_json),
    FedoraFormat("count", "text/plain", _write_count),
    FedoraFormat("count/json", "application/json", fedora_tuples.write_json),
    FedoraFormat("count/Sparql", "application/xml", fedora_tuples.write_sparql),
)
TRIPLE_FORMATS = (
    _of_triples("Turtle", fedora_triples.TURTLE),
    _of_triples("N-Triples", fedora_triples.N_TRIPLES),
    _of_triples("Notation 3", fedora_triples.NOTATION_3),
    _of_triples("RDF/XML", fedora_triples.RDF_XML),
    _of_triples("json", fedora_triples.JSON),
    FedoraFormat("count", "text/plain", _write_count),
    _of_triples("count/json", fedora_triples.JSON),
)
_SYNONYMS = {"nt": "ntriples", "n3": "notation3", "ttl": "turtle", "rdf": "rdfxml"}


def simplified(name: str) -> str:
    """A format's name as Fedora compares it."""
    simple = re.sub(r"[\s/-]", "", name.lower())
    return _SYNONYMS.get(simple, simple)


def format_named(name: str | None, form: Form) -> FedoraFormat:
    """Fedora's clients look for the first words of these refusals."""
    fitting, kind = (TRIPLE_FORMATS, "triples") if form == "graph" else (TUPLE_FORMATS, "tuples")
    if name is None:
        return fitting[0]
    named = [
        format for format in (*fitting, *TUPLE_FORMATS, *TRIPLE_FORMATS) if simplified(format.name) == simplified(name)
    ]
    if named and named[0] in fitting:
        return named[0]
    problem = "Unsupported output format" if named else "Unrecognized format"
    choices = ", ".join(format.name for format in fitting)
    raise Refusal("invalid", f"{problem}: {quoted(name)[1:-1]}. For {kind}, use one of: {choices}.")
