"""The OCFL objects among the files, in each of the ways that the migration to Fedora 6 can lay them out."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby

from relationships.transfer.ingest.catalogue import Catalogue
from relationships.transfer.ingest.entries import Entry
from relationships.transfer.ingest.packages import Package
from rucore.errors import Refusal
from rucore.formats.foxml import FedoraObject, read_foxml
from rucore.formats.foxml.reader import parse_large
from rucore.formats.ocfl import layout
from rucore.formats.ocfl.inventory import Inventory
from rucore.formats.ocfl.reader import is_fedoras, read_ocfl

_TABLE = "CREATE TABLE atomic (pid TEXT, dsid TEXT, source INTEGER, name TEXT, path BLOB, offset INTEGER, size INTEGER)"
# Fedora 6 keeps an object for the repository itself.
_REPOSITORY = "info:fedora"


class OcflObjects:
    def __init__(self, catalogue: Catalogue, now: datetime) -> None:
        self._catalogue, self._now = catalogue, now
        catalogue.database.execute(_TABLE)

    def read(self, package: Package, data: bytes | None) -> FedoraObject | list[Entry] | None:
        """The object; or if another program made it, its current files, which may be an export; or None for now."""
        inventory = Inventory(data or package.whole(package.main), package.read)
        name, copied_in = layout.name_of(inventory), inventory.last_with(layout.FOXML_COPY)
        if name and not name.dsid and copied_in is not None and inventory.last_with(layout.CONTAINER) is None:
            return self._from_copy(package, inventory, copied_in)
        if not name or not (name.dsid or is_fedoras(inventory)):
            return None if inventory.id == _REPOSITORY else _current_files(package, inventory)
        if not name.dsid and any(layout.datastreams_in(inventory, number) for number in range(len(inventory.states))):
            return read_ocfl(name.pid, inventory, [], self._now)
        # Each of its datastreams may be an OCFL object of its own, anywhere in the storage root.
        row = (*name, package.source, *package.main)
        self._catalogue.database.execute("INSERT INTO atomic VALUES (?, ?, ?, ?, ?, ?, ?)", row)
        return None

    def put_off(self) -> Iterator[tuple[str, dict[str, Package]]]:
        """Each PID with its OCFL objects by datastream. The object's own, under "", comes first."""
        rows = self._catalogue.database.execute("SELECT * FROM atomic ORDER BY pid, dsid, rowid DESC")
        for pid, files in groupby(rows, key=lambda row: row[0]):
            yield pid, {dsid: Package(self._catalogue, source, Entry(*rest)) for _, dsid, source, *rest in files}

    def joined(self, pid: str, packages: dict[str, Package]) -> FedoraObject:
        if "" not in packages:
            raise Refusal("not-found", f"This OCFL object is a datastream of {pid}, whose own is not among the files.")
        own, *apart = (Inventory(package.whole(package.main), package.read) for package in packages.values())
        return read_ocfl(pid, own, apart, self._now)

    def _from_copy(self, package: Package, inventory: Inventory, version: int) -> FedoraObject:
        entry = package.entry(inventory.stored_path(layout.FOXML_COPY, version) or layout.FOXML_COPY)
        if not entry:
            raise Refusal("not-found", "The OCFL inventory lists the object's FOXML, which is missing.")

        def find(name: str) -> bytes | None:
            dsid = [*name.split("+"), ""][1]
            last = inventory.last_with(dsid)
            return None if last is None else inventory.read(dsid, last)

        with entry.open(self._catalogue.spool) as stream:
            return read_foxml(parse_large(stream), now=self._now, find_content=find)


def _current_files(package: Package, inventory: Inventory) -> list[Entry]:
    stored = {inventory.stored_path(path, -1) for path in inventory.states[-1] if not path.endswith((".nt", ".json"))}
    return [entry for path in sorted(filter(None, stored)) if (entry := package.entry(path))]
