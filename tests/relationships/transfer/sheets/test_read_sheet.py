"""A sheet as people save it reads like a clean one."""

import datetime
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rucore.errors import Refusal
from rucore.formats.sheets.sheet_process import read_workbook_apart
from rucore.formats.sheets.sheet_reader import read_sheet
from tests.relationships.transfer.sheets.sheets import xlsx

SAMPLES = Path(__file__).parent / "samples"
CLEAN = "pid,relationship,related,literal\nt:a,hasPart,t:b,\nt:b,hasDescription,,Café Müller\n"
ROWS = [("t:a", "hasPart", "t:b", ""), ("t:b", "hasDescription", "", "Café Müller")]
HEAD = ["pid", "relationship", "related"]


def cells(data, **options):
    return [(row.pid, row.relationship, row.related, row.literal) for row in read_sheet(data, **options).rows]


def numbers(data):
    return [row.number for row in read_sheet(data).rows]


def refusal(data, **options):
    with pytest.raises(Refusal) as caught:
        read_sheet(data, **options)
    return caught.value.detail


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_read_with_or_without_a_mark(encoding, mark):
    data = (mark + CLEAN).encode(encoding)
    assert (cells(data), read_sheet(data).doubts) == (ROWS, [])


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        *[(page, text) for page in ("cp1252", "mac_roman") for text in ("Café Müller", "Señor Núñez", "It’s “thin”")],
        *[(page, "Élève à Besançon – 1914") for page in ("cp1252", "mac_roman")],
        *[(page, "García, Canción, l’été") for page in ("cp1252", "mac_roman")],
        ("cp932", "吾輩は猫である。名前はまだ無い。どこで生れたかとんと見当がつかぬ。"),
        *[(page, text) for page in ("cp1252", "mac_roman") for text in ("Zoë", "Köln", "1914–1918", "25°C", "5 µm")],
        ("cp1252", "Miloš"),
        ("cp1252", "Søren Ångström"),
        ("cp1250", "Příliš žluťoučký kůň"),
        ("cp1250", "Łódź, Gdańsk"),
        ("cp1251", "Война и мир"),
        ("cp850", "Müller, Köln, Straße"),
    ],
)
def test_a_code_page_is_worked_out_and_the_guess_is_shown(encoding, text):
    sheet = read_sheet(f'pid,relationship,literal\nt:a,x,"{text}"\n'.encode(encoding))
    assert next(iter(sheet.rows)).literal == text
    [(row, doubt)] = sheet.doubts
    assert row == 2
    assert text in doubt


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
def test_a_code_page_that_decides_no_cell_is_not_mentioned(encoding):
    sheet = read_sheet("pid\xa0,relationship,related,title\n\xa0t:a\xa0,Has\xa0Part,t:b\xa0,Café\n".encode(encoding))
    assert (next(iter(sheet.rows))[1:4], sheet.doubts) == (("\xa0t:a\xa0", "Has\xa0Part", "t:b\xa0"), [])


def test_a_given_encoding_is_obeyed_or_refused():
    data = "pid,relationship,literal\nt:a,x,Ελλάδα\n".encode("cp1253")
    assert cells(data, encoding="cp1253")[0][3] == "Ελλάδα"
    assert "Line 2 is not valid utf-8" in refusal(data, encoding="utf-8")
    assert "not an encoding" in refusal(data, encoding="klingon")


def test_rows_pasted_from_files_in_two_encodings_are_each_read_right():
    assert cells(CLEAN.encode() + "t:c,x,,Zoë\n".encode("cp1252")) == [*ROWS, ("t:c", "x", "", "Zoë")]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_any_separator_and_line_end(separator, end):
    assert cells(CLEAN.replace(",", separator).replace("\n", end).encode()) == ROWS


@pytest.mark.parametrize("line", ["sep=;", '"sep=;"', "SEP=;;;", "\ufeffsep=;"])
def test_the_separator_line_is_obeyed_and_like_excel_not_counted(line):
    data = f"{line}\r\n{CLEAN.replace(',', ';')}".encode()
    assert (cells(data), numbers(data)) == (ROWS, [2, 3])


def test_titles_gaps_and_other_columns_are_passed_over_but_counted():
    data = b'"Links, autumn; 12"" discs"\n\n,Related ,notes,, PID,RELATIONSHIP\n'
    data += b',t:b,"two\nlines",,t:a,x\n,,,,,\n,t:c,,,t:a,x'
    assert cells(data) == [("t:a", "x", "t:b", ""), ("t:a", "x", "t:c", "")]
    assert numbers(data) == [4, 6]


def test_a_header_repeated_where_two_files_were_joined_is_passed_over():
    assert cells((CLEAN + "\ufeff" + CLEAN).encode()) == ROWS * 2


def test_a_stray_quotation_mark_spoils_only_its_own_row():
    rows = read_sheet(b'pid,relationship,related,title\nt:a,x,t:b,"12 inch\nt:a,x,t:c,"Odd" one\nt:a,x,"t:d" ,\n').rows
    assert [(row.related, row.flaw) for row in rows] == [("t:b", "misquoted"), ("t:c", ""), ("t:d", "")]


@pytest.mark.parametrize("name", ["links.xls", "links.ods"])
def test_xls_and_ods(name):
    rows = read_sheet((SAMPLES / name).read_bytes()).rows
    assert [(row.number, row.pid, row.literal) for row in rows] == [
        (4, "t:a", ""),
        (6, "t:b", "Café – “ouvert”"),
        (7, "t:b", "7"),
        (8, "12:30:00", ""),
    ]
    assert list(rows)[-1].pid.kind == "time"


def test_a_cell_merged_over_rows_counts_for_each():
    rows = [[], [None, *HEAD], *([None, None, "hasPart", f"t:{n}"] for n in range(100))]
    data = xlsx(rows, fill=lambda book, sheet: sheet.merge_range("B3:B101", "t:a"))
    assert [row[0] for row in cells(data)] == ["t:a"] * 99 + [""]


def test_the_one_worksheet_with_links_is_found():
    assert cells(xlsx(Notes=[["Read me"]], Blank=[HEAD], Links=[HEAD, ROWS[0]])) == ROWS[:1]


def test_of_several_worksheets_one_must_be_chosen():
    data = xlsx(Spring=[HEAD, ["t:x", "x", "t:y"]], Autumn=[HEAD, ROWS[0]])
    assert "“Spring”, “Autumn”" in refusal(data)
    assert cells(data, worksheet="autumn") == ROWS[:1]
    assert "no worksheet “Winter”" in refusal(data, worksheet="Winter")


def test_numbers_and_dates_read_as_they_look():
    values = [3, 2.5, True, datetime.date(2020, 1, 2), datetime.datetime(2020, 1, 2, 3, 4)]  # noqa: DTZ001
    data = xlsx([["pid", "relationship", "literal"], *(["t:a", "x", value] for value in values)])
    assert [row[3] for row in cells(data)] == ["3", "2.5", "true", "2020-01-02", "2020-01-02T03:04:00"]


@pytest.mark.parametrize("heading", ["acton", "New relationshp", "datastream"])
def test_an_ignored_column_that_seems_meant_to_count_is_mentioned(heading):
    [(row, doubt)] = read_sheet(f"pid,relationship,related,related_label,notes,{heading}\n".encode()).doubts
    assert (row, heading in doubt) == (1, True)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b";;;\r\n ;;;\r\n", "empty"),
        (b"t:a,hasPart,t:b\n", "No row names the columns"),
        (b"pid;predicate;related\n", "no column relationship"),
        (b"pid,relationship,related,PID\n", "more than one column pid"),
        (b"<html><table><tr><td>pid</td></tr></table>", "not CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not CSV"),
        (xlsx([HEAD])[:900], "damaged"),
        ((SAMPLES / "links.xls").read_bytes()[:2000], "damaged"),
        (xlsx([HEAD], fill=lambda book, sheet: sheet.write("XFD1048576", "x")), "stray cell"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(data, cause):
    assert cause in refusal(data)


def test_the_limit_on_rows_counts_only_filled_ones(monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_SHEET_ROWS", "2")
    assert cells((CLEAN + ",,,\n" * 9).encode()) == ROWS
    assert "RUCORE_MAX_SHEET_ROWS" in refusal((CLEAN + "t:a,x,t:c\n").encode())


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_and_nothing_else(data):
    whole = [CLEAN.encode(), CLEAN.encode("utf-16"), *(path.read_bytes() for path in sorted(SAMPLES.iterdir()))]
    file = bytearray(whole[data.draw(st.integers(0, len(whole) - 1))])
    for place, byte in data.draw(st.lists(st.tuples(st.integers(0, len(file) - 1), st.integers(0, 255)), max_size=6)):
        file[place] = byte
    try:
        outcome = read_sheet(bytes(file)).rows
    except Refusal as refused:
        outcome = [refused.detail]
    assert len(outcome) < 20


def test_two_stray_quotation_marks_that_swallow_rows_are_mentioned():
    sheet = read_sheet(
        b'pid,relationship,related,title\nt:a,x,t:b,"Odd\nt:a,x,t:c,\nt:a,x,t:d,12"\nt:a,x,t:e,"1,\n2,,"'
    )
    assert ([row.related for row in sheet.rows], [row for row, _ in sheet.doubts]) == (["t:b", "t:e"], [2])


def test_a_worksheet_that_is_passed_over_for_a_slip_in_its_header_is_mentioned():
    [(_, doubt)] = read_sheet(xlsx(Spring=[HEAD, ROWS[0]], Autumn=[["pid", "relation", "related"], ROWS[0]])).doubts
    assert doubt == "The worksheet “Autumn” is ignored, as it has no column relationship."


@pytest.mark.skipif(sys.platform != "linux", reason="other systems cannot limit a process's memory")
def test_a_small_workbook_that_unfolds_past_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_WORKBOOK_MEMORY_BYTES", str(2**29))
    with pytest.raises(Refusal, match=r"stray cell.*RUCORE_MAX_WORKBOOK_MEMORY_BYTES"):
        read_workbook_apart(xlsx([HEAD], fill=lambda book, sheet: sheet.write("CA1000000", "x")), "")


def test_a_stray_byte_in_utf8_spoils_no_other_letter_and_its_row_is_named():
    sheet = read_sheet(CLEAN.encode() + "t:c,x,,Brontë à Köln: Zo".encode() + b"\xeb\n")
    assert [row.literal for row in sheet.rows] == ["", "Café Müller", "Brontë à Köln: Zoë"]
    assert [row for row, _ in sheet.doubts] == [4]
