import random

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from relationships.models import Change
from rucore.formats.namespaces import ISLANDORA
from rucore.formats.triples import Literal, Triple
from tests.relationships.transfer.sheets.sheets import codes, counts, csv

HEADER = "pid,relationship,related,action,position"


def sheet(*rows):
    return csv(*rows, header=HEADER)


def children(api, parent):
    return [row["pid"].removeprefix("t:") for row in api.read_all(f"/api/objects/t:{parent}/children")]


def about(store, name):
    return sorted(line.replace(ISLANDORA, "") for line in store.stated() if line.startswith(f"{name} "))


@pytest.fixture
def books(store):
    """A and B, of three pages each, as Islandora states them."""
    store.create("A", "B", "x", "y")
    store.flag("hasMember", stored=False)
    for page in (f"{book}{number}" for book in "AB" for number in "123"):
        number = Triple(f"t:{page}", f"{ISLANDORA}isSequenceNumber", Literal(page[1]))
        store.state(f"{page} isMemberOf {page[0]}", f"{page} {ISLANDORA}isPageOf {page[0]}", number)


@pytest.mark.parametrize("relationship", ["isMemberOf", ""])
def test_a_page_moves_whole_and_only_once(books, store, api, apply, relationship):
    moved = sheet(f"t:A2,{relationship},t:B,move,")
    report = apply(moved)
    assert (counts(report), report["problems"]) == ((1, 0), [])
    assert about(store, "A2") == ["A2 isMemberOf B", "A2 isPageOf B", "A2 isSequenceNumber '4'"]
    assert "A3 isSequenceNumber '2'" in about(store, "A3")
    assert counts(apply(moved)) == (0, 1)


def test_each_row_ends_where_it_says_whatever_their_order(books, store, api, apply):
    before = store.triples()
    rows = sheet("t:x,,t:B,place,6", "t:B1,,t:B,place,3", "t:A1,isMemberOf,t:B,move,2", "t:y,,t:B,place,1")
    assert counts(apply(rows)) == (4, 0)
    assert children(api, "B") == ["y", "A1", "B1", "B2", "B3", "x"]
    assert counts(apply(rows)) == (0, 4)
    change = Change.objects.latest("pk")
    assert change.summary == "Moved 1 object and placed 3 objects, by a sheet."
    api.send("post", f"/api/changes/{change.pk}/undo")
    assert store.triples() == before


@pytest.mark.parametrize("seed", range(5))
def test_random_positions_agree_with_a_list(books, api, apply, seed):
    chance = random.Random(seed)
    named = chance.sample(["A1", "A2", "x", "y", "B1", "B2", "B3"], 4)
    wanted = [page for page in ("B1", "B2", "B3") if page not in named]
    positions = dict(zip(named, chance.sample(range(1, len(wanted) + 5), 4), strict=True))
    for page in sorted(named, key=positions.get):
        wanted.insert(positions[page] - 1, page)
    assert not apply(sheet(*(f"t:{page},,t:B,move,{at}" for page, at in positions.items())))["failed"]
    assert children(api, "B") == wanted


def test_rows_build_on_those_above(books, api, apply):
    apply(sheet("t:A1,,t:B,move,1", "t:A1,,t:A,move,", "t:x,isPartOf,t:y,add,", "t:x,isPartOf,t:A1,move,"))
    assert [children(api, parent) for parent in ("A", "B", "A1", "y")] == [
        ["A2", "A3", "A1"],
        ["B1", "B2", "B3"],
        ["x"],
        [],
    ]


def test_bad_rows_are_named_and_the_rest_can_go_on(books, store, api, apply):
    store.link("x isPartOf A1", "x isPartOf A2")
    rows = ["t:y,,t:B,place,1", "t:A1,,t:B,move,99", "t:A2,,t:B,move,first", "t:none,,t:B,place,", "t:B,,t:B1,place,"]
    rows += ["t:x,isPartOf,t:B2,move,", "t:A3,hasEquivalent,t:B,place,", "t:A3,,,place,", "t:A3,,t:B,place,0"]
    before, report = store.triples(), apply(sheet(*rows))
    errors = ["invalid", "invalid", "unknown-object", "loop", "several-links", "invalid", "invalid", "invalid"]
    assert (codes(report), store.triples()) == (list(enumerate(errors, 3)), before)
    apply(sheet(*rows), "--skip-errors")
    assert (children(api, "A"), children(api, "B")) == (["A1", "A2", "A3"], ["y", "B1", "B2", "B3"])


@pytest.mark.parametrize(
    "rows", [["t:x,isMemberOf,t:B,5", "t:y,isMemberOf,t:B,4"], ["t:B,hasMember,t:x,200", "t:B,hasMember,t:y,100"]]
)
def test_a_sequence_column_gives_the_order_once_it_is_named(books, store, api, apply, rows):
    apply(csv(*rows, header="pid,relationship,related,sequence"), "--columns", "position=sequence")
    assert children(api, "B") == ["B1", "B2", "B3", "y", "x"]
    assert "x isSequenceNumber '5'" in about(store, "x")


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (["t:A2,isMemberOf,t:A,delete,", "t:A2,isMemberOf,t:B,add,"], "t:A2 is still in t:A by “is page of”"),
        (["t:A,hasMember,t:A2,delete,", f"t:A2,{ISLANDORA}isPageOf,t:A,delete,"], "keeps the number"),
        (["t:A2,isMemberOfCollection,t:y,add,", "t:A2,isMemberOfCollection,t:y,delete,"], ""),
        (["t:A2,isMemberOf,t:A,delete,", "t:A2,isMemberOf,t:A,add,"], ""),
    ],
)
def test_a_dry_run_warns_where_plain_rows_would_split_a_place(books, apply, rows, said):
    problems = apply(sheet(*rows), "--dry-run")["problems"]
    assert [(problem["row"], said in problem["detail"]) for problem in problems] == [(2, True)] * bool(said)


def test_a_dry_run_warns_of_a_page_that_would_be_in_two_books(books, apply):
    call_command("profile", "apply", "islandora")
    [problem] = apply(sheet("t:A2,isPageOf,t:B,add,"), "--dry-run")["problems"]
    assert "t:A2 becomes a page of t:B, but is still in t:A" in problem["detail"]


def test_more_rows_for_one_parent_take_no_more_queries(books, store, apply):
    counted = []
    for name, size in (("m", 10), ("n", 200)):
        store.create(*(f"{name}{number}" for number in range(size)))
        with CaptureQueriesContext(connection) as queries:
            apply(sheet(*(f"t:{name}{n},,t:B,place,{size - n}" for n in range(size))), "--dry-run")
        counted.append(len(queries))
    assert counted[1] <= counted[0] + 2
