"""One run of a query: its connection, its deadline, and the SQL that it sends."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain

from django.db import DEFAULT_DB_ALIAS, connections

from ontology_registry import registry
from relationships.resource_index.algebra import Select
from relationships.resource_index.answers import Row
from relationships.resource_index.apps import permutations_are_on
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler.dialects import Dialect, Unsupported
from relationships.resource_index.compiler.graph import Facts
from relationships.resource_index.compiler.statement import Statement, compile_select
from relationships.resource_index.execution.postgres import PostgresReader
from relationships.resource_index.execution.reader import Outdated, Reader
from relationships.resource_index.execution.sqlite import SqliteReader, TransactionReader
from rucore.formats.ntriples import Term

# What one SELECT has been compiled to; None where it cannot be.
Compiled = dict[tuple[Dialect, Facts], Statement | None]
_MOST_VERSIONS = 8


class Session:
    # A guess from the last query in this process. The reader checks it each time.
    _stated: frozenset[str] = frozenset()

    def __init__(self, deadline: Deadline, *, fedora: bool, inverses: bool) -> None:
        self.deadline, self.fedora = deadline, fedora
        self._inverses = _inverses(registry.current()) if inverses else frozenset()
        self._permutations = permutations_are_on()
        database = connections[DEFAULT_DB_ALIAS]
        sqlite = TransactionReader if database.in_atomic_block else SqliteReader
        self.reader: Reader = (sqlite if database.vendor == "sqlite" else PostgresReader)(database, deadline)

    def statement(self, select: Select, outer: Mapping[str, Term], compiled: Compiled) -> Statement | None:
        key = self.reader.dialect, Facts(Session._stated, self._inverses, self._permutations)
        try:
            return compiled[key]
        except KeyError:
            pass
        try:
            statement = compile_select(select, *key, self.deadline, fedora=self.fedora, outer=outer)
        except Unsupported:
            statement = None
        if len(compiled) >= _MOST_VERSIONS:
            compiled.clear()
        compiled[key] = statement
        return statement

    def rows(
        self, select: Select, outer: Mapping[str, Term], compiled: Compiled, pids: Sequence[str] = ()
    ) -> tuple[Iterable[Row], bool]:
        """The rows, and whether they have all been read from the database already. Raises `Unsupported`."""
        while statement := self.statement(select, outer, compiled):
            batches = self.reader.batches(statement, pids)
            try:
                first = next(batches)
            except Outdated as outdated:
                Session._stated = outdated.stated
                continue
            if first.is_last:
                return statement.decoded(first.rows), True
            rest: Iterator[Row] = chain.from_iterable(
                map(statement.decoded, (rows for rows, _ in chain([first], batches)))
            )
            return rest, False
        raise Unsupported


@lru_cache(maxsize=1)
def _inverses(terms: registry.Registry) -> frozenset[tuple[str, str]]:
    return frozenset((term.uri, term.inverse) for term in terms.terms if term.inverse)
