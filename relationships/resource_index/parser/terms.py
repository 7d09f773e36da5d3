"""The terms of a parsed query, with its prefixes and base applied."""

import re
from collections.abc import Mapping
from itertools import count
from typing import Any
from urllib.parse import urljoin

import rdflib

from relationships.resource_index.algebra import Node, Slot, Var
from rucore.errors import quoted
from rucore.formats.namespaces import XSD
from rucore.formats.triples import Literal

# A URI that starts so stands for a slot; `shapes` writes them.
SLOT = "rucore-slot:"
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


class Fault(Exception):
    """Something that the grammar allows and SPARQL, or we, do not. `place` is a regex that finds it in the text."""

    def __init__(self, problem: str, place: str) -> None:
        self.problem, self.place = problem, place


def place_of(variable: Var, before: str = "") -> str:
    return rf"{before}[?$]{re.escape(variable.name)}\b"


class Terms:
    def __init__(self, prologue: Any, prefixes: Mapping[str, str], *, slots: bool) -> None:
        self.base, self._prefixes, self._slots = "", dict(prefixes), slots
        self._numbers = count()
        self._blanks: dict[str, Var] = {}
        # In the order of their first use, which is that of the columns of SELECT *.
        self.variables: dict[str, Var] = {}
        for declaration in prologue:
            if declaration.name == "Base":
                self.base = self.uri(declaration.iri)
            else:
                self._prefixes[declaration.prefix or ""] = self.uri(declaration.iri)

    def fresh(self) -> Var:
        return Var(f"#{next(self._numbers)}")

    def variable(self, parsed: rdflib.Variable) -> Var:
        return self.variables.setdefault(str(parsed), Var(str(parsed)))

    def node(self, parsed: Any) -> Node:
        if isinstance(parsed, rdflib.Variable):
            return self.variable(parsed)
        if isinstance(parsed, rdflib.BNode):
            return self._blanks.setdefault(str(parsed), self.fresh())
        if isinstance(parsed, rdflib.Literal):
            return Literal(str(parsed), str(parsed.datatype or ""))
        if isinstance(parsed, rdflib.URIRef):
            text = str(parsed)
            return Slot(int(text.removeprefix(SLOT))) if self._slots and text.startswith(SLOT) else self.uri(parsed)
        if parsed.name == "literal":
            datatype = "" if parsed.datatype is None else self.uri(parsed.datatype)
            return Literal(str(parsed.string), "" if datatype == f"{XSD}string" else datatype, parsed.lang or "")
        return self.uri(parsed)

    def forget_blank_nodes(self) -> None:
        self._blanks.clear()

    def uri(self, parsed: Any) -> str:
        if isinstance(parsed, rdflib.URIRef):
            if self._slots and str(parsed).startswith(SLOT):
                raise Fault("Only a subject or an object can be a slot.", SLOT)
            return resolved(str(parsed), self.base)
        prefix = parsed.prefix or ""
        if prefix not in self._prefixes:
            raise Fault(
                f"The prefix {quoted(prefix + ':')} is not declared. Add PREFIX {prefix}: <…> at the top.",
                rf"(?<![\w.:-]){re.escape(prefix)}:",
            )
        return self._prefixes[prefix] + (parsed.localname or "").replace("\\", "")


def resolved(reference: str, base: str) -> str:
    """A URI made absolute. With no base it stays as written, as Fedora's `<#ri>` must."""
    scheme = _SCHEME.match(base)
    if not scheme or _SCHEME.match(reference):
        return reference
    try:
        # urljoin knows only the schemes on its list, and drops an empty fragment.
        rest = base[scheme.end() :]
        rooted = rest if rest.startswith("/") else f"//root/{rest}"
        whole = urljoin(f"http:{rooted}", reference).removeprefix("http:")
    except ValueError:
        return reference
    whole = whole if rooted == rest else whole.removeprefix("//root/")
    return scheme[0] + whole + "#" * (reference.endswith("#") and not whole.endswith("#"))
