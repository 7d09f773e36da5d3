import json
import socket

import pytest

from ontology_registry.files.reader import read_vocabulary
from ontology_registry.files.suggestions import suggest_pairs
from rucore.errors import Refusal
from tests.ontology_registry.ontology_files import JSON_LD, MAPS, PREFIXES, RDF_XML, TURTLE

SYNTAXES = pytest.mark.parametrize("text", [TURTLE, RDF_XML, JSON_LD], ids=["turtle", "xml", "json"])
EXPECTED = [
    ("adjoins", "", "", MAPS + "adjoins"),
    ("hasInset", "has inset", "A smaller map within this one, such as Zürich’s centre.", MAPS + "isInsetOf"),
    ("isInsetOf", "", "", MAPS + "hasInset"),
]


def gist(vocabulary):
    return [(p.name, p.label, p.definition, p.inverse) for p in vocabulary.properties]


def turtle(statements, namespace=""):
    return read_vocabulary((PREFIXES.partition("\n")[2] + statements).encode(), namespace)


@SYNTAXES
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_each_syntax_reads_the_same_however_it_was_saved(text, encoding, line_end):
    vocabulary = read_vocabulary(text.strip().replace("\n", line_end).encode(encoding))
    assert (vocabulary.namespace, vocabulary.title, vocabulary.warnings) == (MAPS, "Maps", [])
    assert gist(vocabulary) == EXPECTED


@pytest.mark.parametrize(("plain", "pasted"), [(" ", "\xa0"), ("ü", "u\u0308")])
def test_spaces_and_accents_of_pasted_text_read_as_plain_ones(plain, pasted):
    assert gist(read_vocabulary(TURTLE.replace(plain, pasted).encode())) == EXPECTED


def test_a_code_page_that_had_to_be_guessed_is_named():
    vocabulary = read_vocabulary(TURTLE.encode("cp1252"))
    assert gist(vocabulary) == EXPECTED
    assert "read as cp1252" in vocabulary.warnings[0]


@pytest.mark.parametrize("attribute", ["base", "xml:base"])
@pytest.mark.parametrize("base", ["info:maps/terms#", "https://example.org/terms#", "urn:example:terms#"])
def test_a_base_of_any_scheme_is_followed_even_when_misspelt(attribute, base):
    text = RDF_XML.replace('xml:base="https://example.org/maps"', f'{attribute}="{base}"').replace("&maps;", "#")
    vocabulary = read_vocabulary(text.encode())
    assert (vocabulary.namespace, vocabulary.properties[1].inverse) == (base, base + "isInsetOf")


def test_relative_names_with_no_base_need_a_namespace():
    with pytest.raises(Refusal, match="Give the namespace"):
        turtle("<#adjoins> a rdf:Property .")
    assert [p.name for p in turtle("<#adjoins> a rdf:Property .", MAPS).properties] == ["adjoins"]


MIXED = "<urn:a:one> a rdf:Property . <http://b/one> a rdf:Property . <http://b/two> a rdf:Property ."


def test_the_files_own_namespace_outranks_the_commonest():
    vocabulary = turtle(f"{MIXED} <urn:a:> a owl:Ontology .")
    assert vocabulary.namespace == "urn:a:"
    assert "2 in “http://b/”" in vocabulary.warnings[0]


def test_the_commonest_namespace_is_taken_if_the_files_own_has_no_properties():
    assert turtle(f"{MIXED} <http://c/> a owl:Ontology .").namespace == "http://b/"


def test_borrowed_annotations_do_not_outvote_the_links():
    assert (
        turtle(
            MIXED.replace("> a rdf:Property", "> a owl:AnnotationProperty").replace("Annotation", "Object", 1)
        ).namespace
        == "urn:a:"
    )


@pytest.mark.parametrize("given", ["http://b/", " http://b "])
def test_a_given_namespace_outranks_both(given):
    assert turtle(f"{MIXED} <urn:a:> a owl:Ontology .", given).namespace == "http://b/"


def test_a_given_namespace_that_the_file_lacks_is_refused_with_those_it_has():
    with pytest.raises(Refusal, match="It has some in: “http://b/”, “urn:a:”"):
        turtle(MIXED, "http://c/")


def test_of_several_inverses_none_is_chosen():
    vocabulary = turtle("<urn:a:one> owl:inverseOf <urn:a:two>, <urn:a:three> .")
    assert [p.inverse for p in vocabulary.properties] == [None] * 3
    assert "several inverses" in vocabulary.warnings[0]


def test_an_inverse_in_schema_orgs_words_counts():
    text = "<urn:a:one> a rdf:Property ; <https://schema.org/inverseOf> <urn:a:two> . <urn:a:two> a rdf:Property ."
    assert [described.inverse for described in turtle(text).properties] == ["urn:a:two", "urn:a:one"]


@SYNTAXES
def test_empty_lines_at_the_top_do_not_matter(text):
    assert gist(read_vocabulary(f"\ufeff\r\n  \r\n{text}".encode())) == EXPECTED


def test_an_unnamed_inverse_is_no_term():
    assert gist(turtle("<urn:a:one> owl:inverseOf [ a owl:ObjectProperty ] .")) == [("one", "", "", None)]


def test_characters_that_cannot_be_stored_are_marked():
    assert turtle(r'<urn:a:one> a rdf:Property ; rdfs:label "a\u0000b" .').properties[0].label == "a\ufffdb"


@pytest.fixture
def listener():
    """The address of a local port, which must never be called."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield f"http://127.0.0.1:{server.getsockname()[1]}/context"
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    "context",
    ['"URL"', '[{}, ["URL"]]', '{"@import": "URL"}', '{"p": {"@id": "urn:a:p", "@context": "URL"}}'],
)
def test_a_json_context_is_never_fetched(listener, context):
    text = json.dumps([{"@context": json.loads(context.replace("URL", listener)), "p": {"@id": "urn:a:b"}}])
    with pytest.raises(Refusal, match="nothing is ever fetched"):
        read_vocabulary(text.encode())


def test_an_import_is_never_fetched(listener):
    assert gist(read_vocabulary(f"{TURTLE} <https://example.org/maps> owl:imports <{listener}> .".encode())) == EXPECTED


def test_an_outside_entity_is_never_read(tmp_path):
    (private := tmp_path / "private.txt").write_text("private")
    text = RDF_XML.replace("]>", f'<!ENTITY out SYSTEM "{private.as_uri()}">]>').replace("has inset", "&out;")
    with pytest.raises(Refusal, match="never read from another file"):
        read_vocabulary(text.encode())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "is empty"),
        ("PK\x03\x04\x14\x00", "an archive"),
        (f"Prefix(:=<{MAPS}>)", "functional syntax"),
        (f"Prefix: : <{MAPS}>", "Manchester syntax"),
        ("format-version: 1.2", "OBO format"),
        (PREFIXES, "declares no properties"),
        (PREFIXES + ":Sheet a owl:Class .", "declares no properties"),
        (PREFIXES + ":a a nope:Property .", "not valid Turtle at line 5"),
        (RDF_XML[:600], "not well-formed at line"),
        (RDF_XML.replace('rdf:ID="Sheet"', 'rdf:ID="1"'), "not valid RDF/XML"),
        (JSON_LD[:200], "not valid JSON"),
        ('{"@context": 5, "@id": []}', "not valid JSON-LD"),
        ("<!doctype html><html></html>", "a web page"),
        ("<html><body/></html>", "a web page"),
        ("<catalog><book/></catalog>", "XML, but not RDF"),
        ('<Ontology xmlns="http://www.w3.org/2002/07/owl#"/>', "OWL/XML"),
    ],
)
def test_a_file_that_is_no_ontology_is_refused_with_the_cause(text, said):
    with pytest.raises(Refusal, match=said):
        read_vocabulary(text.encode())


@SYNTAXES
def test_a_file_cut_off_anywhere_is_read_or_refused(text):
    outcomes = set()
    for length in range(len(text), 0, -7):
        try:
            outcomes.add(read_vocabulary(text[:length].encode()).namespace)
        except Refusal as refusal:
            outcomes.add(refusal.code)
    assert outcomes == {MAPS, "invalid"}


def test_a_file_over_the_limit_is_refused_by_its_setting(monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_ONTOLOGY_BYTES", "100")
    with pytest.raises(Refusal, match="RUCORE_MAX_ONTOLOGY_BYTES"):
        read_vocabulary(TURTLE.encode())


@pytest.mark.parametrize(
    "pair",
    [
        ("hasPart", "isPartOf"),
        ("has_part", "part_of"),
        ("hasMetadata", "isMetadataFor"),
        ("hasAnalytic", "isAnalytic"),
        ("hasCollectionMember", "isMemberOfCollection"),
        ("hadMember", "wasMemberOf"),
        ("creator", "creatorOf"),
        ("requires", "isRequiredBy"),
        ("depicts", "depictedIn"),
        ("broader", "narrower"),
    ],
)
def test_names_that_read_like_inverses_are_suggested(pair):
    assert suggest_pairs([*pair, "title", "hasColor", "isPageOf", "_"]) == [pair]


def test_each_name_is_suggested_once_and_with_its_likeliest_partner():
    names = ["member", "hasMember", "isMemberOf", "isMember"]
    assert suggest_pairs(names) == [("hasMember", "isMemberOf")]


def test_more_terms_than_the_limit_are_refused_by_its_setting(monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_ONTOLOGY_TERMS", "2")
    with pytest.raises(Refusal, match="RUCORE_MAX_ONTOLOGY_TERMS"):
        read_vocabulary(TURTLE.encode())


def test_numbered_properties_pair_by_their_number():
    names = ["P7_holds", "P7i_sits_in", "P8F.copies", "P8B.was_copied", "P81a_end", "P81b_begin", "P9_x", "P90i_y"]
    assert suggest_pairs(names) == [("P7_holds", "P7i_sits_in"), ("P8F.copies", "P8B.was_copied")]


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        (":reviews a rdf:Property . :reviewedBy a rdf:Property .", []),
        (":reviews a rdf:Property . :isReviewedBy a rdf:Property .", [("reviews", "isReviewedBy")]),
        (":reviews rdfs:range :Book . :reviewedBy rdfs:domain :Book .", [("reviews", "reviewedBy")]),
        (":prints a rdf:Property . :print a rdf:Property . :printedBy a rdf:Property .", []),
        (":binds rdfs:range :Book . :bindedBy rdfs:domain :Person .", []),
        (":hasKey rdfs:range :A . :keyOf rdfs:domain :B . :A rdfs:subClassOf :B .", [("hasKey", "keyOf")]),
        (":hasKey rdfs:range rdfs:Literal . :keyOf a rdf:Property .", []),
    ],
)
def test_a_pair_is_suggested_only_if_its_halves_join_the_same_things(text, pairs):
    assert read_vocabulary((PREFIXES + text).encode()).likely_pairs == pairs


def test_the_wording_of_a_mads_authority_is_read():
    mads = "@prefix m: <http://www.loc.gov/mads/rdf/v1#> . "
    text = ':bnd a rdf:Property ; m:authoritativeLabel "Relieur"@fr, "Binder"@en ; m:definitionNote "Binds books" .'
    [binder] = read_vocabulary((PREFIXES + mads + text).encode()).properties
    assert (binder.label, binder.definition) == ("Binder", "Binds books")
