import pytest

from rucore.formats.namespaces import MODEL, REL, XSD
from rucore.formats.triples import Literal, Triple
from tests.relationships.fedora.api.calls import EX

CALLS = "objects/t:a/relationships"


def link(name, target):
    return {"predicate": REL + name, "object": f"info:fedora/t:{target}"}


def test_only_the_named_half_is_added_or_removed(fedora, store):
    store.link("a hasPart b")
    store.create("c")
    assert fedora.ok(f"POST {CALLS}/new", **link("hasPart", "c")) == "true"
    assert fedora.ok(f"DELETE {CALLS}", **link("hasPart", "b")) == "true"
    assert fedora.ok(f"DELETE {CALLS}", **link("hasPart", "b")) == "false"
    assert store.stated() == ["a hasPart c", "b isPartOf a"]
    assert "t:b" not in fedora.ok(f"GET {CALLS}")


def test_what_fedora_accepts_is_accepted(fedora, store):
    store.link("b isPartOf a")
    for statement in (link("isPartOf", "b"), link("isPartOf", "a"), link("unregistered", "absent")):
        assert fedora.ok(f"POST {CALLS}/new", **statement) == "true"


def test_the_subject_picks_the_object(fedora, store):
    store.create("b")
    fedora.ok(f"POST {CALLS}/new", subject="t:b", **link("hasPart", "c"))
    fedora.ok(f"POST {CALLS}/new", subject="info:fedora/t:b/OBJ", **link("hasPart", "d"))
    assert store.stated() == ["b hasPart c", "b/OBJ hasPart d"]


def test_a_literal_matches_only_in_kind_and_datatype(fedora, store):
    store.state(*[Triple("t:a", f"{EX}n", Literal("1", kind)) for kind in ("", f"{XSD}int")])
    named = {"predicate": f"{EX}n", "object": "1"}
    assert fedora.ok(f"DELETE {CALLS}", isLiteral="False", **named) == "false"
    assert fedora.ok(f"DELETE {CALLS}", isLiteral="True", **named) == "true"
    assert [triple.object.datatype for triple in store.triples()] == [f"{XSD}int"]


def test_with_no_object_every_value_goes_but_the_implied_model(fedora, store):
    store.state("a hasModel m", "a hasModel n", "a hasPart b")
    basic = "info:fedora/fedora-system:FedoraObject-3.0"
    assert fedora.values("objects/t:a", "model") == ["info:fedora/t:m", "info:fedora/t:n", basic]
    assert fedora.ok(f"DELETE {CALLS}", predicate=f"{MODEL}hasModel") == "true"
    assert fedora.ok(f"DELETE {CALLS}", predicate=f"{MODEL}hasModel") == "false"
    assert store.stated() == ["a hasPart b"]
    assert fedora.values("objects/t:a", "model") == [basic]


@pytest.mark.parametrize(
    "query",
    [
        {"object": "urn:x"},
        {"predicate": f"{EX}p"},
        {"predicate": "hasPart", "object": "urn:x"},
        {"predicate": f"{EX}p", "object": "two words"},
        {"predicate": f"{EX}p", "object": ""},
        {"predicate": f"{EX}p", "object": "\x01", "isLiteral": "true"},
        {"predicate": f"{EX}p", "object": "x", "isLiteral": "true", "datatype": f"{XSD}string"},
        {"predicate": f"{MODEL}label", "object": "x", "isLiteral": "true"},
        {"predicate": f"{EX}p", "object": "urn:x", "subject": "http://example.org/"},
    ],
)
def test_what_fedora_refuses_is_refused_with_a_reason(fedora, store, query):
    store.create("a")
    response = fedora.call(f"POST {CALLS}/new", **query)
    assert (response.status_code, response["Content-Type"]) == (500, "text/plain")
    assert store.stated() == []


def test_adding_does_not_read_the_document(fedora, store, django_assert_max_num_queries):
    store.state(*[f"a hasPart p{number}" for number in range(50)])
    with django_assert_max_num_queries(26) as queries:
        fedora.ok(f"POST {CALLS}/new", **link("hasPart", "c"))
    assert not [query for query in queries if "s.is_literal" in (query["sql"] or "")]
