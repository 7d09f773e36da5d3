"""Generated queries on generated stores give the same answers here as in Oxigraph."""

import os
from collections import Counter
from datetime import datetime
from itertools import pairwise
from random import Random

import pytest

from relationships.resource_index import engine
from rucore.formats.namespaces import XSD
from tests.relationships.resource_index import generated_stores
from tests.relationships.resource_index.generated_queries import Queries
from tests.relationships.resource_index.oxigraph import Oxigraph

# For a longer search, name another range, such as 100-400.
SEEDS = range(*map(int, os.environ.get("RUCORE_TEST_QUERY_SEEDS", "0-8").split("-")))
QUERIES_FOR_A_STORE = 60
MOST_ROWS = 5_000


@pytest.mark.parametrize("seed", SEEDS)
def test_answers_agree(db, seed):
    random, inverses = Random(seed), seed % 4 == 3
    graph = generated_stores.fill(random)
    graph = generated_stores.with_inverses(graph) if inverses else graph
    peer, queries, answered = Oxigraph(graph), Queries(random, graph), 0
    assert Counter(_rows(engine.prepare("SELECT * { ?s ?p ?o }"), inverses)) == Counter(graph)
    for _ in range(QUERIES_FOR_A_STORE):
        answered += bool(_check(*queries.select(), peer, inverses))
    assert answered > QUERIES_FOR_A_STORE / 5


def _check(unordered, order, peer, inverses):
    """Oxigraph crashes when it sorts some mixtures of literals, so the order is checked here."""
    keys = " ".join(f"DESC({name})" if descending else name for name, descending in order)
    text = f"{unordered} ORDER BY {keys}" if order else unordered
    plan = engine.prepare(text)
    expected = peer.rows(f"{unordered} LIMIT {MOST_ROWS}", plan.variables)
    if len(expected) == MOST_ROWS:
        return []
    found = _rows(plan, inverses)
    assert Counter(found) == Counter(expected), text
    places = [(plan.variables.index(name[1:]), descending) for name, descending in order]
    assert all(_in_order(first, second, places) for first, second in pairwise(found)), text
    if order and found:
        page = _rows(engine.prepare(f"{text} OFFSET 2 LIMIT 3"), inverses)
        assert [_text(row[places[0][0]]) for row in page] == [_text(row[places[0][0]]) for row in found[2:5]], text
    return found


def _text(term):
    """Literals that differ only in their tags may come in either order."""
    return getattr(term, "text", term)


def _rows(plan, inverses):
    with engine.run(plan, inverses=inverses) as answer:
        return list(answer.rows)


def _in_order(first, second, places):
    """As far as the standard says: it leaves open the order of literals of different sorts."""
    for place, descending in places:
        if first[place] != second[place]:
            low, high = (_key(row[place]) for row in ((second, first) if descending else (first, second)))
            return low[0] < high[0] if low[0] != high[0] else low[1] != high[1] or low[2] <= high[2]
    return True


def _key(term):
    if term is None or isinstance(term, str):
        return bool(term), "", term
    if term.datatype in (f"{XSD}integer", f"{XSD}decimal", f"{XSD}double"):
        return 2, "number", float(term.text)
    if term.datatype == f"{XSD}dateTime":
        return 2, "time", datetime.fromisoformat(term.text)
    return 2, term[1:], term.text
