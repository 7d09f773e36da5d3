"""Reading a workbook in a process of its own.

A file of a few kilobytes can unfold into gigabytes of cells, and the library ends the process that runs out.
"""

import os
import pickle
import resource
import subprocess
import sys
from contextlib import suppress

from rucore import limits
from rucore.errors import Refusal
from rucore.formats.sheets.sheet_layout import Layout
from rucore.formats.sheets.sheet_reader import Sheet, read_sheet
from rucore.formats.sheets.sheet_workbook import STRAY_CELL_ADVICE


def read_workbook_apart(data: bytes, worksheet: str, layout: Layout | None = None) -> Sheet:
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=pickle.dumps((data, worksheet, layout)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    if b"memory" in done.stderr.lower():
        raise Refusal("limit", f"{STRAY_CELL_ADVICE} {limits.WORKBOOK_MEMORY_BYTES.refusal().detail}")
    if done.returncode:
        raise Refusal("invalid", f"Reading the workbook failed (status {done.returncode}). Save it as CSV UTF-8.")
    answer = pickle.loads(done.stdout)
    if isinstance(answer, Sheet):
        return answer
    code, detail, extra = answer
    raise Refusal(code, detail, **extra)


def _serve() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # Not every system can limit memory, and one that already has a lower limit keeps it.
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_AS, (limits.WORKBOOK_MEMORY_BYTES.value,) * 2)
    data, worksheet, layout = pickle.load(sys.stdin.buffer)
    try:
        pickle.dump(read_sheet(data, worksheet=worksheet, layout=layout), sys.stdout.buffer)
    except Refusal as refusal:
        pickle.dump((refusal.code, refusal.detail, refusal.extra), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
