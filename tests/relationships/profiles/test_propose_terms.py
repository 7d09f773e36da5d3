"""The right meanings here are model-labelled."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from rucore.formats.triples import Literal, Triple
from tests.relationships.profiles.sites import LOCAL, findings, purged_with

CHILDREN = [(f"c{number}", f"p{number % 2}") for number in range(8)]
# Many objects that each name one of two others; and two that each name four of their own.
UP, DOWN = CHILDREN, [pair[::-1] for pair in CHILDREN]


def state(store, name, links):
    store.state(*(f"{subject} {LOCAL}{name} {target}" for subject, target in links))


def proposed(profile):
    rows = profile("detect", "--json")["proposed"]
    return {row["predicate"].rpartition("#")[2]: f"{row['meaning']} {row['way'] or ''}".strip() for row in rows}


@pytest.fixture(autouse=True)
def _parents(store):
    store.create("p0", "p1", *dict(CHILDREN))


@pytest.mark.parametrize(
    ("links", "meaning", "names"),
    [
        (UP, "membership up", "inCollection memberOfFonds belongsToCollection hasCollection collection is_member_of"),
        (UP, "hierarchy up", "isLeafOf partOf hasParent parent inSeries hasSeries isContainedWithin istTeilVon"),
        (UP, "hierarchy up", "filedUnder belongsTo isChapterOf is-issue-of inBox hasVolume child_of IS_PART_OF"),
        (DOWN, "hierarchy down", "hasLeaf hasChapters contains containsFolio children isParentOf hasVolume"),
        (DOWN, "hierarchy down", "hasSeries consistsOf includes hasRecording component hatSeite hasSubfolder"),
        (DOWN, "membership down", "hasMembers member isCollectionOf"),
        (UP, "link", "hasLicense underLicence isGovernedBy hasAccessPolicy photographer scannedOn usesDevice"),
        (UP, "link", "isVersionOf isTranslationOf depicts inLanguage isMemberOfAdminSet belongsToUser q17 honours"),
        (UP, "link", "hasComponent isPortraitOf isGiftOf heldBy inheritsFrom hasSourceCollection"),
        (DOWN, "link", "hasAuthor hasInterviewee cites hasThumbnail hasTitlePage hasFirstPage isOnPage seeAlso q17"),
        (DOWN, "link", "isPartOf hasRelatedItem containsReferenceTo"),
    ],
)
def test_a_name_is_read_with_the_shape_of_its_links(profile, store, links, meaning, names):
    found = {}
    for name in names.split():
        with transaction.atomic():
            state(store, name, links)
            found |= proposed(profile)
            transaction.set_rollback(True)
    assert found == dict.fromkeys(names.split(), meaning)


@pytest.mark.parametrize("model", ["lib:personCModel", "lib:License", "lib:AdminPolicy", "lib:scanner"])
def test_what_points_at_a_person_or_policy_is_plain_whatever_its_name(profile, store, model):
    state(store, "isContainedIn", UP)
    store.state(f"p0 hasModel {model}", f"p1 hasModel {model}")
    assert proposed(profile) == {"isContainedIn": "link"}


def test_a_doubtful_name_gives_no_second_parent(profile, store):
    state(store, "belongsTo", UP)
    state(store, "inCollection", [(child, "all") for child, _ in UP])
    assert proposed(profile) == {"belongsTo": "link", "inCollection": "membership up"}


def test_a_silent_name_is_read_from_content_models_or_levels(profile, store):
    state(store, "q17", UP)
    store.state("p0 hasModel lib:collection", "p1 hasModel lib:collection")
    state(store, "q18", [(f"n{number}", f"n{number // 3}") for number in range(1, 12)])
    state(store, "q19", [(f"m{number}", f"m{number // 3}") for number in range(1, 12)] + [("m0", "m5")])
    assert proposed(profile) == {"q17": "membership up", "q18": "hierarchy up", "q19": "link"}


def test_mirrors_become_a_pair_and_nothing_proposed_purges_or_hides(profile, store, api):
    for name, links in {"hasLeaf": DOWN, "boundIn": UP, "twin": [("c0", "c1"), ("c1", "c0")]}.items():
        state(store, name, links)
    state(store, "answers", [("c2", "c3"), ("c4", "c5")])
    state(store, "prompted", [("c3", "c2"), ("c5", "c4")])
    profile("apply", "--detected")
    terms = {term["name"]: term for term in api.read_all("/api/terms", ontology="example")}
    inverses = {name: term["inverse"] for name, term in terms.items()}
    assert [inverses[name] for name in ("hasLeaf", "answers", "twin")] == ["boundIn", "prompted", "twin"]
    assert [name for name, term in terms.items() if term["hierarchical"]] == ["boundIn"]
    assert all(term["stored"] and term["index_independent"] for term in terms.values())
    assert (findings(), purged_with(api, "t:p0")) == ([], ["t:p0"])


def test_a_parents_predicate_gets_an_inverse_that_is_never_written(profile, store, api):
    state(store, "hasLeaf", DOWN)
    assert "For example, “P0” has leaf “C0”." in profile("apply", "--detected")
    added = api.write("add", "t:c1", "isLeafOf", "t:p0").json()["added"]
    assert [row["predicate"] for row in added] == [f"{LOCAL}hasLeaf"]
    assert api.write("add", "t:c0", "hasLeaf", "t:p0").json()["code"] == "loop"
    assert proposed(profile) == {}


def test_values_are_registered_and_what_fedora_refuses_is_not(profile, store):
    predicates = [f"{LOCAL}partOf", "http://purl.org/dc/elements/1.1/title", "info:fedora/fedora-system:def/view#x"]
    store.state(*(Triple("t:c0", predicate, Literal("t:p0")) for predicate in predicates))
    assert proposed(profile) == {"partOf": "value"}


def test_a_lone_half_is_damage_where_other_pairs_are_whole(profile, store):
    store.state("c0 isPartOf p0")
    assert proposed(profile) == {"hasPart": "not-stored"}
    store.link("c1 isMemberOf p1")
    assert proposed(profile) == {}


def test_detection_makes_no_more_queries_on_a_larger_site(profile, store):
    counts = []
    for size in (400, 900):
        state(store, "boundIn", [(f"n{number}", f"p{number % 2}") for number in range(size)])
        with CaptureQueriesContext(connection) as queries:
            profile("detect", "--json")
        counts.append(len(queries))
    assert counts[1] <= counts[0] < 80
