"""Ingest of METS, Atom, Atom zip, OCFL and bags, against a bare parse of the same files, and its memory."""

import shutil
from collections.abc import Iterator

from benchmarks import ingest
from benchmarks.harness import foxml_files
from benchmarks.harness.bench import Bench
from benchmarks.harness.object_forms import FORMS, Original
from benchmarks.harness.timing import Result

# Every file is read, and parsed if it is XML or JSON. Nothing in the standard library parses N-Triples.
_BARE_PARSE = """
import json, os, sys, zipfile
from lxml import etree
def parse(name, data):
    if name.endswith(".json"):
        json.loads(data)
    elif data[:1] == b"<" and not name.endswith(".nt"):
        etree.fromstring(data)
for folder, _, names in os.walk(sys.argv[1]):
    for name in names:
        with open(f"{folder}/{name}", "rb") as file:
            if name.endswith(".zip"):
                archive = zipfile.ZipFile(file)
                for member in archive.namelist():
                    parse(member, archive.read(member))
            else:
                parse(name, file.read())
"""


def run(bench: Bench) -> Iterator[Result]:
    for name, form in FORMS.items():
        # An OCFL object has some forty files.
        size = bench.scaled(10_000 if name == "OCFL" else 30_000, 1_000)
        library, folder = bench.folder() / "foxml", bench.folder() / "files"
        foxml_files.write_library(library, size)
        for path in library.rglob("*.xml"):
            for ending, data in form(Original(path.read_bytes())).items():
                target = folder / path.parent.name / f"{path.stem}{ending}"
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(data)
        title = f"{size:,} objects as {name}"
        yield from ingest.against_parse(f"ingest of {title}", bench.empty_store(), folder, size, _BARE_PARSE)
        yield ingest.memory(title, bench.empty_store(), folder, size)
        shutil.rmtree(folder)
        shutil.rmtree(library)
