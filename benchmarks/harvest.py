"""OAI-PMH: a page of records, and a visit after one change, on ten times the store."""

import math
import os
import time
from collections.abc import Iterator
from functools import partial
from itertools import count
from unittest.mock import patch

from django.test import RequestFactory

from benchmarks.harness.bench import Bench
from benchmarks.harness.library import LARGE, ROOT, SMALL, member
from benchmarks.harness.stores import ACTOR
from benchmarks.harness.timing import Case, Result, compare
from relationships.oai.api.harvest import harvest
from relationships.oai.catching_up import catch_up
from relationships.oai.config import feed
from relationships.writes.edit import editing
from rucore.database.dialects import measure_sizes

_SIZES = (30_000, 3_000)
_numbers = count()


def run(bench: Bench) -> Iterator[Result]:
    with patch.dict(os.environ, {"RUCORE_OAI_COLLECTIONS": f"{ROOT} {LARGE} {SMALL}"}):
        stores = []
        for size in _SIZES:
            stores.append(bench.copy_of_library(size))
            start = time.perf_counter()
            catch_up(feed(), math.inf)
            yield Result(f"the first list of {bench.size(size):,} objects", time.perf_counter() - start, unit="seconds")
            measure_sizes(["oai_listing", "oai_seen"])
        sizes = " against ".join(f"{bench.size(size):,}" for size in _SIZES)
        page = partial(_ask, "ListRecords", {"set": ROOT.replace(":", "_")})
        yield compare(
            f"a page of a set, store of {sizes}", *(Case(page, store) for store in stores), at_most=2, rounds=30
        )
        visits = (Case(partial(_ask, "ListIdentifiers", {"from": "2022-01-01"}), store, _change) for store in stores)
        yield compare(f"a visit after one change, store of {sizes}", *visits, at_most=2, rounds=30)


def _ask(verb: str, arguments: dict[str, str]) -> None:
    text = harvest(RequestFactory().get("/oai", {"verb": verb, "metadataPrefix": "oai_dc"} | arguments)).text
    if "<header>" not in text:
        raise RuntimeError(f"The harvest has no records: {text[:2000]}")


def _change() -> None:
    with editing(ACTOR, "update") as edit:
        record = edit.record(member(LARGE, 0))
        edit.put(record, record._replace(label=f"Label {next(_numbers)}", modified=edit.time))
