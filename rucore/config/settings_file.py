"""A file of settings that the server and every command read alike, with no shell to misread it."""

import os
import re
import sys
from pathlib import Path

from rucore.config import environment

_LINE = re.compile(r"(?:export\s+)?([A-Za-z_]\w*)\s*=\s*(.*)")


def load() -> None:
    """Put the file's settings in the environment, where those that are there already win."""
    named = environment.text("RUCORE_SETTINGS_FILE")
    # Beside the installation, and not in /etc, so that a checkout on the same machine never finds the real store.
    path = Path(named or Path(sys.prefix, "rucore.env")).expanduser()
    if named or os.path.lexists(path):
        for name, value in _read(path).items():
            os.environ.setdefault(name, value)


def _read(path: Path) -> dict[str, str]:
    try:
        lines = path.read_text("utf-8-sig").split("\n")
    except (OSError, UnicodeDecodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "It is not UTF-8"
        raise SystemExit(f"The settings in {path} (RUCORE_SETTINGS_FILE) cannot be read: {cause}.") from None
    found = {}
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith(("#", ";")):
            continue
        setting = _LINE.fullmatch(line)
        if not setting or "\0" in line:
            # The line is not quoted, since it may hold a password.
            raise SystemExit(f"Line {number} of {path} is not like NAME=value.")
        name, value = setting.groups()
        is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
        found[name] = value[1:-1] if is_quoted else value
    return found
