import pytest
from rdflib import Graph, Literal, URIRef

from rucore.formats.namespaces import XSD
from tests.relationships.api.answers import links_of, refused

REL = "info:fedora/fedora-system:def/relations-external#"


@pytest.fixture(autouse=True)
def objects(store):
    store.create("a", "b", "c")


def test_writes_both_halves_as_one_change(api, store):
    response = api.write("add", "t:a", "hasPart", "t:b", note="Bound together")
    plain = {"is_literal": False, "datatype": None, "language": None}
    assert response.status_code == 201
    assert response.json() == {
        "changed": True,
        "warnings": [],
        "change": 2,
        "added": [
            {"subject": "info:fedora/t:a", "predicate": f"{REL}hasPart", "object": "info:fedora/t:b", **plain},
            {"subject": "info:fedora/t:b", "predicate": f"{REL}isPartOf", "object": "info:fedora/t:a", **plain},
        ],
        "removed": [],
    }
    assert store.stated() == ["a hasPart b", "b isPartOf a"]
    [change] = api.read("/api/changes", after=1)["results"]
    assert (change["actor"], change["action"], change["note"]) == ("app", "add", "Bound together")


def test_repeating_it_from_either_end_changes_nothing(api, store):
    api.write("add", "t:a", "hasPart", "t:b")
    for again in [("t:a", "hasPart", "t:b"), ("t:b", "isPartOf", "t:a")]:
        response = api.write("add", *again)
        assert response.status_code == 200
        assert response.json() == {"changed": False, "change": None, "added": [], "removed": [], "warnings": []}
    assert (len(store.stated()), store.changes()) == (2, 2)


def test_completes_half_a_pair(api, store):
    store.state("b isPartOf a")
    assert len(api.write("add", "t:b", "isPartOf", "t:a").json()["added"]) == 1
    assert store.stated() == ["a hasPart b", "b isPartOf a"]


def test_keeps_other_statements_and_gives_a_bare_object_a_document(api, store):
    store.state("a isMemberOfCollection c")
    api.write("add", "t:a", "hasPart", "t:b")
    assert store.stated() == ["a isMemberOfCollection c", "a hasPart b", "b isPartOf a"]
    document = Graph().parse(data=api.get("/api/objects/t:b/rels-ext").content, format="xml")
    assert set(document) == {(URIRef("info:fedora/t:b"), URIRef(f"{REL}isPartOf"), URIRef("info:fedora/t:a"))}
    assert "RELS-EXT" in [stream["id"] for stream in api.read("/api/objects/t:b")["datastreams"]]


@pytest.mark.parametrize("name", ["hasPart", "rel:hasPart", f"{REL}hasPart", "Has Part", " HASPART "])
def test_takes_a_term_by_any_of_its_names(api, store, name):
    api.write("add", " info:fedora/t:a ", name, "t%3Ab\u00a0")
    assert store.stated() == ["a hasPart b", "b isPartOf a"]


def test_symmetric_term_is_stated_on_both(api, store):
    api.write("add", "t:a", "hasEquivalent", "t:b")
    assert store.stated() == ["a hasEquivalent b", "b hasEquivalent a"]


def test_half_that_is_not_stored_is_read_off_its_inverse(api, store):
    store.flag("hasPart", stored=False)
    api.write("add", "t:a", "hasPart", "t:b")
    assert store.stated() == ["b isPartOf a"]
    assert links_of(api, "t:a") == [("hasPart", "t:b", "there")]


def test_only_a_model_may_be_absent(api, store):
    assert api.write("add", "t:a", "hasModel", "cm:absent").status_code == 201
    assert refused(api.write("add", "t:a", "hasPart", "t:absent"), 404, "unknown-object")["pid"] == "t:absent"
    assert store.stated() == ["a hasModel cm:absent"]


@pytest.mark.parametrize(
    ("given", "uri"),
    [("https://example.org/a?b=1&c", None), ("urn:isbn:123", None), ("<doi:10.1000/abc>", "doi:10.1000/abc")],
)
def test_outside_target_gets_one_statement(api, given, uri):
    [added] = api.write("add", "t:a", "hasDescription", given).json()["added"]
    assert added["object"] == (uri or given)
    assert links_of(api, "t:a") == [("hasDescription", given, "here")]


@pytest.mark.parametrize(
    ("given", "datatype", "language"),
    [
        ({"literal": " <b>&\r\n\t𝄞 "}, None, None),
        ({"literal": ""}, None, None),
        ({"literal": "t:b"}, None, None),
        ({"literal": "7", "datatype": "xsd:int"}, f"{XSD}int", None),
        ({"literal": "7", "datatype": f"{XSD}string"}, None, None),
        ({"literal": "olá", "language": "pt-BR"}, None, "pt-BR"),
    ],
)
def test_literal_survives_into_the_document(api, given, datatype, language):
    [added] = api.write("add", "t:a", "hasDescription", **given).json()["added"]
    assert (added["object"], added["datatype"], added["language"]) == (given["literal"], datatype, language)
    [value] = Graph().parse(data=api.get("/api/objects/t:a/rels-ext").content, format="xml").objects()
    assert value == Literal(given["literal"], language, datatype)


def test_subject_decides_the_datastream(api, store):
    api.write("add", "t:a", "isDerivationOf", "t:b", datastream="THUMB")
    assert store.stated() == ["a/THUMB isDerivationOf b", "b hasDerivation a/THUMB"]
    assert b"t:a/THUMB" in api.get("/api/objects/t:a/rels-int").content
    assert b"THUMB" not in api.get("/api/objects/t:a/rels-ext").content
    assert api.write("add", "t:a/THUMB", "isDerivationOf", "t:b").status_code == 200


@pytest.mark.parametrize("closing", [("t:c", "hasPart", "t:a"), ("t:a", "isMemberOf", "t:c")])
def test_refuses_a_loop_through_any_mix_of_terms_and_halves(api, store, closing):
    store.state("a hasPart b", "c isConstituentOf b")
    problem = refused(api.write("add", *closing), 409, "loop")
    assert "t:a → t:c → t:b → t:a" in problem["detail"]
    assert len(store.stated()) == 2


def test_finds_a_loop_at_the_end_of_a_long_chain(api, store):
    store.link(*(f"n{number + 1} isPartOf n{number}" for number in range(300)))
    assert len(refused(api.write("add", "t:n0", "isPartOf", "t:n300"), 409, "loop")["path"]) == 302
    assert api.write("add", "t:a", "isPartOf", "t:n300").status_code == 201


def test_allows_a_diamond_and_a_cycle_of_other_terms(api, store):
    store.link("a hasPart b", "b hasPart c", "a hasDerivation b")
    assert api.write("add", "t:a", "hasPart", "t:c").status_code == 201
    assert api.write("add", "t:b", "hasDerivation", "t:a").status_code == 201


def test_unreadable_document_at_either_end_refuses_the_whole_pair(api, store):
    store.break_document("b")
    refused(api.write("add", "t:a", "hasPart", "t:b"), 409, "unreadable")
    refused(api.write("add", "t:b", "hasPart", "t:a"), 409, "unreadable")
    refused(api.get("/api/objects/t:b/rels-ext"), 409, "unreadable")
    assert store.stated() == []


@pytest.mark.parametrize(
    ("change", "status", "code"),
    [
        ({"related": "t:a"}, 400, "self-reference"),
        ({"related": "not a pid"}, 400, "invalid"),
        ({"related": "www.example.org/x"}, 400, "invalid"),
        ({"related": "http://example.org/a b"}, 400, "invalid"),
        ({"related": "t:" + "x" * 63}, 400, "invalid"),
        ({"related": 7}, 400, "invalid"),
        ({"related": None}, 400, "invalid"),
        ({"literal": "both"}, 400, "invalid"),
        ({"language": "en"}, 400, "invalid"),
        ({"pid": "t:absent"}, 404, "unknown-object"),
        ({"pid": "t:a\0"}, 400, "invalid"),
        ({"pid": ["t:a"]}, 400, "invalid"),
        ({"relationship": "hasPrat"}, 400, "unknown-term"),
        ({"relationship": "http://example.org/ns#other"}, 400, "unknown-term"),
        ({"relationship": ""}, 400, "invalid"),
        ({"datastream": "RELS-INT"}, 400, "invalid"),
        ({"datastream": "1 bad"}, 400, "invalid"),
        ({"dry_run": True}, 400, "invalid"),
        ({"note": "\x01"}, 400, "invalid"),
        ({"related": None, "literal": "\x0b"}, 400, "invalid"),
        ({"related": None, "literal": "\ud800"}, 400, "invalid"),
        ({"related": None, "literal": "x", "datatype": "xsd:int"}, 400, "invalid"),
        ({"related": None, "literal": "true", "datatype": "xsd:boolean"}, 400, "invalid"),
        ({"related": None, "literal": "x", "language": "no such"}, 400, "invalid"),
        ({"related": None, "literal": "x", "relationship": "hasModel"}, 400, "invalid"),
        ({"related": None, "literal": "x" * (2**20 + 1)}, 400, "limit"),
        ({"relationship": "hasModel", "datastream": "THUMB"}, 400, "reserved-predicate"),
    ],
    ids=lambda value: ascii(value)[:60],
)
def test_bad_input_changes_nothing(api, store, change, status, code):
    body = {"pid": "t:a", "relationship": "hasPart", "related": "t:b"} | change
    refused(api.send("post", "/api/relationship/add", **body), status, code)
    assert (store.stated(), store.changes()) == ([], 1)
