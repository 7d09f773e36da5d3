"""Encodings, and documents made to do harm."""

import codecs
import encodings.aliases
import io
import os

import pytest

from rucore.formats import xml, xml_encoding
from rucore.formats.foxml import read_foxml
from rucore.formats.foxml.reader import parse_large
from rucore.formats.xml import BadXml
from tests.rucore.formats.samples import binary, datastream, foxml, inline, linked, rels

# Such a namespace sends a document to the lenient parser.
ODD_NAMESPACE = ' xmlns:odd="a b"'


@pytest.fixture(params=["strict", "lenient", "streamed"])
def parse(request):
    def parse(data):
        if request.param == "lenient":
            data = data.replace(b"<a>", f"<a{ODD_NAMESPACE}>".encode(), 1)
        return parse_large(io.BytesIO(data)) if request.param == "streamed" else xml.parse(data)

    return parse


def declaring(encoding, text):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n<a>{text}</a>'


@pytest.mark.parametrize(
    ("declared", "codec", "mark", "text"),
    [
        ("UTF-8", "utf-8", codecs.BOM_UTF8, "é𝄞"),
        ("utf8", "utf-8", b"", "é"),
        ("UTF-16", "utf-16-le", codecs.BOM_UTF16_LE, "é𝄞"),
        ("UTF-16", "utf-16-be", b"", "é𝄞"),
        ("UTF-32", "utf-32-le", codecs.BOM_UTF32_LE, "é𝄞"),
        ("ISO-8859-1", "latin-1", b"", "é"),
        ("windows-1252", "cp1252", b"", "“é”"),
        ("windows-1250", "cp1250", b"", "Když"),
        ("macintosh", "mac-roman", b"", "é"),
        ("Shift_JIS", "shift_jis", b"", "図書館"),
        # Saved again by an editor, which left the declaration as it was.
        ("UTF-8", "utf-16-le", codecs.BOM_UTF16_LE, "é"),
        ("UTF-16", "utf-8", b"", "é"),
        ("ISO-8859-1", "utf-8", codecs.BOM_UTF8, "é"),
    ],
)
def test_any_encoding_gives_the_same_text(parse, monkeypatch, declared, codec, mark, text):
    monkeypatch.setattr(xml_encoding, "CHUNK_BYTES", 61)

    assert parse(mark + declaring(declared, text * 40).encode(codec)).text == text * 40


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (declaring("UTF-8", "é").encode("latin-1"), "Line 2 has bytes that are not UTF-8"),
        (declaring("UTF-16", "é").encode("utf-16")[:-1], "not UTF-16"),
        (declaring("klingon", "").encode(), "unknown encoding “klingon”"),
        (declaring("unicode_escape", "").replace("unicode", "raw_unicode").encode(), "unknown encoding"),
    ],
)
def test_bytes_that_do_not_fit_the_encoding_are_never_guessed_at(parse, data, cause):
    with pytest.raises(BadXml, match=cause):
        parse(data)


def test_damaged_text_can_be_stored_whatever_encoding_it_claims():
    for name in {*encodings.aliases.aliases.values(), "idna", "punycode", "raw_unicode_escape", "undefined"}:
        text = xml_encoding.as_text(declaring(name, "\\ud800 +2AA- \0").encode() + b"\xff")

        assert b"\0" not in text.encode(), name


def test_inner_entities_are_expanded(parse):
    assert parse(b'<!DOCTYPE a [<!ENTITY fedora "info:fedora/">]><a>&fedora;t:a</a>').text == "info:fedora/t:a"


LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
LONG = f'<!ENTITY long "{"x" * 100_000}">'


@pytest.mark.parametrize(
    ("entities", "body"),
    [
        (LAUGHS, "&e12;"),
        (LAUGHS, '<b c="&e12;"/>'),
        (LONG, "&long;" * 50_000),
        (LONG, '<b c="&long;"/>' * 50_000),
    ],
    ids=["nested", "nested in an attribute", "repeated", "repeated in attributes"],
)
def test_an_entity_bomb_is_refused(parse, entities, body):
    with pytest.raises(BadXml, match="entities expand"):
        parse(f"<!DOCTYPE a [{entities}]><a>{body}</a>".encode())


def test_entities_that_name_each_other_are_refused(parse):
    with pytest.raises(BadXml, match="loop"):
        parse(b'<!DOCTYPE a [<!ENTITY x "&y;"><!ENTITY y "&x;">]><a>&x;</a>')


@pytest.mark.parametrize(
    "doctype",
    [
        '[<!ENTITY secret SYSTEM "{folder}/secret.txt">]',
        '[<!ENTITY secret PUBLIC "-//x" "file://{folder}/secret.txt">]',
        '[<!ENTITY % outer SYSTEM "{folder}/secret.dtd"> %outer;]',
        'SYSTEM "{folder}/secret.dtd"',
    ],
)
def test_an_outside_entity_is_refused(parse, tmp_path, doctype):
    (tmp_path / "secret.txt").write_text("hidden")
    (tmp_path / "secret.dtd").write_text('<!ENTITY secret "hidden">')

    with pytest.raises(BadXml, match="never read from another file"):
        parse(f"<!DOCTYPE a {doctype.format(folder=tmp_path)}><a>&secret;</a>".encode())


def test_a_dtd_or_an_include_is_not_opened(parse, tmp_path):
    named = tmp_path / "named"
    named.write_text("This is no DTD, so reading it as one would fail.")
    include = f'<include xmlns="http://www.w3.org/2001/XInclude" parse="text" href="{os.fspath(named)}"/>'

    root = parse(f'<!DOCTYPE a SYSTEM "{named}"><a>kept{include}</a>'.encode())

    assert "".join(root.itertext()) == "kept"


@pytest.mark.parametrize("limit", [10, 256, 400])
def test_nesting_stops_at_the_limit(parse, monkeypatch, limit):
    monkeypatch.setenv("RUCORE_MAX_XML_DEPTH", str(limit))

    assert len(list(parse(b"<a>" * limit + b"</a>" * limit).iter())) == limit
    for depth in (limit + 1, 100_000):
        with pytest.raises(BadXml, match="RUCORE_MAX_XML_DEPTH"):
            parse(b"<a>" * depth + b"</a>" * depth)


@pytest.mark.parametrize("fault", ["<b>", "<b c=1/>", "&nbsp;", "<x:b/>", "\x01", "</a><a>", "<!--"])
@pytest.mark.parametrize("count", [1, 300])
def test_odd_namespaces_do_not_hide_a_real_fault(parse, count, fault):
    with pytest.raises(BadXml, match="not well-formed"):
        parse(f"<a>{f'<b{ODD_NAMESPACE}/>' * count}{fault}</a>".encode())


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(xml_encoding, "CHUNK_BYTES", 1_000)
    monkeypatch.setenv("RUCORE_MAX_XML_BYTES", "50000")


def test_content_and_old_versions_do_not_count_against_the_limit(small_limit):
    members = [f"hasMember t:{number}" for number in range(200)]
    versions = [(inline(rels("t:a", *members[: size * 5])), f"{2000 + size}-01-01T00:00:00Z") for size in range(41)]
    document = foxml(
        "t:a",
        datastream("OBJ", binary("x" * 100_000), group="M"),
        datastream("RELS-EXT", *versions[20:], *versions[:20]),
        datastream("OCR", inline(f"<page>{'<line><word>text</word></line>' * 5_000}</page>")),
    )

    assert len(read_foxml(parse_large(io.BytesIO(document.encode()))).triples) == 200


@pytest.mark.parametrize(
    "document",
    [
        linked("t:a", *["hasPart t:b"] * 2_000),
        foxml("t:a", "<b/>" * 20_000),
        foxml("t:a", label="x" * 80_000),
        foxml("t:a", datastream("OCR", inline(f"<page>text<!--{'<b/>' * 20_000}--></page>"))),
        foxml("t:a", datastream("OCR", inline(f"<page><![CDATA[{'<b/>' * 20_000}]]></page>"))),
        f"<a>{'<b/>' * 20_000}</a>",
    ],
    ids=["statements", "stray elements", "attribute", "comment", "CDATA", "not FOXML"],
)
def test_what_would_be_kept_is_refused_past_the_limit_without_reading_on(small_limit, document):
    stream = io.BytesIO(document.encode())

    with pytest.raises(BadXml, match="RUCORE_MAX_XML_BYTES"):
        parse_large(stream)
    assert stream.tell() < 60_000
