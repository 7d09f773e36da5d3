"""Which triples the Resource Index answers for."""

import json
import re
from collections import Counter

from relationships.store import statements
from relationships.writes.edit import editing
from rucore.formats.foxml import read_foxml
from rucore.formats.namespaces import DC, ISLANDORA, MODEL, XSD
from rucore.formats.ntriples import with_uris
from rucore.formats.triples import Literal, Triple
from rucore.objects import storage
from tests.relationships.resource_index.asking import rows, terms
from tests.relationships.resource_index.generated_stores import derived
from tests.stores import TESTER

OLD_OBJECT = f"""<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" PID="t:old">
  <objectProperties>
    <property NAME="http://www.w3.org/1999/02/22-rdf-syntax-ns#type" VALUE="FedoraObject"/>
    <property NAME="{MODEL}contentModel" VALUE="Image"/>
    <property NAME="{MODEL}createdDate" VALUE="2006-05-04T03:02:01.120Z"/>
    <property NAME="info:fedora/fedora-system:def/view#lastModifiedDate" VALUE="2006-05-04T03:02:10.000Z"/>
  </objectProperties>
  <datastream ID="1st" CONTROL_GROUP="R" STATE="I">
    <datastreamVersion ID="1st.0" MIMETYPE="image/gif"><contentLocation TYPE="URL" REF="urn:x:y"/></datastreamVersion>
  </datastream>
  <disseminator ID="D"><disseminatorVersion ID="D.0" BMECH_SERVICE_PID="t:mechanism"/></disseminator>
</digitalObject>"""


def load(document):
    found = read_foxml(document)
    with editing(TESTER, "ingest") as edit:
        edit.load(found.record, found.triples)


def test_an_object_from_foxml_1_0_also_has_the_older_triples(db):
    load(OLD_OBJECT)
    assert {
        "type FedoraObject",
        "cModel Image",
        "contentModel Image",
        "usesBMech mechanism",
        "hasDatastream old/1st",
        "disseminates old/1st",
        "hasModel info:fedora/fedora-system:FedoraObject-3.0",
        "label ",
    } <= set(rows("SELECT ?p ?o { t:old ?p ?o }"))
    assert rows("SELECT * { ?s ?p t:mechanism }") == ["old usesBMech"]
    load(OLD_OBJECT.replace("t:old", "t:mechanism").replace("FedoraObject", "FedoraBMechObject"))
    assert sorted(rows("SELECT * { ?s ?p t:mechanism }")) == ["mechanism usesBMech", "old usesBMech"]


def test_a_new_object_has_none_of_the_older_triples(store):
    store.create("a")
    assert rows("SELECT * { ?s rdf:type|model:hasDatastream|model:cModel ?o }") == []


def test_times_lose_the_zeros_that_end_their_fraction(db):
    load(OLD_OBJECT)
    query = "SELECT ?c ?m { t:old model:createdDate ?c ; view:lastModifiedDate ?m }"
    assert rows(query) == ["2006-05-04T03:02:01.12Z 2006-05-04T03:02:10Z"]
    assert rows('SELECT ?s { ?s model:createdDate "2006-05-04T03:02:01.12Z"^^xsd:dateTime }') == ["old"]


def test_a_datastream_with_an_odd_id_can_be_named(db):
    load(OLD_OBJECT)
    query = "SELECT ?v ?s { <info:fedora/t:old/1st> view:isVolatile ?v ; model:state ?s }"
    assert rows(query) == ["true Inactive"]


def test_real_objects_have_the_triples_of_their_records_and_statements(db, shared):
    listed = map(json.loads, (shared / "corpus/expected.jsonl").read_text().splitlines())
    files = {entry["pid"]: entry["file"] for entry in listed if not entry.get("problem") and entry.get("pid")}
    documents = {pid: (shared / "corpus" / name).read_bytes() for pid, name in files.items()}
    pids = [pid for pid, document in documents.items() if b"digitalObject" in document and not load(document)]
    expected = {with_uris(triple) for triple in statements.held_by(pids)}
    expected |= {triple for record in storage.load(pids).values() for triple in derived(record)}
    assert len(pids) > 100
    found = Counter(terms("SELECT * { ?s ?p ?o }"))
    assert max(found.values()) == 1
    assert {triple for triple in found if not _is_of_a_method(*triple)} == expected


def _is_of_a_method(subject, predicate, target):
    """`test_methods` has these."""
    names_one = any(re.fullmatch("info:fedora/[^/*]+/[^/]+:[^/]+/.+", str(end)) for end in (subject, target))
    return names_one or predicate.endswith(("#definesMethod", "#implementsBDef"))


def test_a_plan_made_before_a_statement_used_a_derived_predicate_still_finds_it(store):
    store.create("a")
    assert rows("SELECT ?t { t:a dc:title ?t } ORDER BY ?t") == ["A"]
    store.state(Triple("t:a", f"{DC}title", Literal("Other")), Triple("t:a", f"{DC}title", Literal("A")))
    assert rows("SELECT ?t { t:a dc:title ?t } ORDER BY ?t") == ["A", "Other"]


def test_literals_come_as_stored_and_match_in_any_spelling_of_their_tag(store):
    stored = [Literal("x", f"{XSD}string"), Literal("y", "", "en-GB"), Literal("007", f"{XSD}int")]
    store.state(*(Triple("t:a", f"{ISLANDORA}note", literal) for literal in stored))
    assert sorted(terms("SELECT ?v { t:a isl:note ?v }")) == sorted((literal,) for literal in stored)
    assert rows('SELECT ?s { ?s isl:note "x", "x"^^xsd:string, "y"@en-gb, "007"^^xsd:int }') == ["a"]
    assert rows("SELECT ?v { ?s isl:note ?v FILTER (?v = 7) }") == ["007"]


def test_inverses_add_only_the_halves_that_are_not_stored(store):
    store.state("page isPartOf book")
    store.link("book hasPart cover")
    query = "SELECT ?part { t:book rel:hasPart ?part } ORDER BY ?part"
    assert (rows(query), rows(query, inverses=True)) == (["cover"], ["cover", "page"])


def test_an_absent_object_has_no_triples_though_links_name_it(store):
    store.state("page isPartOf gone")
    assert rows("SELECT ?o ?l { ?s rel:isPartOf ?o OPTIONAL { ?o model:label ?l } }") == ["gone -"]
