"""Uploading a sheet on the Import and export page, checking it, and applying it."""

from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from relationships.frame.tags import token
from relationships.jobs.models import Job, UploadPart
from relationships.models import Change
from tests.relationships.transfer.sheets.sheets import csv, finish, page_of, run_again, upload, xlsx
from tests.stores import triple

HEAD = ["pid", "relationship", "related"]


def test_a_sheet_is_checked_first_then_applied_as_one_change_that_its_page_can_undo(store, manager):
    store.create("a", "b", "c")
    check = finish(upload(manager, csv("t:a,hasPart,t:b", "t:a,hasPart,t:c")))
    assert (check.outcome, store.stated()) == ("2 rows ready. Nothing was changed.", [])
    assert "Rows to add: <strong>2</strong>." in page_of(manager, check)
    assert "Apply 2 rows" in page_of(manager, check)

    job = finish(run_again(manager, check, note="Autumn batch"))
    change = Change.objects.latest("pk")
    assert (job.outcome, len(store.stated())) == ("2 rows done.", 4)
    assert (change.actor, change.action, change.note) == ("manager", "sheet", "Autumn batch")
    assert not UploadPart.objects.exists()
    assert "Apply 2 rows" not in page_of(manager, check)

    assert f"/history/{change.pk}/undo/" in page_of(manager, job)
    manager.post(f"/history/{change.pk}/undo/")
    assert store.stated() == []
    assert "undone by manager" in page_of(manager, job)


def test_bad_rows_are_named_before_any_write_and_skipping_them_is_a_choice(store, manager):
    store.create("book", *(f"p{n}" for n in range(2, 12)))
    rows = {n: f"t:p{n},isPartOf,t:book" for n in range(2, 12)} | {4: "t:p4,isPartOf,t:gone", 7: "t:p7,isPatrOf,t:book"}
    check = finish(upload(manager, csv(*rows.values())))
    assert list(check.problems.values_list("place", "code")) == [("4", "unknown-object"), ("7", "unknown-term")]
    assert "Skip the 2 rows with errors" in page_of(manager, check)

    refused = finish(run_again(manager, check))
    assert (refused.state, store.stated()) == ("failed", [])
    job = finish(run_again(manager, check, skip_errors="on"))
    assert (job.outcome, len(store.stated())) == ("8 rows done, 2 not done.", 16)


def test_a_row_that_went_bad_since_the_check_stops_the_whole_sheet(store, manager):
    store.create("a", "b", "c")
    check = finish(upload(manager, csv("t:a,hasPart,t:b", "t:a,hasPart,t:c")))
    store.link("c hasPart a")
    job = finish(run_again(manager, check))
    assert (job.state, store.stated()) == ("failed", ["a isPartOf c", "c hasPart a"])
    assert "below itself" in page_of(manager, job)


def test_a_pair_is_the_same_two_statements_by_form_route_or_sheet(store, manager, api):
    def by_sheet(row):
        finish(run_again(manager, finish(upload(manager, csv(row)))))

    store.create("a", "b")
    ways_to_add = [
        lambda: manager.post("/relate/?a=t:a&b=t:b", {"term": "hasPart"}),
        lambda: api.write("add", "t:b", "isPartOf", "t:a"),
        lambda: by_sheet("t:a,hasPart,t:b"),
    ]
    ways_to_delete = [
        lambda: by_sheet("t:b,isPartOf,t:a,delete"),
        lambda: manager.post("/links/remove/", {"link": token(triple("a hasPart b"))}),
        lambda: api.write("delete", "t:b", "isPartOf", "t:a"),
    ]
    for add, delete in zip(ways_to_add, ways_to_delete, strict=True):
        add()
        assert store.stated() == ["a hasPart b", "b isPartOf a"]
        delete()
        assert store.stated() == []


def test_a_double_click_makes_one_job(store, manager):
    store.create("a", "b")
    check = finish(upload(manager, csv("t:a,hasPart,t:b")))
    job = run_again(manager, check)
    assert run_again(manager, check) == job
    finish(job)
    assert run_again(manager, check) == job


def test_a_sheet_submitted_twice_is_applied_once(store, manager):
    store.create("a", "b")
    checks = [finish(upload(manager, csv("t:a,hasPart,t:b"))) for _ in range(2)]
    jobs, changes = [run_again(manager, check) for check in checks], store.changes()
    assert "Waiting for 1 earlier job." in page_of(manager, jobs[1])
    assert [finish(job).outcome for job in jobs] == ["1 row done.", "0 rows done, 1 already so. Nothing was changed."]
    assert store.changes() == changes + 1


def test_a_worksheet_is_chosen_without_uploading_again(store, manager):
    store.create("a", "b")
    data = xlsx(Spring=[HEAD, ["t:a", "hasMember", "t:b"]], Autumn=[HEAD, ["t:a", "hasPart", "t:b"]])
    asked = finish(upload(manager, data, "links.xlsx"))
    assert '<option value="Autumn">' in page_of(manager, asked)
    finish(run_again(manager, finish(run_again(manager, asked, dry_run="on", worksheet="Autumn"))))
    assert store.stated() == ["a hasPart b", "b isPartOf a"]


def test_a_guessed_encoding_can_be_put_right(store, manager):
    store.create("a")
    guessed = finish(upload(manager, "pid,relationship,literal\nt:a,hasMetadata,Şişli\n".encode("cp1254")))
    assert "choose the file’s encoding" in page_of(manager, guessed)
    chosen = finish(run_again(manager, guessed, dry_run="on", encoding="cp1254"))
    finish(run_again(manager, chosen))
    assert store.stated() == ["a hasMetadata 'Şişli'"]


def test_an_encoding_that_does_not_fit_can_be_changed_again(store, manager):
    guessed = finish(upload(manager, "pid,relationship,literal\nt:a,hasMetadata,Café\n".encode("cp1252")))
    wrong = finish(run_again(manager, guessed, dry_run="on", encoding="cp932"))
    assert (wrong.state, "choose the file’s encoding" in page_of(manager, wrong)) == ("failed", True)


def test_a_file_that_is_no_sheet_says_so(manager):
    job = finish(upload(manager, b"%PDF-1.7", "links.pdf"))
    assert job.state == "failed"
    assert "not CSV, TSV, XLSX, XLS or ODS" in page_of(manager, job)


@pytest.mark.parametrize(("data", "cause"), [(None, "Choose a spreadsheet."), (b"", "That file is empty.")])
def test_no_file_makes_no_job(manager, data, cause):
    response = manager.post("/transfer/sheet/", {} if data is None else {"sheet": SimpleUploadedFile("a.csv", data)})
    assert (response.status_code, cause in response.text, Job.objects.count()) == (422, True, 0)


def test_an_upload_over_the_limit_is_refused(manager, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_UPLOAD_BYTES", "10")
    response = manager.post("/transfer/sheet/", {"sheet": SimpleUploadedFile("a.csv", csv())})
    assert (response.status_code, "RUCORE_MAX_UPLOAD_BYTES" in response.text, Job.objects.count()) == (413, True, 0)


def test_every_problem_can_be_paged_through_or_downloaded(store, manager, django_assert_max_num_queries):
    job = finish(upload(manager, csv(*(f"t:gone{n},hasPart,t:b" for n in range(1_050)))))
    with django_assert_max_num_queries(8):
        first = manager.get(job.get_absolute_url())
    second = manager.get(job.get_absolute_url(), {"cursor": first.context["problems"].next})
    assert [page.context["problems"].items[0].place for page in (first, second)] == ["2", "102"]
    lines = b"".join(manager.get(f"{job.get_absolute_url()}problems.csv")).decode("utf-8-sig").splitlines()
    assert (len(lines), lines[0]) == (1_051, "level,row,code,detail")
    assert lines[-1].startswith("error,1051,unknown-object,")


def test_names_and_cells_stay_text(store, manager):
    store.create("a", label="<i>label")
    sheet = csv("t:a,hasMetadata,,,,<i>literal", "t:a,<i>term,t:a", "t:a,hasPart,a\0b")
    job = finish(upload(manager, sheet, "<i>name.csv"))
    for text in (page_of(manager, job), manager.get("/transfer/").text, manager.get("/transfer/jobs/").text):
        assert ("<i>" in text, "<i>name.csv" in unescape(text)) == (False, True)


def test_a_viewer_can_export_but_not_import(signed_in):
    viewer = signed_in("viewer")
    text = viewer.get("/transfer/").text
    assert ("Download" in text, "Check the sheet" in text, "Recent jobs" in text) == (True, False, False)
    assert viewer.post("/transfer/sheet/", {"sheet": SimpleUploadedFile("a.csv", csv())}).status_code == 403
