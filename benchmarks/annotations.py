"""Annotations over HTTP: a resource that has very many against one that has ten."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from benchmarks.harness.bench import Bench
from benchmarks.harness.client import Client
from benchmarks.harness.stores import ACTOR
from benchmarks.harness.timing import Case, Result, compare
from relationships.annotations import writing
from relationships.store.planner import refresh_statistics
from relationships.writes import descriptions
from rucore.database import sql

BUSY, QUIET = "film:busy", "film:quiet"


def run(bench: Bench) -> Iterator[Result]:
    store, many = bench.empty_store(), bench.scaled(10_000, 200)
    for resource, count in ((BUSY, many), (QUIET, 10)):
        with writing.annotating(ACTOR) as edit:
            descriptions.create(edit, pid=resource, label="An interview")
        for numbers in sql.chunks(range(count)):
            with writing.annotating(ACTOR) as edit:
                for number in numbers:
                    writing.create(edit, resource, _clip(resource, number))
    refresh_statistics()
    client, sizes = bench.client(store), f"resource with {many:,} annotations against 10"
    yield compare(f"create, {sizes}", _create(client, BUSY), _create(client, QUIET), at_most=1.5, rounds=200)
    for name, query in (("container", {}), ("first page", {"page": 0}), ("first page of 10", {"page": 0, "limit": 10})):
        cases = (Case(partial(client.get, f"/api/annotations/{resource}/", **query)) for resource in (BUSY, QUIET))
        yield compare(f"{name}, {sizes}", *cases, at_most=1.5, rounds=300)
    cases = (Case(partial(client.get, "/api/annotations", target=_url(pid), limit=10)) for pid in (BUSY, QUIET))
    yield compare(f"first page of 10 by target, {sizes}", *cases, at_most=1.5, rounds=300)


def _url(resource: str) -> str:
    return f"https://media.example.edu/{resource}.mp4"


def _clip(resource: str, number: int) -> dict[str, Any]:
    return {
        "type": "Annotation",
        "body": [
            {"type": "TextualBody", "value": f"The speaker comes to point {number}, and tells how the strike began."},
            {"type": "TextualBody", "value": "Labor unions", "purpose": "tagging"},
        ],
        "target": {
            "source": _url(resource),
            "selector": {"type": "FragmentSelector", "value": f"t={number},{number + 9}"},
        },
    }


def _create(client: Client, resource: str) -> Case:
    made: list[bytes] = []
    return Case(
        lambda: made.append(client.post(f"/api/annotations/{resource}/", **_clip(resource, 0))),
        after=lambda: client.delete(urlsplit(json.loads(made.pop())["id"]).path),
    )
