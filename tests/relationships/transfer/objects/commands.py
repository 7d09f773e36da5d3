"""Running the commands in the test's own process, on files that it writes."""

import io
import json
import zipfile
from contextlib import contextmanager
from typing import NamedTuple

from django.core.management import CommandError, call_command
from django.db import transaction

from relationships.writes import restating
from rucore.objects.models import DigitalObject


class Done(NamedTuple):
    status: int
    out: str
    err: str


def run(*args):
    out, err = io.StringIO(), io.StringIO()
    try:
        call_command(*map(str, args), stdout=out, stderr=err)
    except CommandError as error:
        return Done(error.returncode, out.getvalue(), f"{err.getvalue()}{error}")
    return Done(0, out.getvalue(), err.getvalue())


def ingest(*args):
    """The JSON report, after a check that the exit status agrees with it."""
    done = run("ingest", *args, "--json")
    report = json.loads(done.out)
    assert done.status == any(problem["level"] == "error" for problem in report["problems"]), done
    return report


def counts(report):
    return report["created"], report["updated"], report["unchanged"]


def problems(report):
    """(level, file name, code)"""
    return [(p["level"], p["file"].rpartition("/")[2], p["code"]) for p in report["problems"]]


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def read(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()}


def everything():
    """Each stored object, with its statements."""
    return restating.stored_objects(DigitalObject.objects.values_list("pid", flat=True))


@contextmanager
def forgotten():
    """What is stored inside is gone afterwards."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
