"""Queries of the kinds that Islandora, eulfedora and rubydora send, written for the library in standard SPARQL."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from itertools import cycle
from typing import NamedTuple

from benchmarks.harness.library import LARGE, ROOT
from benchmarks.harness.stores import ACTOR
from relationships.resource_index import engine
from relationships.resource_index.results.w3c import write_json
from relationships.store.planner import refresh_statistics
from relationships.writes.edit import editing
from rucore.database import sql
from rucore.formats.namespaces import DC, FEDORA, ISLANDORA, MODEL, REL, RUCORE, VIEW, XSD
from rucore.formats.triples import Literal, Triple

# A library of this size has some 1,000,000 triples.
OBJECTS = 32_000
_NAMESPACES = {"model": MODEL, "view": VIEW, "rel": REL, "rucore": RUCORE, "isl": ISLANDORA, "dc": DC, "xsd": XSD}
_OBJECTS_IN_TURN = 50
_FIRST_EMBARGO = datetime(2020, 1, 1, tzinfo=UTC)


class SiteQuery(NamedTuple):
    name: str
    text: str
    # A pattern for the objects, ?it, that take turns in the place of IT.
    objects: str = ""

    def about(self, uri: str) -> str:
        return _declared(self.text).replace("<IT>", f"<{uri}>")

    def texts(self) -> list[str]:
        if not self.objects:
            return [_declared(self.text)]
        plan = engine.prepare(
            _declared(f"SELECT DISTINCT ?it {{ {self.objects} }} ORDER BY ?it LIMIT {_OBJECTS_IN_TURN}")
        )
        return [self.about(str(uri)) for (uri,) in engine.run(plan).rows]


def _declared(text: str) -> str:
    return "".join(f"PREFIX {name}: <{uri}>\n" for name, uri in _NAMESPACES.items() if f"{name}:" in text) + text


def answer(text: str) -> bytes:
    with engine.run(engine.prepare(text)) as found:
        return "".join(write_json(found)).encode()


def in_turn(ask: Callable[[str], bytes], texts: list[str]) -> Callable[[], bytes]:
    turns = cycle(texts)
    return lambda: ask(next(turns))


def add_islandora_statements() -> None:
    """Restrict one object in ten, and put one in fifty under embargo."""
    with editing(ACTOR, "ingest") as edit:
        for number, (pid,) in enumerate(sql.rows("SELECT pid FROM digital_object ORDER BY id")):
            if number % 10 == 0:
                edit.insert(Triple(pid, f"{ISLANDORA}isViewableByRole", Literal(("staff", "reader")[number % 20 > 0])))
                edit.insert(Triple(pid, f"{ISLANDORA}isViewableByUser", Literal(f"user{number % 70}")))
            if number % 50 == 0:
                until = Literal(f"{_FIRST_EMBARGO + timedelta(hours=4 * number):%Y-%m-%dT%H:%M:%SZ}", f"{XSD}dateTime")
                edit.insert(Triple(pid, f"{ISLANDORA}embargo-until", until))
    refresh_statistics()
    if sql.is_postgres():
        sql.execute("VACUUM")


_SHELF = f"?book rel:isMemberOfCollection ?it ; model:hasModel <{FEDORA}model:book>"
_BOOK = f"?it model:hasModel <{FEDORA}model:book> . ?page rel:isPartOf ?it"
_PAGE = "?it rel:isPartOf ?book"
_MEMBERS = f"""{{
    ?object model:label ?title ; model:hasModel ?content ; model:state model:Active ; ?membership <IT> .
    OPTIONAL {{ ?object model:ownerId ?owner }}
    OPTIONAL {{ {{ ?object isl:isViewableByRole ?role }} UNION {{ ?object isl:isViewableByUser ?user }} }}
    FILTER (sameTerm(?membership, rel:isMemberOfCollection) || sameTerm(?membership, rel:isMemberOf))
    FILTER (!sameTerm(?content, <{FEDORA}fedora-system:FedoraObject-3.0>))
    FILTER (regex(str(?object), "^{FEDORA}lib:") || regex(str(?object), "^{FEDORA}archive:"))
    FILTER (!bound(?role) && !bound(?user) || bound(?user) && ?user = "user10" || bound(?role) && ?role = "reader")
}}"""

QUERIES = [
    SiteQuery(
        "a page of a collection, with the access check",
        f"SELECT DISTINCT ?object ?title ?owner {_MEMBERS} ORDER BY ?title ?object OFFSET 20 LIMIT 20",
        _SHELF,
    ),
    SiteQuery("the count for that page", f"SELECT (COUNT(DISTINCT ?object) AS ?members) {_MEMBERS}", _SHELF),
    SiteQuery(
        "the newest in a large collection",
        f"""SELECT ?object ?title ?created {{
            {{ ?object rel:isMemberOfCollection <{FEDORA}{LARGE}> }}
            UNION {{ ?object rel:isMemberOf <{FEDORA}{LARGE}> }}
            ?object model:label ?title ; model:createdDate ?created ; model:state model:Active
        }} ORDER BY DESC(?created) ?object LIMIT 20""",
    ),
    SiteQuery(
        "all of a collection, with Dublin Core",
        """SELECT ?object ?title ?creator {
            ?object rel:isMemberOfCollection <IT> ; dc:title ?title . OPTIONAL { ?object dc:creator ?creator }
        }""",
        _SHELF,
    ),
    SiteQuery(
        "a book's pages in order, with image widths",
        """SELECT ?page ?number ?label ?width {
            ?page rel:isPartOf <IT> ; model:label ?label ; isl:isSequenceNumber ?number ; model:state model:Active .
            OPTIONAL {
                ?page view:disseminates ?image . ?image view:disseminationType <info:fedora/*/OBJ> ; isl:width ?width
            }
        } ORDER BY xsd:integer(?number)""",
        _BOOK,
    ),
    SiteQuery(
        "an object's parents",
        """SELECT DISTINCT ?parent ?title {
            { <IT> rel:isMemberOfCollection ?parent } UNION { <IT> rel:isMemberOf ?parent }
            UNION { <IT> rel:isPartOf ?parent }
            ?parent model:label ?title ; model:state model:Active
        } ORDER BY ?title""",
        _PAGE,
    ),
    SiteQuery(
        "an object's ancestors",
        "SELECT ?above ?title { <IT> (rel:isPartOf|rel:isMemberOfCollection)+ ?above . ?above model:label ?title }",
        _PAGE,
    ),
    SiteQuery(
        "the count of everything below the top collection",
        f"SELECT (COUNT(*) AS ?all) {{ ?below (rel:isPartOf|rel:isMemberOfCollection)+ <{FEDORA}{ROOT}> }}",
    ),
    SiteQuery("all that is said of an object", "SELECT ?predicate ?value { <IT> ?predicate ?value }", _PAGE),
    SiteQuery("all that points at an object", "SELECT ?subject ?predicate { ?subject ?predicate <IT> }", _BOOK),
    SiteQuery("an object's content models", "SELECT ?model { <IT> model:hasModel ?model }", _PAGE),
    SiteQuery("the objects of a content model", f"SELECT ?object {{ ?object model:hasModel <{FEDORA}model:thesis> }}"),
    SiteQuery(
        "the count of each content model",
        "SELECT ?model (COUNT(?object) AS ?objects) { ?object model:hasModel ?model } GROUP BY ?model",
    ),
    SiteQuery(
        "collections by a word of their label",
        f"""SELECT ?object ?label {{
            ?object model:hasModel <{FEDORA}model:collection> ; model:label ?label .
            FILTER (regex(?label, "papers", "i") || regex(str(?object), "papers", "i"))
        }}""",
    ),
    SiteQuery(
        "objects changed in a month",
        """SELECT ?object ?changed {
            ?object view:lastModifiedDate ?changed ; model:label ?label .
            FILTER (?changed > "2016-03-01T00:00:00Z"^^xsd:dateTime && ?changed < "2016-04-01T00:00:00Z"^^xsd:dateTime)
        } ORDER BY ?changed ?object""",
    ),
    SiteQuery(
        "embargoes that have run out",
        """SELECT ?object ?until {
            ?object isl:embargo-until ?until . FILTER (xsd:dateTime(?until) < "2024-01-01T00:00:00Z"^^xsd:dateTime)
        }""",
    ),
    SiteQuery(
        "a collection's master files and their types",
        """SELECT ?file ?type {
            ?object rel:isMemberOfCollection <IT> ; view:disseminates ?file .
            ?file view:disseminationType <info:fedora/*/OBJ> ; view:mimeType ?type
        }""",
        _SHELF,
    ),
    SiteQuery(
        "orphans, whose parent is missing",
        """SELECT (COUNT(*) AS ?orphans) {
            { ?object rel:isMemberOfCollection ?parent } UNION { ?object rel:isPartOf ?parent }
            OPTIONAL { ?parent model:createdDate ?created } FILTER (!bound(?created))
        }""",
    ),
    SiteQuery("an object by its identifier", 'SELECT ?object { ?object dc:identifier "lib:100" }'),
]
