"""A client of /fedora/risearch, and short ways to give the store something to find."""

from django.test import Client
from lxml import etree

from rucore.access import keys
from rucore.formats.triples import Literal, Triple
from tests.relationships.fedora.api.calls import basic
from tests.stores import pid

EX = "http://example.org/terms#"


def says(subject, predicate, text, datatype="", language=""):
    """A statement with a literal. A predicate with no colon is in the namespace `EX`."""
    return Triple(pid(subject), predicate if ":" in predicate else EX + predicate, Literal(text, datatype, language))


class Risearch(Client):
    def __init__(self, rights="query"):
        self.key = keys.create_key(rights, rights.split(","))
        super().__init__(headers={"Authorization": basic(self.key)})

    def ask(self, lang, query, **parameters):
        return self.post("/fedora/risearch", {"lang": lang, "query": query} | parameters)

    def text(self, lang, query, **parameters):
        response = self.ask(lang, query, **parameters)
        assert response.status_code == 200, response.text
        return response.getvalue().decode()

    def refusal(self, lang, query, **parameters):
        response = self.ask(lang, query, **parameters)
        assert (response.status_code, response["Content-Type"]) == (500, "text/plain"), response.text
        return response.text

    def rows(self, lang, query, **parameters):
        """Each row as one line, read as tuque reads it: `a` is the object t:a, and `-` is unbound."""
        results = etree.fromstring(self.text(lang, query, **parameters).encode()).iterfind("{*}results/{*}result")
        return [" ".join(map(_value, result)) for result in results]

    def itql(self, columns, where, **parameters):
        return self.rows("itql", f"select {columns} from <#ri> where {where}", **parameters)

    def triples(self, lang, query, **parameters):
        return sorted(self.text(lang, query, type="triples", format="N-Triples", **parameters).splitlines())


def _value(element):
    if element.get("bound") == "false":
        return "-"
    return element.get("uri", "").removeprefix("info:fedora/").removeprefix("t:") or element.text or ""
