"""Finding objects by a value, a time or a path: against Oxigraph, and on ten times the store."""

import statistics
from collections.abc import Iterator
from functools import partial

from benchmarks.harness.bench import Bench
from benchmarks.harness.lookups import GROWING, STEADY, add_needles
from benchmarks.harness.oxigraph import against, copy_of_graph
from benchmarks.harness.site_queries import OBJECTS, add_islandora_statements, answer
from benchmarks.harness.stores import Store
from benchmarks.harness.timing import Case, Result, compare
from relationships.resource_index.languages.choosing import read_from_program

_WITH_COUNTS = """select $s $label
    count(select $x from <#ri> where $s <fedora-rels-ext:isMemberOfCollection> $x)
    count(select $x from <#ri> where $s <fedora-rels-ext:isPartOf> $x)
    from <#ri> where $s <fedora-model:label> $label order by $label"""


def run(bench: Bench) -> Iterator[Result]:
    stores: list[Store] = []
    for size in (OBJECTS // 10, OBJECTS):
        stores.insert(0, bench.copy_of_library(size))
        add_needles()
        add_islandora_statements()
    peer, ratios = copy_of_graph(bench), []
    for query in STEADY + GROWING:
        result = against(peer, query.name, query.texts())
        ratios.append(result.value)
        yield result
    yield Result("geometric mean, against Oxigraph", statistics.geometric_mean(ratios), at_most=1)
    cases = Case(partial(_counted, _WITH_COUNTS, 20)), Case(partial(_counted, f"{_WITH_COUNTS} limit 20", None))
    yield compare(
        "nested counts with the limit parameter, against the limit in the text", *cases, at_most=1.5, rounds=9
    )
    sizes = f"store of {bench.size(OBJECTS):,} against {bench.size(OBJECTS // 10):,}"
    for query in STEADY:
        large, small = (Case(partial(answer, query.texts()[0]), store) for store in stores)
        yield compare(f"{query.name}, {sizes}", large, small, at_most=2, rounds=40, warm_up=8)


def _counted(text: str, limit: int | None) -> None:
    with read_from_program(text, "itql").narrowed(limit=limit).run() as found:
        if len(list(found.rows)) != 20:
            raise RuntimeError("The page of counts does not have 20 rows.")
