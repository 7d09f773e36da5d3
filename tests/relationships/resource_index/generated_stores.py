"""Small random stores, each with the graph that it should answer for, worked out here without the product's SQL."""

from datetime import UTC, datetime, timedelta

from ontology_registry import registry
from relationships.writes.edit import editing
from rucore.formats.namespaces import DC, FEDORA, ISLANDORA, MODEL, RDF, REL, VIEW, XSD
from rucore.formats.ntriples import with_uris
from rucore.formats.records import STATES, DatastreamInfo, DcValue, Record, new_datastream
from rucore.formats.triples import Literal, Triple
from tests.stores import TESTER

PIDS = [f"t:{number}" for number in (1, 2, 3, 4, 10, 11)]
NODES = [*PIDS, "t:1/OBJ", "t:2/OBJ", "t:2/DC", "t:gone"]
OUTSIDE = ["<http://example.org/a>", "<urn:x:b>"]
LINKS = [f"{REL}isPartOf", f"{REL}hasPart", f"{REL}isMemberOf", f"{REL}hasEquivalent"]
VALUED = [f"{ISLANDORA}rank", f"{ISLANDORA}note"]
WORDS = ["", "2", "10", "Map", "map of Ely", "Émile's 50%", "a\\b", "2020-01-02T00:00:00Z"]
START = datetime(2020, 1, 1, tzinfo=UTC)
# Oxigraph rewrites typed literals in its own way, so these are spelled as it would.
LITERALS = [
    *map(Literal, WORDS),
    Literal("Map", "", "en"),
    Literal("Carte", "", "fr"),
    *(Literal(text, f"{XSD}integer") for text in ("2", "10", "-3", "0")),
    Literal("2.5", f"{XSD}decimal"),
    Literal("10", f"{XSD}double"),
    Literal("true", f"{XSD}boolean"),
    *(Literal(text, f"{XSD}dateTime") for text in ("2020-01-02T00:00:00Z", "2020-01-01T23:30:00.25-05:00")),
    Literal("x", "http://example.org/type"),
]
MECHANISM = "t:2"
ANY_OBJECT = "fedora-system:FedoraObject-3.0"


def fill(random):
    """Load a store, and give its graph."""
    repeats_derived = random.random() < 0.4
    graph = set()
    with editing(TESTER, "ingest") as edit:
        for pid in PIDS:
            record = _record(random, pid)
            triples = list(dict.fromkeys(_statements(random, record, repeats_derived)))
            edit.load(record, triples)
            graph |= {*derived(record), *map(with_uris, triples)}
    return graph


def with_inverses(graph):
    inverse = registry.current().inverse
    return graph | {
        (o, inverse(p), s) for s, p, o in graph if inverse(p) and isinstance(o, str) and o.startswith(FEDORA)
    }


def _record(random, pid):
    def moment():
        return START + timedelta(days=random.randrange(3), milliseconds=random.choice([0, 0, 120, 10_000]))

    dc = [DcValue(random.choice(["title", "identifier"]), *random.choice(LITERALS[:10])[::2]) for _ in range(3)]
    content = DatastreamInfo("OBJ", moment(), "OBJ.0", "", "image/png", random.choice("MER"), random.choice("AID"))
    streams = [new_datastream(dsid, moment()) for dsid in ("DC", "RELS-EXT")] + [content] * random.randrange(2)
    streams += [DatastreamInfo("WSDL", moment(), "WSDL.0")] * (pid == MECHANISM)
    old = [
        (f"{RDF}type", "FedoraObject"),
        (f"{MODEL}contentModel", "Map"),
        *[(f"{MODEL}usesBMech", FEDORA + MECHANISM)] * 2,
    ]
    is_old = random.random() < 0.3
    return Record(
        *(pid, moment(), moment(), random.choice(WORDS), random.choice(WORDS[:2]), random.choice(STATES)),
        dc=(*dc, dc[0]),
        datastreams=(*streams, new_datastream("RELS-INT", moment())),
        origin="foxml-1.0" if is_old else "foxml-1.1",
        properties=tuple(old) if is_old else (),
    )


def _statements(random, record, repeats_derived):
    pid = record.pid
    yield Triple(pid, f"{MODEL}hasModel", random.choice([ANY_OBJECT, *PIDS[:2]]))
    for _ in range(random.randrange(7)):
        yield Triple(random.choice([pid, pid, pid, f"{pid}/OBJ"]), random.choice(LINKS), random.choice(NODES + PIDS))
    for _ in range(random.randrange(6)):
        target = random.choice(LITERALS + OUTSIDE + PIDS[:2])
        yield Triple(random.choice([pid, pid, f"{pid}/OBJ"]), random.choice(VALUED), target)
    if random.random() < 0.3:
        yield Triple(pid, f"{RDF}type", random.choice([f"<{MODEL}FedoraObject>", *OUTSIDE]))
    if repeats_derived:
        element, value, language = record.dc[0]
        yield Triple(pid, DC + element, random.choice([Literal(value, "", language), OUTSIDE[0]]))
        yield Triple(pid, f"{MODEL}label", Literal(random.choice([record.label, "Map"])))


def derived(record):
    uri = FEDORA + record.pid
    yield uri, f"{MODEL}label", Literal(record.label)
    yield uri, f"{MODEL}ownerId", Literal(record.owner)
    yield uri, f"{MODEL}state", MODEL + record.state
    yield uri, f"{MODEL}createdDate", _time(record.created)
    yield uri, f"{VIEW}lastModifiedDate", _time(record.modified)
    yield uri, f"{MODEL}hasModel", FEDORA + ANY_OBJECT
    for element, value, language in record.dc:
        yield uri, DC + element, Literal(value, "", language)
    for stream in record.datastreams:
        part = f"{uri}/{stream.dsid}"
        yield uri, f"{VIEW}disseminates", part
        yield part, f"{VIEW}disseminationType", f"{FEDORA}*/{stream.dsid}"
        yield part, f"{VIEW}mimeType", Literal(stream.mime_type)
        yield part, f"{VIEW}lastModifiedDate", _time(stream.created)
        yield part, f"{VIEW}isVolatile", Literal(str(stream.control_group in "ER").lower())
        yield part, f"{MODEL}state", MODEL + {"A": "Active", "I": "Inactive", "D": "Deleted"}[stream.state]
        if record.origin == "foxml-1.0":
            yield from [(uri, f"{MODEL}hasDatastream", part), (uri, f"{VIEW}hasDatastream", part)]
    for name, value in record.properties if record.origin == "foxml-1.0" else ():
        if name == f"{MODEL}contentModel":
            yield from [(uri, name, Literal(value)), (uri, f"{MODEL}cModel", Literal(value))]
        elif name in (f"{RDF}type", f"{MODEL}usesBMech"):
            yield uri, name, value if value.startswith(FEDORA) else MODEL + value


def _time(moment):
    fraction = f"{moment.microsecond / 1e6:.3f}".strip("0").rstrip(".")
    return Literal(f"{moment:%Y-%m-%dT%H:%M:%S}{fraction}Z", f"{XSD}dateTime")
