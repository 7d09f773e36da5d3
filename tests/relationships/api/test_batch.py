import pytest

from tests.relationships.api.answers import refused


@pytest.fixture(autouse=True)
def objects(store):
    store.create("a", "b", "c")


def step(text, **more):
    action, pid, relationship, *related = text.split()
    named = {"related": f"t:{related[0]}"} if related else {}
    return {"action": action, "pid": f"t:{pid}", "relationship": relationship, **named, **more}


def batch(api, *steps, **more):
    return api.send("post", "/api/relationship/batch", operations=steps, **more)


def test_later_operations_see_earlier_ones_and_all_make_one_change(api, store):
    response = batch(
        api,
        step("add a hasPart b"),
        step("add a hasDerivation c"),
        step("replace b isPartOf", new_relationship="isMemberOf"),
        step("delete c isDerivationOf"),
    )
    assert (response.status_code, len(response.json()["added"]), response.json()["removed"]) == (200, 2, [])
    assert (store.stated(), store.changes()) == (["a hasMember b", "b isMemberOf a"], 2)


@pytest.mark.parametrize(
    ("last", "status", "code"),
    [
        (step("add c hasPart a"), 409, "loop"),
        (step("add c hasPart gone"), 404, "unknown-object"),
        (step("add c nonsense a"), 400, "unknown-term"),
        (step("purge c hasPart a"), 400, "invalid"),
        (step("add c hasPart a", extra=1), 400, "invalid"),
        ("add", 400, "invalid"),
        (None, 400, "invalid"),
    ],
)
def test_one_bad_operation_is_named_and_stops_all(api, store, last, status, code):
    response = batch(api, step("add a hasPart b"), step("add b hasPart c"), last)
    assert refused(response, status, code)["operation"] == 2
    assert store.stated() == []


def test_dry_run_answers_the_same_and_saves_nothing(api, store):
    tried = batch(api, step("add a hasPart b"), dry_run=True).json()
    assert (tried["change"], store.stated()) == (None, [])
    assert batch(api, step("add a hasPart b")).json() == tried | {"change": 2}


def test_needs_the_right_of_each_operation(make_api, store):
    response = batch(make_api("add"), step("add a hasPart b"), step("delete a hasPart c"))
    assert refused(response, 403, "forbidden")["operation"] == 1
    assert store.stated() == []


def test_too_many_operations_name_the_limit(api):
    problem = refused(batch(api, *[step("add a hasPart b")] * 10_001), 400, "limit")
    assert "RUCORE_MAX_BATCH_OPERATIONS" in problem["detail"]


def test_deep_chain_built_out_of_order_is_checked_in_few_queries(api, store, django_assert_max_num_queries):
    store.create(*(f"n{number}" for number in range(401)))
    steps = [step(f"add n{number + 1} isPartOf n{number}") for number in range(400)]
    batch(api, *steps[::2])
    with django_assert_max_num_queries(4 * 200):
        assert batch(api, *steps[1::2]).status_code == 200
    refused(batch(api, step("add n100 isMemberOf n300")), 409, "loop")


def test_queries_do_not_grow_with_the_operations(api, store, django_assert_max_num_queries):
    names = [f"n{number}" for number in range(200)]
    store.create(*names)
    with django_assert_max_num_queries(32):
        assert len(batch(api, *(step(f"add a hasPart {name}") for name in names)).json()["added"]) == 400
