"""Short ways to make a sheet, and to run one."""

import io
import json
from contextlib import suppress

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from xlsxwriter import Workbook

from relationships.jobs.models import Job
from relationships.jobs.worker import work_once
from tests.sites import PASSWORD

HEADER = "pid,relationship,related,action,new_relationship,literal,datatype,language"


def csv(*lines, header=HEADER):
    return "\n".join([header, *lines, ""]).encode()


def xlsx(rows=(), *, fill=None, **worksheets):
    """`fill` is given the workbook and its first worksheet, for what plain rows cannot say."""
    out = io.BytesIO()
    with Workbook(out, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, table in (worksheets or {"Sheet1": rows}).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)
        if fill:
            fill(book, book.worksheets()[0])
    return out.getvalue()


def run_apply(path, *options):
    """The command's JSON report, with `failed` for an exit status of 1."""
    out, failed = io.StringIO(), True
    with suppress(CommandError):
        call_command("apply", str(path), "--json", *options, stdout=out, stderr=io.StringIO())
        failed = False
    return json.loads(out.getvalue()) | {"failed": failed}


def codes(report, level="error"):
    return [(problem["row"], problem["code"]) for problem in report["problems"] if problem["level"] == level]


def counts(report):
    return report["changed"], report["unchanged"]


def upload(client, data, name="links.csv"):
    return started(client.post("/transfer/sheet/", {"sheet": SimpleUploadedFile(name, data)}))


def started(response):
    assert response.status_code == 302, response.content
    return Job.objects.get(pk=response.url.split("/")[-2])


def finish(job):
    while work_once():
        pass
    job.refresh_from_db()
    return job


def run_again(client, job, **fields):
    return started(client.post(f"{job.get_absolute_url()}run/", fields))


def page_of(client, job):
    response = client.get(job.get_absolute_url())
    assert response.status_code == 200
    return " ".join(response.text.split())


def fill(site, *names):
    """Give a site a manager and these objects, all in one process. Returns a key."""
    script = (
        "from rucore.access import keys, people; from tests.stores import Store; "
        f"Store().create(*{names!r}); people.create_person('manager', 'manager', {PASSWORD!r}); "
        "print(keys.create_key('app', ['all']))"
    )
    return site.run("shell", "--no-imports", "--command", script).stdout.strip()
