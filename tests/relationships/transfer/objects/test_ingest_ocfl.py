"""OCFL in each way that the migration to Fedora 6 writes it, and as Fedora 6 then changes it."""

import json

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.harness.object_forms import Original, migrated, ocfl
from rucore.formats.ntriples import read_ntriples
from rucore.formats.triples import Literal
from tests.relationships.transfer.objects.commands import counts, everything, ingest, problems, write, zipped
from tests.relationships.transfer.objects.twins import FOXML, NEW, essentials

ID, CONTAINER = "info:fedora/lib:7", "fcr-container.nt"
WHOLE = ("Map & <key>", "Inactive", ["Harbour map", "lib:7"], ["lib:maps", "lib:atlas"])
MEMBER = f"<{ID}> <info:fedora/fedora-system:def/relations-external#isMemberOf> <info:fedora/lib:%s> .\n"
DELETED = {".fcrepo/fcr-root.json": b'{"deleted": true}'}


@pytest.fixture
def load(db, tmp_path):
    """Gives the object's essentials, and the report's codes."""

    def run(states, identifier=ID):
        report = ingest(write(tmp_path / "ab" / "cd", ocfl(identifier, states)).parents[1])
        return essentials(everything()["lib:7"]), [code for _, _, code in problems(report)]

    return run


def history(foxml=FOXML, **options):
    return migrated(Original(foxml), **options)


def edited(state, old, new):
    assert old.encode() in state[CONTAINER]
    return state | {CONTAINER: state[CONTAINER].replace(old.encode(), new.encode(), 1)}


def without(state, *starts):
    return {path: data for path, data in state.items() if not path.removeprefix(".fcrepo/").startswith(starts)}


def test_an_early_migration_has_its_statements_only_in_the_kept_file(load):
    assert load(history(with_triples=False)) == (WHOLE, [])


@pytest.mark.parametrize("identifier", ["lib:7", "https://example.edu/rest/lib:7", "urn:ours:lib:7"])
def test_any_prefix_of_the_id_will_do(load, identifier):
    assert load(history(), identifier) == (WHOLE, [])


def test_plain_ocfl_has_no_headers_and_version_10_comes_after_9(load):
    states = [{path: data for path, data in state.items() if not path.startswith(".")} for state in history()]
    assert load([states[1]] * 9 + states[-1:]) == (WHOLE, [])


def test_what_fedora_6_has_changed_since_is_taken_and_told(load):
    states = history()
    moved = edited(edited(states[-1], MEMBER % "maps", MEMBER % "charts"), '"Harbour map"', '"Port map"')
    assert load([*states, moved]) == (
        (*WHOLE[:2], ["lib:7", "Port map"], ["lib:atlas", "lib:charts"]),
        ["ocfl-differs"] * 2,
    )


def test_a_link_added_to_an_early_migration_joins_the_kept_ones(load):
    states = history(with_triples=False)
    found, codes = load([*states, edited(states[-1], "", MEMBER % "charts")])
    assert (found[3], codes) == (["lib:maps", "lib:atlas", "lib:charts"], ["ocfl-differs"])


def test_where_the_two_never_agreed_the_kept_file_counts(load):
    assert load([edited(history()[-1], MEMBER % "maps", "")]) == (WHOLE, ["ocfl-differs"])


def test_the_triples_stand_in_for_documents_that_were_removed(load):
    states = history()
    found, codes = load([*states, without(states[-1], "RELS-EXT", "DC")])
    assert (found[:3], sorted(found[3]), codes) == (WHOLE[:3], ["lib:atlas", "lib:maps"], [])


def test_statements_that_were_removed_with_their_file_do_not_come_back(load):
    states = history(with_triples=False)
    assert load([*states, without(states[-1], "RELS-EXT")])[0][3] == []


def test_a_datastream_that_fedora_3_had_marked_deleted_counts_as_in_its_foxml(load):
    states = history(FOXML.replace(b'"RELS-EXT" STATE="A"', b'"RELS-EXT" STATE="D"'), with_triples=False)
    assert load([*states, without(states[-1], "RELS-EXT")]) == (WHOLE, ["deleted-datastream"])


@pytest.mark.parametrize("last", [DELETED, {}], ids=["fedora", "plain"])
def test_a_deleted_object_is_loaded_as_it_last_was_but_deleted(load, last):
    assert load([*history(), last]) == ((WHOLE[0], "Deleted", *WHOLE[2:]), [])


def test_a_deleted_object_with_no_history_erases_nothing_that_is_stored(db, tmp_path):
    ingest(write(tmp_path / "first", {"a.xml": FOXML}))
    report = ingest(write(tmp_path / "gone", ocfl(ID, [DELETED])), "--update")
    assert (essentials(everything()["lib:7"]), problems(report)[0][2]) == (
        (WHOLE[0], "Deleted", *WHOLE[2:]),
        "deleted-object",
    )


def test_datastreams_that_are_objects_of_their_own_are_joined(db, tmp_path):
    head = history(with_triples=False)[-1]
    write(tmp_path / "m", ocfl(ID, [without(head, "DC", "OBJ", "RELS-EXT")]))
    for folder, dsid in (("a", "RELS-EXT"), ("z", "DC")):
        write(tmp_path / folder, ocfl(f"{ID}/{dsid}", [{p: data for p, data in head.items() if p.startswith(dsid)}]))
    report = ingest(tmp_path)
    assert (counts(report), problems(report), essentials(everything()["lib:7"])) == ((1, 0, 0), [], WHOLE)
    assert problems(ingest(tmp_path / "a")) == [("error", "inventory.json", "not-found")]


@pytest.mark.parametrize(("identifier", "name"), [(ID, "FOXML"), ("ark:/1/2", "export/lib_7.xml")])
def test_foxml_that_is_kept_in_ocfl_is_read_in_its_last_version(load, identifier, name):
    assert load([{name: FOXML.replace(b"Inactive", b"Active")}, {name: FOXML}], identifier) == (WHOLE, [])


def test_an_unversioned_change_of_fedora_6_is_the_newest_state(db, tmp_path):
    states = history()
    files, newer = ocfl(ID, states[:-1]), ocfl(ID, states)
    head = "extensions/0005-mutable-head/head/"
    files |= {
        path.replace("v3/", head): data.replace(b"v3/", head.encode())
        for path, data in newer.items()
        if path.startswith("v3/")
    }
    ingest(write(tmp_path, {"all.zip": zipped(files)}))
    assert essentials(everything()["lib:7"]) == WHOLE


def with_inventory(change):
    files = ocfl(ID, history())
    return files | {"inventory.json": change(files["inventory.json"].decode())}


@pytest.mark.parametrize("packed", [False, True], ids=["folder", "zip"])
@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda text: text.replace("v3/content/RELS-EXT", "../outside"), "outside its object"),
        (lambda text: text.replace("v3/content/RELS-EXT", "/outside"), "outside its object"),
        (lambda text: text[:500], "not valid JSON"),
        (lambda text: text.replace('"head": "v3"', '"head": "v4"'), "head version"),
        (lambda text: json.dumps(json.loads(text) | {"manifest": []}), "damaged"),
    ],
)
def test_a_bad_inventory_is_one_error_and_no_old_version_is_loaded(db, tmp_path, change, said, packed):
    files = {f"in/{path}": data for path, data in with_inventory(change).items()}
    [problem] = ingest(write(tmp_path, {"all.zip": zipped(files)} if packed else files))["problems"]
    assert ("OCFL" in problem["detail"], said in problem["detail"], everything()) == (True, True, {})


def test_a_link_is_not_followed_out_of_the_object(db, tmp_path):
    folder = write(tmp_path / "in", ocfl(ID, history(with_triples=False)))
    (folder / "v3/content/RELS-EXT").unlink()
    (folder / "v3/content/RELS-EXT").symlink_to(write(tmp_path, {"outside": NEW}) / "outside")
    assert (problems(ingest(folder)), everything()["lib:7"].triples) == (
        [("error", "inventory.json", "unreadable")],
        [],
    )


def test_a_file_that_was_altered_is_told(db, tmp_path):
    files = ocfl(ID, history(with_triples=False)) | {"v3/content/RELS-EXT": NEW.replace("maps", "mops")}
    assert problems(ingest(write(tmp_path, files))) == [("warning", "inventory.json", "checksum")]


def test_a_resource_that_was_never_a_fedora_3_object_is_an_error(db, tmp_path):
    write(tmp_path, ocfl("info:fedora/books/one", [{CONTAINER: b'<info:fedora/books/one> <urn:p> "x" .'}]))
    assert "OCFL object has no PID" in ingest(tmp_path)["problems"][0]["detail"]


@given(st.text(st.characters(codec="utf-8")))
def test_any_text_is_read_as_two_other_writers_spell_it(text):
    graph = rdflib.Graph().add((rdflib.URIRef("urn:s"), rdflib.URIRef("urn:p"), rdflib.Literal(text, lang="cs")))
    for line in (graph.serialize(format="nt"), f"<urn:s> <urn:p> {json.dumps(text)}@cs ."):
        assert read_ntriples(line.encode(), "a") == [("urn:s", "urn:p", Literal(text, "", "cs"))]
