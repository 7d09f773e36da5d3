"""The record page and search, as an object and the store grow."""

from collections.abc import Iterator
from functools import partial

from django.urls import reverse

from benchmarks.harness import library
from benchmarks.harness.bench import Bench
from benchmarks.harness.library import COMMON_WORD, LARGE, RARE_WORD, TINY
from benchmarks.harness.timing import Case, Result, compare
from relationships.reads import cards

# The answers to these do not grow with the store.
_SELECTIVE = {
    "a rare word": RARE_WORD,
    "a common and a rare word": f"{COMMON_WORD} {RARE_WORD}",
    "a PID": library.member(TINY, 0),
    "a word that nothing has": "xylophone",
}
# These have to rank a share of the store.
_BROAD = {
    "a common word": COMMON_WORD,
    "a common word that the first objects lack": "photograph",
    "the beginning of a common word": COMMON_WORD[:4],
    "two letters": "ba",
    "a word of a recording and one of its annotation": f"{COMMON_WORD} clip",
    "two common words that never meet": f"{COMMON_WORD} photograph",
}


def run(bench: Bench) -> Iterator[Result]:
    small, large = bench.client(bench.library(10_000)), bench.client(bench.library(1_000_000))
    stores = f"store of {bench.size(1_000_000):,} against {bench.size(10_000):,}"
    selective = _SELECTIVE | {"an exact title": cards.names([TINY])[TINY]}
    for name, text in selective.items():
        searches = [Case(partial(client.get, "/api/search", q=text, limit=20)) for client in (large, small)]
        yield compare(f"search for {name}, {stores}", *searches, at_most=3, rounds=20)
    bare = bench.client(bench.library(1_000_000), settings="benchmarks.harness.bare.settings")
    for name, text in (selective | _BROAD).items():
        searches = [Case(partial(bare.get, path, q=text, limit=20)) for path in ("/api/search", "/api/bare-search")]
        rounds = 3 if name in _BROAD else 20
        yield compare(
            f"search for {name}, against a bare ranked query", *searches, at_most=1.5, rounds=rounds, warm_up=1
        )
    links = f"{library.large_members(bench.size(1_000_000)):,}"
    records = [Case(partial(large.get, reverse("details", args=[pid]))) for pid in (LARGE, TINY)]
    yield compare(f"record page, {links} links against 10", *records, at_most=3, rounds=30)
    homes = [Case(partial(client.get, reverse("home"))) for client in (large, small)]
    yield compare(f"home page, {stores}", *homes, rounds=10)
