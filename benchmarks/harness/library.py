"""An invented library of any size, the same on every run.

A library of N objects has the landmarks named below. The rest is theses with supplements, paged books and
photographs, in nested collections; as in real repositories, most of their links are held by one half only.
"""

import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import accumulate, count, islice, product

from rucore.formats.namespaces import ISLANDORA, MODEL, REL, RUCORE, XSD
from rucore.formats.records import DatastreamInfo, DcValue, Record, new_datastream
from rucore.formats.triples import Literal, Target, Triple

Item = tuple[Record, list[Triple]]

SMALLEST = 1_000
# Collections of N/10 and of 100 recordings. Each holds a statement for every member, and so does the member.
LARGE, SMALL = "lib:large", "lib:small"
SMALL_MEMBERS = 100
# A collection like those, with exactly 10 statements.
TINY = "lib:tiny"
# An object that nothing links to.
SPARE = "lib:spare"
# Every recording has one annotation; 20 recordings, spread through each of LARGE and SMALL, have a derivation.
COMMON, RARE = f"{RUCORE}hasAnalytic", f"{REL}hasDerivation"
RARE_PAIRS = 20
# In the label of every recording, and of those that have a derivation.
COMMON_WORD, RARE_WORD = "interview", "zeppelin"
# The top of the other collections, which have SHELF members each.
ROOT = "lib:root"
SHELF = 500

_START = datetime(2012, 1, 1, tzinfo=UTC)
_SYLLABLES = [consonant + vowel for consonant in "bdglmnrstv" for vowel in "aeo"]
_WORDS = ["".join(parts) for parts in product(_SYLLABLES, repeat=3)]
random.Random(0).shuffle(_WORDS)
# Zipf's law: a few words are everywhere, and most are rare.
_WEIGHTS = list(accumulate(1 / rank for rank in range(1, len(_WORDS) + 1)))


def large_members(size: int) -> int:
    return size // 10


def member(collection: str, number: int) -> str:
    """The PID of a recording in LARGE, SMALL or TINY, counted from 0."""
    return f"{collection}-{number}"


def items(size: int) -> Iterator[Item]:
    """Exactly `size` objects, each with its statements. The last few may point at objects that are cut off."""
    return islice(_Library().items(size), size)


class _Library:
    def __init__(self) -> None:
        self.random = random.Random(1)
        self.numbers = count(1)

    def items(self, size: int) -> Iterator[Item]:
        yield self._item(SPARE, "Photograph", "image")
        yield self._item(ROOT, "Library", "collection")
        for model in ("collection", "image", "video", "annotation", "thesis", "file", "book", "page"):
            yield self._record(f"model:{model}", f"Content model for {model}", "text/xml"), []
        yield from self._recordings(TINY, 9, derivations=0)
        yield from self._recordings(SMALL, SMALL_MEMBERS, RARE_PAIRS)
        yield from self._recordings(LARGE, large_members(size), RARE_PAIRS)
        for number in count():
            department, shelf = f"lib:department-{number // 20}", f"lib:shelf-{number}"
            if number % 20 == 0:
                yield self._item(department, "Department", "collection", (f"{REL}isMemberOfCollection", ROOT))
            yield self._item(shelf, "Papers", "collection", (f"{REL}isMemberOfCollection", department))
            for make in self.random.choices([self._photograph, self._thesis, self._book], [14, 5, 1], k=SHELF):
                yield from make((f"{REL}isMemberOfCollection", shelf))

    def _recordings(self, collection: str, members: int, derivations: int) -> Iterator[Item]:
        pids = [member(collection, number) for number in range(members)]
        derived = {pids[number * members // derivations] for number in range(derivations)}
        yield self._item(
            collection, "Oral histories", "collection", *[(f"{REL}hasCollectionMember", pid) for pid in pids]
        )
        for pid in pids:
            clip, copy = self._pid(), self._pid()
            links = [(f"{REL}isMemberOfCollection", collection), (COMMON, clip)]
            if pid in derived:
                yield self._item(pid, f"{COMMON_WORD.title()} on the {RARE_WORD}", "video", *links, (RARE, copy))
                yield self._item(copy, "Access copy", "file", (f"{REL}isDerivationOf", pid))
            else:
                yield self._item(pid, f"{COMMON_WORD.title()} with", "video", *links)
            yield self._item(clip, "Clip", "annotation", (f"{RUCORE}isAnalytic", pid))

    def _photograph(self, shelved: tuple[str, str]) -> Iterator[Item]:
        pid = self._pid()
        record, triples = self._item(pid, "Photograph", "image", shelved)
        width = Literal(str(self.random.randrange(800, 6000)))
        yield record, [*triples, Triple(f"{pid}/OBJ", f"{ISLANDORA}width", width)]

    def _thesis(self, shelved: tuple[str, str]) -> Iterator[Item]:
        pid, files = self._pid(), [self._pid() for _ in range(self.random.randrange(4))]
        yield self._item(pid, "Thesis on", "thesis", shelved, *[(f"{RUCORE}hasSupplement", file) for file in files])
        for file in files:
            yield self._item(file, "Appendix", "file", (f"{RUCORE}isSupplementOf", pid))

    def _book(self, shelved: tuple[str, str]) -> Iterator[Item]:
        pid = self._pid()
        yield self._item(pid, "History of", "book", shelved)
        for page in range(1, self.random.randrange(10, 60)):
            place = (f"{ISLANDORA}isSequenceNumber", Literal(str(page), f"{XSD}int"))
            yield self._item(self._pid(), f"Page {page}", "page", (f"{REL}isPartOf", pid), place)

    def _pid(self) -> str:
        return f"lib:{next(self.numbers)}"

    def _item(self, pid: str, kind: str, model: str, *links: tuple[str, Target]) -> Item:
        record = self._record(pid, f"{kind} {self._words(3).title()}", "application/octet-stream")
        return record, [Triple(pid, *link) for link in [(f"{MODEL}hasModel", f"model:{model}"), *links]]

    def _record(self, pid: str, label: str, mime_type: str) -> Record:
        made = _START + timedelta(seconds=self.random.randrange(300_000_000))
        dc = (
            DcValue("title", label),
            DcValue("creator", self._words(2).title()),
            DcValue("description", f"{self._words(12).capitalize()}."),
            DcValue("date", str(self.random.randrange(1850, 2012))),
            DcValue("identifier", pid),
        )
        content = DatastreamInfo(
            "OBJ",
            made,
            "OBJ.0",
            "Master",
            mime_type,
            "M",
            size=self.random.randrange(10**8),
            location=f"{pid}+OBJ+OBJ.0",
        )
        streams = (new_datastream("DC", made), new_datastream("RELS-EXT", made), content)
        return Record(pid, made, made, label, "library", dc=dc, datastreams=streams, origin="foxml-1.1")

    def _words(self, number: int) -> str:
        return " ".join(self.random.choices(_WORDS, cum_weights=_WEIGHTS, k=number))
