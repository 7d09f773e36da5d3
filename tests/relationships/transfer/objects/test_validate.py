import csv

from tests.relationships.transfer.objects.commands import run, write
from tests.rucore.formats.samples import rels

# What Fedora's validator lets through, and we do not.
STRICTER = {
    # The full server refuses these when it reads the RDF.
    "ext-no-namespace-predicate.xml",
    "ext-lowercase-rdf-names.xml",
    "ext-resource-plus-text.xml",
    "ext-blank-node-id.xml",
    "ext-double-java-suffix.xml",
    "ext-datetime-date-only.xml",
    # The written rules refuse these.
    "ext-self-reference.xml",
    "ext-foxml-namespace.xml",
    "ext-property-attribute-dc.xml",
    # These are not plain RDF/XML.
    "ext-unqualified-attributes.xml",
    "ext-resource-empty.xml",
    "ext-parsetype-literal-text.xml",
    "ext-property-attributes.xml",
}


def test_the_verdicts_are_fedoras_but_for_the_stricter_cases(shared):
    folder = shared / "rels-cases"
    cases = list(csv.DictReader((folder / "verdicts.tsv").read_text().splitlines(), delimiter="\t"))

    statuses = {
        case["file"]: run("validate", folder / case["file"], "--pid", case["pid"], "--datastream", case["dsid"]).status
        for case in cases
    }

    assert len(cases) == 69
    assert statuses == {c["file"]: int(c["fedora_verdict"] == "reject" or c["file"] in STRICTER) for c in cases}


def test_each_broken_rule_is_given_with_its_line(tmp_path):
    write(tmp_path, {"a.xml": rels("t:a", "hasPart t:b", "<dc:title>A</dc:title>", "hasPart t:a")})

    done = run("validate", tmp_path / "a.xml", "--pid", "t:a")

    first, second = done.out.splitlines()
    assert done.status == 1
    assert first.startswith("Line 4: The Dublin Core element title")
    assert second.startswith("Line 5: An object cannot be related to itself")
    assert second.endswith("(Fedora itself does not check this.)")


def test_a_good_document_passes_however_the_pid_is_written(tmp_path):
    write(tmp_path, {"a.xml": rels("t:a/TN", "isDerivationOf t:a/OBJ").encode("utf-16")})

    done = run("validate", tmp_path / "a.xml", "--pid", " info:fedora/t:a ", "--datastream", "rels-int")

    assert done == (0, "This is a valid RELS-INT for t:a. Statements: 1.\n", "")


def test_a_missing_file_a_bad_pid_and_a_huge_file_are_named(tmp_path, monkeypatch):
    write(tmp_path, {"a.xml": rels("t:a")})
    monkeypatch.setenv("RUCORE_MAX_XML_BYTES", "100")

    assert "No such file" in run("validate", tmp_path / "b.xml", "--pid", "t:a").err
    assert "is not a PID" in run("validate", tmp_path / "a.xml", "--pid", "a").err
    assert "RUCORE_MAX_XML_BYTES" in run("validate", tmp_path / "a.xml", "--pid", "t:a").err
