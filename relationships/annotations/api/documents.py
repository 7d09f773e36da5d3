"""Containers and pages as JSON-LD. They are put together as text, so that no annotation need be parsed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from relationships.annotations import listing
from relationships.annotations.listing import Item, Listing
from relationships.annotations.w3c import records
from relationships.annotations.w3c.checking import CONTEXT
from rucore import limits
from rucore.errors import Refusal
from rucore.formats.records import timestamp

_LDP_CONTEXT = "http://www.w3.org/ns/ldp.jsonld"


def address(base: str, resource: str, pid: str = "") -> str:
    """Of a container, or of an annotation in it. A PID's only character that a path must escape is `%`."""
    return f"{base}/{resource.replace('%', '%25')}/{pid.replace('%', '%25')}"


def page_of(base: str, fields: dict[str, Any], items: list[Item], *, iris: bool = False) -> str:
    texts = [
        f'"{address(base, resource, pid)}"' if iris else records.served(text, pid, address(base, resource, pid))
        for resource, pid, text in items
    ]
    return _with({"@context": CONTEXT, "type": "AnnotationPage"} | fields, "items", f"[{','.join(texts)}]")


def _with(fields: dict[str, Any], name: str, text: str) -> str:
    given = {name: value for name, value in fields.items() if value is not None}
    return f'{records.dumps(given)[:-1]},"{name}":{text}}}'


@dataclass
class Container:
    base: str
    resource: str
    label: str
    # The page size that was asked for, if one was.
    limit: int | None
    iris: bool

    def __post_init__(self) -> None:
        self.id, self.listing = address(self.base, self.resource), Listing.of_resource(self.resource)
        self.size = self.limit or limits.PAGE_ROWS.value
        self.total, self.modified = listing.summary(self.resource)

    def described(self, *, embed: bool) -> str:
        fields = {
            "@context": [CONTEXT, _LDP_CONTEXT],
            **self._summary,
            "type": ["BasicContainer", "AnnotationCollection"],
            "label": f"Annotations of {self.label or self.resource}",
        }
        if not self.total:
            return records.dumps(fields)
        last, rest = divmod(self.total - 1, self.size)
        fields["last"] = self._page_address(last, self.listing.cursor_back(None, rest + 1) if last else None)
        return _with(fields, "first", self.page(0, None) if embed else records.dumps(self._page_address(0, None)))

    def page(self, number: int, cursor: str | None) -> str:
        found = self.listing.page(cursor, self.size, skip=0 if cursor else number * self.size)
        if number and not cursor and not found.items:
            raise Refusal("not-found", f"This container has no page {number}. Its pages are counted from 0.")
        back = self.listing.cursor_back(cursor, self.size) if cursor and number > 1 else None
        fields = {
            "id": self._page_address(number, cursor),
            "partOf": self._summary,
            "startIndex": number * self.size,
            "prev": self._page_address(number - 1, back) if number else None,
            "next": found.next and self._page_address(number + 1, found.next),
        }
        return page_of(self.base, fields, found.items, iris=self.iris)

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return {"id": self.id, "total": self.total} | ({"modified": timestamp(self.modified)} if self.modified else {})

    def _page_address(self, number: int, cursor: str | None) -> str:
        asked = {"page": number, "iris": 1 if self.iris else None, "limit": self.limit, "cursor": cursor}
        return f"{self.id}?{urlencode({name: value for name, value in asked.items() if value is not None})}"
