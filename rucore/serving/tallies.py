"""The folder in which a server's processes keep their counts, so that any one of them can report them all."""

import os
import shutil
import tempfile
from pathlib import Path

FOLDER_SETTING = "PROMETHEUS_MULTIPROC_DIR"
_PREFIX = "rucore-metrics-"


def make_folder() -> None:
    """Call it before prometheus_client is imported, which is when that looks for the setting."""
    # In memory, since the files are mapped, and a full disk would then kill the process.
    parent = Path("/dev/shm" if os.access("/dev/shm", os.W_OK) else tempfile.gettempdir())
    for folder in parent.glob(f"{_PREFIX}*"):
        if _has_ended(folder.name.removeprefix(_PREFIX).partition("-")[0]):
            shutil.rmtree(folder, ignore_errors=True)
    os.environ[FOLDER_SETTING] = tempfile.mkdtemp(prefix=f"{_PREFIX}{os.getpid()}-", dir=parent)


def remove_folder() -> None:
    shutil.rmtree(os.environ[FOLDER_SETTING], ignore_errors=True)


def _has_ended(process: str) -> bool:
    try:
        os.getpgid(int(process))
    except (OSError, ValueError, OverflowError) as error:
        return isinstance(error, ProcessLookupError)
    return False
