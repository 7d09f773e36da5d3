"""METS, Atom, Atom zip and bags give what the same object's FOXML gives. OCFL's own cases are in a file beside this."""

import json
from datetime import UTC, datetime

import pytest

from benchmarks.harness.object_forms import FORMS, Original, atom, dumped, mets
from relationships.transfer.ingest import reading
from rucore.formats.records import DcValue
from tests.relationships.transfer.objects.commands import counts, everything, ingest, problems, run, write, zipped
from tests.relationships.transfer.objects.twins import DC, FOXML, NEW, OLD, essentials, rels

WHOLE = [name for name in FORMS if name != "bag"]


def in_form(name, foxml=FOXML, stem="object"):
    return {stem + ending: data for ending, data in FORMS[name](Original(foxml)).items()}


def read(path):
    batches = reading.read([(path, "")], datetime(2030, 1, 1, tzinfo=UTC))
    return {found.object.record.pid: found for batch in batches for found in batch.found}


@pytest.mark.parametrize("name", WHOLE)
@pytest.mark.parametrize("packed", [False, True], ids=["folder", "zip"])
def test_each_form_gives_the_current_version_with_its_description(db, tmp_path, name, packed):
    report = ingest(write(tmp_path, {"all.zip": zipped(in_form(name))} if packed else in_form(name)))
    assert (counts(report), problems(report)) == ((1, 0, 0), [])
    assert essentials(everything()["lib:7"]) == (
        "Map & <key>",
        "Inactive",
        ["Harbour map", "lib:7"],
        ["lib:maps", "lib:atlas"],
    )
    assert everything()["lib:7"].record.owner == "R&D"


def test_the_corpus_reads_the_same_in_every_form(shared, tmp_path):
    twins = {}
    for folder in ("hull", "smithsonian", "kramerius-foxml", "stanford-argo", "migration-exported", "duke", "qucosa"):
        for pid, found in read(shared / "corpus" / folder).items():
            if found.entry.path and not found.problems:
                twins[pid] = found.object, (shared / "corpus" / folder / found.entry.name).read_bytes()
    assert len(twins) > 100
    for name in WHOLE:
        for number, (_, foxml) in enumerate(twins.values()):
            write(tmp_path / name, in_form(name, foxml, str(number)))
        got = read(tmp_path / name)
        for pid, (twin, _) in twins.items():
            ours = got[pid].object
            assert (ours.record[3:7], ours.triples, got[pid].problems) == (twin.record[3:7], twin.triples, ()), (
                name,
                pid,
            )


@pytest.mark.parametrize(
    ("case", "state"),
    [
        ("mets-export.xml", "Active"),
        ("atom-export.xml", "Active"),
        ("atom-export.zip", "Deleted"),
        ("ocfl", "Active"),
        ("bag", "Active"),
    ],
)
def test_the_shared_cases_load_whole(db, shared, case, state):
    assert problems(ingest(shared / "cases" / case)) == []
    assert essentials(everything()["lib:7"]) == (
        "Harbour survey map",
        state,
        ["Harbour survey map", "lib:7"],
        ["lib:maps"],
    )


@pytest.mark.parametrize("form", [mets, atom])
def test_a_large_file_is_streamed_to_the_same_result(tmp_path, monkeypatch, form):
    monkeypatch.setenv("RUCORE_MAX_XML_BYTES", str(4 * 2**20))
    large = FOXML.replace(b"QUJD", b"QUJD" * 2_400_000)
    [found] = read(write(tmp_path, {"large.xml": form(Original(large))})).values()
    assert essentials(found.object)[2:] == (["Harbour map", "lib:7"], ["lib:maps", "lib:atlas"])


def test_an_atom_zip_that_lacks_its_current_statements_never_gives_older_ones(db, tmp_path):
    parts = {}
    manifest = atom(Original(FOXML), parts)
    del parts["RELS-EXT.1.xml"]
    report = ingest(write(tmp_path, {"a.zip": zipped(parts | {"atommanifest.xml": manifest})}))
    assert (problems(report), everything()["lib:7"].triples) == ([("error", "atommanifest.xml", "unreadable")], [])


def test_an_atom_manifest_reads_nothing_outside_its_folder(db, tmp_path):
    manifest = atom(Original(FOXML), {}).replace("RELS-EXT.1.xml", "../outside.xml")
    report = ingest(write(tmp_path, {"in/atommanifest.xml": manifest, "outside.xml": NEW}) / "in")
    assert ("outside the object's own folder" in str(report), everything()["lib:7"].triples) == (True, [])


def test_other_mets_and_atom_are_passed_over(db, tmp_path):
    files = {
        "METS.xml": '<mets xmlns="http://www.loc.gov/METS/" OBJID="lib:7"><structMap/></mets>',
        "news.xml": '<feed xmlns="http://www.w3.org/2005/Atom"><id>urn:news</id></feed>',
    }
    report = ingest(write(tmp_path, files))
    assert (counts(report), problems(report), report["passed_over"]) == ((0, 0, 0), [], 2)


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("a.xml", mets(Original(FOXML)).replace('OBJID="lib:7"', ""), "METS object has no PID"),
        ("a.nt", "<info:fedora/lib:7> <urn:p> <urn:o> .", "N-Triples"),
        ("a.ttl", "@prefix fedora: <http://fedora.info/definitions/v4/repository#> .", "Fedora 4"),
        ("export", in_form("Atom zip")["object.zip"], "Atom zip"),
        ("a/0=ocfl_object_1.1", "ocfl_object_1.1", "inventory.json is missing"),
    ],
    ids=["mets", "triples", "fedora4", "zip", "ocfl"],
)
def test_an_object_that_cannot_be_read_is_an_error_that_names_its_form(db, tmp_path, name, content, named):
    [problem] = ingest(write(tmp_path, {name: content}))["problems"]
    assert (problem["level"], named in problem["detail"]) == ("error", True)


@pytest.mark.parametrize(
    ("rels_name", "dc_name"),
    [
        ("Bag-lib_N/data/RELS-EXT.rdf", "Bag-lib_N/data/DC.xml"),
        ("lib_N_RELS-EXT.rdf", "lib_N_DC.xml"),
        ("lib-N-rels_ext.xml", "lib-N-dc.xml"),
        ("RELS-EXT/lib_N.rdf", "DC/lib_N.xml"),
        ("N/RELS-EXT.3.xml", "N/DC1.0.xml"),
        ("N/Object Relationships.rdf", "N/Dublin Core Record.xml"),
    ],
)
def test_dublin_core_joins_the_statements_that_it_was_dumped_with(db, tmp_path, rels_name, dc_name):
    for n in "12":
        unnamed = DC.replace("Harbour map", f"Map {n}").replace("lib:7", "shelf 4")
        write(
            tmp_path,
            {rels_name.replace("N", n): rels("maps").replace("lib:7", f"lib:{n}"), dc_name.replace("N", n): unnamed},
        )
    assert problems(ingest(tmp_path)) == []
    assert {pid: found.record.label for pid, found in everything().items()} == {"lib:1": "Map 1", "lib:2": "Map 2"}


def test_dublin_core_with_any_name_is_matched_by_its_pid_and_never_to_another_object(db, tmp_path):
    files = {
        "a.rdf": NEW,
        "b.xml": DC,
        "x/c.rdf": NEW.replace("lib:7", "lib:8"),
        "x/d.xml": DC.replace("lib:7", "lib:9"),
    }
    assert ingest(write(tmp_path, files))["passed_over"] == 1
    assert {pid: found.record.label for pid, found in everything().items()} == {"lib:7": "Harbour map", "lib:8": ""}


def test_a_bag_with_no_statements_is_still_an_object(db, tmp_path):
    ingest(write(tmp_path, {"Bag-lib_7/data/DC.xml": DC}))
    assert essentials(everything()["lib:7"]) == ("Harbour map", "Active", ["Harbour map", "lib:7"], [])


@pytest.mark.parametrize(
    "names",
    [("RELS-EXT.9.xml", "RELS-EXT.10.xml"), ("RELS-EXT1.0.xml", "RELS-EXT.1.xml"), ("v1/RELS-EXT", "v2/RELS-EXT")],
)
def test_of_numbered_versions_the_highest_counts(db, tmp_path, names):
    report = ingest(write(tmp_path, dict(zip(names, (OLD, NEW), strict=True))))
    assert (essentials(everything()["lib:7"])[3], len(problems(report))) == (["lib:maps", "lib:atlas"], 1)


def test_a_bag_updates_only_what_it_holds(db, tmp_path):
    ingest(write(tmp_path / "first", {"a.xml": FOXML}))
    changed = {name: data.replace(b"Harbour", b"Port") for name, data in dumped(Original(FOXML)).items()}
    assert counts(ingest(write(tmp_path / "bag", changed), "--update")) == (0, 1, 0)
    record = everything()["lib:7"].record
    assert (record.label, record.state, record.dc[0]) == ("Map & <key>", "Inactive", DcValue("title", "Port map"))


def test_an_export_does_not_take_mets_for_an_original_that_it_can_mend(db, tmp_path):
    ingest(write(tmp_path / "in", in_form("METS")))
    run("export", tmp_path / "out", "--format", "foxml", "--source", tmp_path / "in", "--without-content")
    [copy] = (tmp_path / "out").rglob("*.xml")
    assert b"foxml:digitalObject" in copy.read_bytes()


def test_an_old_mets_object_keeps_its_type_and_its_disseminator(tmp_path):
    old = """<mets xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/TR/xlink"
    OBJID="lib:7" TYPE="FedoraObject">
    <structMap ID="S1"><div TYPE="lib:mech"><div TYPE="KEY"><fptr FILEID="DS1"/></div></div></structMap>
    <behaviorSec ID="DISS1" STATUS="I"><serviceBinding ID="DISS1.0" STRUCTID="S1" BTYPE="lib:def">
    <serviceBindMD x:href="lib:mech"/></serviceBinding></behaviorSec></mets>"""
    record = read(write(tmp_path, {"old.xml": old}))["lib:7"].object.record
    assert [value for _, value in record.properties] == ["FedoraObject", "info:fedora/lib:mech"]
    assert json.loads(record.texts[0].text) == [
        ["uses", "lib:def", "lib:mech", "Inactive", ""],
        ["binds", "lib:def", "KEY", "DS1"],
    ]
