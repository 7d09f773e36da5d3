"""`rucore query`"""

import io
import json

import pytest
from django.core.management import CommandError, call_command

from rucore.formats.namespaces import REL

PARTS = "SELECT ?part { ?part rel:isPartOf ?whole ; model:label 'Été' }"
IN_ITQL = "select $part from <#ri>\r\nwhere $part <fedora-model:label> 'Été';\r\n"


@pytest.fixture
def query(store, tmp_path):
    store.create("a")
    store.create("b", label="Été")
    store.state("b isPartOf a")

    def run(text, *options, name="query.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        printed = io.StringIO()
        call_command("query", tmp_path / name, *options, stdout=printed, stderr=io.StringIO())
        return printed.getvalue()

    return run


def test_a_table_is_csv_unless_another_format_is_named(query):
    assert query(PARTS).splitlines() == ["part", "info:fedora/t:b"]
    assert query(PARTS, "--format", "TSV") == "?part\n<info:fedora/t:b>\n"
    assert json.loads(query(PARTS, "--format", "json"))["head"] == {"vars": ["part"]}
    assert query(PARTS, "--format", "count") == "1\n"
    assert '<part uri="info:fedora/t:b"/>' in query(PARTS, "--format", "Sparql")


def test_triples_are_turtle_unless_another_format_is_named(query):
    pattern, triple = "* * <fedora:t:a>", f"<info:fedora/t:b> <{REL}isPartOf> <info:fedora/t:a> .\n"
    assert query(pattern, "--lang", "spo") == f"\n{triple}"
    assert query(pattern, "--lang", "spo", "--format", "N-Triples") == triple
    assert query(pattern, "--lang", "spo", "--format", "csv").startswith("subject,predicate,object")


def test_the_files_name_can_give_the_language(query):
    assert query(IN_ITQL, name="parts.ITQL") == query(IN_ITQL, "--lang", "iTQL") == query(PARTS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_is_read_however_it_was_saved(query, encoding):
    assert query(IN_ITQL, "--lang", "itql", "--format", "count", encoding=encoding) == "1\n"


def test_inverses(query):
    whole = "ASK { ?whole rel:hasPart ?part }"
    assert [query(whole, *option).split()[1] for option in ([], ["--inverses"])] == ["false", "true"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (IN_ITQL, [], "looks like iTQL"),
        (PARTS, ["--format", "turtle"], "has no format “turtle”"),
        ("", [], "empty"),
        ("#" * 500_000, [], "RUCORE_MAX_QUERY_CHARACTERS"),
    ],
    ids=["language", "format", "empty", "long"],
)
def test_refusals(query, text, options, message):
    with pytest.raises(CommandError, match=message):
        query(text, *options)


def test_as_a_process_it_reads_standard_input(site):
    assert site.run("query", "-", "--format", "count", stdin="SELECT * { ?s ?p ?o }").stdout == "0\n"
    assert site.run("query", "-", stdin="SELECT ?s WHERE {\n", status=1).stderr.startswith("Error: Line ")
    assert "absent.rq: No such file" in site.run("query", "absent.rq", status=1).stderr
