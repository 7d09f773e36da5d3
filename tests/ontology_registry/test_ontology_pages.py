import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.forms import press, words
from tests.ontology_registry.ontology_files import JSON_LD, MAPS, PREFIXES, RDF_XML, TURTLE


@pytest.fixture
def upload(admin):
    def send(text, **fields):
        file = SimpleUploadedFile("ontology.owl", text.encode())
        return press(admin.get("/registry/import/"), "Preview", {"file": file, **fields})

    return send


def inverses(api, alias="maps"):
    return {term["name"]: term["inverse"] for term in api.read_all("/api/terms", ontology=alias)}


@pytest.mark.parametrize("text", [TURTLE, RDF_XML, JSON_LD], ids=["turtle", "xml", "json"])
def test_a_file_is_previewed_and_then_loaded_as_one_change(upload, api, store, text):
    preview = upload(text)
    assert "maps: 3 terms added" in words(preview)
    assert "such as Zürich’s centre." in words(preview)
    assert store.changes() == 0
    assert "Loaded maps" in words(press(preview, "Load the ontology"))
    assert inverses(api) == {"adjoins": "adjoins", "hasInset": "isInsetOf", "isInsetOf": "hasInset"}
    assert "already has all that this file says" in words(upload(text))
    assert store.changes() == 1


def test_only_the_ticked_suggestions_become_pairs(upload, api):
    preview = upload(
        PREFIXES + "".join(f":{name} a rdf:Property .\n" for name in ("hasKey", "isKeyOf", "next", "previous"))
    )
    press(preview, "Load the ontology", {"pair_with": "hasKey"})
    assert inverses(api) == {"hasKey": "isKeyOf", "isKeyOf": "hasKey", "next": None, "previous": None}


def test_a_newer_file_shows_the_old_wording(upload):
    press(upload(TURTLE), "Load the ontology")
    preview = words(upload(TURTLE.replace("smaller", "lesser")))
    assert "0 terms added, 1 changed, 2 unchanged" in preview
    assert "Was: A smaller map" in preview


def test_a_taken_alias_is_mended_without_another_upload_and_still_previewed(upload, api, store):
    refused = upload(TURTLE, alias="rel")
    assert "already an ontology rel" in words(refused)
    preview = press(refused, "Preview", {"alias": "atlas"})
    assert store.changes() == 0
    press(preview, "Load the ontology")
    assert len(inverses(api, "atlas")) == 3


@pytest.mark.parametrize(("text", "said"), [("", "is empty"), ("<html>", "a web page"), (TURTLE[:-9], "at line 13")])
def test_a_file_that_is_no_ontology_comes_back_with_the_cause(upload, text, said):
    refused = upload(text)
    assert refused.status_code == 422
    assert said in words(refused)


def test_a_preview_that_was_altered_loads_nothing(upload, store):
    assert "upload the file again" in words(press(upload(TURTLE), "Load the ontology", {"vocabulary": "[]"}))
    assert store.changes() == 0


def test_a_files_words_stay_text(upload, admin, manager, api):
    markup = "'><img src=x>"
    label = f'rdfs:label "{markup}"'
    preview = upload(f'{PREFIXES}<{MAPS}> {label} . :a a rdf:Property ; {label} ; rdfs:comment "{markup}" .')
    loaded = press(preview, "Load the ontology")
    path = f"/registry/terms/{api.read('/api/terms/a')['id']}/"
    for answer in (preview, loaded, admin.get(path), manager.get(path), admin.get("/registry/terms/new/")):
        assert markup in words(answer)
        assert "<img src=x>" not in answer.text


@pytest.mark.parametrize(("query", "name"), [("", "rucore.ttl"), ("?format=rdfxml", "rucore.rdf")])
def test_a_download_reads_back_unchanged(upload, manager, query, name):
    download = manager.get(f"/registry/ontologies/rucore/download/{query}")
    assert download["Content-Disposition"] == f'attachment; filename="{name}"'
    assert "0 terms added, 0 changed, 4 unchanged" in words(upload(download.text))


def test_a_new_namespace_is_previewed_before_statements_move(admin, store):
    store.link("a hasAnalytic b")
    preview = press(admin.get("/registry/ontologies/rucore/"), "Save", {"namespace": MAPS})
    assert "2 statements will be rewritten" in words(preview)
    assert store.changes() == 1
    press(preview, "Confirm and save")
    assert [triple.predicate for triple in store.triples()] == [MAPS + "hasAnalytic", MAPS + "isAnalytic"]


def test_an_ontology_is_deleted_unless_it_is_in_use(admin, api, store):
    store.link("a hasPart b")
    assert "used by 2 statements" in words(admin.get("/registry/ontologies/rel/delete/"))
    asked = admin.get("/registry/ontologies/rucore/delete/")
    assert "Delete the ontology rucore and its 4 terms?" in words(asked)
    press(asked, "Delete")
    assert [ontology["alias"] for ontology in api.read_all("/api/ontologies")] == ["rel", "model"]


def test_a_load_does_not_replace_words_that_its_preview_did_not_show(upload, store, api):
    press(upload(TURTLE), "Load the ontology")
    preview = upload(TURTLE.replace("smaller", "lesser"))
    store.flag("hasInset", definition="Ours.")
    assert "changed these terms since the preview" in words(press(preview, "Load the ontology"))
    assert api.read("/api/terms/hasInset")["definition"] == "Ours."


def test_an_old_form_keeps_a_new_namespace_and_an_old_yes_deletes_no_new_term(admin, api, registrar):
    form, asked = (admin.get(f"/registry/ontologies/local/{action}") for action in ("", "delete/"))
    registrar.change_ontology("local", namespace=MAPS)
    registrar.create(name="cites")
    press(form, "Save", {"title": "Ours"})
    assert "nothing was deleted" in words(press(asked, "Delete"))
    assert api.read("/api/ontologies/local") == {"alias": "local", "namespace": MAPS, "title": "Ours"}
