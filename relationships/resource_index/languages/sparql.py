"""Fedora's SPARQL, rewritten as the standard has it."""

import re
from bisect import bisect_right

from relationships.resource_index import engine
from relationships.resource_index.languages.aliases import FEDORA_ALIASES, Aliases, registered
from relationships.resource_index.languages.queries import Compiled, Query
from relationships.resource_index.parser.parsing import QueryError
from relationships.resource_index.parser.xpath import FN
from rucore.formats.namespaces import ISLANDORA, MODEL, REL, VIEW, XSD
from rucore.formats.ntriples import spell_uri

_GAP = r"(?:\s|\#[^\r\n]*+)*+"
_URI = r"""[^<>"{}|^`\\\x00-\x20]*+"""
_PREFIX = r"(?:[^\W\d_][\w.\-]*+)?"
_LOCAL_NAME = r"(?:[\w:%\-]|\\.|\.++(?=[\w:%\-\\]))*+"
_TOKEN = re.compile(
    rf"""
      \#[^\r\n]*
    | \"\"\"(?:[^"\\]|\\.|"(?!""))*+(?:\"\"\")? | '''(?:[^'\\]|\\.|'(?!''))*+(?:''')?
    | "(?:[^"\\\r\n]|\\.)*+"? | '(?:[^'\\\r\n]|\\.)*+'?
    | [?$]\w+ | _:{_LOCAL_NAME}
    | PREFIX(?![\w.\-]){_GAP}(?P<declared>{_PREFIX}):{_GAP}<(?P<namespace>{_URI})>
    | (?P<graph>GRAPH{_GAP}<\#ri>)
    | LET{_GAP}\({_GAP}(?P<assigned>[?$]\w+){_GAP}:=
    | <(?P<uri>{_URI})>
    | (?P<typed>\^\^)?(?P<prefix>{_PREFIX}):(?P<name>{_LOCAL_NAME})
    | (?P<bracket>[()])
    | (?P<pasted_space>[^\S \t\r\n])
    | [^\W\d_][\w.\-]*+
    """,
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)


def ready_prefixes() -> dict[str, str]:
    """The prefixes that the query page and `rucore query` know without a PREFIX line."""
    own = registered()
    common = {"rel": REL, "model": MODEL, "view": VIEW, "islandora": ISLANDORA, "xsd": XSD, "fn": FN} | FEDORA_ALIASES
    return own | {prefix: namespace for prefix, namespace in common.items() if prefix not in own}


def read_as_fedora(text: str) -> Query:
    """Mulgara knows `xsd:` and `fn:`, and takes a name with any other undeclared prefix for a whole URI."""
    rewritten = _Rewritten(text)
    undeclared = {prefix: {"xsd": XSD, "fn": FN}.get(prefix, f"{prefix}:") for prefix in sorted(rewritten.undeclared)}
    return rewritten.prepare(undeclared, fedora=True)


def read_as_typed(text: str) -> Query:
    """A person's query, which is sorted as Fedora would only if it names Fedora's graph."""
    rewritten = _Rewritten(text)
    ready = {prefix: namespace for prefix, namespace in ready_prefixes().items() if prefix in rewritten.undeclared}
    return rewritten.prepare(ready, fedora=rewritten.names_index)


class _Rewritten:
    def __init__(self, original: str) -> None:
        self.original = original
        self.undeclared: set[str] = set()
        self.names_index = False
        self._aliases = Aliases()
        # What closes each bracket that is open: LET's needs its variable put there.
        self._closers: list[str] = []
        # After each change: the offset in the new text, and the same place in the original.
        self._places = [(0, 0)]
        self.text = _TOKEN.sub(self._replace, original)

    def prepare(self, prefixes: dict[str, str], *, fedora: bool) -> Query:
        try:
            return Compiled.of(engine.prepare(self.text, prefixes=prefixes, fedora=fedora))
        except QueryError as error:
            offset = sum(len(line) + 1 for line in self.text.split("\n")[: error.line - 1]) + error.column - 1
            new, old = self._places[bisect_right(self._places, offset, key=lambda place: place[0]) - 1]
            raise QueryError.at(self.original, min(old + offset - new, len(self.original)), error.problem) from None

    def _replace(self, token: re.Match[str]) -> str:
        standard = self._standard(token)
        if standard != token[0]:
            new, old = self._places[-1]
            self._places.append((new + token.start() - old + len(standard), token.end()))
        return standard

    def _standard(self, token: re.Match[str]) -> str:
        self.names_index |= token["uri"] == "#ri" or bool(token["graph"])
        if token["graph"] or token["pasted_space"]:
            return " "
        if token["uri"] is not None:
            return spell_uri(self._aliases.expand(token["uri"]))
        if token["declared"] is not None:
            namespace = self._aliases.declared[token["declared"]] = self._aliases.expand(token["namespace"])
            return token[0][: token.start("namespace") - token.start() - 1] + spell_uri(namespace)
        if token["prefix"] is not None and token["prefix"] not in self._aliases.declared:
            if token["typed"] and token["prefix"] in FEDORA_ALIASES:
                return "^^" + spell_uri(FEDORA_ALIASES[token["prefix"]] + token["name"])
            self.undeclared.add(token["prefix"])
        if token["assigned"]:
            self._closers.append(f" AS {token['assigned']})")
            return "BIND("
        if token["bracket"] == "(":
            self._closers.append(")")
        return self._closers.pop() if token["bracket"] == ")" and self._closers else token[0]
