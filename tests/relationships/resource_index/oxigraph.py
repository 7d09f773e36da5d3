"""The same graph in another SPARQL engine."""

import pyoxigraph

from rucore.formats.namespaces import XSD
from rucore.formats.ntriples import write_ntriples
from rucore.formats.triples import Literal


class Oxigraph:
    def __init__(self, graph):
        self._store = pyoxigraph.Store()
        self._store.load("".join(write_ntriples(graph)), pyoxigraph.RdfFormat.N_TRIPLES)

    def rows(self, query, variables):
        return [tuple(_term(solution[name]) for name in variables) for solution in self._store.query(query)]


def _term(node):
    if not isinstance(node, pyoxigraph.Literal):
        return node and node.value
    datatype = "" if node.language or node.datatype.value == f"{XSD}string" else node.datatype.value
    return Literal(node.value, datatype, node.language or "")
