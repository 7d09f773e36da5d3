"""Typed readers of settings. A misspelt value stops start-up instead of being guessed at."""

import os
import re
from zoneinfo import ZoneInfo


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def needed(name: str) -> str:
    if not text(name):
        raise SystemExit(f"{name} must be set too.")
    return text(name)


def words(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def number(name: str, default: int) -> int:
    value = text(name, str(default))
    if not (value.isascii() and value.isdigit() and int(value) > 0):
        raise SystemExit(f"{name} must be a whole number above 0, not {value!r}.")
    return int(value)


def flag(name: str) -> bool:
    value = text(name, "false").lower()
    if value not in {"1", "true", "yes", "on", "0", "false", "no", "off"}:
        raise SystemExit(f"{name} must be true or false, not {value!r}.")
    return value in {"1", "true", "yes", "on"}


def time_zone(name: str) -> str:
    value = text(name, "UTC")
    try:
        ZoneInfo(value)
    except (KeyError, ValueError, OSError):
        raise SystemExit(f"{name} must name a time zone, such as America/New_York, not {value!r}.") from None
    return value


def origins(name: str) -> list[str]:
    """Web origins as a browser names them, or `*` alone."""
    given = [word.lower().rstrip("/") for word in words(name)]
    for word in () if given == ["*"] else given:
        if not re.fullmatch(r"https?://[^/?#@*]+", word):
            raise SystemExit(f"{name} must list origins such as https://viewer.example.edu, or be *, not {word!r}.")
    return [word.removesuffix(":443" if word.startswith("https:") else ":80") for word in given]


def path_prefix(name: str) -> str:
    """Like `/dlr/edit`, or empty for the root."""
    value = text(name).strip("/")
    if value and not re.fullmatch(r"[\w~-][\w.~-]*(/[\w~-][\w.~-]*)*", value, re.ASCII):
        raise SystemExit(f"{name} must be a path such as /dlr/edit, not {text(name)!r}.")
    return value and f"/{value}"
