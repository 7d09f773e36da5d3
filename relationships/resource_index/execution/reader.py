"""What a database must do for a query: read and never write, and stop at the deadline."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from relationships.resource_index.compiler.dialects import Dialect
from relationships.resource_index.compiler.graph import RESERVED
from relationships.resource_index.compiler.sources import IS_OLD, OLD
from relationships.resource_index.compiler.statement import Statement
from relationships.store.statements import predicate_list
from rucore.formats.services import DISSEMINATORS, METHOD_MAP

Rows = list[tuple[Any, ...]]


class Batch(NamedTuple):
    rows: Rows
    is_last: bool


STATED = (
    f"SELECT uri FROM predicate WHERE id IN ({predicate_list(sorted(RESERVED))}) "
    "AND (SELECT 1 FROM statement WHERE predicate_id = predicate.id ORDER BY object LIMIT 1) = 1 "
    f"UNION ALL SELECT '{OLD}' WHERE (SELECT 1 FROM digital_object WHERE {IS_OLD} ORDER BY pid LIMIT 1) = 1"
) + "".join(
    f" UNION ALL SELECT '{dsid}' WHERE (SELECT 1 FROM datastream_text WHERE dsid = '{dsid}' ORDER BY pid LIMIT 1) = 1"
    for dsid in (METHOD_MAP, DISSEMINATORS)
)


class Outdated(Exception):
    """The SQL was made for other `Facts.stated` than these."""

    def __init__(self, stated: frozenset[str]) -> None:
        self.stated = stated


class Reader(ABC):
    dialect: Dialect

    @abstractmethod
    def batches(self, statement: Statement, pids: Sequence[str]) -> Iterator[Batch]:
        """The first may raise `Outdated` or `Unsupported`."""

    @abstractmethod
    def hold(self) -> None:
        """Make every statement from now on see the same state of the store."""

    @abstractmethod
    def close(self) -> None:
        """May be called more than once."""
