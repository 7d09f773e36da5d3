from ontology_registry import registry
from relationships.reads.habits import looks_like, unstored_halves
from rucore.formats.namespaces import REL


def halves():
    return {uri.removeprefix(REL) for uri in unstored_halves(registry.current())}


def test_a_few_one_sided_links_are_damage_and_many_are_a_habit(store):
    store.state(*(f"book hasPart p{number}" for number in range(3)))
    assert (halves(), looks_like(registry.current())) == (set(), "")

    store.state(*(f"book hasPart p{number}" for number in range(3, 30)))
    assert halves() == {"isPartOf"}

    store.link("book hasPart added-here")
    assert halves() == {"isPartOf"}
    assert looks_like(registry.current()).startswith("This site has ways of its own")


def test_a_site_that_mostly_stores_both_halves_has_no_such_habit(store):
    store.link(*(f"book hasPart p{number}" for number in range(20)))
    store.state(*(f"book hasPart q{number}" for number in range(15)))
    assert halves() == set()


def test_one_link_is_enough_on_a_known_kind_of_site(store):
    store.state("a isMemberOfCollection c", "c hasModel islandora:collectionCModel", "a hasPart b")
    assert halves() == {"hasCollectionMember"}
    assert looks_like(registry.current()).startswith("This looks like an Islandora site.")


def test_a_half_that_an_admin_chose_to_store_is_missed(store):
    store.state(*(f"p{number} isPartOf book" for number in range(30)))
    store.flag("hasPart", stored=False)
    store.flag("hasPart", stored=True)
    assert halves() == set()
