"""`export --format foxml --source`."""

import difflib

import pytest
from lxml import etree

from relationships.writes import links
from relationships.writes.edit import editing
from rucore.formats import xml_encoding
from rucore.formats.foxml import read_foxml
from tests.relationships.transfer.objects.commands import everything, forgotten, ingest, read, run, write, zipped
from tests.rucore.formats.samples import DAY, binary, datastream, dc, foxml, inline, linked, located, rels
from tests.stores import TESTER, triple

CONTENT = datastream("MODS", inline("<mods  a='1'>\n\t<!-- é -->&#233;</mods>")) + datastream("OBJ", binary("bytes"))


@pytest.fixture
def mend(store, tmp_path):
    """Loads files, acts, and exports them. Checks that the copies load with the store's statements."""

    def mend(files, act, *, source=""):
        folder = write(tmp_path / "in", files)
        with forgotten():
            ingest(folder)
            act()
            wanted = sorted(store.stated())
            done = run("export", tmp_path / "out", "--format", "foxml", "--source", folder / source)
        ingest(tmp_path / "out")
        assert (done.status, sorted(store.stated())) == (0, wanted), done.err
        assert read(folder) == {
            name: data if isinstance(data, bytes) else data.encode() for name, data in files.items()
        }
        return read(tmp_path / "out"), done.err

    return mend


def versions(data, dsid="RELS-EXT"):
    return etree.fromstring(data).findall(f"{{*}}datastream[@ID='{dsid}']/{{*}}datastreamVersion")


def test_a_changed_object_gains_a_version_and_keeps_every_other_line(store, mend, monkeypatch):
    monkeypatch.setattr(xml_encoding, "CHUNK_BYTES", 101)
    files = {"x/a": linked("t:a", "hasPart t:z", more=CONTENT), "b": foxml("t:b", CONTENT), "c": linked("t:c")}

    copies, said = mend(files, lambda: store.link("a hasPart b"))

    assert copies["c"] == files["c"].encode()
    assert [version.get("ID") for version in versions(copies["x/a"])] == ["RELS-EXT.0", "RELS-EXT.1"]
    assert [version.get("ID") for version in versions(copies["b"])] == ["RELS-EXT.0"]
    for name in ("x/a", "b"):
        steps = difflib.SequenceMatcher(None, files[name].split("\n"), copies[name].decode().split("\n")).get_opcodes()
        assert [step[0] for step in steps] == ["equal", "insert", "equal"]
    assert "Objects with a new RELS version: 2." in said


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").replace("\n", "\r\n").encode("latin-1"),
        lambda text: text.replace("xmlns:foxml", "xmlns").replace("foxml:", "").encode("utf-8-sig"),
        lambda text: text.replace(f' CREATED="{DAY}"', "").encode(),
        lambda text: text.replace(DAY, "2999-01-01T00:00:00.000Z").encode(),
    ],
    ids=["UTF-16", "Latin-1", "default namespace", "undated", "dated ahead"],
)
def test_the_new_version_is_current_however_the_original_was_saved(store, mend, save):
    original = save(linked("t:a", "<ex:p>é</ex:p>", label="Thèse"))

    copies, _ = mend({"a": original}, lambda: store.link("a hasPart b"))

    assert len(versions(copies["a"])) == 2
    assert etree.fromstring(copies["a"]).find(".//{*}property[2]").get("VALUE") == "Thèse"


def test_removing_the_last_statement_and_adding_to_rels_int(store, mend):
    def act():
        with editing(TESTER, "delete") as edit:
            links.delete(edit, triple("a hasPart z"))
        store.state("a/TN isDerivationOf t:a/OBJ")

    copies, _ = mend({"a": linked("t:a", "hasPart t:z")}, act)

    assert (len(versions(copies["a"])), len(versions(copies["a"], "RELS-INT"))) == (2, 1)


def test_a_managed_datastream_stays_managed_and_its_files_come_too(store, mend):
    streams = [datastream(dsid, located(f"t:a+{dsid}+{dsid}.0"), group="M") for dsid in ("DC", "RELS-EXT", "OBJ")]
    contents = {"d/t_a+DC+DC.0": dc("Letters"), "d/t_a+RELS-EXT+RELS-EXT.0": rels("t:a", "hasPart t:z")}

    copies, said = mend({"o/t_a": foxml("t:a", *streams), **contents}, lambda: store.link("a hasPart b"))

    assert set(copies) == {"o/t_a", *contents, "t_b.xml"}
    assert versions(copies["o/t_a"])[1].find("{*}binaryContent") is not None
    assert everything()["t:a"].record.dc_lists() == {"title": ["Letters"]}
    assert "managed content stays where it is" in said


def test_a_new_datastream_goes_before_the_disseminators_of_foxml_1_0(store, mend):
    old = foxml("t:a", CONTENT, '<foxml:disseminator ID="D"/>').replace(' VERSION="1.1"', "")

    copies, _ = mend({"a": old}, lambda: store.link("a hasPart b"))

    assert [child.get("ID") for child in etree.fromstring(copies["a"])][1:] == ["MODS", "OBJ", "RELS-EXT", "D"]


def test_an_archive_serves_as_the_source_and_no_copy_leaves_the_folder(store, mend):
    copies, _ = mend({"a.zip": zipped({"../../a": linked("t:a")})}, lambda: store.link("a hasPart b"), source="a.zip")

    assert set(copies) == {"a.zip/a", "t_b.xml"}


def test_all_that_the_copies_do_not_carry_is_said(db, tmp_path):
    unreadable = foxml("t:u", datastream("RELS-EXT", binary("<rdf")))
    ingest(write(tmp_path / "in", {"a": foxml("t:a", label="New"), "u": unreadable, "m": foxml("t:m", CONTENT)}))
    files = {
        "a": foxml("t:a", label="Old"),
        "u": unreadable,
        "extra": foxml("t:extra"),
        "bad.xml": "<digitalObject PID",
    }

    done = run("export", tmp_path / "out", "--format", "foxml", "--source", write(tmp_path / "source", files))

    assert (done.status, list(read(tmp_path / "out"))) == (1, ["a", "u"])
    assert read_foxml(read(tmp_path / "out")["a"]).record.label == "Old"
    assert "t:a: The copy keeps the original's label" in done.err
    assert "t:u: Its RELS-EXT is unreadable, so it is copied as it was." in done.err
    assert "t:m: Not written" in done.err
    assert "bad.xml: Not copied." in done.err
    assert "were not chosen, or are not in the store: 1." in done.err


def test_a_copy_whose_new_version_would_not_count_is_not_written(store, tmp_path):
    source = write(tmp_path / "in", {"a": linked("t:a").replace(f'CREATED="{DAY}"', 'CREATED="last week"')})
    ingest(source)
    store.state("a hasPart b")

    done = run("export", tmp_path / "out", "--format", "foxml", "--source", source)

    assert (done.status, read(tmp_path / "out")) == (1, {})
    assert "Check the dates of its versions" in done.err
