def test_an_unused_term_goes_and_its_inverse_stands_alone(registrar, api):
    registrar.delete("hasSubset")
    assert api.get("/api/terms/hasSubset").status_code == 404
    assert registrar.read("isSubsetOf")["inverse"] is None


def test_a_term_in_use_is_refused_with_the_count(registrar, store):
    store.link("a hasPart b", "a hasPart c")
    problem = registrar.delete("hasPart", 409)
    assert (problem["code"], problem["count"]) == ("in-use", 2)
    assert "2 statements" in problem["detail"]


def test_links_held_only_by_the_inverse_count_as_use(registrar, store):
    store.state("b isAnalytic a")
    assert "1 statement of its inverse, isAnalytic" in registrar.delete("hasAnalytic", 409)["detail"]


def test_a_dry_run_is_refused_rather_than_ignored(registrar, api):
    assert api.delete("/api/terms/hasSubset?dry_run=true").status_code == 400
    assert registrar.read("hasSubset")
