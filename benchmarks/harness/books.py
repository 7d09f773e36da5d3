"""Books as Islandora stores them: four statements on each page, and none on the book."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from benchmarks.harness.library import Item
from benchmarks.harness.stores import ACTOR, Store
from relationships.store.planner import refresh_statistics
from relationships.writes.edit import editing
from rucore.database import sql
from rucore.formats.namespaces import ISLANDORA, MODEL, REL
from rucore.formats.records import Record
from rucore.formats.triples import Literal, Target, Triple

SHELF, LOOSE_PAGE = "isl:shelf", "isl:loose"
_MADE = datetime(2012, 1, 1, tzinfo=UTC)


def page(book: str, number: int) -> str:
    return f"{book}-{number}"


def stock(store: Store, books: Mapping[str, int]) -> Store:
    """Fill an empty store with one collection of these books, each with so many pages."""
    store.run("profile", "apply", "islandora")
    for batch in sql.chunks(_items(books), 5_000):
        with editing(ACTOR, "ingest") as edit:
            for item in batch:
                edit.load(*item)
    refresh_statistics()
    return store


def _items(books: Mapping[str, int]) -> Iterator[Item]:
    yield _item(SHELF, "Books", "collection")
    yield _item(LOOSE_PAGE, "A loose page", "page")
    for book, pages in books.items():
        yield _item(book, f"Annals {book}", "book", (f"{REL}isMemberOfCollection", SHELF))
        for number in range(1, pages + 1):
            links = [(f"{ISLANDORA}isPageOf", book), (f"{REL}isMemberOf", book)]
            numbers = [(ISLANDORA + name, Literal(str(number))) for name in ("isSequenceNumber", "isPageNumber")]
            yield _item(page(book, number), f"Page {number}", "page", *links, *numbers)


def _item(pid: str, label: str, model: str, *stated: tuple[str, Target]) -> Item:
    stated = ((f"{MODEL}hasModel", f"islandora:{model}CModel"), *stated)
    return Record(pid, _MADE, _MADE, label), [Triple(pid, *statement) for statement in stated]
