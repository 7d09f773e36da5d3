"""Parsing by a grammar file, with a fault in the text put into words."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.exceptions import VisitError

from relationships.resource_index.parser.parsing import QueryError
from rucore.errors import quoted


@dataclass
class Grammar:
    language: str
    # The module that has `grammar.lark` beside it.
    beside: str
    # What to call each token that is not a fixed word.
    descriptions: Mapping[str, str]
    # Tokens that are allowed in many places, and seldom what was meant.
    unsuggested: Collection[str]
    # What has gone wrong, by the character at which no token starts.
    hints: Mapping[str, str]

    @cached_property
    def _parser(self) -> Lark:
        return Lark.open(str(Path(self.beside).with_name("grammar.lark")), parser="lalr")

    def parse(self, text: str) -> Tree[Token]:
        try:
            return self._parser.parse(text)
        except UnexpectedInput as error:
            raise QueryError.at(text, *self._fault(text, error)) from None

    def _fault(self, text: str, error: UnexpectedInput) -> tuple[int, str]:
        ended = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        offset = len(text.rstrip()) if ended else error.pos_in_stream or 0
        if isinstance(error, UnexpectedCharacters) and error.char in self.hints:
            return offset, self.hints[error.char]
        found = "The query ends too soon."
        if not ended:
            found = f"{self.language} does not allow {quoted(text[offset:].split()[0], 40)} here."
        accepted = error.interactive_parser.accepts()
        *others, last = dict.fromkeys(map(self._described, sorted(accepted.difference(self.unsuggested) or accepted)))
        return offset, f"{found} Expected {', '.join(others)}{' or ' if others else ''}{last}."

    def _described(self, token: str) -> str:
        if token == "$END":
            return "the end of the query"
        return self.descriptions.get(token) or quoted(self._parser.get_terminal(token).pattern.value)


def built(builder: Transformer[Token, Any], tree: Tree[Token]) -> Any:
    try:
        return builder.transform(tree)
    except VisitError as error:
        raise error.orig_exc from None
