"""SPARQL's regular expressions: run with a time limit, or turned into something that a database does faster."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import regex

from relationships.resource_index.budget import Deadline
from rucore.errors import Refusal, quoted

_TOKEN = re.compile(r"\\[pP]\{[\w=-]*\}|\\.|\[\^?\]?(?:\\.|[^\]\\])*+\]|\{\d*(?:,\d*)?\}|\(\?:|.", re.DOTALL)
_REPEAT = re.compile(r"\{(\d+)(?:,(\d*))?\}")
_PLAIN_CLASS = re.compile(r"\[\^?(?:[^\\\[\]&~|-]|(?<=\w)-(?=\w))+-?\]")
_FLAGS = {"i": regex.IGNORECASE, "s": regex.DOTALL, "m": regex.MULTILINE, "x": 0, "q": 0}
_SPECIAL = frozenset(".^$*+?{}[]()|\\")
# The library writes counted repeats out in full before its time limit starts.
_LARGEST = 200_000
_POSTGRES_LARGEST_REPEAT = 255


class Phrase(NamedTuple):
    text: str
    at_start: bool
    at_end: bool


@lru_cache(maxsize=128)
def compiled(pattern: str, flags: str) -> Any:
    """None if it is not valid, which SPARQL counts as an error in the expression and not in the query."""
    if not set(flags) <= _FLAGS.keys():
        return None
    tokens = _tokens(pattern, flags)
    if _size(tokens) > _LARGEST:
        raise Refusal("limit", f"The regular expression {quoted(pattern)} repeats too much. Use smaller counts.")
    # Python's `$` also matches before a last line break.
    text = "".join(r"\Z" if token == "$" and "m" not in flags else token for token in tokens)
    try:
        return regex.compile(text, sum({_FLAGS[flag] for flag in flags}), cache_pattern=False)
    except (regex.error, ValueError, OverflowError, KeyError):
        return None


def within(deadline: Deadline, method: Callable[..., Any], *arguments: Any) -> Any:
    """Call a compiled expression's method, and stop it at the deadline."""
    try:
        return method(*arguments, timeout=deadline.seconds_left())
    except TimeoutError:
        raise deadline.refusal() from None


def phrases(pattern: str, flags: str) -> list[Phrase] | None:
    """The alternatives of an expression that only looks for fixed text."""
    branches: list[list[str]] = [[]]
    for token in _tokens(pattern, flags):
        if token == "|":
            branches.append([])
        else:
            branches[-1].append(token)
    found = []
    for tokens in branches:
        at_start, at_end = tokens[:1] == ["^"], tokens[-1:] == ["$"]
        chars = [_character(token) for token in tokens[at_start : len(tokens) - at_end]]
        if not all(chars) or ("m" in flags and (at_start or at_end)):
            return None
        found.append(Phrase("".join(chars), at_start, at_end))
    return found


def for_postgres(pattern: str, flags: str) -> str | None:
    """A valid expression in PostgreSQL's syntax, if it has only parts that mean the same there in any locale."""
    tokens = _tokens(pattern, flags)
    parts = [_for_postgres(token, before, flags) for before, token in zip(["(", *tokens], tokens, strict=False)]
    return "".join(parts) if all(parts) and "m" not in flags else None


def _for_postgres(token: str, before: str, flags: str) -> str:
    if char := _character(token):
        cases = {char, char.lower(), char.upper()} if "i" in flags else {char}
        if len(cases) > 1:
            return f"[{''.join(sorted(case for case in cases if len(case) == 1))}]"
        return "\\" + char if char in _SPECIAL else char
    repeat = _REPEAT.fullmatch(token)
    if repeat or token in ("*", "+", "?"):
        small = not repeat or all(int(count or 0) <= _POSTGRES_LARGEST_REPEAT for count in repeat.groups())
        follows_atom = before not in ("(", "(?:", "|", "^", "$", "*", "+", "?") and not before.startswith("{")
        return token if small and follows_atom else ""
    if token == ".":
        return "." if "s" in flags else r"[^\n]"
    if _PLAIN_CLASS.fullmatch(token):
        return "" if "i" in flags and token.lower() != token.upper() else token
    return token if token in ("(", "(?:", ")", "|", "^", "$") else ""


def _tokens(pattern: str, flags: str) -> list[str]:
    if "q" in flags:
        return ["\\" + char if char in _SPECIAL else char for char in pattern]
    return [token for token in _TOKEN.findall(pattern) if "x" not in flags or token not in " \t\r\n"]


def _character(token: str) -> str:
    """The one character that a token stands for, if it does."""
    if len(token) == 2 and token[0] == "\\" and not token[1].isalnum():
        return token[1]
    return token if len(token) == 1 and token not in _SPECIAL else ""


def _size(tokens: list[str]) -> int:
    """About how long the expression is with its counted repeats written out."""
    groups, last = [0], 0
    for token in tokens:
        if token in ("(", "(?:"):
            groups.append(0)
        elif repeat := _REPEAT.fullmatch(token):
            grown = min(last * max(int(repeat[1][:9]), 1), _LARGEST + 1)
            groups[-1] += grown - last
            last = grown
        else:
            last = groups.pop() if token == ")" and len(groups) > 1 else 1
            groups[-1] += last
    return sum(groups)
