import pyoxigraph
import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from tests.ontology_registry.ontology_files import TURTLE

FILES = pytest.mark.parametrize("name", ["out.ttl", "out.rdf"])


@pytest.fixture
def through_a_new_store(api, load, tmp_path):
    """Makes changes, exports, puts the registry back as it was new, and loads. Returns the terms before and after."""

    def terms():
        return sorted(({**term, "id": None} for term in api.read_all("/api/terms", limit=1000)), key=str)

    def run(change, alias, name):
        with transaction.atomic():
            change()
            before = terms()
            call_command("ontology", "export", alias, str(tmp_path / name))
            transaction.set_rollback(True)
        assert terms() != before
        load(tmp_path / name, alias)
        return before, terms()

    return run


@FILES
def test_a_new_store_reads_back_every_flag_and_word(through_a_new_store, registrar, name):
    def change():
        registrar.ontology("xml-maps", "info:maps/terms#", title="Maps & <plans>")
        made = {"ontology": "xml-maps", "definition": 'Two \xa0spaces,\na "quote", <b> & Zürich\\'}
        registrar.create(prefix="Was", term="Drawn From", follow_get=True, follow_delete=True, **made)
        registrar.create(name="a-source", inverse="wasDrawnFrom", stored=False, hierarchical=True, **made)
        registrar.create(name="isSheetOf", membership=True, index_independent=False, label="sheet of", **made)
        registrar.create(name="hasSheet", ontology="xml-maps")
        registrar.create(name="adjoins", inverse="adjoins", **made)

    before, after = through_a_new_store(change, "xml-maps", name)
    assert after == before


@FILES
def test_a_new_store_takes_changes_to_the_terms_that_it_starts_with(through_a_new_store, registrar, name):
    def change():
        registrar.change("isPartOf", hierarchical=False)
        registrar.change("hasPart", hierarchical=True, follow_delete=True)
        registrar.change("hasCollectionMember", stored=False)
        registrar.change("isSubsetOf", inverse=None)
        registrar.change("hasDerivation", inverse="isSubsetOf")

    before, after = through_a_new_store(change, "rel", name)
    assert after == before


def test_an_exported_file_does_not_overrule_an_admin(load, registrar, tmp_path):
    load(TURTLE)
    call_command("ontology", "export", "maps", str(tmp_path / "out.ttl"))
    registrar.change("hasInset", follow_get=True)
    assert "hasInset keeps what an admin set for FollowGet" in load(tmp_path / "out.ttl").err
    assert registrar.read("hasInset")["follow_get"]


def test_an_ontology_with_no_terms_goes_there_and_back(load, registrar, api, tmp_path):
    before = registrar.change_ontology("local", title="Nothing yet")
    call_command("ontology", "export", "local", str(tmp_path / "out.ttl"))
    api.delete("/api/ontologies/local")
    load(tmp_path / "out.ttl", "local")
    assert api.read("/api/ontologies/local").items() <= before.items()


@FILES
def test_another_parser_reads_the_inverses(db, tmp_path, name):
    call_command("ontology", "export", "rucore", str(tmp_path / name))
    quads = pyoxigraph.parse(path=tmp_path / name)
    inverses = {(q.subject.value, q.object.value) for q in quads if q.predicate.value.endswith("owl#inverseOf")}
    assert ("info:rucore/relations#hasAnalytic", "info:rucore/relations#isAnalytic") in inverses
    assert len(inverses) == 4


def test_an_unknown_alias_is_refused_with_those_there_are(db, tmp_path):
    with pytest.raises(CommandError, match="The registry has: rel, model, rucore"):
        call_command("ontology", "export", "nope", str(tmp_path / "out.ttl"))
    assert not (tmp_path / "out.ttl").exists()
