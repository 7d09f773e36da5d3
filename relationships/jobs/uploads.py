"""Uploaded files, kept in the database in parts so that memory never holds a whole one."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from uuid import UUID

from django.core.files.uploadedfile import UploadedFile

from relationships.jobs.models import Job, UploadPart
from rucore import limits
from rucore.errors import Refusal

_PART_BYTES = limits.MIB
_LONGEST_NAME_BYTES = 200


def keep(upload: UUID, files: Sequence[UploadedFile]) -> None:
    numbers = count()
    for file_number, file in enumerate(files):
        for data in _pieces(file):
            UploadPart.objects.create(
                upload=upload, number=next(numbers), file_number=file_number, file_name=file.name or "", data=data
            )


def _pieces(file: UploadedFile) -> Iterator[bytes]:
    # An empty file still has one part, so that it is reported on like any other.
    yield file.read(_PART_BYTES)
    while data := file.read(_PART_BYTES):
        yield data


def is_kept(upload: UUID) -> bool:
    return UploadPart.objects.filter(upload=upload).exists()


def require(upload: UUID) -> None:
    if not is_kept(upload):
        raise Refusal("not-found", "The upload is no longer kept. Upload it again.")


def content(upload: UUID) -> bytes:
    return b"".join(bytes(part.data) for part in _parts(upload))


@contextmanager
def written_out(upload: UUID) -> Iterator[dict[Path, str]]:
    """The upload as temporary files, with what each was called."""
    prefix = f"rucore-upload-{upload.hex}-"
    for left_by_a_crash in Path(tempfile.gettempdir()).glob(f"{prefix}*"):
        shutil.rmtree(left_by_a_crash, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=prefix) as folder:
        yield _write_out(upload, Path(folder))


def _write_out(upload: UUID, folder: Path) -> dict[Path, str]:
    """Each file goes in a folder of its own, since two may share a name."""
    names = {}
    for part in _parts(upload):
        # A datastream's content is recognised by its file's name, so as much of that is kept as a disk allows.
        name = Path(part.file_name).name.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
        path = folder / f"{part.file_number:05}" / (name.lstrip(".") or "file")
        path.parent.mkdir(exist_ok=True)
        with path.open("ab") as file:
            file.write(part.data)
        names[path] = part.file_name
    return names


def _parts(upload: UUID) -> Iterator[UploadPart]:
    require(upload)
    for number in range(UploadPart.objects.filter(upload=upload).count()):
        yield UploadPart.objects.get(upload=upload, number=number)


def release(upload: UUID) -> None:
    """Drop an upload, unless a job is still to read it."""
    if not Job.objects.filter(upload=upload, state__in=Job.ACTIVE).exists():
        UploadPart.objects.filter(upload=upload).delete()
