"""An invented library: a river town's oral histories, theses, a data set, a book and photographs."""

from itertools import count, cycle, islice

from relationships.store.styles import SEQUENCE_NUMBER, number_in
from relationships.writes import descriptions, links
from relationships.writes.edit import Edit
from rucore.formats.records import DatastreamInfo, Unreadable
from rucore.formats.triples import Literal, Triple

NARRATORS = [
    ("A ferry pilot", "river crossings"),
    ("A cannery forewoman", "the tomato season"),
    ("A lock keeper", "the canal"),
    ("A night-shift nurse", "the county hospital"),
    ("A brickyard union steward", "the strike of 1952"),
    ("A church organist", "music on Sundays"),
    ("A shad fisherman", "the spring run"),
    ("A one-room school teacher", "country schools"),
    ("A café owner", "the Portuguese quarter"),
    ("A railway signalman", "the last passenger train"),
    ("A volunteer firefighter", "the mill fire"),
    ("A silk weaver", "piece work"),
]
CLIPS = [
    ("Childhood by the river", "Swimming off the coal dock, and skating to school in hard winters."),
    ("The flood of 1955", "Rowing boats on Main Street, and the night the bridge was closed."),
    ("First wages", "What a week's pay bought, and who kept the envelope."),
    ("Rationing in wartime", "Victory gardens, sugar coupons and blackout drills."),
    ("Saturday dances", "The pavilion, the bands that came by train, and the walk home."),
    ("When the highway came", "Streets that were pulled down, and where the neighbours went."),
    ("Advice to the young", "What is worth keeping of the old town."),
]
THESES = [
    ("Sediment transport in a tidal river after dam removal", "Geology"),
    ("Oyster reef recovery in a brackish estuary", "Ecology"),
    ("Women's work in the canning industry, 1910–1960", "History"),
    ("Heat islands and street trees in small cities", "Geography"),
    ("Vowel change across three generations of a river town", "Linguistics"),
    ("Fatigue in riveted iron truss bridges", "Civil engineering"),
    ("Cranberry pollination by native bees", "Entomology"),
    ("Flood insurance and the price of houses", "Economics"),
]
SUPPLEMENTS = [
    ("Measurements", "text/csv"),
    ("Analysis scripts", "application/zip"),
    ("Field photographs", "application/zip"),
]
PLACES = ["Coal dock", "Swing bridge", "Canal lock", "Market square", "Silk mill", "Ferry landing", "Opera house"]
VIEWS = ["from the river", "in snow", "during the flood", "on a holiday", "under repair", "at dusk"]
STATIONS = ["Headwater weir", "Mill pond", "Swing bridge", "Ferry landing", "Salt marsh", "River mouth"]


class Library:
    def __init__(self, edit: Edit) -> None:
        self.edit = edit
        self._numbers = count(1)

    def stock(self) -> None:
        root = self._object("Alder River Digital Library", pid="library")
        special = self._collection("Special Collections", "special", root)
        scholarship = self._collection("University Scholarship", "scholarship", root)
        self._oral_histories(self._collection("Voices of the River: oral histories", "voices", special))
        self._book(self._collection("Rare books", "books", special))
        self._photographs(self._collection("Town photographs, 1890–1960", "photographs", special))
        self._theses(self._collection("Theses and dissertations", "theses", scholarship))
        self._data_set(self._collection("Research data", "data", scholarship))

    def damage(self) -> None:
        """What years of editing XML by hand leave behind, for the Health page to find."""
        for title in ("Grange hall picnic, 1921", "Ice harvest on the mill pond, 1908"):
            self._state(self._object(title, "image/tiff"), "isMemberOfCollection", "alder:photographs")
        self._state(self._object("Loose page from a lost ledger", "image/tiff"), "isPartOf", "alder:ledger")
        self._state("alder:voices", "hasCollectionMember", "alder:withdrawn")
        broken = self.edit.record(self._object("Survey map of the canal, 1834", "image/tiff"))
        text = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">\n  <rdf:Description rdf:about="info:'
        problem = "The XML stops in the middle of line 2."
        self.edit.put(broken, broken._replace(unreadable=(Unreadable("RELS-EXT", problem, text),)))

    def _oral_histories(self, collection: str) -> None:
        clips = cycle(CLIPS)
        for number, (narrator, topic) in enumerate(NARRATORS):
            year = str(1976 + number)
            video = self._object(f"{narrator} remembers {topic}", "video/mp4", date=year, type="MovingImage")
            self._link(video, "isMemberOfCollection", collection)
            self._link(video, "hasDerivation", self._object(f"Transcript: {topic}", "application/pdf", date=year))
            for place, (title, description) in enumerate(islice(clips, 3 + number % 4)):
                start = f"{2 + 7 * place:02}:{(17 * (number + place)) % 60:02}"
                self._link(video, "hasAnalytic", self._object(f"{title} (at {start})", description=description))

    def _theses(self, collection: str) -> None:
        for number, (title, subject) in enumerate(THESES):
            thesis = self._object(title, "application/pdf", subject=subject, date=str(2009 + number), type="Text")
            self._link(thesis, "isMemberOfCollection", collection)
            for name, mime_type in SUPPLEMENTS[: 1 + number % 3]:
                self._link(thesis, "hasSupplement", self._object(f"{name} ({subject.lower()} thesis)", mime_type))

    def _data_set(self, collection: str) -> None:
        data_set = self._object("Alder River water quality, 1998–2018", type="Dataset", subject="Hydrology")
        self._link(data_set, "isMemberOfCollection", collection)
        for number, station in enumerate(STATIONS, 1):
            readings = self._object(f"Readings at {station}", "text/csv", coverage=station)
            self._link(readings, "isConstituentOf", data_set)
            self.edit.insert(Triple(readings, number_in(data_set), Literal(str(number))))
        self._link(self._object("Codebook for the water readings", "application/pdf"), "isDescriptionOf", data_set)

    def _book(self, collection: str) -> None:
        book = self._object("A Pilot's Guide to the Alder River", date="1871", type="Text")
        self._link(book, "isMemberOfCollection", collection)
        for number in range(1, 49):
            page = self._object(f"Pilot's Guide, page {number}", "image/jp2")
            self._link(page, "isPartOf", book)
            self.edit.insert(Triple(page, SEQUENCE_NUMBER, Literal(str(number))))

    def _photographs(self, collection: str) -> None:
        for number, (place, view) in enumerate((place, view) for place in PLACES for view in VIEWS for _ in range(3)):
            year = str(1890 + (number * 11) % 70)
            photograph = self._object(f"{place} {view}, {year}", "image/tiff", date=year, coverage=place, type="Image")
            self._link(photograph, "isMemberOfCollection", collection)
            self._link(f"{photograph}/THUMB", "isDerivationOf", f"{photograph}/MASTER")

    def _collection(self, title: str, pid: str, parent: str) -> str:
        collection = self._object(title, pid=pid, type="Collection")
        self._link(collection, "isMemberOfCollection", parent)
        return collection

    def _object(self, title: str, mime_type: str = "", *, pid: str = "", **dc: str) -> str:
        pid = f"alder:{pid or next(self._numbers)}"
        elements = {name: [value] for name, value in {"title": title, **dc, "identifier": pid}.items()}
        record = self.edit.record(descriptions.create(self.edit, pid=pid, label=title, dc=elements))
        files = [("MASTER", "Original file", mime_type), ("THUMB", "Thumbnail", "image/jpeg")] if mime_type else []
        streams = [DatastreamInfo(dsid, record.created, f"{dsid}.0", label, kind, "M") for dsid, label, kind in files]
        self.edit.put(record, record._replace(datastreams=(*record.datastreams, *streams)))
        return pid

    def _link(self, subject: str, name: str, related: str) -> None:
        links.add(self.edit, Triple(subject, self.edit.registry.term(name).uri, related))

    def _state(self, subject: str, name: str, related: str) -> None:
        self.edit.insert(Triple(subject, self.edit.registry.term(name).uri, related))
