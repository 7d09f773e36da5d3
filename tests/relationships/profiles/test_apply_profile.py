import io
from contextlib import suppress

import pytest
from django.core.management import CommandError, call_command

from ontology_registry import registry
from ontology_registry.profiles.reader import shipped
from ontology_registry.undoing import undo
from relationships.models import Change
from tests.relationships.profiles import sites
from tests.relationships.profiles.sites import KRAMERIUS, LOCAL, findings, purged_with
from tests.stores import TESTER

HOME = f'[ontologies.local]\nnamespace = "{LOCAL}"\n'


def terms(api):
    return [{name: term[name] for name in term if name != "id"} for term in api.read_all("/api/terms")]


def test_a_kramerius_library_gets_its_tree_and_keeps_its_statements(profile, store, api):
    sites.kramerius(store)
    stated, changes = store.triples(), store.changes()
    assert profile("detect", "--json") == {
        "profiles": [{"name": "kramerius", "links": 4, "applied": False}],
        "proposed": [],
    }
    assert "Purging “GAZETTE” would take “V1”." in profile("apply", "--detected", "--dry-run")
    assert (store.changes(), purged_with(api, "t:gazette")) == (changes, ["t:gazette"])

    profile("apply", "--detected")
    assert (store.triples(), store.changes(), findings()) == (stated, changes + 1, [])
    assert sorted(purged_with(api, "t:gazette")) == ["t:gazette", "t:i1", "t:p1", "t:p2", "t:v1"]
    assert [row["pid"] for row in api.read("/api/objects/t:i1/children")["results"]] == ["t:p2", "t:p1"]
    assert api.write("add", "t:p1", "hasPage", "t:gazette").json()["code"] == "loop"
    store.create("p3")
    added = api.write("add", "t:p3", "isPageOf", "t:i1").json()["added"]
    assert [(row["subject"], row["predicate"]) for row in added] == [("info:fedora/t:i1", f"{KRAMERIUS}hasPage")]
    assert "Nothing needed changing." in profile("apply", "--detected")


def test_a_healthy_islandora_site_is_left_with_a_clean_report(profile, store, api):
    sites.islandora(store)
    profile("apply", "--detected")
    assert findings() == []
    assert (len(purged_with(api, "t:book")), purged_with(api, "t:maps")) == (13, ["t:maps"])
    assert len(api.write("add", "t:page1", "isMemberOfCollection", "t:maps").json()["added"]) == 1


@pytest.mark.parametrize("names", [*([name] for name in shipped()), list(shipped())], ids=" ".join)
def test_each_profile_loads_whole_and_is_undone_whole(profile, api, names):
    first = terms(api)
    assert "Warning" not in profile("apply", *names)
    assert all(entry.uri in registry.current().by_uri for name in names for entry in shipped()[name].entries)
    assert undo(TESTER, Change.objects.get().pk)[1] == []
    assert (terms(api), registry.current().models) == (first, {})
    assert len(api.read_all("/api/ontologies")) == 3


def test_each_sites_own_name_for_a_page_stays_bare(profile, api):
    profile("apply", "islandora", "kramerius")
    assert api.read("/api/terms/hasPage")["ontology"] == "kramerius"
    assert api.read("/api/terms/isPageOf")["ontology"] == "islandora"


def test_what_an_admin_has_set_stays(profile, store, api):
    profile("apply", "kramerius")
    store.flag("hasPage", follow_delete=False, definition="Ours.")
    assert "hasPage keeps what an admin set for FollowDelete" in profile("apply", "kramerius")
    page = api.read("/api/terms/hasPage")
    assert (page["follow_delete"], page["definition"]) == (False, "Ours.")


def test_a_half_that_this_site_states_stays_stored(profile, store, api):
    store.state("c hasModel afmodel:Collection", "c hasCollectionMember a", "a hasModel afmodel:GenericFile")
    profile("apply", "--detected")
    stored = [api.read(f"/api/terms/{name}")["stored"] for name in ("hasCollectionMember", "isMemberOfCollection")]
    assert stored == [True, False]


@pytest.mark.parametrize("name", ["ours.toml", "ours.json"])
def test_an_export_makes_the_same_registry_in_a_new_store(profile, store, api, tmp_path, name):
    profile("apply", "islandora", "kramerius")
    store.flag("hasPart", definition='Line "one".\n\x7f\\ 𝄞', subject_models="lib:book", at_most=0, follow_get=True)
    store.flag("hasSubset", inverse=None)
    wanted, models = terms(api), registry.current().models
    profile("export", tmp_path / name)
    for change in Change.objects.order_by("-pk"):
        assert undo(TESTER, change.pk)[1] == []

    assert "Warning" not in profile("apply", tmp_path / name)
    assert (terms(api), registry.current().models) == (wanted, models)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor_is_read(profile, api, tmp_path, encoding):
    text = f'{HOME}[terms."local:inBox"]\ndefinition = "Böx"\nhierarchical = true\n'
    (tmp_path / "ours").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    profile("apply", tmp_path / "ours")
    assert api.read("/api/terms/inBox")["definition"] == "Böx"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "not a profile"),
        ("<rdf:RDF/>", "ontology import"),
        ("name = ", "not valid TOML"),
        ('{"terms": ', "not valid JSON"),
        ('{"terms": {"a:b": 1}}', "must be a table"),
        (f'{HOME}[terms."local:a"]\nfolow_delete = true', "Did you mean follow_delete?"),
        (f'{HOME}[terms."local:a"]\nstored = "no"', "must be true or false"),
        (f'{HOME}[terms."other:a"]', "an alias of its ontologies"),
        (f'{HOME}[models."lib:book"]\nstyle = "spiral"', "The styles are"),
        (f'{HOME}[models."lib:book"]\nrelationship = "local:a"', "which is no term"),
        ("[models.book]", "is not a PID"),
        ('[ontologies.local]\nnamespace = "a b"', "is not a namespace"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause_and_nothing_is_applied(profile, store, tmp_path, text, said):
    (tmp_path / "ours").write_text(text)
    with pytest.raises(CommandError) as refused:
        profile("apply", "hydra", tmp_path / "ours")
    assert said in str(refused.value)
    assert store.changes() == 0


def test_a_misspelt_or_missing_name_is_refused(profile):
    with pytest.raises(CommandError, match="Did you mean islandora"):
        profile("apply", "islandra")
    with pytest.raises(CommandError) as refused:
        profile("apply")
    assert refused.value.returncode == 2


@pytest.mark.parametrize(
    ("folder", "names"),
    [
        ("corpus/escidoc", ["escidoc"]),
        ("corpus/hull", ["hydra"]),
        ("corpus/kramerius-rels", ["kramerius"]),
        ("corpus/smithsonian", ["islandora", "sidora"]),
        ("corpus/fedora2-image-collection", []),
        ("corpus/wales-legacy", []),
        ("cases/kramerius", ["kramerius"]),
    ],
)
def test_real_sites_are_recognised_and_left_with_no_unknown_predicate(profile, store, shared, folder, names):
    with suppress(CommandError):
        call_command("ingest", str(shared / folder), stdout=io.StringIO(), stderr=io.StringIO())
    stated = store.triples()
    assert [row["name"] for row in profile("detect", "--json")["profiles"]] == names
    profile("apply", "--detected")
    assert store.triples() == stated != []
    assert {triple.predicate for triple in stated} <= registry.current().by_uri.keys()
    assert not {finding["kind"] for finding in findings()} & {"unregistered", "missing-inverse"}
