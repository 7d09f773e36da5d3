import os

import pytest

from relationships.models import Change
from relationships.transfer.ingest import reading
from relationships.transfer.ingest.run import ingest as ingest_as
from rucore.access.actors import Actor
from rucore.errors import Refusal
from rucore.objects import storage
from tests.relationships.transfer.objects.commands import counts, everything, forgotten, ingest, problems, run, write
from tests.rucore.formats.samples import LATER, binary, datastream, dc, foxml, inline, linked, located, rdf, rels


def test_objects_are_loaded_as_found_with_no_inverse_invented(store, tmp_path):
    files = {"a": linked("t:a", "hasPart t:z", "hasPart t:b", label="Whole"), "deep/er/b.txt": linked("t:b")}

    done = run("ingest", write(tmp_path, files), "--note", "first load")

    assert done == (0, "Objects: 2 created, 0 updated, 0 unchanged.\n", "")
    assert store.stated() == ["a hasPart z", "a hasPart b"]
    assert storage.load_one("t:a").modified.year == 2021
    assert list(Change.objects.values_list("action", "note")) == [("ingest", "first load")]


def test_a_bad_file_is_named_and_the_rest_still_load(store, tmp_path):
    files = {
        "cut.xml": linked("t:cut")[:-40],
        "empty.xml": "",
        "good.xml": linked("t:good", "hasPart t:b"),
        "no-pid.xml": foxml(""),
        "no-subject.xml": rels("t:a", "hasPart t:b").replace("info:fedora/t:a", "t:a"),
        "store/2015/0430/16/01/t_zeroed": b"\0" * 100,
        "two.xml": rdf('<rdf:Description rdf:about="info:fedora/t:a"/><rdf:Description rdf:about="info:fedora/t:b"/>'),
    }
    (write(tmp_path, files) / "lost.xml").symlink_to("nowhere")

    report = ingest(tmp_path, tmp_path / "absent")

    assert store.stated() == ["good hasPart b"]
    assert counts(report) == (1, 0, 0)
    causes = {
        "lost.xml": "No such file",
        "absent": "No such file",
        "cut.xml": "not well-formed at line",
        "empty.xml": "is empty",
        "no-pid.xml": "no PID",
        "no-subject.xml": "no PID",
        "t_zeroed": "does not begin as XML",
        "two.xml": "about one object",
    }
    assert [(level, name) for level, name, _ in problems(report)] == [("error", name) for name in causes]
    assert all(cause in p["detail"] for cause, p in zip(causes.values(), report["problems"], strict=True))


def test_other_files_are_passed_over_and_counted(store, tmp_path):
    files = {
        "scan.jpg": b"\xff\xd8\xff\xe0",
        "read_me": "Notes",
        "mods.xml": "<mods/>",
        "._a.xml": b"\0\5\x16\7",
        "terms.rdf": rdf('<rdf:Property rdf:about="info:fedora/fedora-system:def/relations-external#hasPart"/>'),
        ".svn/pristine/a.svn-base": linked("t:old"),
    }
    os.mkfifo(write(tmp_path, files) / "pipe")
    (tmp_path / "circle").symlink_to(tmp_path)

    done = run("ingest", tmp_path)

    assert (done.status, store.changes()) == (0, 0)
    assert "6 other files passed over" in done.out
    assert "No FOXML or RELS file was found" in done.err


def test_a_name_that_is_not_text_is_still_reported(db, tmp_path):
    write(tmp_path, {os.fsdecode(b"caf\xe9\x1b.xml"): "", os.fsdecode(b"th\xe8se.xml"): linked("t:a")})

    report = ingest(tmp_path)

    assert (counts(report), problems(report)) == ((1, 0, 0), [("error", "caf\\udce9\\x1b.xml", "invalid")])


SAVED_AS = {
    "with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "UTF-16, still declared UTF-8": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16-be"),
    "a code page": lambda text: text.replace('"UTF-8"', "'windows-1252'").encode("cp1252"),
    "character references": lambda text: text.encode("ascii", "xmlcharrefreplace"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "one line": lambda text: text.replace(">\n", ">"),
    "indented": lambda text: text.replace("\n<", "\n\n\t  <"),
    "no declaration": lambda text: text.partition("\n")[2],
    "a prolog": lambda text: text.replace("\n", '<?xml-stylesheet href="a"?><!-- <b> --><!DOCTYPE c [ ]>', 1),
    "a default namespace": lambda text: text.replace("xmlns:foxml", "xmlns").replace("foxml:", ""),
}


@pytest.mark.parametrize("streamed", [False, True])
def test_a_file_gives_the_same_object_however_it_was_saved(db, tmp_path, monkeypatch, streamed):
    more = datastream("DC", inline(dc("Café"))) + datastream("RELS-INT", binary(rels("t:a/TN", "<ex:p>é</ex:p>")))
    text = linked("t:a", "hasPart t:b", "<ex:p>“é”</ex:p>", label="Thèse", more=more)
    with forgotten():
        ingest(write(tmp_path, {"a": text}))
        clean = everything()
    if streamed:
        monkeypatch.setattr(reading, "_WHOLE_FILE_BYTES", 100)

    assert (clean["t:a"].record.label, len(clean["t:a"].triples)) == ("Thèse", 3)
    for way, save in SAVED_AS.items():
        with forgotten():
            assert problems(ingest(write(tmp_path, {"a": save(text)}))) == [], way
            assert everything() == clean, way


def managed(pid):
    return foxml(
        pid,
        datastream("DC", located(f"{pid}+DC+DC.0"), group="M"),
        datastream(
            "RELS-EXT", located(f"{pid}+RELS-EXT+RELS-EXT.0"), (located(f"{pid}+RELS-EXT+RELS-EXT.1"), LATER), group="M"
        ),
    )


@pytest.mark.parametrize(
    ("object_file", "version_file"),
    [
        (
            "objectStore/3d/info%3Afedora%2Ft%3Aa%5Fb%252F%2E",
            "datastreamStore/a2/info%3Afedora%2Ft%3Aa%5Fb%252F.%2F{0}%2F{0}.{1}",
        ),
        ("objects/2015/0430/16/01/t_a_b%2F%", "z-datastreams/2015/0430/16/02/t_a_b%2F%+{0}+{0}.{1}"),
    ],
    ids=["akubra", "legacy"],
)
def test_a_stores_managed_content_is_found_and_is_no_object_itself(store, tmp_path, object_file, version_file):
    pid = "t:a_b%2F."
    files = {
        object_file: managed(pid),
        version_file.format("DC", 0): dc("Letters"),
        version_file.format("RELS-EXT", 0): rels(pid, "hasPart t:old"),
        version_file.format("RELS-EXT", 1): rels(pid, "hasPart t:new"),
        version_file.format("BACKUP", 0): linked("t:inner"),
    }

    report = ingest(write(tmp_path, files))

    assert (counts(report), report["passed_over"], problems(report)) == ((1, 0, 0), 4, [])
    assert store.stated() == ["a_b%2F. hasPart new"]
    assert storage.load_one(pid).dc_lists() == {"title": ["Letters"]}


def test_missing_content_makes_a_datastream_unreadable_until_an_update_brings_it(store, tmp_path):
    objects = write(tmp_path / "objects", {"t_a": managed("t:a")})
    contents = {"t_a+DC+DC.0": dc("Letters"), "t_a+RELS-EXT+RELS-EXT.1": rels("t:a", "hasPart t:b")}

    assert problems(ingest(objects)) == [("error", "t_a", "unreadable"), ("warning", "t_a", "dc-unread")]
    with pytest.raises(Refusal) as refused:
        store.link("a hasPart c")
    assert refused.value.code == "unreadable"

    assert counts(ingest(objects, write(tmp_path / "datastreams", contents), "--update")) == (0, 1, 0)
    assert store.stated() == ["a hasPart b"]
    assert storage.load_one("t:a").dc_lists() == {"title": ["Letters"]}
    assert storage.load_one("t:a").unreadable == ()


def test_bare_files_of_one_pid_make_one_object_and_foxml_wins_over_them(store, tmp_path):
    files = {
        "1.xml": rels("t:a/TN", "isDerivationOf t:a/OBJ"),
        "2.xml": rels("t:b", "hasPart t:bare"),
        "3.xml": linked("t:b", "hasPart t:full"),
        "4.xml": rels("t:a", "hasPart t:b"),
    }

    report = ingest(write(tmp_path, files))

    assert (counts(report), problems(report)) == ((2, 0, 0), [("warning", "2.xml", "duplicate")])
    assert store.stated() == ["a hasPart b", "a/TN isDerivationOf a/OBJ", "b hasPart full"]


def test_a_damaged_bare_file_that_names_its_object_loads_as_unreadable(store, tmp_path):
    cut = rels("t:a", "hasPart t:b", "hasPart t:c")[:-50]
    files = {
        "cut.xml": cut,
        "entity.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "cut.xml">]>' + rels("t:b", "<ex:p>&e;</ex:p>"),
        "latin.xml": rels("t:c", "<ex:p>é</ex:p>").encode("latin-1"),
        "nameless.xml": cut[: cut.index("t:a")],
    }

    report = ingest(write(tmp_path, files))

    assert [code for _, _, code in problems(report)] == ["invalid", "invalid", "invalid", "unreadable"]
    assert (list(everything()), store.stated()) == (["t:a"], [])
    assert [broken.text for broken in storage.load_one("t:a").unreadable] == [cut]


@pytest.mark.parametrize("document", [linked, rels])
def test_the_first_file_with_a_pid_counts_and_one_that_differs_is_named(store, tmp_path, document):
    first, other = document("t:a", "hasPart t:b"), document("t:a", "hasPart t:c")

    report = ingest(write(tmp_path, {"1.xml": first, "2.xml": first, "3.xml": other}))

    assert (counts(report), problems(report)) == ((1, 0, 2), [("warning", "3.xml", "duplicate")])
    assert store.stated() == ["a hasPart b"]


def test_a_stored_object_is_left_alone_with_a_warning_if_its_file_differs(store, tmp_path):
    ingest(write(tmp_path, {"a.xml": linked("t:a", "hasPart t:b"), "b.xml": linked("t:b")}))

    report = ingest(write(tmp_path, {"a.xml": linked("t:a", "hasPart t:c", label="New")}))

    assert (counts(report), problems(report)) == ((0, 0, 2), [("warning", "a.xml", "exists")])
    assert "(label, Dublin Core, RELS-EXT)" in report["problems"][0]["detail"]
    assert (store.stated(), store.changes()) == (["a hasPart b"], 1)


def test_a_dry_run_reports_the_same_and_saves_nothing(store, tmp_path):
    write(tmp_path, {"a.xml": linked("t:a", "hasPart t:a"), "b.xml": foxml(""), "c.xml": rels("t:c")})

    preview = ingest(tmp_path, "--dry-run")

    assert (everything(), store.changes()) == ({}, 0)
    assert preview == ingest(tmp_path) | {"changes": []}


def test_a_document_over_the_limit_is_refused_by_name(store, tmp_path, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_XML_BYTES", "1000")
    parts = ["hasPart t:c"] * 50
    files = {"bare.xml": rels("t:b", *parts), "t_a": managed("t:a"), "t_a+RELS-EXT+RELS-EXT.1": rels("t:a", *parts)}

    report = ingest(write(tmp_path, files | {"t_a+DC+DC.0": dc("A")}))

    assert problems(report) == [("error", "bare.xml", "limit"), ("error", "t_a", "unreadable")]
    assert all("RUCORE_MAX_XML_BYTES" in problem["detail"] for problem in report["problems"])


def test_odd_values_fit_in_the_database(db, tmp_path):
    text = foxml(
        "t:a",
        datastream("é" * 255, (located("x"), "0001-01-01T00:00:00.000Z"), group="?"),
        datastream("B", (located("x"), "9999-12-31T23:59:59.999Z")).replace(" MIME", f' SIZE="{"9" * 30}" MIME'),
        datastream("DC", inline(dc(" ".join(f"w{number}" for number in range(200_000))))),
        datastream("RELS-EXT", binary("\0\\N\t<")),
        label="\\N&#9;&#10;%s" + "x" * 10_000,
    )

    assert counts(ingest(write(tmp_path, {"a.xml": text}))) == (1, 0, 0)
    assert counts(ingest(tmp_path, "--update")) == (0, 0, 1)
    assert [stream.created.year for stream in storage.load_one("t:a").datastreams[:2]] == [1, 9999]


def test_ingest_needs_the_right(db, tmp_path):
    with pytest.raises(Refusal) as refused:
        ingest_as([tmp_path], Actor("app", "key", frozenset({"add", "get"})))

    assert refused.value.code == "forbidden"
