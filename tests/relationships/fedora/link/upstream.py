"""The site that plays Fedora, as another program uses it: directly, and not through the proxy."""

from urllib.parse import quote

import httpx
from lxml import etree

from ontology_registry import registry
from rucore.formats.foxml import read_dc, write_dc
from rucore.formats.identifiers import uri_of
from rucore.formats.rels_reader import examine
from tests.stores import pid, triple


def path(name):
    return f"objects/{quote(pid(name), safe=':')}"


class Upstream:
    def __init__(self, site):
        self.site, self.key = site, site.key()
        site.start()
        self.http = httpx.Client(base_url=f"{site.url}/fedora", auth=("other", self.key), trust_env=False, timeout=60)

    def call(self, method, where, body=None, **params):
        response = self.http.request(method, where, params=params, content=body, headers={"Content-Type": "text/xml"})
        assert response.is_success, response.text
        return response

    def create(self, *names):
        for name in names:
            self.call("POST", path(name), label=name.upper())

    def change(self, name, **params):
        self.call("PUT", path(name), **params)

    def purge(self, *names):
        for name in names:
            self.call("DELETE", path(name))

    def empty(self):
        while pids := self.pids():
            self.purge(*pids)

    def add(self, statement):
        return self._relate("POST", "/new", statement)

    def remove(self, statement):
        return self._relate("DELETE", "", statement)

    def _relate(self, method, tail, given):
        subject, predicate, target = triple(given) if isinstance(given, str) else given
        params = {"predicate": predicate, "object": uri_of(target)}
        return self.call(method, f"{path(subject)}/relationships{tail}", **params).text == "true"

    def set_dc(self, name, values):
        self.call("PUT", f"{path(name)}/datastreams/DC", write_dc(values))

    def pids(self):
        found = self.call("GET", "objects", query="pid~*", pid="true", maxResults=100, resultFormat="xml")
        return sorted(element.text for element in etree.fromstring(found.content).iter("{*}pid"))

    def profile(self, name, field):
        return etree.fromstring(self.call("GET", path(name), format="xml").content).findtext(f"{{*}}obj{field}")

    def dc(self, name):
        return list(read_dc(self.call("GET", f"{path(name)}/datastreams/DC/content").content))

    def triples(self, name, dsid="RELS-EXT"):
        response = self.http.get(f"{path(name)}/datastreams/{dsid}/content")
        return [] if response.status_code == 404 else examine(response.content, pid(name), dsid).triples

    def stated(self, *names):
        """As `Store.stated` writes them."""
        terms = registry.current()
        return [
            f"{s.removeprefix('t:')} {terms.name(p)} {o.removeprefix('t:')}"
            for name in names
            for s, p, o in self.triples(name)
        ]
