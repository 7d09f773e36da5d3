"""One side's whole view of an object."""

import json
from collections.abc import Collection
from typing import NamedTuple

from relationships.writes.restating import stored_objects
from rucore.formats.identifiers import document_of
from rucore.formats.records import Record
from rucore.formats.triples import Triple


class Copy(NamedTuple):
    record: Record
    triples: list[Triple]

    def document(self, dsid: str) -> list[Triple]:
        return [triple for triple in self.triples if document_of(triple.subject) == dsid]

    @property
    def unreadable(self) -> dict[str, str]:
        """The problem of each datastream that cannot be held as statements."""
        return {broken.dsid: broken.problem for broken in self.record.unreadable}

    def dumps(self) -> str:
        return json.dumps([self.record.as_json(), self.triples])

    @classmethod
    def loads(cls, text: str) -> "Copy":
        record, triples = json.loads(text)
        return cls(Record.from_json(record), [Triple.from_list(triple) for triple in triples])


def stored(pids: Collection[str]) -> dict[str, Copy]:
    return {pid: Copy(found.record, list(found.triples)) for pid, found in stored_objects(pids).items()}
