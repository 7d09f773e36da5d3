"""The feed's settings. `docs/oai.md` describes them."""

import re
from typing import NamedTuple

from rucore.config import environment
from rucore.formats.identifiers import normal_pid
from rucore.formats.namespaces import FEDORA

_DOMAIN = re.compile(r"[A-Za-z][A-Za-z0-9-]*(?:\.[A-Za-z][A-Za-z0-9-]*)+")
_EMAIL = re.compile(r"[^\s@]+@[^\s@]+\.[^\s@]+")


class Feed(NamedTuple):
    # With none, there is no feed.
    collections: tuple[str, ...]
    name: str
    email: str
    domain: str

    @property
    def identifier_prefix(self) -> str:
        return f"oai:{self.domain}:" if self.domain else FEDORA

    def identifier(self, pid: str) -> str:
        """For an object that states none of its own."""
        return self.identifier_prefix + (pid.replace("%", "%25") if self.domain else pid)


def feed() -> Feed:
    collections = set()
    for word in environment.words("RUCORE_OAI_COLLECTIONS"):
        if not (pid := normal_pid(word)):
            raise SystemExit(f"RUCORE_OAI_COLLECTIONS must list PIDs, such as demo:1, and {word!r} is not one.")
        collections.add(pid)
    return Feed(
        tuple(sorted(collections)),
        environment.text("RUCORE_OAI_NAME", "RUCore Relationships"),
        _matching("RUCORE_OAI_EMAIL", _EMAIL, "an email address"),
        _matching("RUCORE_OAI_DOMAIN", _DOMAIN, "a domain name, such as library.example.edu"),
    )


def _matching(name: str, form: re.Pattern[str], what: str) -> str:
    value = environment.text(name)
    if value and not form.fullmatch(value):
        raise SystemExit(f"{name} must be {what}, not {value!r}.")
    return value
