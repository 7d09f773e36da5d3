"""Where Fedora 6 keeps an object's parts among the logical paths of its OCFL object."""

import re
from typing import Any, NamedTuple

from rucore.formats.foxml.versions import READ
from rucore.formats.identifiers import is_datastream_id, normal_pid
from rucore.formats.namespaces import FEDORA
from rucore.formats.ntriples import UriTriple, read_ntriples
from rucore.formats.ocfl.inventory import Inventory, as_json

CONTAINER = "fcr-container.nt"
# With the tool's `--foxml-file`, this holds the object's whole FOXML in the first version.
FOXML_COPY = "FOXML"
_ROOT_HEADERS = ".fcrepo/fcr-root.json"
_DESCRIPTION = "~fcr-desc.nt"
_WITH_SUFFIX = re.compile(r"(.+)\.(?:xml|rdf|json|bin)")


class Name(NamedTuple):
    pid: str
    # Set where a datastream is an OCFL object of its own, as `--atomic-resources` makes it.
    dsid: str = ""


def name_of(inventory: Inventory) -> Name | None:
    """The ID is the PID, with any prefix that the migration was given, and maybe a datastream's ID."""
    *_, before, last = ["", *inventory.id.split("/")]
    if pid := normal_pid(last):
        return Name(pid)
    if (pid := normal_pid(before)) and is_datastream_id(last) and inventory.last_with(last) is not None:
        return Name(pid, last)
    # The triples name the object as Fedora 3 did, whatever the prefix.
    version = inventory.last_with(CONTAINER)
    for subject, _, _ in [] if version is None else triples_in(inventory, CONTAINER, version):
        if (pid := normal_pid(subject.removeprefix(FEDORA))) and inventory.id.endswith(pid):
            return Name(pid)
    return None


def triples_in(inventory: Inventory, path: str, version: int) -> list[UriTriple]:
    return read_ntriples(inventory.read(path, version) or b"", path)


def headers(inventory: Inventory, version: int, path: str = _ROOT_HEADERS) -> dict[str, Any]:
    data = inventory.read(path, version)
    return as_json(data, path) if data else {}


def has_content(state: dict[str, str]) -> bool:
    return any(not path.startswith(".fcrepo/") for path in state)


class File(NamedTuple):
    """A datastream in one version."""

    inventory: Inventory
    path: str
    version: int
    is_root: bool = False

    def content(self) -> bytes | None:
        return self.inventory.read(self.path, self.version)

    def headers(self) -> dict[str, Any]:
        return headers(self.inventory, self.version, _ROOT_HEADERS if self.is_root else f".fcrepo/{self.path}.json")

    def description(self) -> list[UriTriple]:
        return triples_in(self.inventory, self.path + _DESCRIPTION, self.version)

    def written_in(self) -> int:
        return self.inventory.written_in(self.path, self.version)


def datastreams_in(inventory: Inventory, version: int, *, is_root: bool = False) -> dict[str, File]:
    """One whose content is elsewhere on the web has a description only."""
    found = {}
    for logical in inventory.states[version]:
        path = logical.removesuffix(_DESCRIPTION)
        if "/" not in path and not path.endswith(".nt"):
            suffixed = _WITH_SUFFIX.fullmatch(path)
            found[suffixed[1] if suffixed and suffixed[1] in READ else path] = File(inventory, path, version, is_root)
    return found
