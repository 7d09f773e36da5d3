"""Exported sheets, and applying them again."""

import csv
import io
import zipfile
from contextlib import suppress

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ontology_registry import registry
from relationships.reads.pairs import PairFilter
from relationships.transfer.export.sheet import export_sheet, template
from relationships.transfer.sheets.applying import apply_sheet
from rucore.errors import Refusal
from rucore.formats.namespaces import REL, XSD
from rucore.formats.sheets import sheet_writer
from rucore.formats.sheets.sheet_reader import read_sheet
from rucore.formats.sheets.sheet_workbook import Workbook
from rucore.formats.triples import Literal, Triple
from tests.relationships.transfer.sheets.sheets import counts
from tests.stores import TESTER

FORMATS = ["csv", "xlsx"]


def exported(format="csv", collection="", **chosen):
    return b"".join(export_sheet(registry.current(), format, PairFilter(collection, **chosen)))


def table(**chosen):
    return list(csv.DictReader(io.StringIO(exported(**chosen).decode("utf-8-sig"), newline="")))


def links(**chosen):
    rows = [f"{row['pid']} {row['relationship']} {row['related'] or row['literal']}" for row in table(**chosen)]
    return sorted(row.replace("t:", "") for row in rows)


def test_a_pair_is_one_row_with_labels_that_reads_as_it_was_added(store):
    store.link("z hasPart b", "c isPartOf z", "b hasEquivalent c")
    assert links() == ["b hasEquivalent c", "c isPartOf z", "z hasPart b"]
    assert [(row["label"], row["related_label"]) for row in table()][-1] == ("Z", "B")


def test_one_relationship_reads_the_same_way_whichever_half_holds_it(store):
    store.link("a hasPart b", "c isPartOf a", "a hasMember b")
    store.state("d isPartOf a")
    assert links(predicate=f"{REL}hasPart") == ["a hasPart b", "a hasPart c", "a hasPart d"]


def test_a_collection_has_every_link_with_an_end_in_it_once(store):
    store.link("a isMemberOf c", "c hasMember b", "a hasEquivalent b", "a hasPart page", "page hasDerivation scan")
    store.link("far hasPart farther", "a/TN isDerivationOf b/OBJ", "a hasAnalytic clip")
    store.state(
        "far hasDependent a", "far hasMetadata b/MODS", "b urn:x:odd gone", "a hasMetadata <http://example.org/>"
    )
    store.state(Triple("t:clip", f"{REL}hasMetadata", Literal("3")))
    shallow = [
        *("a hasAnalytic clip", "a hasEquivalent b", "a hasMetadata http://example.org/", "a hasPart page"),
        *("a isMemberOf c", "a/TN isDerivationOf b/OBJ", "b urn:x:odd gone", "c hasMember b", "clip hasMetadata 3"),
        *("far hasDependent a", "far hasMetadata b/MODS"),
    ]
    assert links(collection="t:c") == shallow
    assert links(collection="t:c", deep=True) == [*shallow, "page hasDerivation scan"]
    assert links(collection="t:c", text="clip") == ["a hasAnalytic clip"]


@pytest.mark.parametrize("format", FORMATS)
def test_whatever_ingest_keeps_is_read_back_as_unchanged(store, apply, format):
    values = [
        *(Literal(""), Literal(" "), Literal("", "", "en"), Literal(" 3 ", f"{XSD}int"), Literal("x", f"{XSD}string")),
        *(Literal("true", f"{XSD}boolean"), Literal("1", "int"), Literal("1", f"{XSD}datetime"), Literal("-1")),
        *("<not a uri>", "<>", "<info:fedora/t:a%3a>", "<t:b>", "<http://x/ >", "http:1", "t:a", "t:gone/X", "12:30"),
    ]
    predicates = [f"{REL}hasPart", "http://example.org/a b#c", "rel:hasPart", "odd", " http://example.org/p"]
    store.state(*(Triple("t:a", predicate, value) for predicate in predicates for value in values))
    report = apply(exported(format))
    assert (counts(report), report["problems"]) == ((0, len(values) * len(predicates)), [])


TRICKY = ["=1+1", "'=1+1", "''", "@x", "\t", "\r\n", " ", '"', ",", ";", "_x0041", "_", "<r>", "</r>", "é", "sep=", "0"]


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=15)
@given(texts=st.sets(st.lists(st.sampled_from(TRICKY), max_size=4).map("".join), min_size=1, max_size=20))
@example(texts={*TRICKY, "", "_x0041_x0042_", "<r><t>x</t></r>"})
def test_an_export_rebuilds_its_literals_exactly(store, format, texts):
    with transaction.atomic():
        store.state(*(Triple("t:a", f"{REL}hasMetadata", Literal(text)) for text in sorted(texts)))
        data, before = exported(format), store.triples()
        transaction.set_rollback(True)
    with transaction.atomic():
        store.create("a")
        apply_sheet(read_sheet(data), TESTER)
        assert store.triples() == before
        transaction.set_rollback(True)


def test_no_cell_can_run_as_a_formula(store):
    formulas = ["=SUM(1,2)", "+1", "-1", "@x", " =1", "\t=1", "\r=1", "＝1"]
    store.create("-x:1", label="=1+1")
    store.state(*(Triple("-x:1", f"{REL}hasMetadata", Literal(text)) for text in formulas))
    assert [(row["pid"], row["label"], row["literal"]) for row in table()] == [
        ("'-x:1", "'=1+1", f"'{f}") for f in formulas
    ]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(exported("xlsx"))).read("xl/worksheets/sheet1.xml")


def test_a_literal_too_long_for_xlsx_is_refused_and_not_cut(store):
    store.state(Triple("t:a", f"{REL}hasMetadata", Literal("x" * 200_000)))
    with pytest.raises(Refusal, match="Export as CSV"):
        exported("xlsx")
    assert len(next(iter(read_sheet(exported()).rows)).literal) == 200_000


def test_rows_past_a_worksheets_end_go_on_in_the_next(store, monkeypatch):
    monkeypatch.setattr(sheet_writer, "XLSX_ROWS", 2)
    store.link("a hasPart b", "a hasPart c", "a hasPart d")
    book = Workbook(exported("xlsx"))
    assert [[row[3] for row in book.rows(name)] for name in book.names] == [
        ["related", "t:b", "t:c"],
        ["related", "t:d"],
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_the_template_applies_as_an_empty_sheet(apply, format):
    report = apply(b"".join(template(format)))
    assert (counts(report), report["problems"], report["failed"]) == ((0, 0), [], False)


def test_applying_the_export_of_any_corpus_folder_changes_nothing(store, shared, apply):
    rows = 0
    for folder in sorted(path for path in (shared / "corpus").iterdir() if path.is_dir()):
        with transaction.atomic():
            with suppress(CommandError):
                call_command("ingest", str(folder), stdout=io.StringIO(), stderr=io.StringIO())
            terms, stored = registry.current(), store.triples()
            expected = len({frozenset(terms.halves(triple)) for triple in stored})
            for format in FORMATS:
                report = apply_sheet(read_sheet(exported(format)), TESTER)
                assert (report.changed, report.unchanged, report.problems) == (0, expected, []), folder.name
            rows += expected
            transaction.set_rollback(True)
    assert rows > 1_000
