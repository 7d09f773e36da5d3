"""RDQL, the language that Fedora 2 had before SPARQL, rewritten as SPARQL."""

import re
from itertools import count
from typing import Any, NamedTuple

from lark import Token, v_args
from lark.visitors import Transformer_NonRecursive

from relationships.resource_index.datatypes import regexes, xsd
from relationships.resource_index.languages.aliases import Aliases
from relationships.resource_index.languages.grammars import Grammar, built
from relationships.resource_index.languages.queries import Compiled, Query, translated
from relationships.resource_index.languages.terms import spell
from relationships.resource_index.parser import mulgara
from relationships.resource_index.parser.parsing import QueryError
from rucore.errors import quoted
from rucore.formats.triples import Literal

_GRAMMAR = Grammar(
    "RDQL",
    __file__,
    descriptions={
        "VARIABLE": "a ?variable",
        "WORD": "a prefix",
        "REGEX": "a /regular expression/",
        **dict.fromkeys(("URI", "NAME"), "a <URI>"),
        **dict.fromkeys(("TEXT", "NUMBER", "TRUTH"), 'a "literal"'),
        **dict.fromkeys(("SIGN", "DIVISION", "COMPARISON", "TEXT_COMPARISON", "MATCHES"), "an operator"),
    },
    unsuggested={"LANGUAGE", "SEMICOLON", "COMMA", "SOURCE"},
    hints={
        **dict.fromkeys("'\"", "This literal has no closing quotation mark."),
        **dict.fromkeys("‘“", "RDQL puts a literal in straight quotation marks."),
        "$": "RDQL starts a variable with a question mark.",
    },
)
# Jena's parser knows these, beside `rdf` and `xsd`.
_READY = {"rdfs": "http://www.w3.org/2000/01/rdf-schema#", "owl": "http://www.w3.org/2002/07/owl#"}
_ESCAPE = re.compile(r"\\(u(?!0000|[Dd][89A-Fa-f])[0-9A-Fa-f]{4}|.)", re.DOTALL)
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f"}
_TIMES = (xsd.DATE_TIME, xsd.DATE)


class _Part(NamedTuple):
    sparql: str
    # A constant, or nothing.
    term: str | Literal | None = None

    @property
    def number(self) -> str:
        """RDQL takes any text that reads as a number for one."""
        return self.sparql if xsd.number_of(self.term) is not None else f"<{xsd.DOUBLE}>({self.sparql})"

    @property
    def text(self) -> str:
        return spell(Literal(self.term.text)) if isinstance(self.term, Literal) else f"STR({self.sparql})"


def read_rdql(text: str) -> Query:
    tree = _GRAMMAR.parse(text)
    aliases = Aliases()
    aliases.declared |= _READY
    for declared in tree.find_data("prefix"):
        name, namespace = map(str, declared.children)
        aliases.declared[name] = aliases.expand(namespace[1:-1])
    in_patterns = (token for found in tree.find_data("patterns") for token in found.scan_values(_is_variable))
    return Compiled.of(translated(built(_Writer(text, aliases, list(map(str, in_patterns))), tree)))


def _is_variable(token: object) -> bool:
    return isinstance(token, Token) and token.type == "VARIABLE"


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[1][1:], 16)) if len(escape[1]) > 1 else _ESCAPED.get(escape[1], escape[1])


def _constant(term: str | Literal) -> _Part:
    return _Part(spell(term), term)


@v_args(inline=True)
class _Writer(Transformer_NonRecursive[Token, Any]):
    """One method for each rule of the grammar."""

    def __init__(self, text: str, aliases: Aliases, bound: list[str]) -> None:
        super().__init__()
        self._text, self._aliases, self._bound = text, aliases, dict.fromkeys(bound)
        self._numbers = count()

    def _fault(self, token: Token, problem: str) -> QueryError:
        return QueryError.at(self._text, token.start_pos or 0, problem)

    def start(self, columns: str, _: Any, patterns: list[str], tests: list[_Part] | None, __: Any) -> str:
        filters = [f"FILTER({test.sparql})" for test in tests or []]
        return f"SELECT {columns} {{ {' '.join([*patterns, *filters])} }}"

    def columns(self, *columns: Token | _Part) -> str:
        return " ".join([column.sparql for column in columns if isinstance(column, _Part)] or self._bound) or "*"

    def source(self, uri: Token) -> None:
        if mulgara.is_full_text(uri[1:-1]):
            raise self._fault(uri, mulgara.NO_FULL_TEXT)

    def pattern(self, *parts: _Part) -> str:
        subject, predicate, target = parts
        if xsd.number_of(target.term) is None:
            return f"{subject.sparql} {predicate.sparql} {target.sparql} ."
        # Fedora's numbers are mostly plain text, and never have the datatype that SPARQL gives a bare one.
        value = _Part(f"?_number{next(self._numbers)}")
        return f"{subject.sparql} {predicate.sparql} {value.sparql} . FILTER({value.number} = {target.sparql})"

    def any_of(self, *parts: _Part) -> _Part:
        return _Part(f"({' || '.join(part.sparql for part in parts)})")

    def all_of(self, *parts: _Part) -> _Part:
        return _Part(f"({' && '.join(part.sparql for part in parts)})")

    def negated(self, part: _Part) -> _Part:
        return _Part(f"(!{part.sparql})")

    def compared(self, left: _Part, sign: Token, right: _Part) -> _Part:
        """As numbers or times where the query shows that it means them, and otherwise as SPARQL would."""
        operator = "=" if sign == "==" else str(sign)
        constants = [part.term for part in (left, right) if isinstance(part.term, Literal)]
        texts = [literal.text for literal in constants if literal.datatype not in _TIMES]
        if any(xsd.read_numeral(text) is not None for text in texts):
            return _Part(f"({left.number} {operator} {right.number})")
        if any(xsd.read_moment(text) for text in texts):
            return _Part(f"(<{xsd.DATE_TIME}>({left.sparql}) {operator} <{xsd.DATE_TIME}>({right.sparql}))")
        plain = f"{left.sparql} {operator} {right.sparql}"
        if left.term or right.term:
            return _Part(f"({plain})")
        return _Part(f"COALESCE({left.number} {operator} {right.number}, {plain})")

    def compared_as_text(self, left: _Part, word: Token, right: _Part) -> _Part:
        if word.lower() == "langeq":
            return _Part(f"(LCASE(LANG({left.sparql})) = LCASE(LANG({right.sparql})))")
        return _Part(f"({left.text} {'=' if word.lower() == 'eq' else '!='} {right.text})")

    def matched(self, part: _Part, sign: Token, written: Token) -> _Part:
        delimited = written.removeprefix("m")
        pattern, mark, flags = delimited[1:].rpartition(delimited[0])
        if mark in '/"':
            pattern = _ESCAPE.sub(lambda escape: mark if escape[1] == mark else escape[0], pattern)
        if regexes.compiled(pattern, flags) is None:
            raise self._fault(written, f"{quoted(written, 40)} is not a valid regular expression.")
        test = _Part(f"REGEX({part.text}, {spell(Literal(pattern))}, {spell(Literal(flags))})")
        return self.negated(test) if sign == "!~" else test

    def calculated(self, left: _Part, sign: Token, right: _Part) -> _Part:
        if sign == "%":
            whole = f"<{xsd.INTEGER}>({left.number} / {right.number})"
            if len(whole) > len(self._text) * 100:
                raise self._fault(sign, "Too many remainders are taken of one another here.")
            return _Part(f"({left.number} - {right.number} * {whole})")
        if any(
            isinstance(part.term, Literal) and part.term.datatype in (*_TIMES, *xsd.DURATIONS) for part in (left, right)
        ):
            return _Part(f"({left.sparql} {sign} {right.sparql})")
        return _Part(f"({left.number} {sign} {right.number})")

    def signed(self, sign: Token, part: _Part) -> _Part:
        return _Part(f"({sign}({part.number}))")

    def variable(self, token: Token) -> _Part:
        if token not in self._bound:
            raise self._fault(token, f"{token} is in no pattern, so it has no value.")
        return _Part(str(token))

    def uri(self, token: Token) -> _Part:
        if token.type == "URI":
            return _constant(self._aliases.expand(token[1:-1]))
        prefix = token.partition(":")[0]
        if self._aliases.namespace(prefix) is None:
            raise self._fault(token, f"The prefix {quoted(prefix)} is not declared. Add USING {prefix} FOR <…>.")
        return _constant(self._aliases.expand(token))

    def text(self, token: Token, language: Token | None, datatype: _Part | None) -> _Part:
        text = _ESCAPE.sub(_unescaped, token[1:-1])
        return _constant(Literal(text, str(datatype.term)) if datatype else Literal(text, "", (language or "")[1:]))

    def number(self, token: Token) -> _Part:
        datatype = xsd.DOUBLE if "e" in token.lower() else xsd.DECIMAL if "." in token else xsd.INTEGER
        return _constant(Literal(str(token), datatype))

    def truth(self, token: Token) -> _Part:
        return _constant(Literal(token.lower(), xsd.BOOLEAN))

    def __default__(self, rule: str, children: list[Any], meta: Any) -> list[Any]:
        return children
