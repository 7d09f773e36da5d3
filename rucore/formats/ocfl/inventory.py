"""An OCFL object's files in each of its versions, found through `inventory.json`."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from rucore.errors import Refusal, quoted

INVENTORY = "inventory.json"
MARKERS = ("0=ocfl_object_1.0", "0=ocfl_object_1.1")
# With automatic versions off, Fedora 6 keeps the newest state here.
_MUTABLE_HEAD = f"extensions/0005-mutable-head/head/{INVENTORY}"

# Given a path below the object's folder, its bytes; None if there is no such file.
ReadPart = Callable[[str], bytes | None]


def is_inside(path: str) -> bool:
    return "\0" not in path and {"", ".", ".."}.isdisjoint(path.split("/"))


def as_json(data: bytes, name: str) -> dict[str, Any]:
    try:
        value = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise Refusal("invalid", f"This OCFL object's {name} is not valid JSON: {error}.") from None
    if not isinstance(value, dict):
        raise Refusal("invalid", f"This OCFL object's {name} is not a JSON object.")
    return value


class Inventory:
    """A version is told by its place in `states`, oldest first, so the head is -1."""

    def __init__(self, data: bytes, read_part: ReadPart) -> None:
        self._read_part = read_part
        # The files that do not match their digests.
        self.altered: set[str] = set()
        given = as_json(read_part(_MUTABLE_HEAD) or data, INVENTORY)
        try:
            self.id: str = given["id"].strip()
            self._algorithm = str(given.get("digestAlgorithm"))
            self._stored = {digest.lower(): paths[0] for digest, paths in given["manifest"].items()}
            versions, head = given["versions"], int(given["head"][1:])
            names = sorted((name for name in versions if int(name[1:]) <= head), key=lambda name: int(name[1:]))
            self.dates = [str(versions[name].get("created", "")) for name in names]
            # Each maps a logical path to a digest.
            self.states: list[dict[str, str]] = [
                {str(path): digest.lower() for digest, paths in versions[name]["state"].items() for path in paths}
                for name in names
            ]
            astray = [path for path in self._stored.values() if not is_inside(path)]
            is_whole = names[-1] == given["head"]
        except (LookupError, TypeError, ValueError, AttributeError):
            is_whole = False
        if not is_whole:
            raise Refusal("invalid", "This OCFL inventory lacks its id, manifest or head version, or is damaged.")
        if astray:
            raise Refusal("invalid", f"This OCFL inventory names {quoted(astray[0])}, which is outside its object.")

    def stored_path(self, path: str, version: int) -> str | None:
        return self._stored.get(self.states[version].get(path, ""))

    def read(self, path: str, version: int) -> bytes | None:
        """None if the version has no such file."""
        if not (digest := self.states[version].get(path)):
            return None
        stored = self._stored.get(digest)
        data = self._read_part(stored) if stored else None
        if data is None:
            raise Refusal("not-found", f"The OCFL inventory lists {quoted(stored or path, 200)}, which is missing.")
        if self._algorithm in ("sha256", "sha512") and hashlib.new(self._algorithm, data).hexdigest() != digest:
            self.altered.add(path)
        return data

    def last_with(self, path: str) -> int | None:
        return next((n for n in range(len(self.states) - 1, -1, -1) if path in self.states[n]), None)

    def written_in(self, path: str, version: int) -> int:
        """The version in which the file came to be as it is in this one."""
        version %= len(self.states)
        while version and self.states[version - 1].get(path) == self.states[version].get(path):
            version -= 1
        return version

    def as_of(self, date: str) -> int:
        """The last version made by then."""
        return max((number for number, made in enumerate(self.dates) if made[:19] <= date[:19]), default=0)
