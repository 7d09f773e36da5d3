from lxml import etree

NAMESPACE = {"m": "http://www.fedora.info/definitions/1/0/management/"}


def verdict(fedora, name):
    root = etree.fromstring(fedora.ok(f"GET objects/t:{name}/validate").encode())
    assert [etree.QName(child).localname for child in root] == ["contentModels", "problems", "datastreamProblems"]
    return root.get("valid"), root.xpath("m:problems/m:problem/text()", namespaces=NAMESPACE)


def test_an_object_is_held_to_its_terms_rules_whichever_half_holds_the_link(fedora, store):
    store.state(*(f"{name} hasModel m:page" for name in ("good", "lone", "astray")), "book hasModel m:book")
    store.create("map")
    store.state("book hasPart good", "astray isPartOf map")
    assert verdict(fedora, "lone") == ("true", [])

    store.flag("isPartOf", subject_models="m:page", object_models="m:book", at_least=1)

    assert verdict(fedora, "good") == verdict(fedora, "book") == ("true", [])
    assert verdict(fedora, "lone") == ("false", ["t:lone needs at least 1 link by isPartOf, and has none."])
    valid, [problem] = verdict(fedora, "astray")
    assert (valid, "m:book" in problem, "t:map" in problem) == ("false", True, True)
    models = fedora.values("objects/t:good/validate", "model")
    assert models == ["info:fedora/m:page", "info:fedora/fedora-system:FedoraObject-3.0"]


def test_unreadable_statements_an_absent_object_and_an_earlier_date(fedora, store):
    store.create("a")
    store.break_document("a")
    root = etree.fromstring(fedora.ok("GET objects/t:a/validate", asOfDateTime="2999-01-01").encode())
    [problem] = root.xpath("m:datastreamProblems/m:datastream[@datastreamID='RELS-EXT']/*", namespaces=NAMESPACE)
    assert (root.get("valid"), "cut short" in problem.text) == ("false", True)
    assert fedora.call("GET objects/t:none/validate").status_code == 404
    assert fedora.call("GET objects/t:a/validate", asOfDateTime="2001-01-01").status_code == 501
