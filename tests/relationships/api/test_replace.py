from itertools import count

import pytest
from django.db import OperationalError, connection

from tests.relationships.api.answers import refused


def test_keeps_the_place_of_both_halves(api, store):
    store.link("a hasPart b", "a hasPart c", "b hasDerivation c")
    answer = api.write("replace", "t:a", "hasPart", "t:b", new_relationship="hasAnalytic").json()
    assert (len(answer["added"]), len(answer["removed"])) == (2, 2)
    assert store.stated()[:4] == ["a hasAnalytic b", "a hasPart c", "b isAnalytic a", "b hasDerivation c"]


def test_link_held_only_by_the_other_end(api, store):
    store.create("a")
    store.state("b isPartOf a")
    api.write("replace", "t:a", "hasPart", new_relationship="hasConstituent")
    assert store.stated() == ["a hasConstituent b", "b isConstituentOf a"]


def test_turning_a_link_round_is_no_loop(api, store):
    store.link("a hasPart b")
    api.write("replace", "t:a", "hasPart", "t:b", new_relationship="isPartOf")
    assert store.stated() == ["a isPartOf b", "b hasPart a"]


def test_same_term_changes_nothing_and_an_existing_one_is_not_doubled(api, store):
    store.link("a hasPart b", "a hasMember b")
    assert api.write("replace", "t:a", "hasPart", "t:b", new_relationship="hasPart").json()["change"] is None
    api.write("replace", "t:a", "hasPart", "t:b", new_relationship="hasMember")
    assert store.stated() == ["a hasMember b", "b isMemberOf a"]


def test_all_replaces_every_match(api, store):
    store.link("a hasPart b", "a hasPart c")
    refused(api.write("replace", "t:a", "hasPart", new_relationship="hasMember"), 409, "several-links")
    api.write("replace", "t:a", "hasPart", new_relationship="hasMember", all=True)
    assert store.stated() == ["a hasMember b", "a hasMember c", "b isMemberOf a", "c isMemberOf a"]


@pytest.mark.parametrize(
    ("old", "new", "status", "code"),
    [
        ("hasDerivation", "hasPart", 409, "loop"),
        ("hasMember", "hasPart", 404, "no-such-link"),
        ("hasDerivation", "nonsense", 400, "unknown-term"),
    ],
)
def test_refusal_leaves_the_old_pair(api, store, old, new, status, code):
    store.link("a hasPart b", "b hasDerivation a")
    before = store.stated()
    refused(api.write("replace", "t:b", old, "t:a", new_relationship=new), status, code)
    assert store.stated() == before


def test_failure_of_any_database_write_leaves_the_whole_old_pair(api, store):
    store.link("a hasPart b")
    api.read("/api/objects/t:a")
    api.raise_request_exception = False

    def replace_failing_at(doomed):
        writes = count()

        def fail(execute, query, *rest):
            if query.startswith(("INSERT", "UPDATE", "DELETE", "WITH w0")) and next(writes) == doomed:
                raise OperationalError("disk I/O error")
            return execute(query, *rest)

        with connection.execute_wrapper(fail):
            return api.write("replace", "t:a", "hasPart", "t:b", new_relationship="hasAnalytic")

    for doomed in count():
        response = replace_failing_at(doomed)
        if response.status_code == 200:
            break
        assert response.status_code in (500, 503)
        assert (store.stated(), store.changes()) == (["a hasPart b", "b isPartOf a"], 1)
    assert doomed >= 3
    assert store.stated() == ["a hasAnalytic b", "b isAnalytic a"]
