"""The terms of iTQL and SPO, and how SPARQL spells them."""

import re
from dataclasses import dataclass, field

from relationships.resource_index.languages.aliases import Aliases
from rucore.formats import ntriples
from rucore.formats.triples import Literal

_ESCAPE = re.compile(r"\\(.)", re.DOTALL)


@dataclass(frozen=True)
class Variable:
    name: str
    # Where the query's text has it.
    offset: int = field(default=0, compare=False)


# A string is a URI.
Element = Variable | str | Literal


def spell(element: Element) -> str:
    if isinstance(element, Variable):
        return f"?{element.name}"
    return ntriples.spell_uri(element) if isinstance(element, str) else ntriples.spell(element)


def literal(quoted_text: str, suffix: str, aliases: Aliases | None) -> Literal:
    """A backslash only protects the next character, so `\\n` is an n. `suffix` is `@en`, `^^URI` or `^^<URI>`."""
    text = _ESCAPE.sub(r"\1", quoted_text[1:-1])
    if not suffix.startswith("^^"):
        return Literal(text, language=suffix[1:])
    datatype = suffix[2:].strip().removeprefix("<").removesuffix(">")
    return Literal(text, aliases.expand(datatype) if aliases else datatype)
