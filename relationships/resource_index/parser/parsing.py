"""SPARQL text into a query, or into an error that points at the place."""

import re
from collections.abc import Mapping

from relationships.resource_index.algebra import Query
from relationships.resource_index.budget import Deadline
from relationships.resource_index.parser.grammar import Stuck, parse_tree
from relationships.resource_index.parser.terms import Fault, Terms
from relationships.resource_index.parser.translation import translate
from rucore.errors import Refusal, quoted

# The parts of a query in which any character may stand: a URI, a comment or a string.
OPAQUE = re.compile(
    r"""<[^<>"{}|^`\\\x00-\x20]*+>|\#[^\n]*+|\\."""
    r"""|"{3}(?:[^"\\]++|\\.|"(?!""))*+"{3}|'{3}(?:[^'\\]++|\\.|'(?!''))*+'{3}"""
    r"""|"(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?"""
)
_ESCAPE = re.compile(r"\\\\|\\u[Dd][89ABab]\w\w\\u[Dd][C-Fc-f]\w\w|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}", re.ASCII)
_NO_CHARACTER = re.compile(r"[\x00\ud800-\udfff]")
_STRING_ESCAPES = {'"': '\\"', "'": "\\'", "\\": "\\\\", "\n": "\\n", "\r": "\\r"}
_SPACE = re.compile(r"(?:\s|#[^\n]*)*+")
_UPDATE = re.compile(r"(?i)(?:INSERT|DELETE|LOAD|CLEAR|CREATE|DROP|COPY|MOVE|ADD|WITH)\b")
READ_ONLY = "Updates are not accepted: the Resource Index is read-only. Change relationships through their own routes."


class QueryError(Refusal):
    """A fault at a place in a query's text. Lines and columns count from 1."""

    def __init__(self, problem: str, line: int, column: int) -> None:
        super().__init__("invalid", f"Line {line}, column {column}: {problem}", line=line, column=column)
        self.problem, self.line, self.column = problem, line, column

    @classmethod
    def at(cls, text: str, offset: int, problem: str) -> "QueryError":
        return cls(problem, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))


def parse(text: str, prefixes: Mapping[str, str], *, slots: bool = False) -> Query:
    if bad := _NO_CHARACTER.search(text):
        raise QueryError.at(text, bad.start(), f"A query cannot hold the character {quoted(bad[0])}.")
    # An editor's byte order mark counts as a space.
    plain = _ESCAPE.sub(_unescaped, " " + text[1:] if text.startswith("\ufeff") else text)
    try:
        prologue, tree = parse_tree(plain, Deadline())
        return translate(tree, Terms(prologue, prefixes, slots=slots))
    except Stuck as stuck:
        offset = len(plain) - len(_SPACE.sub("", plain[stuck.offset :], count=1))
        raise QueryError.at(text, _before_unescaping(text, offset), _problem(plain, offset)) from None
    except Fault as fault:
        code = OPAQUE.sub(lambda match: " " * len(match[0]), text)
        place = re.search(fault.place, code) or re.search(fault.place, text)
        raise QueryError.at(text, place.start() if place else 0, fault.problem) from None


def _unescaped(match: re.Match[str]) -> str:
    escape = match[0]
    if escape == "\\\\":
        return escape
    try:
        # Java and JSON write a character beyond U+FFFF as two escapes.
        char = escape.encode().decode("unicode_escape").encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        char = "\0"
    if char == "\0":
        raise QueryError.at(match.string, match.start(), f"{quoted(escape)} is not a character that text can hold.")
    return _STRING_ESCAPES.get(char, char)


def _before_unescaping(text: str, offset: int) -> int:
    for match in _ESCAPE.finditer(text):
        if match.start() < offset:
            offset += len(match[0]) - len(_unescaped(match))
    return offset


def _problem(text: str, offset: int) -> str:
    rest = text[offset:]
    if not _SPACE.sub("", text, count=1):
        return "The query is empty."
    if not rest:
        return "The query ends too soon. Look for a brace or bracket that is not closed."
    if _UPDATE.match(rest) and "{" not in OPAQUE.sub("", text[:offset]):
        return READ_ONLY
    word = rest.split(maxsplit=1)[0] if rest.strip() else rest
    return f"SPARQL does not allow {quoted(word, 40)} here. Look for a slip in it, or just before it."
