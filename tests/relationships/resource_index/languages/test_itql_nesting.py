"""`count(select …)` and `subquery(select …)` answer for each row of the query around them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from rucore.formats.namespaces import XSD

PART_OF = "<fedora-rels-ext:isPartOf>"
MEMBERS = "$x <fedora-rels-ext:isMemberOf> <fedora:t:shelf>"


def parts(columns="$part", whole="$x", part="$part", tail=""):
    return f"select {columns} from <#ri> where {part} {PART_OF} {whole} {tail}"


@pytest.fixture(autouse=True)
def shelf(store):
    """a has the parts d and e, b has g, and c has none. d has the part f."""
    store.state(*(f"{name} isMemberOf shelf" for name in "abc"))
    store.state("d isPartOf a", "e isPartOf a", "f isPartOf d", "g isPartOf b")


def test_count_is_a_column(ri):
    assert ri.itql(f"$x count({parts()})", f"{MEMBERS} order by $x") == ["a 2", "b 1", "c 0"]
    answer = ri.text("itql", f"select count({parts()}) $x from <#ri> where {MEMBERS} order by $x limit 1")
    assert f'<k0 datatype="{XSD}integer">2</k0>\n      <x uri="info:fedora/t:a"/>' in answer


def test_a_count_sees_only_selected_variables(ri):
    assert ri.itql(f"count({parts()})", MEMBERS) == ["4"]


def test_a_count_is_of_distinct_rows_within_its_limit(ri):
    assert ri.itql(f"count({parts('$x')}) count({parts('nondistinct $x')})", "$one <mulgara:is> '1'") == ["3 4"]
    assert ri.itql(f"$x count({parts(tail='limit 1')})", f"{MEMBERS} order by $x") == ["a 1", "b 1", "c 0"]
    assert ri.itql(f"$x count({parts(tail='offset 1')})", f"{MEMBERS} order by $x") == ["a 1", "b 0", "c 0"]


@pytest.mark.parametrize(
    ("test", "found"), [("occurs", "b"), ("notOccurs", "ac"), ("occursMoreThan", "a"), ("occursLessThan", "c")]
)
def test_having(ri, test, found):
    where = f"{MEMBERS} having $k0 <mulgara:{test}> '1.0'^^<xml-schema:double> order by $x"
    assert [row[0] for row in ri.itql(f"$x count({parts()})", where)] == list(found)


def test_having_and_order_come_before_the_limit(ri, store):
    store.state(*(f"p{number} isPartOf c" for number in range(10)))
    columns = f"$x count({parts()})"
    assert ri.itql(columns, f"{MEMBERS} order by $k0 desc $x limit 2") == ["c 10", "a 2"]
    assert ri.itql(columns, f"{MEMBERS} having $k0 <mulgara:occurs> '1' order by $x limit 1") == ["b 1"]


def test_a_subquery_is_spread_over_rows(ri):
    query = f"select $x subquery({parts(tail='order by $part desc')}) from <#ri> where {MEMBERS} order by $x"
    assert ri.rows("itql", query) == ["a e", "a d", "b g", "c -"]
    assert ri.text("itql", query, format="tsv").startswith("x\tpart\n")
    assert ri.text("itql", query, format="count") == "4"
    assert ri.rows("itql", query, limit="1") == ["a e"]


def test_a_subquerys_limit_holds_for_each_row(ri):
    columns = f"$x subquery({parts(tail='order by $part limit 1')})"
    assert ri.itql(columns, f"{MEMBERS} order by $x") == ["a d", "b g", "c -"]


def test_two_subqueries_stand_side_by_side(ri):
    label = "subquery(select $label from <#ri> where $x <fedora-model:label> $label)"
    columns = f"$x {label} subquery({parts(tail='order by $part')})"
    assert ri.itql(columns, f"{MEMBERS} order by $x limit 1") == ["a A d", "a - e"]


def test_queries_nest_to_any_depth(ri):
    inner = parts(f"$part count({parts('$bit', '$part', '$bit')})", tail="order by $part")
    query = f"select $x subquery({inner}) from <#ri> where {MEMBERS} order by $x"
    assert ri.rows("itql", query) == ["a d 1", "a e 0", "b g 0", "c - -"]
    assert ri.text("itql", query, format="tsv").startswith("x\tpart\tk1\n")


def test_an_outer_variable_reaches_minus_and_walk(ri):
    others = f"count(select $part from <#ri> where $part {PART_OF} $whole minus $part {PART_OF} $x)"
    below = f"count(select $part from <#ri> where walk($part {PART_OF} $x and $part {PART_OF} $whole))"
    assert ri.itql(f"$x {others} {below}", f"{MEMBERS} order by $x") == ["a 2 3", "b 3 1", "c 4 0"]


def test_an_unbound_variable_is_free_inside(ri):
    where = "$x <mulgara:is> <fedora:t:a> or $other <mulgara:is> 'none' order by $x"
    assert ri.itql(f"$x count({parts()})", where) == ["a 2", "- 4"]


def test_many_rows_take_few_queries(ri, store):
    store.state(*(text for n in range(450) for text in (f"m{n} isMemberOf shelf", f"d isPartOf m{n}")))
    with CaptureQueriesContext(connection) as queries:
        rows = ri.itql(f"$x count({parts()})", MEMBERS)
    assert sorted(row.split()[1] for row in rows) == ["0", *["1"] * 451, "2"]
    assert len(queries) < 100


def test_the_rows_held_in_memory_are_limited(ri, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_QUERY_HELD_ROWS", "5")
    query = f"select $x subquery({parts()}) from <#ri> where {MEMBERS}"
    assert "RUCORE_MAX_QUERY_HELD_ROWS" in ri.refusal("itql", query)
