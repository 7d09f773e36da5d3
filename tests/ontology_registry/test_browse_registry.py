import pytest

from ontology_registry.pages import table
from tests.forms import document, words
from tests.ontology_registry.ontology_files import PREFIXES


def rows(response):
    found = document(response).xpath("//*[@id='terms']//tr")
    return [[" ".join(cell.text_content().split()) for cell in row] for row in found]


def test_the_table_has_the_specifications_columns_with_inverse_and_usage(signed_in, store):
    store.link("a hasAnalytic b")
    store.state("a hasAnalytic c")
    head, first, second, *_ = rows(signed_in("viewer").get("/registry/"))
    assert head[:7] == ["ID", "Prefix", "Term", "Definition", "FollowGet", "FollowDelete", "IndexIndependent"]
    assert first[:3] + first[4:] == ["1", "Has", "Analytic rucore:hasAnalytic", "Yes", "Yes", "Yes", "isAnalytic", "2"]
    assert second[:3] + second[4:] == ["2", "Is", "Analytic rucore:isAnalytic", "Yes", "No", "No", "hasAnalytic", "1"]


def test_the_table_stops_counting_and_the_terms_own_page_does_not(manager, store, monkeypatch):
    monkeypatch.setattr(table, "_COUNTED_TO", 2)
    store.link(*(f"a hasAnalytic b{number}" for number in range(4)))
    assert rows(manager.get("/registry/"))[1][-1] == "over 2"
    assert "Statements 4" in words(manager.get("/registry/terms/1/"))


def test_a_terms_page_leads_to_its_links(manager, store):
    store.link("a hasAnalytic b", "a hasPart c")
    [path] = document(manager.get("/registry/terms/1/")).xpath("//a[. = 'Export these links']/@href")
    sheet = manager.get(f"{path}&format=csv").getvalue().decode()
    assert ("t:b" in sheet, "t:c" in sheet) == (True, False)


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({"q": "has SUPPLEMENT", "ontology": "rucore"}, ["hasSupplement"]),
        ({"q": "info:rucore/relations#isAnalytic"}, ["isAnalytic"]),
        ({"q": "clip video"}, ["hasAnalytic"]),
        ({"q": "analytic", "ontology": "rel"}, []),
    ],
)
def test_terms_are_found_by_name_uri_definition_and_ontology(manager, query, names):
    assert [row[2].partition(":")[2] for row in rows(manager.get("/registry/", query))[1:]] == names


def test_htmx_gets_the_table_alone(manager):
    part = manager.get("/registry/?q=nothing-like-it", headers={"HX-Request": "true", "HX-Target": "terms"})
    assert part.text.strip().startswith('<div id="terms"')
    assert "No term matches “nothing-like-it”" in part.text


def test_a_large_registry_is_paged_at_a_fixed_number_of_queries(manager, load, django_assert_num_queries):
    load(PREFIXES + "".join(f":p{number} a rdf:Property .\n" for number in range(110)))
    manager.get("/registry/")
    with django_assert_num_queries(5):
        first = manager.get("/registry/?ontology=maps")
    with django_assert_num_queries(6):
        manager.get("/registry/terms/1/")
    second = manager.get(document(first).xpath("//a[@rel='next']/@href")[0])
    assert len({row[0] for page in (first, second) for row in rows(page)[1:]}) == 110


def test_only_an_admin_is_offered_changes(manager, admin):
    for path in ("/registry/", "/registry/terms/1/"):
        offers = "//main//form[@method='post'] | //main//a[contains(@class, 'button')][starts-with(@href, '/')]"
        assert [bool(document(client.get(path)).xpath(offers)) for client in (manager, admin)] == [False, True]


@pytest.mark.parametrize(
    "path", ["terms/999/", f"terms/{10**30}/", "ontologies/none/", "ontologies/rel/download/?format=x"]
)
def test_what_is_not_there_is_not_found(admin, path):
    assert admin.get(f"/registry/{path}").status_code == 404
