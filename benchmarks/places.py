"""Listing, appending and moving children over HTTP, as a parent grows; and the home page of a site of books."""

import json
from collections.abc import Iterator
from functools import partial

from django.urls import reverse

from benchmarks.harness import books, library
from benchmarks.harness.bench import Bench
from benchmarks.harness.client import Client
from benchmarks.harness.library import LARGE, SMALL
from benchmarks.harness.timing import Case, Result, compare

_THICK, _THIN, _SPARE = "isl:thick", "isl:thin", "isl:spare"


def run(bench: Bench) -> Iterator[Result]:
    client, many = bench.client(bench.library(1_000_000)), library.large_members(bench.size(1_000_000))
    # Dates have no index, which every write would pay for.
    for sort, at_most in (("order", 3), ("title", 3), ("date", None)):
        pages = (Case(partial(client.get, f"/api/objects/{pid}/children", sort=sort)) for pid in (LARGE, SMALL))
        yield compare(f"first page of children by {sort}, {many:,} against 100", *pages, at_most=at_most, rounds=30)
    pages = (Case(partial(client.get, reverse("contents", args=[pid]))) for pid in (LARGE, SMALL))
    yield compare(f"the Contents page, {many:,} against 100", *pages, at_most=3, rounds=20)

    thick, moved = bench.scaled(10_000, 100), bench.scaled(1_000, 100)
    sizes = {_THICK: thick, _THIN: 10, _SPARE: 10, "isl:many": moved, "isl:few": moved // 10}
    client = bench.client(books.stock(bench.empty_store(), sizes))
    appends = (_placing(client, book, [books.LOOSE_PAGE]) for book in (_THICK, _THIN))
    yield compare(f"append to {thick:,} pages against 10", *appends, at_most=2, rounds=50)
    moves = (
        _placing(client, _SPARE, [books.page(book, number + 1) for number in range(sizes[book])], book)
        for book in ("isl:many", "isl:few")
    )
    yield compare(f"move {moved:,} pages against {moved // 10:,}", *moves, at_most=12, rounds=5, warm_up=1)

    shelves = [{f"isl:{number}": 99 for number in range(count)} for count in (bench.scaled(1_000, 20), 10)]
    homes = (Case(partial(bench.client(books.stock(bench.empty_store(), some)).get, "/")) for some in shelves)
    yield compare(f"home page, {len(shelves[0]):,} books of 99 pages against 10", *homes, at_most=3, rounds=30)


def _placing(client: Client, parent: str, pids: list[str], origin: str = "") -> Case:
    changes = []

    def place() -> None:
        more = {"from": origin, "position": 7} if origin else {}
        changes.append(json.loads(client.post(f"/api/objects/{parent}/children", pids=pids, **more))["change"])

    return Case(place, after=lambda: client.post(f"/api/changes/{changes.pop()}/undo"))
