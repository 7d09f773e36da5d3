import io
from datetime import UTC, datetime

import pytest

from rucore.errors import Refusal
from rucore.formats import xml_encoding
from rucore.formats.foxml import read_foxml
from rucore.formats.foxml.reader import parse_large
from rucore.formats.namespaces import MODEL
from rucore.formats.records import DcValue
from tests.rucore.formats.samples import DAY, LATER, binary, datastream, dc, foxml, inline, linked, located, rels

NOW = datetime(2024, 5, 6, tzinfo=UTC)


@pytest.fixture(params=["whole", "streamed"])
def read(request, monkeypatch):
    """Both ways of parsing must give the same object."""
    monkeypatch.setattr(xml_encoding, "CHUNK_BYTES", 97)

    def read(text, **options):
        document = text if request.param == "whole" else parse_large(io.BytesIO(text.encode()))
        return read_foxml(document, now=NOW, **options)

    return read


def part(target):
    return inline(rels("t:a", f"hasPart t:{target}"))


def targets(read_object):
    return [triple.object for triple in read_object.triples]


def codes(read_object):
    return [note.code for note in read_object.notes]


def test_properties_dublin_core_and_datastreams_are_read(read):
    found = read(
        foxml(
            "t%3aa%2fb",
            datastream("AUDIT", inline("<trail/>")),
            datastream("DC", inline(dc("\n Letters "))),
            datastream("TN", located("old"), (located("new"), LATER), group="M", state="I"),
            label="Letters &amp; notes",
        )
    )

    record = found.record
    assert (record.pid, record.label, record.origin) == ("t:a%2Fb", "Letters & notes", "foxml-1.1")
    assert (record.created, record.modified) == (datetime.fromisoformat(DAY), datetime.fromisoformat(LATER))
    assert record.dc == (DcValue("title", "Letters"),)
    assert [(s.dsid, s.version_id, s.control_group, s.state, s.location) for s in record.datastreams] == [
        ("DC", "DC.0", "X", "A", ""),
        ("TN", "TN.1", "M", "I", "new"),
    ]


def test_an_object_with_no_dublin_core_gets_the_minimal_one(read):
    record = read(foxml("t:a", label="Letters")).record

    assert record.dc == (DcValue("title", "Letters"), DcValue("identifier", "t:a"))
    assert [stream.dsid for stream in record.datastreams] == ["DC"]


@pytest.mark.parametrize(
    ("spelling", "state", "notes"),
    [
        ("", "Active", []),
        ("i", "Inactive", []),
        ("DELETED", "Deleted", []),
        (f"{MODEL}Inactive", "Inactive", []),
        ("gone", "Active", ["invalid"]),
    ],
)
def test_a_state_is_read_as_fedora_reads_it(read, spelling, state, notes):
    found = read(foxml("t:a", state=spelling))

    assert (found.record.state, codes(found)) == (state, notes)


@pytest.mark.parametrize(
    ("dates", "current", "notes"),
    [
        ([DAY, LATER, "2019-01-01T00:00:00Z"], "t:1", []),
        ([LATER, DAY], "t:0", []),
        ([DAY, LATER, LATER], "t:1", ["version-tie"]),
        ([LATER, None], "t:1", []),
        ([None, "2999-01-01T00:00:00Z"], "t:1", []),
        (["2020-01-02T03:04:05.9Z", "2020-01-02T03:04:05.10Z"], "t:0", []),
        (["2020-01-02T03:04:05+05:00", "2020-01-02T00:00:00"], "t:1", []),
        (["yesterday", LATER], "t:0", ["invalid"]),
    ],
)
def test_the_newest_version_counts_and_the_first_wins_a_tie(read, dates, current, notes):
    found = read(foxml("t:a", datastream("RELS-EXT", *[(part(n), date) for n, date in enumerate(dates)])))

    assert (targets(found), codes(found)) == ([current], notes)


def test_an_empty_date_is_noted(read):
    assert codes(read(linked("t:a").replace(f'CREATED="{DAY}"', 'CREATED=""'))) == ["invalid"]


def test_a_tie_between_equal_versions_is_no_news(read):
    assert codes(read(foxml("t:a", datastream("RELS-EXT", part("b"), part("b"))))) == []


def test_managed_content_is_read_from_base64_or_asked_for_by_name(read):
    document = foxml(
        "t:a",
        datastream("RELS-EXT", binary(rels("t:a", "hasPart t:b")), group="M"),
        datastream("RELS-INT", located("http://127.0.0.1/fedora/get/t:a/RELS-INT/2020"), group="M"),
    )
    contents = {"t:a+RELS-INT+RELS-INT.0": rels("t:a/TN", "isDerivationOf t:a/OBJ").encode()}

    assert targets(read(document, find_content=contents.get)) == ["t:b", "t:a/OBJ"]


@pytest.mark.parametrize(
    ("content", "cause", "kept"),
    [
        (located("t:a+RELS-EXT+RELS-EXT.0"), "was not found", ""),
        (located("http://127.0.0.1/rels"), "never fetched", ""),
        (binary("<rdf:RDF"), "not well-formed", "<rdf:RDF"),
        ("<foxml:binaryContent>abcde</foxml:binaryContent>", "base64", "abcde"),
        (inline(rels("t:z", "hasPart t:b")), "can only be about", "info:fedora/t:z"),
        (inline(""), "must hold one element", ""),
        ("", "no content", ""),
    ],
)
def test_an_unreadable_datastream_keeps_its_text_and_spoils_nothing_else(read, content, cause, kept):
    found = read(
        foxml("t:a", datastream("RELS-EXT", content), datastream("RELS-INT", inline(rels("t:a/TN", "hasPart t:c"))))
    )

    [broken] = found.record.unreadable
    assert broken.dsid == "RELS-EXT"
    assert cause in broken.problem
    assert kept in broken.text
    assert targets(found) == ["t:c"]


def test_foxml_inside_another_datastream_is_only_content(read):
    inner = linked("t:a", "hasPart t:inner").partition("\n")[2]

    assert targets(read(linked("t:a", "hasPart t:b", more=datastream("BACKUP", (inline(inner), LATER))))) == ["t:b"]


def test_a_deleted_datastream_still_counts(read):
    found = read(foxml("t:a", datastream("RELS-EXT", part("b"), state="D")))

    assert (targets(found), codes(found)) == (["t:b"], ["deleted-datastream"])


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (foxml(""), "no PID"),
        (foxml("t:a b"), "not a valid PID"),
        (foxml("t:" + "a" * 63), "at most 64"),
        (foxml("t:a").replace("def/foxml#", "def/foxml"), "not FOXML"),
        (foxml("t:a")[:-10], "not well-formed"),
        ("\n" + foxml("t:a"), "declaration must come first"),
    ],
)
def test_a_file_that_is_no_object_is_refused_with_the_cause(read, document, cause):
    with pytest.raises(Refusal, match=cause):
        read(document)
