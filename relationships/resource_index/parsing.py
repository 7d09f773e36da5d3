"""SPARQL text into rdflib's algebra."""

import threading
from collections.abc import Mapping

from pyparsing import ParseBaseException
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.sparql import Query

from rucore.errors import Refusal, quoted

# pyparsing works out how to call each parse action on first use, which is not thread-safe.
_parser_lock = threading.Lock()


class QueryError(Refusal):
    """A fault at a place in a query's text. Lines and columns count from 1."""

    def __init__(self, problem: str, line: int, column: int) -> None:
        super().__init__("invalid", f"Line {line}, column {column}: {problem}", line=line, column=column)
        self.problem, self.line, self.column = problem, line, column

    @classmethod
    def at(cls, text: str, offset: int, problem: str) -> "QueryError":
        return cls(problem, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))


def parse(text: str, prefixes: Mapping[str, str]) -> Query:
    try:
        with _parser_lock:
            return translateQuery(parseQuery(text), initNs=prefixes)
    except ParseBaseException as error:
        raise QueryError(
            f"SPARQL does not allow {quoted(text[error.loc :], 30)} here.", error.lineno, error.col
        ) from None
    except Exception as error:
        raise Refusal("invalid", str(error)) from None
