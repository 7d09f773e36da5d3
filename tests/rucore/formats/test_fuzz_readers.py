"""Whatever a file holds, the readers give an object or a refusal, and what they keep can be written and read back."""

import io
from datetime import UTC, datetime

import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st

from rucore.errors import Refusal
from rucore.formats.foxml import read_foxml, write_foxml
from rucore.formats.foxml.reader import parse_large
from rucore.formats.foxml.splicing import with_new_versions
from rucore.formats.namespaces import RDF, XSD
from rucore.formats.ntriples import with_uris
from rucore.formats.rels_reader import examine
from rucore.formats.rels_writer import write_rels
from rucore.formats.triples import Literal
from tests.rucore.formats.samples import LATER, binary, datastream, dc, foxml, inline, located, rdf, rels

NOW = datetime(2024, 5, 6, tzinfo=UTC)
SEED = foxml(
    "t:a",
    datastream("DC", inline(dc("Letters"))),
    datastream("RELS-EXT", inline(rels("t:a")), (inline(rels("t:a", "hasPart t:b", "<ex:p>1</ex:p>")), LATER)),
    datastream("RELS-INT", binary(rels("t:a/TN", "isDerivationOf t:a/OBJ")), group="M"),
    datastream("OBJ", located("t:a+OBJ+OBJ.0"), group="M"),
    '<foxml:disseminator ID="D"><foxml:disseminatorVersion BMECH_SERVICE_PID="t:m"/></foxml:disseminator>',
).encode()
SCRAPS = [b"", b" ", b"\0", b"\xff", "é٣".encode(), b"&#13;", b"&x;", b"<!---->", b"<b/>", b"/", b"}", b"%", b"9" * 30]

attributes = st.dictionaries(
    st.sampled_from(
        [
            *(f"rdf:{name}" for name in ("about", "resource", "datatype", "parseType", "nodeID", "ID", "type")),
            *("about", "resource", "xml:lang", "xml:base", "ex:p", "xmlns", "xmlns:ex"),
        ]
    ),
    st.sampled_from(
        [
            *("", "en", "a b", "#x", "Literal", "Resource", "http://[", "urn:a}b/", "http://example.org/a"),
            *("info:fedora/t:a", "info:fedora/t%3Aa", "info:fedora/t:b/TN", f"{XSD}int", RDF),
        ]
    ),
    max_size=2,
).map(lambda chosen: "".join(f' {name}="{value}"' for name, value in chosen.items()))
names = st.sampled_from(
    ["ex:p", "ex:é-1", "rel:hasPart", "dc:title", "rdf:Description", "rdf:li", "rdf:_1", "xml:p", "p"]
)


def elements(contents):
    return st.builds("<{0}{1}>{2}</{0}>".format, names, attributes, contents)


texts = st.sampled_from(["", "", " ", "1", "a&amp;&#13;\n]]&gt;"])
properties = st.lists(elements(texts | elements(texts)), max_size=3)


@settings(max_examples=400)
@given(properties, attributes)
def test_any_statements_that_are_kept_survive_being_written(chosen, on_subject):
    document = rdf(f'<rdf:Description rdf:about="info:fedora/t:a"{on_subject}>{"".join(chosen)}</rdf:Description>')

    triples = examine(document, "t:a", "RELS-EXT").triples

    again = examine(write_rels("t:a", "RELS-EXT", triples), "t:a", "RELS-EXT")
    assert (again.triples, again.fatal) == (triples, None)


@settings(max_examples=400)
@given(properties)
def test_a_document_with_no_problem_means_the_same_to_an_rdf_parser(chosen):
    document = rels("t:a", *chosen)

    reading = examine(document, "t:a", "RELS-EXT")

    # rdflib cannot take a malformed base or namespace, even one that nothing uses.
    if not (reading.problems or '"http://["' in document or '"a b"' in document):
        assert set(map(with_uris, reading.triples)) == {
            (str(subject), str(predicate), plain(target))
            for subject, predicate, target in rdflib.Graph().parse(data=document, format="xml")
        }


def plain(term):
    if isinstance(term, rdflib.Literal):
        return Literal(str(term), str(term.datatype or ""), term.language or "")
    return str(term)


@st.composite
def damaged(draw):
    data = SEED
    for _ in range(draw(st.integers(1, 3))):
        # Damage just after a quotation mark or a tag often leaves the XML well-formed, and so reaches the reader.
        start = draw(st.sampled_from([at + 1 for at, byte in enumerate(data) if byte in b'">']))
        to_quote = max(data.find(b'"', start) - start, 0)
        data = data[:start] + draw(st.sampled_from(SCRAPS)) + data[start + draw(st.sampled_from([0, 1, to_quote])) :]
    return data


def outcome(parse, data):
    try:
        return read_foxml(parse(data), now=NOW)
    except Refusal:
        return None


@settings(max_examples=400)
@given(damaged())
def test_damaged_foxml_is_refused_or_read_alike_in_every_way(data):
    found = outcome(bytes, data)

    assert found == outcome(lambda data: parse_large(io.BytesIO(data)), data)
    if found:
        pid = found.record.pid
        assert read_foxml(write_foxml(found.record, found.triples)).triples == found.triples
    # A date that cannot be read is taken for the present, so no new version could be later.
    if found and not any("is not a date" in note.detail for note in found.notes):
        mended = b"".join(with_new_versions(io.BytesIO(data), {"RELS-EXT": rels(pid, "hasPart t:new")}, NOW))
        assert [t.object for t in read_foxml(mended, now=NOW).triples if t.subject == pid] == ["t:new"]
