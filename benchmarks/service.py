"""The service over HTTP: against a bare view, and as objects, collections and the store grow."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.harness import library
from benchmarks.harness.bare.views import BareRow
from benchmarks.harness.bench import Bench
from benchmarks.harness.client import Client
from benchmarks.harness.library import COMMON, LARGE, RARE, SMALL, SPARE, TINY
from benchmarks.harness.timing import Case, Result, compare

Maker = Callable[[Client, str], Case]


def run(bench: Bench) -> Iterator[Result]:
    yield from _against_a_bare_view(bench)
    large, small = bench.client(bench.library(1_000_000)), bench.client(bench.library(10_000))
    many = f"{library.large_members(bench.size(1_000_000)):,}"
    for name, make in _ON_AN_OBJECT.items():
        cases = make(large, LARGE), make(large, TINY)
        yield compare(f"{name}, object with {many} statements against 10", *cases, at_most=1.2, rounds=300)
    for name, make in _ON_A_COLLECTION.items():
        cases = make(large, LARGE), make(large, SMALL)
        yield compare(f"{name}, collection of {many} against 100", *cases, at_most=3)
    stores = f"store of {bench.size(1_000_000):,} against {bench.size(10_000):,}"
    for makers, least in ((_ON_AN_OBJECT, TINY), (_ON_A_COLLECTION, SMALL)):
        for name, make in makers.items():
            for which, pid in (("small", least), ("largest", LARGE)):
                yield compare(f"{name}, {which} case, {stores}", make(large, pid), make(small, pid), at_most=1.5)


def _against_a_bare_view(bench: Bench) -> Iterator[Result]:
    store = bench.copy_of_library(10_000)
    with store.connection.schema_editor() as editor:
        editor.create_model(BareRow)
    client = bench.client(store, settings="benchmarks.harness.bare.settings")
    insert = Case(partial(client.post, "/api/bare", pid=TINY, relationship="hasCollectionMember", related=SPARE))
    yield compare("add against a bare view with one insert", _add(client, TINY), insert, at_most=2, rounds=500)
    reads = Case(partial(client.get, "/api/bare", pid=TINY))
    yield compare(
        "get of 10 links against a bare view with three reads", _get(client, TINY), reads, at_most=2, rounds=500
    )


def _add(client: Client, pid: str) -> Case:
    add, delete = (partial(client.write, action, pid, "hasCollectionMember", SPARE) for action in ("add", "delete"))
    return Case(add, after=delete)


def _delete(client: Client, pid: str) -> Case:
    add = _add(client, pid)
    return Case(add.after, before=add.call)


def _get(client: Client, pid: str) -> Case:
    # Pages of one length, or the longer answer would be all that is measured.
    return Case(partial(client.links, pid, limit=10))


def _pairs(client: Client, pid: str, **query: str) -> Case:
    return Case(partial(client.get, f"/api/collections/{pid}/pairs", **query))


_ON_AN_OBJECT: dict[str, Maker] = {"add": _add, "delete": _delete, "first page of get": _get}
_ON_A_COLLECTION: dict[str, Maker] = {
    "first page of pairs, common relationship": partial(_pairs, relationship=COMMON),
    "first page of pairs, rare relationship": partial(_pairs, relationship=RARE),
    "first page of pairs, any relationship": _pairs,
}
