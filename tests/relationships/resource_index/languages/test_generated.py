"""Generated queries: sound iTQL against a plain reading of its rules, and damaged text in every language."""

import random
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relationships.resource_index.languages import choosing
from relationships.resource_index.languages.spo import with_template
from relationships.resource_index.parser.parsing import QueryError
from rucore.errors import Refusal

NODES, PREDICATES, VARIABLES = "abcde", ["isPartOf", "isMemberOf"], ["$x", "$y", "$z"]


def reached(edges, start):
    found, frontier = set(), {start}
    while frontier := {target for source, target in edges if source in frontier} - found:
        found |= frontier
    return found


def matches(ends, pairs):
    for pair in pairs:
        row = {}
        if all(
            (row.setdefault(end, node) if end in VARIABLES else end) == node
            for end, node in zip(ends, pair, strict=True)
        ):
            yield row


def agree(one, other):
    return all(one[name] == other[name] for name in one.keys() & other.keys())


def spelt(subject, predicate, target):
    subject, target = (end if end in VARIABLES else f"<fedora:t:{end}>" for end in (subject, target))
    return f"{subject} {predicate if ':' in predicate else f'<fedora-rels-ext:{predicate}>'} {target}"


def simple_constraint(chance, graph):
    predicate, anchor, (one, other) = chance.choice(PREDICATES), chance.choice(NODES), chance.sample(VARIABLES, 2)
    edges, kind = graph[predicate], chance.choice(["plain"] * 4 + ["is", "walk", "trans"])
    ends = chance.choice([(one, other), (one, other), (one, anchor), (anchor, one)])
    if kind == "is":
        return spelt(one, "<mulgara:is>", anchor), {one}, [{one: anchor}]
    if kind == "walk":
        met = [(source, target) for source, target in edges if source in reached(edges, anchor) | {anchor}]
        text = f"walk({spelt(anchor, predicate, other)} and {spelt(one, predicate, other)})"
        return text, {one, other}, list(matches((one, other), met))
    text = spelt(ends[0], predicate, ends[1])
    if kind == "trans":
        text, edges = f"trans({text})", {(node, far) for node in NODES for far in reached(edges, node)} - edges
    return text, set(ends) & set(VARIABLES), list(matches(ends, edges))


def constraint(chance, graph, depth):
    """Its text, its variables and its rows."""
    if not depth:
        return simple_constraint(chance, graph)
    (left, names, kept), (right, more, rows) = (constraint(chance, graph, chance.randrange(depth)) for _ in "12")
    word = chance.choice(["and", "or", "minus"] if names & more else ["and", "or"])
    if word == "minus":
        rows = [row for row in kept if not any(row.keys() & other.keys() and agree(row, other) for other in rows)]
        return f"({left} minus {right})", names, rows
    rows = kept + rows if word == "or" else [one | other for one, other in product(kept, rows) if agree(one, other)]
    return f"({left} {word} {right})", names | more, rows


@pytest.mark.parametrize("seed", range(3))
def test_itql_follows_its_rules(ri, store, seed):
    chance = random.Random(seed)
    graph = {name: set(chance.sample(sorted(product(NODES, NODES)), 7)) for name in PREDICATES}
    store.state(*(f"{source} {name} {target}" for name in PREDICATES for source, target in sorted(graph[name])))
    for _ in range(25):
        where, names, rows = constraint(chance, graph, 3)
        expected = {" ".join(row.get(name, "-") for name in sorted(names)) for row in rows}
        assert sorted(ri.itql(" ".join(sorted(names)), where)) == sorted(expected), where


SOUND = {
    "itql": [
        "select $x 'k' count( select $y from <#ri> where $y <fedora-rels-ext:isPartOf> $x ) from <#ri> where "
        "( $x <dc:title> 'A' @en or $x <mulgara:is> <fedora:t:a> ) minus $x $p '1' ^^<xml-schema:int> "
        "having $k1 <mulgara:occurs> '1' order by $k1 desc $x limit 5 offset 0 ;",
        "select nondistinct $x subquery( select $t from <#ri> where { $x <dc:title> $t : $p $o , $x } ) "
        "from <#ri> where walk( $x <a:p> <a:b> and $x <a:p> $y ) or trans( $x <a:p> $y ) "
        "and $y <mulgara:after> '2020-01-01' in <#xsd>",
    ],
    "sparql": [
        'PREFIX f: <fedora:> SELECT ?x FROM <#ri> { GRAPH <#ri> { ?x <dc:title> ?t ; f:p "1"^^xml-schema:int } '
        "LET ( ?y := ( 1 ) ) FILTER ( regex ( ?t , '''a''' ) ) } ORDER BY ?x # note"
    ],
    "spo": ["<fedora:t:a> * 'A'@en", '?x <dc:title> "1"^^xml-schema:int'],
}
ODD = [
    "$k0",
    "$k1",
    "_x",
    "<>",
    "<_:x>",
    "<a\\u0022>",
    "'\\",
    '"',
    "\\u0000",
    "<",
    "''@",
    "^^",
    "é",
    "\U0001f5fa",
    "\r",
    "\x1c",
    "9" * 30,
]


@st.composite
def damaged(draw, language):
    words = draw(st.sampled_from(SOUND[language])).split()
    replacement = st.lists(st.sampled_from([*words, *ODD]) | st.text(max_size=3), max_size=2)
    for _ in range(draw(st.integers(0, 3))):
        place = draw(st.integers(0, len(words)))
        words[place : place + draw(st.integers(0, 2))] = draw(replacement)
    return draw(st.sampled_from([" ", " ", "\n", ""])).join(words)


@pytest.mark.parametrize("language", SOUND)
def test_damaged_text_is_answered_or_refused(store, language):
    store.state("b isPartOf a")
    outcomes = set()

    @settings(max_examples=120)
    @given(damaged(language), damaged("spo"))
    def attempt(text, template):
        try:
            query = choosing.read_from_program(text, language)
            query.count()
            outcomes.add("answered")
            with_template(query, template).count()
        except Refusal as refusal:
            outcomes.add("refused")
            assert not isinstance(refusal, QueryError) or refusal.line <= text.count("\n") + 1  # noqa: PT017

    attempt()
    assert outcomes == {"answered", "refused"}
