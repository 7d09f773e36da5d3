"""A profile as plain values: one kind of site's terms, flags and styles of place."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Home(NamedTuple):
    """An ontology that a profile puts terms in."""

    alias: str
    namespace: str
    title: str = ""


class Entry(NamedTuple):
    """What a profile says of one term. A field that it leaves out stays as the registry has it."""

    home: Home
    name: str
    # Wording, flags and rules. `inverse` is a URI, or empty for none.
    fields: dict[str, Any]

    @property
    def uri(self) -> str:
        return self.home.namespace + self.name


@dataclass(frozen=True)
class Profile:
    name: str
    title: str = ""
    about: str = ""
    homes: list[Home] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    # By a content model's PID: `collection`, `style` and `relationship`, which is a URI.
    models: dict[str, dict[str, Any]] = field(default_factory=dict)
    # Predicates and content models that only such a site uses. One that ends in * stands for all that begin so.
    telling_predicates: list[str] = field(default_factory=list)
    telling_models: list[str] = field(default_factory=list)

    @property
    def unstored(self) -> set[str]:
        return {entry.uri for entry in self.entries if entry.fields.get("stored") is False}
