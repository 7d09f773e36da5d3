"""What the registry of a new store holds."""

import pytest

from ontology_registry.models import FLAGS

REL = "info:fedora/fedora-system:def/relations-external#"
FEDORA_PAIRS = {
    "isPartOf": "hasPart",
    "isConstituentOf": "hasConstituent",
    "isMemberOf": "hasMember",
    "isSubsetOf": "hasSubset",
    "isMemberOfCollection": "hasCollectionMember",
    "isDerivationOf": "hasDerivation",
    "isDependentOf": "hasDependent",
    "isDescriptionOf": "hasDescription",
    "isMetadataFor": "hasMetadata",
    "isAnnotationOf": "hasAnnotation",
    "hasEquivalent": "hasEquivalent",
}


@pytest.fixture
def terms(api):
    return {term["name"]: term for term in api.read_all("/api/terms")}


def inverses(terms, alias):
    return {name: term["inverse"] for name, term in terms.items() if term["ontology"] == alias}


def test_has_three_ontologies(api):
    assert {row["alias"]: row["namespace"] for row in api.read_all("/api/ontologies")} == {
        "rel": REL,
        "model": "info:fedora/fedora-system:def/model#",
        "rucore": "info:rucore/relations#",
    }


def test_fedoras_terms_are_paired_both_ways(terms):
    assert inverses(terms, "rel") == FEDORA_PAIRS | {has: is_ for is_, has in FEDORA_PAIRS.items()}


def test_model_terms_have_no_inverse(terms):
    assert inverses(terms, "model") == dict.fromkeys(["hasModel", "hasService", "isDeploymentOf", "isContractorOf"])


def test_annotations_and_supplements_are_pairs(terms):
    pairs = {"hasAnalytic": "isAnalytic", "hasSupplement": "isSupplementOf"}
    assert inverses(terms, "rucore") == pairs | {is_: has for has, is_ in pairs.items()}


def test_only_the_listed_flags_differ_from_the_defaults(terms):
    defaults = dict.fromkeys(FLAGS, False) | {"index_independent": True, "stored": True}
    flipped = {flag: {name for name, term in terms.items() if term[flag] != defaults[flag]} for flag in FLAGS}
    holders, dependents = {"hasAnalytic", "hasSupplement"}, {"isAnalytic", "isSupplementOf"}
    members = {"isMemberOfCollection", "isMemberOf"}
    assert flipped == {
        "absent_ok": set(),
        "follow_get": holders | dependents,
        "follow_delete": holders,
        "index_independent": dependents,
        "stored": set(),
        "membership": members,
        "hierarchical": members | dependents | {"isPartOf", "isConstituentOf", "isSubsetOf"},
    }


def test_the_specifications_two_rows_come_first(terms):
    rows = [(term["id"], term["prefix"], term["term"]) for term in terms.values()]
    assert rows[:2] == [(1, "Has", "Analytic"), (2, "Is", "Analytic")]


def test_every_term_has_its_own_definition(terms):
    assert len({term["definition"] for term in terms.values()} - {""}) == len(terms)
