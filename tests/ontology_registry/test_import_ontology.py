import pytest
from django.core.management import CommandError

from ontology_registry import registry
from tests.ontology_registry.ontology_files import MAPS, PREFIXES, TURTLE

UNPAIRED = PREFIXES + ":hasInset a rdf:Property . :isInsetOf a rdf:Property ."


def terms_of(alias):
    return {term.local_name: term for term in registry.current().terms if term.ontology == alias}


def test_the_terms_can_be_used_at_once(load, store):
    printed = load(TURTLE)
    assert printed.out.splitlines() == [
        f"namespace\t{MAPS}",
        "added\tadjoins\tinverse of adjoins",
        "added\thasInset\tinverse of isInsetOf",
        "added\tisInsetOf\tinverse of hasInset",
        "maps: 3 terms added, 0 changed, 0 unchanged.",
    ]
    assert store.changes() == 1
    store.link("a hasInset b")
    assert store.stated() == ["a hasInset b", "b isInsetOf a"]


def test_a_dry_run_reports_the_same_and_saves_nothing(load, store):
    tried = load(TURTLE, "maps", "--dry-run")
    assert (terms_of("maps"), store.changes()) == ({}, 0)
    assert tried.out == load(TURTLE).out


def test_loading_the_same_file_again_is_no_change(load, store):
    load(TURTLE)
    assert "0 terms added, 0 changed, 3 unchanged" in load(TURTLE).out
    assert store.changes() == 1


def test_a_newer_file_adds_and_rewords_but_keeps_flags_and_terms(load, registrar):
    load(TURTLE)
    registrar.change("hasInset", follow_delete=True)
    printed = load(PREFIXES + ':hasInset a rdf:Property ; rdfs:comment "Reworded." . :hasKey a rdf:Property .')
    assert "changed\thasInset\tdefinition" in printed.out
    terms = terms_of("maps")
    assert set(terms) == {"adjoins", "hasInset", "isInsetOf", "hasKey"}
    inset = terms["hasInset"]
    assert (inset.definition, inset.label, inset.follow_delete) == ("Reworded.", "has inset", True)
    assert inset.inverse == MAPS + "isInsetOf"


def test_a_newer_file_pairs_terms_that_had_no_inverse(load, registrar):
    load(UNPAIRED)
    registrar.change("hasInset", follow_get=True)
    load(TURTLE)
    assert registrar.read("hasInset")["inverse"] == "isInsetOf"


def test_a_pair_that_an_admin_took_apart_stays_apart(load, registrar):
    load(TURTLE)
    registrar.change("hasInset", inverse=None)
    printed = load(TURTLE, "maps", "--accept-pairs")
    assert printed.err.count("The file pairs hasInset with isInsetOf") == 1
    assert registrar.read("isInsetOf")["inverse"] is None


def test_suggested_pairs_are_made_only_when_accepted(load):
    assert "suggested\thasInset\tisInsetOf" in load(UNPAIRED).out
    assert terms_of("maps")["hasInset"].inverse is None
    assert "suggested" not in load(UNPAIRED, "maps", "--accept-pairs").out
    assert terms_of("maps")["hasInset"].inverse == MAPS + "isInsetOf"


def test_an_inverse_in_another_ontology_is_paired_once_that_is_loaded(load, registrar):
    text = PREFIXES + ":shows owl:inverseOf <https://example.org/relations#isShownOn> ."
    assert "is not registered" in load(text).err
    registrar.create(name="isShownOn")
    load(text)
    assert registrar.read("isShownOn")["inverse"] == "shows"


def test_a_file_cannot_take_another_terms_inverse(load, registrar):
    printed = load(PREFIXES + ":within owl:inverseOf <info:fedora/fedora-system:def/relations-external#hasPart> .")
    assert "stays as it is" in printed.err
    assert registrar.read("hasPart")["inverse"] == "isPartOf"


def test_a_namesake_does_not_take_the_bare_name(load, registrar):
    assert "this term is called maps:hasPart" in load(PREFIXES + ":hasPart a rdf:Property .").err
    assert registrar.read("hasPart")["ontology"] == "rel"


def test_a_term_that_is_refused_does_not_stop_the_rest(load):
    printed = load(PREFIXES + f":{'x' * 201} a rdf:Property . :shows a rdf:Property .")
    assert "at most 200 characters" in printed.err
    assert set(terms_of("maps")) == {"shows"}


@pytest.mark.parametrize(("alias", "said"), [("rel", "already an ontology rel"), ("my maps", "cannot be an alias")])
def test_a_taken_or_bad_alias_is_refused(load, store, alias, said):
    with pytest.raises(CommandError, match=said):
        load(TURTLE, alias)
    assert store.changes() == 0


def test_a_missing_file_is_named(load, tmp_path):
    with pytest.raises(CommandError, match=r"absent\.ttl: No such file"):
        load(tmp_path / "absent.ttl")


@pytest.mark.parametrize(
    ("name", "namespace", "count", "paired", "suggested"),
    [
        ("dcterms.rdf", "http://purl.org/dc/terms/", 55, 0, 6),
        ("frbr.ttl", "http://purl.org/vocab/frbr/core#", 49, 48, 0),
        ("islandora-relsext.rdf", "http://islandora.ca/ontology/relsext#", 27, 0, 1),
        ("islandora-relsint.rdf", "http://islandora.ca/ontology/relsint#", 6, 0, 0),
        ("ore.rdf", "http://www.openarchives.org/ore/terms/", 8, 4, 0),
        ("pcdm.rdf", "http://pcdm.org/models#", 6, 6, 0),
        ("skos.ttl", "http://www.w3.org/2004/02/skos/core#", 28, 12, 0),
    ],
)
def test_published_ontologies_load(load, shared, name, namespace, count, paired, suggested):
    printed = load(shared / "ontologies" / name, "it")
    terms = terms_of("it").values()
    assert {term.uri.removesuffix(term.local_name) for term in terms} == {namespace}
    assert (len(terms), sum(bool(term.inverse) for term in terms)) == (count, paired)
    assert printed.out.count("suggested\t") == suggested


@pytest.mark.parametrize("alias", ["rel", "fedora"])
def test_fedoras_own_file_loads_onto_the_terms_that_exist(load, shared, alias):
    before = terms_of("rel")
    load(shared / "ontologies" / "fedora-relsext.rdfs", alias)
    after = terms_of("rel")
    assert after.keys() - before.keys() == {"fedoraRelationship"}
    assert after["isPartOf"].label == "Is Part Of"
    for name, term in before.items():
        assert vars(after[name]) | {"label": "", "definition": ""} == vars(term) | {"definition": ""}


def test_like_warnings_share_a_line_and_more_terms_take_no_more_queries(load, django_assert_max_num_queries):
    text = "".join(f":p{number} owl:inverseOf <urn:x:q{number}> .\n" for number in range(300))
    load(PREFIXES + text, "maps", "--namespace", MAPS)
    with django_assert_max_num_queries(45):
        said = load((PREFIXES + text).replace(MAPS, "urn:other:"), "other", "--namespace", "urn:other:").err
    assert [line.count("The like holds for 299 more: p1, p10") for line in said.splitlines()] == [0, 1, 1]


def test_published_roles_and_numbered_pairs_load(load, api, shared):
    load(shared / "cases/roles.rdf", "roles")
    load(shared / "cases/numbered-pairs.rdf", "museum", "--accept-pairs")
    binder = api.read("/api/terms/bnd")
    assert (binder["label"], binder["definition"]) == ("Binder", "One who binds an item")
    assert api.read("/api/terms/P7_holds")["inverse"] == "P7i_sits_in"
