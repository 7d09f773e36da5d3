"""Detecting a site's profile against verifying it, adding a link under rules, and importing an ontology as it grows."""

import io
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from django.core.management import CommandError, call_command

from benchmarks.harness import library
from benchmarks.harness.bare.views import BareRow
from benchmarks.harness.bench import Bench
from benchmarks.harness.stores import ACTOR
from benchmarks.harness.timing import Case, Result, compare
from ontology_registry import registry
from ontology_registry.files.loading import load
from ontology_registry.files.reader import read_vocabulary
from ontology_registry.revisions import revising, term_row
from relationships.reads import habits
from relationships.store.planner import refresh_statistics
from relationships.writes.edit import editing
from rucore.database import sql
from rucore.formats.namespaces import MODEL
from rucore.formats.rules import split_predicate


def run(bench: Bench) -> Iterator[Result]:
    bench.library(100_000)
    yield _against_verify(f"a library of {bench.size(100_000):,} objects")
    stores = [bench.library(objects) for objects in (1_000_000, 100_000)]
    offers = [Case(lambda: habits.lessons(registry.current()), store) for store in stores]
    sizes = f"store of {bench.size(1_000_000):,} against {bench.size(100_000):,}"
    yield compare(f"the offer of a profile, {sizes}", *offers, at_most=3, rounds=10)

    bench.empty_store()
    _load_in_unknown_terms(bench.size(100_000))
    yield _against_verify(f"{bench.size(100_000):,} objects whose every term is unknown")

    yield _add_under_rules(bench)

    bench.empty_store()
    imports = [Case(partial(_import, _ontology(terms))) for terms in (5_000, 500)]
    yield compare("dry run of an ontology, 5,000 terms against 500", *imports, at_most=15, rounds=3, warm_up=1)


def _against_verify(store: str) -> Result:
    detect, verify = (Case(partial(_command, *words, "--json")) for words in (["profile", "detect"], ["verify"]))
    return compare(f"profile detect against verify, {store}", detect, verify, at_most=1, rounds=3, warm_up=1)


def _add_under_rules(bench: Bench) -> Result:
    store = bench.copy_of_library(10_000)
    with store.connection.schema_editor() as editor:
        editor.create_model(BareRow)
    with revising(ACTOR) as revision:
        rules: dict[str, Any] = {
            "subject_models": "model:image model:video",
            "object_models": "model:collection",
            "at_most": 3,
        }
        revision.save_term(term_row("isMemberOfCollection"), **rules)
    client = bench.client(store, settings="benchmarks.harness.bare.settings")
    link = {"pid": library.SPARE, "relationship": "isMemberOfCollection", "related": library.TINY}
    add, delete = (partial(client.write, action, *link.values()) for action in ("add", "delete"))
    name, bare = (
        "add under three rules against a bare view with one insert",
        Case(partial(client.post, "/api/bare", **link)),
    )
    return compare(name, Case(add, after=delete), bare, at_most=2, rounds=500)


def _command(*words: str) -> None:
    # Findings make verify exit with 1.
    with suppress(CommandError):
        call_command(*words, stdout=(out := io.StringIO()), stderr=io.StringIO())
    if not out.getvalue():
        raise RuntimeError(f"rucore {words[0]} reported nothing.")


def _load_in_unknown_terms(objects: int) -> None:
    def foreign(uri: str) -> str:
        return uri if uri.startswith(MODEL) else f"https://example.edu/terms#{split_predicate(uri)[1]}"

    for batch in sql.chunks(library.items(objects), 5_000):
        with editing(ACTOR, "ingest") as edit:
            for record, triples in batch:
                edit.load(record, [triple._replace(predicate=foreign(triple.predicate)) for triple in triples])
    refresh_statistics()


def _ontology(terms: int) -> bytes:
    start = "@prefix : <https://example.edu/large#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n"
    return (start + "".join(f":hasPart{n} owl:inverseOf :isPart{n}Of .\n" for n in range(terms // 2))).encode()


def _import(data: bytes) -> None:
    load(ACTOR, read_vocabulary(data), "large", dry_run=True)
