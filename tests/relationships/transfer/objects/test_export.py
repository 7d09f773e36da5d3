import io
import zipfile

import pyoxigraph
import pytest

from relationships.reads.pairs import PairFilter
from relationships.transfer.export import rdf
from relationships.transfer.export.downloads import download
from rucore.formats.foxml import read_foxml
from rucore.formats.namespaces import FEDORA, REL
from rucore.formats.triples import Literal, Triple
from tests.relationships.transfer.objects.commands import everything, forgotten, ingest, read, run, write
from tests.rucore.formats.samples import EX, binary, datastream, foxml, inline, linked, located

FORMATS = {"ntriples": pyoxigraph.RdfFormat.N_TRIPLES, "turtle": pyoxigraph.RdfFormat.TURTLE}
AWKWARD = ' "quoted" \\ <b>&amp;</b> ]]> \r\n\t\u2028 𝄞 '


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def library(store):
    store.link("a isMemberOfCollection c", "a hasPart page", "page hasPart detail", "x hasPart y")
    store.state("x hasDerivation a")


def stated(data, format="ntriples"):
    def short(term):
        return term.value.removeprefix(REL).removeprefix(f"{FEDORA}t:")

    return sorted(" ".join(map(short, quad.triple)) for quad in pyoxigraph.parse(data, FORMATS[format]))


@pytest.mark.parametrize("format", FORMATS)
def test_rdf_holds_the_stored_statements_and_no_others(store, library, out, format):
    done = run("export", out, "--format", format)

    assert stated(out.read_bytes(), format) == sorted(store.stated())
    assert done == (0, "", f"Wrote 9 statements to {out}.\n")


MEMBERSHIP = ["a isMemberOfCollection c", "c hasCollectionMember a"]
PAGE, DETAIL = ["a hasPart page", "page isPartOf a"], ["page hasPart detail", "detail isPartOf page"]


@pytest.mark.parametrize(
    ("options", "expected", "objects"),
    [
        (["--collection", "t:c"], [*MEMBERSHIP, *PAGE, "x hasDerivation a"], "a c"),
        (["--collection", "t:c", "--deep"], [*MEMBERSHIP, *PAGE, *DETAIL, "x hasDerivation a"], "a c detail page"),
        (["--collection", "t:c", "--relationship", "Is Part Of"], PAGE, "a page"),
        (["--relationship", "isDerivationOf"], ["x hasDerivation a"], "x"),
    ],
)
def test_a_collection_or_relationship_narrows_the_export(library, tmp_path, options, expected, objects):
    run("export", tmp_path / "a.nt", "--format", "ntriples", *options)
    run("export", tmp_path / "rels", "--format", "rels", *options)

    assert stated((tmp_path / "a.nt").read_bytes()) == sorted(expected)
    assert list(read(tmp_path / "rels")) == [f"t_{name}-RELS-EXT.xml" for name in objects.split()]


def test_the_list_on_screen_is_exported_with_its_filter(library):
    assert stated(b"".join(download("ntriples", PairFilter("t:c", text="page")).chunks)) == PAGE


@pytest.mark.parametrize("format", FORMATS)
def test_text_stays_text_and_a_malformed_uri_does_not_spoil_the_file(store, out, format):
    store.state(
        Triple("t:a", f"{EX}p", Literal(AWKWARD)),
        Triple("t:a", "http://example.org/a b#p", "<no scheme|%>"),
        Triple("t:a", f"{EX}p", Literal("x", "", "en_GB")),
    )

    done = run("export", out, "--format", format)

    text, link, tagged = pyoxigraph.parse(out.read_bytes(), FORMATS[format])
    assert text.object.value == AWKWARD
    assert (link.predicate.value, link.object.value) == ("http://example.org/a%20b#p", f"{FEDORA}no%20scheme%7C%25")
    assert tagged.object.language == "en-gb"
    assert done.err.count("respelt") == 2


@pytest.mark.parametrize("format", ["rels", "foxml"])
def test_objects_made_here_come_back_with_their_statements_in_order(store, out, format):
    with forgotten():
        store.create("a", label=AWKWARD.strip(), dc={"title": [AWKWARD.strip()]})
        store.link("a hasPart z", "a hasPart t:b%2F")
        store.state(Triple("t:a", f"{EX}p", Literal(AWKWARD, "", "en")), "a/TN isDerivationOf t:a/OBJ")
        before = everything()
        assert run("export", out, "--format", format).status == 0

    assert ingest(out)["problems"] == []

    after = everything()
    assert {pid: found.triples for pid, found in after.items()} == {pid: old.triples for pid, old in before.items()}
    if format == "foxml":
        assert after["t:a"].record._replace(origin="") == before["t:a"].record


@pytest.fixture
def with_content(db, tmp_path):
    files = {
        "inline": linked("t:inline", "hasPart t:b", more=datastream("MODS", inline("<mods/>"))),
        "managed": linked("t:managed", more=datastream("OBJ", binary("bytes"), group="M")),
        "unreadable": foxml("t:unreadable", datastream("RELS-EXT", binary("<rdf"))),
        "whole": linked("t:whole", more=datastream("URL", located("https://example.org/a"), group="R")),
    }
    ingest(write(tmp_path / "in", files))


def test_foxml_that_would_lack_its_content_is_not_written(with_content, out):
    done = run("export", out, "--format", "foxml")

    assert (done.status, list(read(out))) == (1, ["t_whole.xml"])
    assert "t:inline: Not written, because the store does not hold its content: MODS." in done.err
    assert "Objects left out: 3. To keep their content, export with --source" in done.err
    assert read_foxml(read(out)["t_whole.xml"]).record == everything()["t:whole"].record


def test_the_loss_can_be_accepted_and_each_file_then_states_it(with_content, out):
    done = run("export", out, "--format", "foxml", "--without-content")

    assert (done.status, len(read(out))) == (0, 4)
    assert "t:managed: Written without this content: OBJ." in done.err
    assert b"<!-- This file lacks the content of these datastreams: OBJ. -->" in read(out)["t_managed.xml"]


def test_an_unreadable_datastream_is_not_passed_off_as_an_empty_one(with_content, out):
    done = run("export", out, "--format", "rels")

    assert "t_unreadable-RELS-EXT.xml" not in read(out)
    assert "t:unreadable: Its RELS-EXT is unreadable" in done.err


def test_a_download_is_a_zip_that_names_what_it_leaves_out(with_content):
    archive = zipfile.ZipFile(io.BytesIO(b"".join(download("foxml", PairFilter("")).chunks)))

    assert archive.namelist() == ["t_whole.xml", "READ-ME.txt"]
    assert b"t:managed: Not written" in archive.read("READ-ME.txt")


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["turtle", "--collection", "t:nothing"], 1, "There is no object t:nothing"),
        (["turtle", "--relationship", "hasParts"], 1, "hasParts"),
        (["turtle", "--deep"], 2, "only with --collection"),
        (["rels", "--source", "."], 2, "only with --format foxml"),
        (["foxml", "--source", "no/such/folder"], 1, "No such file"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(library, out, options, status, cause):
    done = run("export", out, "--format", *options)

    assert (done.status, out.exists()) == (status, False)
    assert cause in done.err


def test_a_folder_that_has_files_is_left_alone(library, out):
    write(out, {"t_a.xml": "mine"})

    assert "is not an empty folder" in run("export", out, "--format", "foxml").err
    assert "is a folder" in run("export", out, "--format", "turtle").err
    assert read(out) == {"t_a.xml": b"mine"}


def test_an_export_that_fails_leaves_the_earlier_file(library, out, monkeypatch):
    def full_disk(triples):
        yield from ["<a> <b> <c> .\n"] * 2_000
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(rdf._WRITERS, "turtle", full_disk)
    write(out, {"a.ttl": "earlier"})

    assert run("export", out / "a.ttl", "--format", "turtle") == (1, "", f"{out}/a.ttl: No space left on device")
    assert read(out) == {"a.ttl": b"earlier"}
