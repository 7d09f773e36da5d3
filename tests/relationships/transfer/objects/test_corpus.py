"""Real objects from twenty repositories, against what an independent program read in them."""

import json
from collections import defaultdict

import pyoxigraph
import pytest

from rucore.formats.identifiers import document_of
from rucore.formats.namespaces import XSD
from tests.relationships.transfer.objects.commands import counts, everything, forgotten, ingest, read, run

# The start of the expected problem, and what the report must say of the file.
REPORTED = {
    "no PID": ("error", "no PID"),
    "invalid PID": ("error", "not a valid PID"),
    "not well-formed XML": ("error", "not well-formed at line"),
    "RELS-EXT subject does not match": ("error", "can only be about"),
    "RELS-EXT content not found": ("error", "was not found"),
    "RELS-EXT versions differ": ("warning", "share the newest date"),
    "RELS-INT datastream is marked deleted": ("warning", "marked deleted"),
}


@pytest.fixture
def folders(shared, db):
    """Each folder of the corpus, with what is expected of its files."""
    found = defaultdict(list)
    for line in (shared / "corpus/expected.jsonl").read_text().splitlines():
        expected = json.loads(line)
        found[shared / "corpus" / expected["file"].partition("/")[0]].append(expected)
    assert sum(map(len, found.values())) == 425
    return found


def rows(triples):
    return {tuple(triple.as_json().values()) for triple in triples}


def statements(objects):
    """Each document's statements, in order."""
    return {
        pid: sorted(found.triples, key=lambda triple: document_of(triple.subject))
        for pid, found in objects.items()
        if found.triples
    }


def test_each_folder_loads_as_expected_and_names_its_broken_files(folders):
    for folder, files in folders.items():
        with forgotten():
            report, stored = ingest(folder), everything()
            assert counts(ingest(folder, "--update")) == (0, 0, len(stored)), folder
        wanted, failing = defaultdict(set), set()
        for expected in files:
            path = str(folder.parent / expected["file"])
            level, cause = next((told for start, told in REPORTED.items() if is_like(expected, start)), (None, None))
            said = [p["detail"] for p in report["problems"] if (p["file"], p["level"]) == (path, level)]
            assert not expected["problem"] or any(cause in detail for detail in said), path
            if level == "error":
                failing.add(path)
            if level != "error" or is_like(expected, "RELS-EXT"):
                held = expected["rels_int"] + expected["rels_ext"] * (level != "error")
                wanted[expected["pid"]] |= set(map(tuple, held))
                record = stored[expected["pid"]].record
                assert (record.label, record.state) == (expected["label"] or "", expected["state"] or "Active"), path
        assert {pid: rows(found.triples) for pid, found in stored.items()} == wanted, folder
        assert {p["file"] for p in report["problems"] if p["level"] == "error"} == failing
        assert counts(report) == (len(wanted), 0, 0), folder


def is_like(expected, start):
    return (expected["problem"] or "").startswith(start)


def test_every_export_gives_back_the_same_statements(folders, tmp_path):
    exports = {
        "rels": ["rels"],
        "described": ["foxml", "--without-content"],
        "copied": ["foxml", "--source"],
        "ntriples": ["ntriples"],
        "turtle": ["turtle"],
    }
    for folder in folders:
        out = tmp_path / folder.name
        with forgotten():
            ingest(folder)
            stored = everything()
            for name, options in exports.items():
                done = run("export", out / name, "--format", *options, *[folder] * (name == "copied"))
                assert done.status == 0, done.err
        for name in ("rels", "described", "copied"):
            with forgotten():
                ingest(out / name)
                again = everything()
            assert statements(again) == statements(stored), out / name
            if name != "rels":
                assert described(again) == described(stored), out / name
        originals = read(folder)
        assert all(data == originals.get(name, data) for name, data in read(out / "copied").items())
        expected = rows(triple for found in stored.values() for triple in found.triples)
        for name, format in (("ntriples", pyoxigraph.RdfFormat.N_TRIPLES), ("turtle", pyoxigraph.RdfFormat.TURTLE)):
            assert {row_of(quad) for quad in pyoxigraph.parse(path=out / name, format=format)} == expected, out / name


def described(objects):
    return {pid: (found.record.label, found.record.state, found.record.dc) for pid, found in objects.items()}


def row_of(quad):
    is_literal = isinstance(quad.object, pyoxigraph.Literal)
    language = quad.object.language if is_literal else None
    is_typed = is_literal and not language and quad.object.datatype.value != f"{XSD}string"
    datatype = quad.object.datatype.value if is_typed else None
    return quad.subject.value, quad.predicate.value, quad.object.value, is_literal, datatype, language
