"""`rucore apply`."""

import dataclasses
import datetime
import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from relationships.transfer.sheets import applying
from relationships.writes import edit, undo
from relationships.writes.edit import editing
from rucore.formats.namespaces import REL, XSD
from rucore.formats.sheets.sheet_reader import read_sheet
from rucore.formats.triples import Literal, Triple
from tests.relationships.transfer.sheets.sheets import codes, counts, csv, run_apply, xlsx
from tests.stores import TESTER


def literals(store):
    return [triple.object for triple in store.triples() if isinstance(triple.object, Literal)]


def test_rows_add_delete_and_replace_as_one_change_that_can_be_undone(store, apply):
    store.link("a hasPart b", "a hasPart c")
    store.create("d")
    before, changes = store.stated(), store.changes()
    report = apply(csv("t:a,hasPart,t:d", "t:b,isPartOf,t:a,Delete", "t:a,hasPart,t:c,replace,hasConstituent"))
    assert (counts(report), report["problems"], report["failed"]) == ((3, 0), [], False)
    assert store.stated() == ["a hasConstituent c", "a hasPart d", "c isConstituentOf a", "d isPartOf a"]
    assert store.changes() == changes + 1
    with editing(TESTER, "undo") as edit:
        undo.undo(edit, report["change"])
    assert store.stated() == before


def test_a_sheet_applied_again_changes_nothing(store, apply):
    store.link("a hasPart old", "a hasPart other")
    store.create(*(f"p{n}" for n in range(200)))
    rows = [f"t:a,hasPart,t:p{n}" for n in range(200)]
    sheet = csv(*rows, "t:a,hasPart,t:old,delete", "t:a,hasPart,t:other,replace,hasMember")
    changes = store.changes()
    assert counts(apply(sheet)) == (202, 0)
    again = apply(sheet)
    assert (counts(again), again["change"], again["problems"]) == ((0, 202), None, [])
    assert store.changes() == changes + 1


def test_every_bad_row_is_named_and_nothing_is_written_unless_they_are_skipped(store, apply):
    store.create("book", *(f"p{n}" for n in range(2, 12)))
    rows = {n: f"t:p{n},isPartOf,t:book" for n in range(2, 12)} | {4: "t:p4,isPartOf,t:gone", 7: "t:p7,isPatrOf,t:book"}
    sheet = csv(*rows.values())
    for options in ((), ("--dry-run",)):
        refused = apply(sheet, *options)
        assert codes(refused) == [(4, "unknown-object"), (7, "unknown-term")]
        assert (refused["changed"], refused["change"], refused["failed"], store.stated()) == (0, None, True, [])
    assert "Did you mean isPartOf?" in refused["problems"][1]["detail"]
    skipped = apply(sheet, "--skip-errors")
    assert (skipped["changed"], skipped["bad"], skipped["failed"], len(store.stated())) == (8, 2, True, 16)


def test_a_dry_run_reports_as_the_real_run_does(store, apply):
    store.create("a", "b", "c")
    sheet = csv("t:a,hasPart,t:b", "t:b,isPartOf,t:a", "t:b,hasPart,t:c", "t:c,hasMember,t:a", "t:a,hasPart,t:a")
    dry = apply(sheet, "--dry-run", "--skip-errors")
    assert (counts(dry), codes(dry), store.stated()) == ((2, 1), [(5, "loop"), (6, "self-reference")], [])
    assert apply(sheet, "--skip-errors") | {"change": None} == dry


def test_a_bad_last_row_takes_back_the_parts_already_set_aside(store, apply, monkeypatch):
    monkeypatch.setattr(edit, "STEPS_IN_A_PART", 1)
    store.create("a", "b", "c")
    rows = ["t:a,hasPart,t:b", *["t:b,hasPart,t:c"] * 1_000, "t:c,hasPart,t:a"]
    changes = store.changes()
    assert codes(apply(csv(*rows))) == [(1_003, "loop")]
    assert (store.stated(), store.changes()) == ([], changes)


@pytest.mark.parametrize("name", ["Has Part", " HASPART\xa0", "has_part", "has-part", "rel:hasPart", f"<{REL}hasPart>"])
def test_names_and_pids_as_typed(store, apply, name):
    store.create("a", "b")
    assert apply(csv(f'\xa0info:fedora/t:a ,{name},"=""t:b""", ADD '))["problems"] == []
    assert store.stated() == ["a hasPart b", "b isPartOf a"]


def test_a_link_that_exists_by_either_half_is_unchanged_whatever_is_wrong_with_it(store, apply):
    store.state("b isPartOf a", "b isPartOf b", "b http://example.org/odd#by gone")
    before = store.stated()
    report = apply(csv("t:a,hasPart,t:b", "t:b,isPartOf,t:b", "t:b,http://example.org/odd#by,t:gone"))
    assert (counts(report), report["problems"], store.stated()) == ((0, 3), [], before)
    assert apply(csv("t:b,http://example.org/odd#by,t:gone,delete"))["changed"] == 1
    assert codes(apply(csv("t:b,http://example.org/odd#by,t:b"))) == [(2, "unknown-term")]


def test_literals_datastreams_and_outside_targets(store, apply):
    store.create("a", "b")
    rows = ["t:a,hasMetadata,,,,007,int", "t:a,hasMetadata,,,,t:b,,en", "t:a,hasMetadata,,,,'=1+1"]
    assert apply(csv(*rows, "t:a,hasEquivalent,<doi:10.1/x>", "t:a/TN,isDerivationOf,t:b/OBJ"))["problems"] == []
    assert literals(store) == [Literal("007", f"{XSD}int"), Literal("t:b", "", "en"), Literal("=1+1")]
    assert store.stated()[3:] == [
        "a hasEquivalent <doi:10.1/x>",
        "a/TN isDerivationOf b/OBJ",
        "b/OBJ hasDerivation a/TN",
    ]


def test_spaces_around_a_literal_are_kept_with_a_warning_unless_the_whole_row_is_padded(store, apply):
    store.create("a")
    report = apply(csv("t:a,hasMetadata,kept ", "t:a , hasMetadata , trimmed ", header="pid,relationship,literal"))
    assert (literals(store), codes(report, "warning")) == ([Literal("kept "), Literal("trimmed")], [(2, "assumed")])


def test_a_literal_that_became_a_date_is_mentioned_unless_a_date_was_meant(store, apply):
    store.create("a")
    day = datetime.date(2020, 1, 2)
    rows = [["t:a", "hasMetadata", day, "xsd:dateTime"], ["t:a", "hasMetadata", day], ["t:a", "hasMetadata", 3]]
    report = apply(xlsx([["pid", "relationship", "literal", "datatype"], *rows]))
    assert [literal.text for literal in literals(store)] == ["2020-01-02T00:00:00Z", "2020-01-02", "3"]
    assert codes(report, "warning") == [(3, "assumed")]


@pytest.mark.parametrize(
    "sheet",
    [
        *(csv(f"t:a,hasPart,{time}") for time in ("12:30:00", "12:30:00 PM", "12:30 AM", "01:30")),
        *(
            xlsx([["pid", "relationship", "related"], [value, "hasPart", "t:a"]])
            for value in (datetime.time(12, 30), datetime.timedelta(hours=99), 0.520833)
        ),
    ],
    ids=range(7),
)
def test_a_pid_turned_into_a_time_is_named_as_that(store, apply, sheet):
    store.create("a", "12:30", "1:30")
    [problem] = apply(sheet)["problems"]
    assert (problem["level"], "time" in problem["detail"], "as Text" in problem["detail"]) == ("error", True, True)


def test_a_pid_that_only_looks_like_a_time_works(store, apply):
    store.create("a", "12:30")
    assert apply(csv("t:a,hasPart,12:30"))["changed"] == 1


@pytest.mark.parametrize(
    ("row", "code", "cause"),
    [
        (",hasPart,t:b", "invalid", "pid cell is empty"),
        ("t:a,,t:b", "invalid", "relationship cell is empty"),
        ("t:a,hasPart", "invalid", "nothing to link to"),
        ("t:a,hasPart,t b", "invalid", "not a PID"),
        ("t:a,hasPart,http://x y", "invalid", "not an absolute URI"),
        ("t:a,hasPart,t:b,remove", "invalid", "not an action"),
        ("t:a,hasPart,t:b,replace", "invalid", "fill in new_relationship"),
        ("t:a,hasPart,t:b,,hasMember", "invalid", "Set it to replace"),
        ("t:a,hasPart,t:b,replace,hasNothing", "unknown-term", "hasNothing"),
        ("t:b,hasPart,t:c,replace,hasMember", "no-such-link", "no such hasPart link"),
        ("t:a,hasPart,,delete", "several-links", "Name one"),
        ("t:gone,hasPart,t:b,delete", "unknown-object", "t:gone"),
        ("t:a,hasPart,t:b,,,text", "invalid", "both related and literal"),
        ("t:a,hasPart,,,,,,en", "invalid", "no literal"),
        ("t:a,hasPart,,,,x,xsd:int", "invalid", "not a valid xsd:int"),
        ("t:a,hasPart,,,,a\0b", "invalid", "U+0000"),
        ("t:a,hasPart,,,,one,,,two", "invalid", "more cells than the header"),
        ('t:a,hasPart,,,,"open', "invalid", "quotation mark"),
    ],
)
def test_a_bad_row_says_what_is_wrong(store, apply, row, code, cause):
    store.link("a hasPart b", "a hasPart c")
    report = apply(csv(row))
    assert codes(report) == [(2, code)]
    assert cause in report["problems"][0]["detail"]


def test_a_delete_with_no_related_acts_on_the_only_link_and_says_so(store, apply):
    store.link("a hasPart b")
    assert (codes(apply(csv("t:a,hasPart,,delete")), "warning"), store.stated()) == ([(2, "assumed")], [])


def test_a_string_typed_by_ingest_is_found_with_or_without_its_datatype_written_out(store, apply):
    store.state(Triple("t:a", f"{REL}hasMetadata", Literal("x", f"{XSD}string")))
    assert counts(apply(csv("t:a,hasMetadata,,,,x,xsd:string", "t:a,hasMetadata,,,,y,xsd:string"))) == (1, 1)
    assert literals(store) == [Literal("x", f"{XSD}string"), Literal("y")]


def test_a_file_that_cannot_be_read_still_gets_a_json_report(apply, tmp_path):
    for report in (apply(b"just words"), run_apply(tmp_path / "absent.csv")):
        assert (counts(report), codes(report), report["failed"]) == ((0, 0), [(None, "invalid")], True)


def test_the_plain_report_lists_rows_and_says_what_to_do(store, tmp_path):
    store.create("a", "b")
    (path := tmp_path / "links.csv").write_bytes(csv("t:a,hasPart,t:b", "t:a,hasPart,t:gone"))
    out, err = io.StringIO(), io.StringIO()
    with pytest.raises(CommandError):
        call_command("apply", path, stdout=out, stderr=err)
    assert out.getvalue().startswith("Row 3: error: There is no object t:gone.")
    assert out.getvalue().endswith("1 row ready, 1 with errors. Nothing was changed.\n")
    assert "--skip-errors" in err.getvalue()


def test_queries_do_not_grow_with_the_rows(store, apply):
    store.create("a", "b", *(f"p{n}" for n in range(300)))

    def queries(whole, parts):
        with CaptureQueriesContext(connection) as captured:
            assert apply(csv(*(f"t:{whole},hasPart,t:p{n}" for n in range(parts))))["changed"] == parts
        return len(captured)

    assert queries("a", 100) >= queries("b", 300)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("2020-01-02T03:04:05.5", ["2020-01-02T03:04:05.5"]),
        ("2020-01-02 03:04", ["2020-01-02T03:04:00Z"]),
        ("2020-01-01T22:04:05.25-05:00", ["2020-01-02T03:04:05.250Z"]),
        ("2020-01-02", ["2020-01-02T00:00:00Z"]),
        *((doubtful, []) for doubtful in ("01/02/2020", "2020-01-02T03:04:05.0001Z", "0001-01-01T00:00+01:00")),
    ],
)
def test_a_date_is_put_in_fedoras_form_only_if_it_is_beyond_doubt(store, apply, typed, stored):
    store.create("a")
    report = apply(csv(f"t:a,hasMetadata,,,,{typed},dateTime"))
    assert ([literal.text for literal in literals(store)], report["failed"]) == (stored, not stored)


CELLS = ["", " ", "t:a", "t:b", "t:a/X", "hasPart", "hasModel", "delete", "replace", "int", "dateTime", "en", "1", '"']
ODD = ["\0", "\x1b", "é", "<", "<>", "<a:b>", "http://x/%", "=", "'", "info:fedora/", "12:30:00", "\n", "t:" + "x" * 70]


@settings(max_examples=30)
@given(st.lists(st.lists(st.sampled_from(CELLS * 3 + ODD), max_size=9).map(",".join), max_size=30))
def test_any_rows_give_the_same_report_dry_or_real(store, rows):
    sheet = read_sheet(csv(*(f"{start}{row}" for row in rows for start in ("", "t:a,hasPart,", "t:b,hasPart,,,,"))))
    with transaction.atomic():
        store.link("a hasPart b")
        dry, real = (applying.apply_sheet(sheet, TESTER, dry_run=dry, skip_errors=True) for dry in (True, False))
        transaction.set_rollback(True)
    assert dry == dataclasses.replace(real, change=None)
    assert real.changed + real.unchanged + real.bad == len(sheet.rows) or real.unit == "link"


def test_rows_that_cancel_out_count_as_unchanged(store, apply):
    store.link("a hasMember b")
    report = apply(csv("t:a,hasPart,t:b", "t:a,hasPart,t:b,replace,hasMember"))
    assert (counts(report), report["change"]) == ((0, 2), None)
