"""Exports on disk. A file appears whole or not at all, and a folder never mixes two exports."""

import os
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import IO

from relationships.transfer.export.documents import Document
from rucore.errors import Refusal


def save_file(path: Path, chunks: Iterable[bytes]) -> None:
    if path.is_dir():
        raise Refusal("invalid", f"{path} is a folder, but this format makes one file. Give a file's name.")
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            device.writelines(chunks)
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".export-{os.getpid()}.part")
    try:
        with unfinished.open("wb") as file:
            file.writelines(chunks)
        unfinished.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        unfinished.unlink(missing_ok=True)


def save_folder(folder: Path, documents: Iterable[Document]) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise Refusal("exists", f"{folder} is not an empty folder. This format makes many files, so give a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, chunks in documents:
        if "/" in name:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with _created(folder / name) as file:
            try:
                file.writelines(chunks)
                file.flush()
            except BaseException:
                Path(file.name).unlink()
                raise


def _created(path: Path) -> IO[bytes]:
    """Under another name if that one is taken, as it is where `demo:a` meets `demo:A` on a disk that ignores case."""
    numbered = (path.with_stem(f"{path.stem}~{number}") for number in count(2))
    candidate = path
    while True:
        try:
            return candidate.open("xb")
        except FileExistsError:
            candidate = next(numbered)
