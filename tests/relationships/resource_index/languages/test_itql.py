"""iTQL means here what it does in Mulgara."""

import pytest

from rucore.formats.namespaces import XSD
from tests.relationships.resource_index.risearch import EX, says

PART_OF = "<fedora-rels-ext:isPartOf>"
MEMBER_OF = "<fedora-rels-ext:isMemberOf>"
LABEL = "<fedora-model:label>"


@pytest.fixture
def tree(store):
    """a, b and c are members of shelf. d and e are parts of a, f of d, and g of b."""
    store.create("shelf")
    store.state(*(f"{name} isMemberOf shelf" for name in "abc"))
    store.state("d isPartOf a", "e isPartOf a", "f isPartOf d", "g isPartOf b")
    return store


@pytest.fixture
def dated(store):
    times = {"a": "2010-01-01T00:00:00Z", "b": "2015-06-01T12:00:00.5Z", "c": "2020-01-01T00:00:00Z"}
    store.state(*(says(name, "due", time, f"{XSD}dateTime") for name, time in times.items()))
    store.state(says("a", "miles", "9", f"{XSD}double"), says("b", "miles", "40", f"{XSD}double"), "c isPartOf a")


def test_and_binds_tighter_than_or(ri, tree):
    where = f"$x {PART_OF} <fedora:t:b> or $x {PART_OF} <fedora:t:a> and $y {PART_OF} $x"
    assert ri.itql("$x $y", f"{where} order by $x") == ["d f", "g -"]


def test_parentheses_group(ri, tree):
    where = f"($x {PART_OF} <fedora:t:b> or $x {PART_OF} <fedora:t:a>) and $y {PART_OF} $x"
    assert ri.itql("$x $y", where) == ["d f"]


def test_rows_are_distinct_unless_asked_otherwise(ri, tree):
    assert ri.itql("$y", f"$x {MEMBER_OF} $y") == ["shelf"]
    assert ri.itql("nondistinct $y", f"$x {MEMBER_OF} $y") == ["shelf"] * 3


def test_order_limit_and_offset(ri, tree):
    assert ri.itql("$y $x", f"$x {PART_OF} $y order by $y asc $x desc limit 3 offset 1") == ["a d", "b g", "d f"]
    assert ri.itql("$x", f"$x {PART_OF} $y limit 0") == []


def test_free_spelling(ri, tree):
    query = f"# whose?\r\nSELECT ?x FROM<#ri>WHERE($x{PART_OF}<fedora:t:b>OR$x{PART_OF}<fedora:t:d>)Order By $x;; # end"
    assert ri.rows("ITQL", query) == ["f", "g"]


def test_a_variable_may_be_named_like_a_keyword(ri, tree):
    assert ri.itql("$count $order", f"$count {PART_OF} $order and $order {PART_OF} $in") == ["f d"]


def test_constants_are_columns(ri, tree):
    query = f"select $x 'part' <fedora:t:b> $x from <#ri> where $x {PART_OF} <fedora:t:b>"
    lines = ri.text("itql", query, format="csv").splitlines()
    assert lines == ['"x","k0","k1","x"', "info:fedora/t:g,part,info:fedora/t:b,info:fedora/t:g"]


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        (r"'it\'s \\ \n'", ("it's \\ n",)),
        ("'say \"} ?s ?p ?o #\"'", ('say "} ?s ?p ?o #"',)),
        (r"'\\u0041 \\u0022'", ("\\u0041 \\u0022",)),
        ("'two\nlines'", ("two\nlines",)),
        ("'<dc:title>'", ("<dc:title>",)),
        ("''", ("",)),
        ("'été'@fr", ("été", "", "fr")),
        ("'07'^^<xml-schema:int>", ("07", f"{XSD}int")),
        ("'07'^^xml-schema:int", ("07", f"{XSD}int")),
    ],
)
def test_literals_match_as_written(ri, store, written, stored):
    store.state(says("a", "note", *stored), says("b", "note", "7", f"{XSD}int"), says("c", "note", "été"))
    assert ri.itql("$x", f"$x <{EX}note> {written}") == ["a"]


def test_compound_and_existential_constraints(ri, tree):
    assert ri.itql("$x", f"{{$x {PART_OF} <fedora:t:a> : {LABEL} 'D'}}") == ["d"]
    assert ri.itql("$y", f"[{PART_OF} $y : {LABEL} 'G'] and [{LABEL} 'A']") == ["b"]
    assert ri.itql("$x", f"{{$x {PART_OF} <fedora:t:a>, <fedora:t:b>}}") == []


def test_is_fixes_a_variable(ri, tree):
    assert ri.itql("$x $y", f"$x {PART_OF} $y and $y <mulgara:is> <fedora:t:b>") == ["g b"]
    assert ri.itql("$x", "$x <mulgara:is> 'anything'") == ["anything"]
    assert ri.itql("$x", f"$x $p <fedora:t:d> and $p <http://tucana.org/tucana#is> {PART_OF}") == ["f"]


def test_a_long_list_of_alternatives(ri, tree):
    wanted = " or ".join(f"$y <mulgara:is> <fedora:t:{name}>" for name in [*range(600), "b", "d"])
    assert ri.itql("$x", f"$x {PART_OF} $y and ({wanted}) order by $x") == ["f", "g"]


def test_minus_removes_rows_that_agree(ri, tree):
    assert ri.itql("$x", f"$x {MEMBER_OF} $shelf minus $part {PART_OF} $x") == ["c"]
    where = f"$x {MEMBER_OF} $shelf minus $x <mulgara:is> <fedora:t:a> minus $x <mulgara:is> <fedora:t:c>"
    assert ri.itql("$x", where) == ["b"]


def test_minus_takes_only_the_constraint_before_it(ri, tree):
    kept, removed = f"$x {PART_OF} $y and $y {MEMBER_OF} $shelf", f"$x {LABEL} 'D'"
    assert ri.itql("$x", f"({kept}) minus {removed} order by $x") == ["e", "g"]
    assert "share no variable" in ri.refusal("itql", f"select $x from <#ri> where {kept} minus {removed}")


def test_walk_gives_the_statements_on_the_way(ri, tree):
    down = f"walk($x {PART_OF} <fedora:t:a> and $x {PART_OF} $y) order by $x"
    up = f"walk(<fedora:t:f> {PART_OF} $y and $x {PART_OF} $y) order by $x"
    assert ri.itql("$x $y", down) == ["d a", "e a", "f d"]
    assert ri.itql("$x $y", up) == ["d a", "f d"]


def test_walk_ends_in_a_loop(ri, tree):
    tree.state("a isPartOf f")
    assert ri.itql("$x $y", f"walk(<fedora:t:e> {PART_OF} $y and $x {PART_OF} $y) order by $x") == [
        "a f",
        "d a",
        "e a",
        "f d",
    ]


def test_trans_gives_only_what_it_infers(ri, tree):
    tree.state("h isPartOf f", "i isPartOf g")
    assert ri.itql("$x", f"trans($x {PART_OF} <fedora:t:a>) order by $x") == ["f", "h"]
    assert ri.itql("$y", f"trans(<fedora:t:h> {PART_OF} $y) or <fedora:t:h> {PART_OF} $y order by $y") == list("adf")
    assert ri.itql("$x $y", f"trans($x {PART_OF} $y) order by $x $y") == ["f a", "h a", "h d", "i b"]
    anchored = f"trans($x {PART_OF} <fedora:t:a> and $x {PART_OF} $y) order by $x $y"
    assert ri.itql("$x $y", anchored) == ["f a", "h a", "h d"]


@pytest.mark.parametrize(
    ("comparison", "found"),
    [
        ("$due <mulgara:after> '2015-06-01T12:00:00Z'^^<xml-schema:dateTime> in <#xsd>", "bc"),
        ("$due <mulgara:after> '2015-06-01T12:00:00.500Z' in <#xsd>", "c"),
        ("$due <mulgara:before> '2015-06-01T13:00:00+02:00' in <#xsd>", "a"),
        ("$due <tucana:before> '2015-06-01T12:00:01' in <#xsd>", "ab"),
        ("'2015-01-01' <mulgara:before> $due in <#xsd>", "bc"),
        ("($due <mulgara:before> '2011-01-01' in <#xsd> or $due <mulgara:after> '2019-01-01' in <#xsd>)", "ac"),
        (f"($due <mulgara:before> '2011-01-01' in <#xsd> or $x {PART_OF} $whole)", "ac"),
        (f"$x <{EX}due> $due minus $due <mulgara:after> '2011-01-01' in <#xsd>", "a"),
        (f"$x <{EX}miles> $miles and $miles <mulgara:lt> '36' in <#xsd>", "a"),
        (f"$miles <mulgara:gt> '9' in <#xsd> and $x <{EX}miles> $miles", "b"),
    ],
)
def test_comparisons(ri, dated, comparison, found):
    assert ri.itql("$x", f"$x <{EX}due> $due and {comparison} order by $x") == list(found)


@pytest.mark.parametrize(
    ("query", "place", "words"),
    [
        ("select $x where $x $p $o", "where", 'Expected "count", "from"'),
        ("select $x from <#ri>\nwhere $x $p $o and", "", "ends too soon"),
        ("select $x from <#ri> where $x $p $o . $x $q $r", ". $x", 'does not allow "."'),
        ('select $x from <#ri> where $x $p "A"', '"A"', "single quotation marks"),
        ("select $x from <#ri> where $x $p 'A", "'A", "no closing quotation mark"),
        ("select $x from <#ri> where $x <dc:title $o", "<dc:", "no closing >"),
        ("select $x from <#ri> where $x 'p' $o", "'p'", "a <URI> or a $variable"),
        ("select $x $titel from <#ri> where $x $p $title", "$titel", "$titel is selected, but"),
        ("select $x from <#other> where $x $p $o", "<#other>", "no graph"),
        ("select $x from <#ri> where $x $p 'a*' in <#ri-fullText>", "<#ri-full", "no full-text graph"),
        ("select $x from <#ri> where $x $p $o and $d <mulgara:lt> '1'", "<mulgara", "$d is compared here"),
        ("select $x from <#ri> where $x $p $d and $d <mulgara:after> '2020-02-30'", "<mulgara", "needs a date"),
        ("select $x from <#ri> where $x $p $d and $d <mulgara:gt> 'ten'", "<mulgara", "needs a number"),
        ("select $x from <#ri> where $x <mulgara:occurs> '1'", "<mulgara", '"having" clause'),
        ("select $x from <#ri> where $x $p $o having $x <mulgara:occurs> '1'", "<mulgara", "tests a count"),
        ("select $x from <#ri> where walk($x $p <a:b> and $x $p $y)", "walk", "one predicate"),
        ("select $x from <#ri> where walk($x <a:p> $y and $x <a:p> $y)", "walk", "one fixed end"),
        ("select $x from <#ri> where $x $p $o limit 99999999999", "9999", "at most"),
        ("select $x count(select $z from <#ri> where $x $q $r) from <#ri> where $x <a:b> $o", "$z", "$z is selected"),
        ("delete <a:a> <a:b> <a:c> from <#ri>", "delete", 'Expected "select"'),
    ],
)
def test_a_fault_is_named_and_placed(ri, query, place, words):
    before = query[: query.index(place)] if place else query
    refusal = ri.refusal("itql", query)
    assert refusal.startswith(f"Line {before.count(chr(10)) + 1}, column {len(before.split(chr(10))[-1]) + 1}: ")
    assert words in refusal


def test_deep_nesting_is_refused(ri):
    where = "($x $p $o or ($x $q $o and " * 1500 + "$x $r $o" + "))" * 1500
    assert "nested too deeply" in ri.refusal("itql", f"select $x from <#ri> where {where}")


def test_needless_parentheses_cost_nothing(ri, tree):
    assert ri.itql("$x", "(" * 3000 + f"$x {PART_OF} <fedora:t:b>" + ")" * 3000) == ["g"]
