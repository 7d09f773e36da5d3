"""The kinds of query that Islandora, Fedora's own services and other sites send, written as they write them."""

import pytest

from relationships.writes.edit import editing
from rucore.formats.namespaces import ISLANDORA, MODEL, REL, XSD
from rucore.formats.records import DatastreamInfo
from tests.relationships.resource_index.risearch import says
from tests.stores import TESTER

EMBARGO = "info:islandora/islandora-system:def/scholar#embargo-until"
PREFIXES = f"PREFIX isl: <{ISLANDORA}>\nPREFIX fm: <{MODEL}>\nPREFIX fr: <{REL}>\n"


@pytest.fixture(autouse=True)
def library(store):
    """A collection of a book, a map, a restricted letter and a withdrawn poster. The book has three pages."""
    for name, label in {"maps": "Maps", "book": "Atlas", "map": "Coast", "letter": "Bill of sale"}.items():
        store.create(name, label=label, owner="ada" if name == "map" else "")
    store.create("poster", label="Fair", state="Deleted")
    store.state(*(f"{name} isMemberOfCollection maps" for name in ("book", "letter", "poster")), "map isMemberOf maps")
    store.state("maps hasModel m:collection", "book hasModel m:book")
    store.state(*(f"{name} hasModel m:image" for name in ("map", "letter", "poster")))
    for page, number in {"p1": "10", "p2": "9", "p3": "2"}.items():
        store.state(f"{page} isMemberOf book", says(page, f"{ISLANDORA}isSequenceNumber", number))
        store.state(f"{page} isConstituentOf map")
    store.state(*(says(page, f"{ISLANDORA}isSequenceNumberOft_map", n) for page, n in (("p1", "11"), ("p3", "3"))))
    store.state(says("letter", f"{ISLANDORA}isViewableByRole", "curator"))
    store.state(says("book", EMBARGO, "2031-05-01T00:00:00Z", f"{XSD}dateTime"), says("letter", EMBARGO, "indefinite"))
    store.state(says("map/TN", EMBARGO, "2001-05-01T00:00:00Z", f"{XSD}dateTime"))
    with editing(TESTER, "ingest") as edit:
        record = edit.record("t:map")
        thumbnail = DatastreamInfo("TN", edit.time, "TN.0", "Thumbnail", "image/png", "M")
        edit.put(record, record._replace(datastreams=(*record.datastreams, thumbnail)))


def listing(role):
    return f"""{PREFIXES}
        SELECT DISTINCT ?object ?title ?model
        FROM <#ri>
        WHERE {{
          ?object ?how <info:fedora/t:maps> ;
                  <fedora-model:label> ?title ;
                  <fedora-model:hasModel> ?model ;
                  <fedora-model:state> <fedora-model:Active>
          .
          OPTIONAL {{{{ ?object isl:isViewableByRole ?role }} UNION {{ ?object isl:isViewableByUser ?user }}}}
          FILTER(sameTerm(?how, <fedora-rels-ext:isMemberOfCollection>) || sameTerm(?how, <fedora-rels-ext:isMemberOf>))
          FILTER (!sameTerm(?model, <info:fedora/fedora-system:FedoraObject-3.0>)) .
          FILTER((!bound(?role) && !bound(?user)) || (bound(?user) && ?user='ada') || (bound(?role) && ?role='{role}'))
          FILTER(regex(str(?object), 'info:fedora/(other:|t:)'))
        }} ORDER BY ?title"""


def test_a_collection_listing_with_the_access_check(ri):
    assert ri.rows("sparql", listing("visitor")) == ["book Atlas m:book", "map Coast m:image"]
    assert ri.text("sparql", listing("curator"), format="count", flush="true") == "3"
    assert ri.rows("sparql", f"{listing('curator')} OFFSET 1 LIMIT 1") == ["letter Bill of sale m:image"]


SPARQL = {
    "pages by plain number": (
        "SELECT ?page WHERE { ?page fr:isMemberOf <info:fedora/t:book> ; isl:isSequenceNumber ?n } ORDER BY ?n",
        ["p3", "p2", "p1"],
    ),
    "pages by a cast": (
        "SELECT ?page WHERE { ?page isl:isSequenceNumber ?n } ORDER BY DESC(xsd:integer(?n))",
        ["p1", "p2", "p3"],
    ),
    "a compound's children, unnumbered last": (
        """SELECT ?child ?n FROM <#ri> WHERE { ?child <fedora-rels-ext:isConstituentOf> <info:fedora/t:map> .
           OPTIONAL { ?child isl:isSequenceNumberOft_map ?n } } ORDER BY ?n""",
        ["p3 3", "p1 11", "p2 -"],
    ),
    "members with a thumbnail": (
        """SELECT ?child ?type FROM <#ri> WHERE { ?child ?p <info:fedora/t:maps> .
           ?child <fedora-view:disseminates> ?ds .
           ?ds <fedora-view:disseminationType> <info:fedora/*/TN> ; <fedora-view:mimeType> ?type }""",
        ["map image/png"],
    ),
    "deleted objects by model": (
        """SELECT DISTINCT ?subject ?label FROM <#ri> WHERE {
           {?subject fm:hasModel <info:fedora/m:book>; fm:state fm:Deleted; }
           UNION{?subject fm:hasModel <info:fedora/m:image>; fm:state fm:Deleted; FILTER(regex(str(?subject), 't:')) }
           OPTIONAL{?subject fm:label ?label} } ORDER BY ?subject OFFSET 0""",
        ["poster Fair"],
    ),
    "an owner's objects": ('SELECT ?object FROM <#ri> WHERE\n{ ?object <fedora-model:ownerId> "ada" }', ["map"]),
    "autocompletion": (
        """SELECT DISTINCT ?pid FROM <#ri> WHERE { ?pid <fedora-model:label> ?title .
           FILTER(regex(?title, "^co", 'i') || regex(str(?pid), "BOOK", 'i')) } ORDER BY ?pid LIMIT 10""",
        ["book", "map"],
    ),
    "embargoes that have ended": (
        f"""SELECT ?what FROM <#ri> WHERE {{ ?what <{EMBARGO}> ?until .
            FILTER(?until < "2020-01-01T00:00:00Z"^^xsd:dateTime) }}""",
        ["map/TN"],
    ),
    "embargoes in force": (
        f"""SELECT ?what WHERE {{ ?what <{EMBARGO}> ?until
            FILTER(isLiteral(?until) && (?until = 'indefinite'
              || xsd:dateTime(?until) > xsd:dateTime('2020-01-01T00:00:00Z')))
            }} ORDER BY ?what""",
        ["book", "letter"],
    ),
    "objects changed since": (
        """SELECT $pid WHERE { $pid <fm:hasModel> <info:fedora/m:book> ; <fedora-view:lastModifiedDate> $changed
           FILTER ($changed > "2020-01-01T00:00:00"^^<xsd:dateTime>) }""",
        ["book"],
    ),
    "objects with no parent": (
        """SELECT ?object WHERE { ?object fm:hasModel <info:fedora/fedora-system:FedoraObject-3.0> .
           OPTIONAL { { ?object fr:isMemberOf ?parent } UNION { ?object fr:isMemberOfCollection ?parent } }
           FILTER(!bound(?parent)) }""",
        ["maps"],
    ),
    "ancestors": (
        "SELECT ?up WHERE { <info:fedora/t:map> <fedora-rels-ext:isMemberOf>* ?up } ORDER BY ?up",
        ["map", "maps"],
    ),
}
ITQL = {
    "a collection listing": (
        """select $object $title $content from <#ri>
           where ($object <fedora-model:label> $title
             and $object <fedora-model:hasModel> $content
             and ($object <fedora-rels-ext:isMemberOfCollection> <info:fedora/t:maps>
               OR $object <fedora-rels-ext:isMemberOf> <info:fedora/t:maps>)
             and $object <fedora-model:state> <info:fedora/fedora-system:def/model#Active>)
           minus $content <mulgara:is> <info:fedora/fedora-system:FedoraObject-3.0>
           order by $title""",
        ["book Atlas m:book", "letter Bill of sale m:image", "map Coast m:image"],
    ),
    "parents by identifier": (
        """select  $parent  from <#ri>
           where ($object <fedora-rels-ext:isMemberOf> $parent
             or $object <fedora-rels-ext:isMemberOfCollection> $parent)
           and $object <dc:identifier> 't:map' order by $object""",
        ["maps"],
    ),
    "a harvest by date": (
        """select $item $type from <#ri> where $item <fedora-view:disseminates> $record
           and $record <fedora-view:disseminationType> <info:fedora/*/TN> and $record <fedora-view:mimeType> $type
           and $record <fedora-view:lastModifiedDate> $date
           and $date <mulgara:after> '2020-01-01T00:00:00.000Z'^^<xml-schema:dateTime> in <#xsd>
           order  by $item asc;""",
        ["map image/png"],
    ),
    "children and their number of children": (
        """select $o count(select $c from <#ri> where $c <fedora-rels-ext:isMemberOf> $o
             and $c <fedora-model:state> <fedora-model:Active>) $t
           from <#ri> where $o <fedora-model:label> $t
           and $o <fedora-rels-ext:isMemberOfCollection> <info:fedora/t:maps>
           order by $t limit 2""",
        ["book 3 Atlas", "letter 0 Bill of sale"],
    ),
}


@pytest.mark.parametrize("name", SPARQL)
def test_sparql(ri, name):
    query, rows = SPARQL[name]
    assert ri.rows("sparql", PREFIXES + query) == rows


@pytest.mark.parametrize("name", ITQL)
def test_itql(ri, name):
    query, rows = ITQL[name]
    assert ri.rows("itql", query) == rows
