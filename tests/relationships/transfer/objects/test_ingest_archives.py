import bz2
import gzip
import io
import tarfile

import pytest

from tests.relationships.transfer.objects.commands import counts, everything, ingest, problems, read, write, zipped
from tests.rucore.formats.samples import datastream, foxml, linked, located, rels

FILES = {
    "store/objects/t_a": foxml("t:a", datastream("RELS-EXT", located("t:a+RELS-EXT+RELS-EXT.0"), group="M")),
    "store/thèse.xml": linked("t:b", "isPartOf t:a"),
    "store/z/t_a+RELS-EXT+RELS-EXT.0": rels("t:a", "hasPart t:b"),
    "store/scan.jpg": "JFIF",
    "__MACOSX/store/._thèse.xml": "\0\5",
}


def tarred(files, compression="", *headers):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=f"w:{compression}") as archive:
        for header in headers:
            archive.addfile(header)
        for name, content in files.items():
            content = content.encode() if isinstance(content, str) else content
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return data.getvalue()


PACKED = {
    "a.zip": zipped(FILES),
    "from-windows.ZIP": zipped({name.replace("/", "\\"): content for name, content in FILES.items()}),
    "a.tar": tarred(FILES),
    "a.tgz": tarred(FILES, "gz"),
    "a.tar.bz2": tarred(FILES, "bz2"),
    "a.tar.xz": tarred(FILES, "xz"),
    "nested.zip": zipped({"inner.tar.gz": tarred(FILES, "gz")}),
    "with no suffix": zipped(FILES),
}


@pytest.mark.parametrize("name", PACKED)
def test_an_archive_loads_as_its_folder_would(store, tmp_path, name):
    report = ingest(write(tmp_path, {name: PACKED[name]}) / name)

    assert (counts(report), report["passed_over"], problems(report)) == ((2, 0, 0), 2, [])
    assert store.stated() == ["a hasPart b", "b isPartOf a"]


def test_compressed_files_and_archives_in_a_folder_are_opened(db, tmp_path):
    files = {
        "a.xml.gz": gzip.compress(linked("t:a").encode()),
        "b.xml.bz2": bz2.compress(linked("t:b").encode()),
        "c.zip": zipped({"c.xml": linked("t:c"), "bad.xml": foxml("")}),
        "report.docx": zipped({"d.xml": linked("t:d")}),
    }

    report = ingest(write(tmp_path, files))

    assert sorted(everything()) == ["t:a", "t:b", "t:c"]
    assert [problem["file"] for problem in report["problems"]] == [f"{tmp_path}/c.zip/bad.xml"]


def test_no_member_is_written_or_followed_outside(db, tmp_path, monkeypatch):
    private = write(tmp_path / "private", {"p.xml": linked("t:private")})
    climbing = {"../up.xml": linked("t:up"), f"{tmp_path}/root.xml": linked("t:root"), "way/p.xml": linked("t:way")}
    links = []
    for name, kind, target in [("way", tarfile.SYMTYPE, private), ("hard.xml", tarfile.LNKTYPE, private / "p.xml")]:
        links.append(tarfile.TarInfo(name))
        links[-1].type, links[-1].linkname = kind, str(target)
    monkeypatch.chdir(write(tmp_path / "in", {"a.tar": tarred(climbing, "", *links), "b.zip": zipped(climbing)}))
    before = read(tmp_path)

    ingest(".")

    assert sorted(everything()) == ["t:root", "t:up", "t:way"]
    assert read(tmp_path) == before


BIG = {"first.xml": linked("t:first"), "zeros.xml": bytes(2_000_000)}
BOMBS = {
    "bomb.zip": zipped(BIG),
    "bomb.tgz": tarred(BIG, "gz"),
    "bomb.xml.gz": gzip.compress(bytes(2_000_000)),
    "in-parts.zip": zipped({f"{number}.zip": zipped({"a.xml": bytes(400_000)}) for number in range(3)}),
    "empty-files.tgz": tarred({f"{number}": "" for number in range(2_000)}, "gz"),
    "empty-files.zip": zipped({f"{number}": "" for number in range(2_000)}),
}


@pytest.mark.parametrize("name", BOMBS)
def test_an_archive_that_unpacks_to_too_much_is_refused_whole(db, tmp_path, monkeypatch, name):
    monkeypatch.setenv("RUCORE_MAX_UNPACKED_BYTES", "1000000")

    report = ingest(write(tmp_path, {name: BOMBS[name], "good.zip": zipped({"a.xml": linked("t:good")})}))

    assert problems(report) == [("error", name, "limit")]
    assert "RUCORE_MAX_UNPACKED_BYTES" in report["problems"][0]["detail"]
    assert list(everything()) == ["t:good"]


def test_a_zips_list_of_files_has_a_limit_of_its_own(db, tmp_path, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_ZIP_LISTING_BYTES", "50000")

    [problem] = ingest(write(tmp_path, {"a.zip": BOMBS["empty-files.zip"]}))["problems"]

    assert "RUCORE_MAX_ZIP_LISTING_BYTES" in problem["detail"]


@pytest.mark.parametrize("name", ["a.zip", "a.tgz"])
def test_an_error_page_saved_as_an_archive_is_an_error(db, tmp_path, name):
    page = b"<html>Not found</html>"

    [problem] = ingest(write(tmp_path, {name: gzip.compress(page) if name == "a.tgz" else page}))["problems"]

    assert "named as an archive, but is not one" in problem["detail"]


def test_a_member_gives_no_more_than_its_stated_size(db, tmp_path):
    lying = zipped({"a.xml": bytes(2_000_000)}).replace((2_000_000).to_bytes(4, "little"), (9).to_bytes(4, "little"))

    [problem] = ingest(write(tmp_path, {"a.zip": lying}))["problems"]

    assert "cannot be unpacked: Bad CRC" in problem["detail"]


def test_archives_are_opened_only_so_deep(db, tmp_path):
    data = zipped({"a.xml": linked("t:a")})
    for _ in range(3):
        data = zipped({"again.zip": data})

    assert problems(ingest(write(tmp_path, {"a.zip": data}))) == [("error", "again.zip", "limit")]


def test_a_password_is_named_as_the_cause(db, tmp_path):
    data = bytearray(zipped({"a.xml": linked("t:a")}))
    data[data.index(b"PK\1\2") + 8] |= 1

    [problem] = ingest(write(tmp_path, {"a.zip": bytes(data)}))["problems"]

    assert "protected by a password" in problem["detail"]


@pytest.mark.parametrize("name", ["a.zip", "a.tar", "a.tgz", "a.tar.bz2", "a.tar.xz"])
def test_a_damaged_archive_never_passes_for_a_whole_one(db, tmp_path, name):
    whole = PACKED[name]
    places = range(0, len(whole.rstrip(b"\0")), len(whole) // 60)
    cut = [whole[:place] for place in places]
    flipped = [whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :] for place in places]

    # A plain tar has no checksum of its files.
    for number, data in enumerate(cut if name == "a.tar" else cut + flipped):
        report = ingest(write(tmp_path, {name: data}), "--dry-run")

        assert report["problems"] or report["created"] == 2, number
