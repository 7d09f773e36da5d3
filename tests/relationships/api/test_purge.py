import pytest

from tests.relationships.api.answers import refused


def purge(api, name, query=""):
    response = api.delete(f"/api/objects/t:{name}{query}")
    assert response.status_code == 200, response.content
    return response.json()


def reasons(answer):
    return [(row["pid"], row["via"]) for row in answer["purged"]]


@pytest.fixture
def shelf(store):
    store.link("shelf hasCollectionMember book", "book hasPart p1")
    store.state("p2 isPartOf book")
    store.flag("hasPart", follow_delete=True)


def test_follows_follow_delete_to_any_depth_by_either_half(api, store, shelf):
    store.flag("hasCollectionMember", follow_delete=True)
    expected = [("t:shelf", None), ("t:book", "t:shelf"), ("t:p1", "t:book"), ("t:p2", "t:book")]
    assert reasons(purge(api, "shelf")) == expected
    assert (store.stated(), api.read("/api/search", q="p2")["results"]) == ([], [])


def test_stops_where_the_flag_is_off_and_leaves_nothing_pointing_back(api, store, shelf):
    assert reasons(purge(api, "shelf")) == [("t:shelf", None)]
    assert store.stated() == ["book hasPart p1", "p1 isPartOf book", "p2 isPartOf book"]


def test_shared_dependent_is_kept_with_all_that_only_it_reaches(api, store):
    store.link("one hasAnalytic clip", "two hasAnalytic clip", "clip hasAnalytic remark")
    answer = purge(api, "one")
    assert reasons(answer) == [("t:one", None)]
    assert [(row["pid"], row["held_by"]) for row in answer["kept"]] == [("t:clip", ["t:two"]), ("t:remark", ["t:clip"])]
    assert api.read("/api/objects/t:clip")["hosts"] == ["t:two"]


def test_shared_ones_can_be_included(api, store):
    store.link("one hasAnalytic clip", "two hasAnalytic clip")
    assert reasons(purge(api, "one", "?include_shared=true")) == [("t:one", None), ("t:clip", "t:one")]
    assert store.stated() == []


def test_purging_a_dependent_takes_its_statement_off_every_host(api, store):
    store.link("one hasAnalytic clip", "two hasAnalytic clip")
    assert reasons(purge(api, "clip")) == [("t:clip", None)]
    assert store.stated() == []


def test_removes_statements_that_name_its_datastreams_but_not_a_longer_pid(api, store):
    store.link("b hasDerivation a/THUMB", "b/X hasPart a", "b hasModel ab/THUMB", "b hasModel a.b")
    purge(api, "a")
    assert store.stated() == ["b hasModel ab/THUMB", "b hasModel a.b"]


def test_loops_missing_targets_and_unreadable_documents_do_not_stop_it(api, store):
    store.state("a hasAnalytic b", "b hasAnalytic a", "b hasAnalytic gone", "a hasAnalytic c")
    store.create("c")
    store.break_document("c")
    answer = purge(api, "a")
    assert (len(answer["purged"]), answer["missing"], answer["unreadable"]) == (3, ["t:gone"], ["t:c"])


def test_warns_of_a_neighbour_whose_links_cannot_be_read(api, store):
    store.create("book")
    store.break_document("book")
    store.state("page isPartOf book")
    assert purge(api, "page", "?dry_run=true")["unreadable"] == ["t:book"]


def test_dry_run_is_the_same_answer_with_nothing_purged(api, store, shelf):
    before, tried = store.stated(), purge(api, "book", "?dry_run=true")
    assert (tried["change"], store.stated()) == (None, before)
    assert purge(api, "book") | {"change": None} == tried


@pytest.mark.parametrize("query", ["?dryrun=true", "?dry_run=perhaps", "?dry_run=", "?dry_run", "?dry_run=1&dry_run=0"])
def test_slip_in_dry_run_cannot_purge(api, store, query):
    store.create("a")
    refused(api.delete(f"/api/objects/t:a{query}"), 400, "invalid")
    assert api.read("/api/objects/t:a")["label"] == "A"
