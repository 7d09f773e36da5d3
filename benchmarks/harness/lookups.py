"""Queries that find objects by a value, a time or a path, and the few objects that most of them find."""

from datetime import UTC, datetime, timedelta

from benchmarks.harness.library import ROOT, SMALL
from benchmarks.harness.site_queries import SiteQuery
from benchmarks.harness.stores import ACTOR
from relationships.writes.edit import editing
from rucore.formats.namespaces import FEDORA
from rucore.formats.records import DatastreamInfo, DcValue, Record, new_datastream

# Later than anything in the library.
_DAY = datetime(2023, 3, 1, tzinfo=UTC)
_NEEDLES = 20
_IDENTIFIERS = [f'"needle:{number}"' for number in range(_NEEDLES)]
_THAT_DAY = '?d >= "2023-03-01T00:00:00Z"^^xsd:dateTime && ?d < "2023-03-02T00:00:00Z"^^xsd:dateTime'


def add_needles() -> None:
    with editing(ACTOR, "ingest") as edit:
        for number in range(_NEEDLES):
            pid, made = f"needle:{number}", _DAY + timedelta(minutes=number)
            dc = (DcValue("title", f"Title {number}"), DcValue("creator", "A. Needle"), DcValue("identifier", pid))
            streams = (new_datastream("DC", made), DatastreamInfo("MARC", made, "MARC.0", "", "application/marc"))
            edit.load(Record(pid, made, made, f"Needle {number}", "tailor", "Inactive", dc, streams), [])


# Their answers are the same in a store of any size.
STEADY = [
    SiteQuery("an exact label", 'SELECT ?s { ?s model:label "Needle 7" }'),
    SiteQuery("an exact title", 'SELECT ?s { ?s dc:title "Title 7" }'),
    SiteQuery("an exact creator", 'SELECT ?s ?l { ?s dc:creator "A. Needle" ; model:label ?l }'),
    SiteQuery("an exact owner", 'SELECT ?s { ?s model:ownerId "tailor" }'),
    SiteQuery("an exact media type", 'SELECT ?s { ?s view:disseminates ?d . ?d view:mimeType "application/marc" }'),
    SiteQuery("a state", "SELECT ?s { ?s model:state model:Inactive }"),
    SiteQuery("a label by its text", 'SELECT ?s { ?s model:label ?l FILTER (STR(?l) = "Needle 7") }'),
    SiteQuery("a text under any predicate", 'SELECT ?s ?p { ?s ?p "Needle 7" }'),
    SiteQuery("identifiers in VALUES", f"SELECT * {{ VALUES ?i {{ {' '.join(_IDENTIFIERS)} }} ?s dc:identifier ?i }}"),
    SiteQuery("an identifier by =", 'SELECT ?s { ?s dc:identifier ?i FILTER (?i = "needle:7") }'),
    SiteQuery("identifiers by IN", f"SELECT * {{ ?s dc:identifier ?i FILTER (?i IN ({', '.join(_IDENTIFIERS)})) }}"),
    SiteQuery(
        "a day's changed objects with their datastreams",
        f"""SELECT ?s ?d ?state ?type {{
            ?s view:lastModifiedDate ?d ; model:state ?state ; view:disseminates ?stream .
            ?stream view:mimeType ?type FILTER ({_THAT_DAY})
        }} ORDER BY ?d""",
    ),
    SiteQuery(
        "a day's changed records of one format",
        f"""SELECT ?s ?d ?state {{
            ?s model:state ?state ; view:disseminates ?stream .
            ?stream view:disseminationType <info:fedora/*/DC> ; view:lastModifiedDate ?d FILTER ({_THAT_DAY})
        }} ORDER BY ?d""",
    ),
    SiteQuery("the objects of one YEAR()", "SELECT ?s { ?s model:createdDate ?d FILTER (YEAR(?d) = 2023) }"),
    SiteQuery("the MAX of a date", "SELECT (MAX(?d) AS ?last) { ?s view:lastModifiedDate ?d }"),
    SiteQuery("the ten newest", "SELECT ?s { ?s model:createdDate ?d } ORDER BY DESC(?d) LIMIT 10"),
    SiteQuery(
        "a nested path below a small collection",
        f"SELECT ?s {{ ?s (rucore:isAnalytic*/rel:isMemberOfCollection)+ <{FEDORA}{SMALL}> }}",
    ),
]
GROWING = [
    SiteQuery(
        "the count for each YEAR()",
        "SELECT ?year (COUNT(*) AS ?n) { ?s model:createdDate ?d } GROUP BY (YEAR(?d) AS ?year)",
    ),
    SiteQuery(
        "the MAX of a date for each collection",
        "SELECT ?c (MAX(?d) AS ?last) { ?s rel:isMemberOfCollection ?c ; view:lastModifiedDate ?d } GROUP BY ?c",
    ),
    SiteQuery("the commonest owner", 'SELECT (COUNT(*) AS ?n) { ?s model:ownerId "library" }'),
    SiteQuery("the commonest media type", 'SELECT (COUNT(*) AS ?n) { ?s view:mimeType "text/xml" }'),
    SiteQuery("the commonest state", "SELECT (COUNT(*) AS ?n) { ?s model:state model:Active }"),
    SiteQuery(
        "a nested path of alternatives",
        f"SELECT (COUNT(*) AS ?n) {{ ?s (rel:isPartOf+|rel:isMemberOfCollection)+ <{FEDORA}{ROOT}> }}",
    ),
    SiteQuery(
        "a nested path of a sequence",
        f"SELECT (COUNT(*) AS ?n) {{ ?s (rel:isPartOf*/rel:isMemberOfCollection)+ <{FEDORA}{ROOT}> }}",
    ),
]
