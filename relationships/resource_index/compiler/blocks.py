"""The FROM and WHERE of a query being built, and subqueries made of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from relationships.resource_index.compiler.dialects import Dialect, Unsupported
from relationships.resource_index.compiler.logic import FALSE, TRUE, both
from relationships.resource_index.compiler.values import (
    UNBOUND,
    Kind,
    Tags,
    Value,
    any_tags,
    encoded_value,
    literal_value,
    moment_value,
    uri_value,
)

Bindings = Mapping[str, Value]
# Nested expressions repeat their operands, so SQL can grow far faster than its query.
_LONGEST_SQL = 2_000_000
# With many more, PostgreSQL can take longer to plan a join than a query is given.
_MOST_TABLES = 30


class Table(NamedTuple):
    sql: str
    alias: str
    # A column that is NULL only where a left join found no row.
    marker: str
    # The condition of a left join; empty for an inner one.
    on: str = ""


@dataclass
class Block:
    """Its rows are the solutions of a pattern. SQLite reads the tables in this order; PostgreSQL picks its own."""

    tables: list[Table] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    values: dict[str, Value] = field(default_factory=dict)

    @property
    def empty(self) -> bool:
        return FALSE in self.conditions

    @property
    def bound(self) -> dict[str, Value]:
        return {name: value for name, value in self.values.items() if not value.optional}

    def value(self, name: str) -> Value:
        return self.values.get(name, UNBOUND)

    def select(self, columns: Sequence[str]) -> str:
        tables = self.tables
        if len(tables) > _MOST_TABLES:
            raise Unsupported
        if tables and tables[0].on:
            tables = [Table(f"(SELECT 1) {tables[0].alias}_before", "", ""), *tables]
        parts = [f"SELECT {', '.join(columns) or 1}"]
        for place, table in enumerate(tables):
            join = "LEFT JOIN" if table.on else "CROSS JOIN" if place else "FROM"
            parts.append(f"{join} {table.sql} ON {table.on}" if table.on else f"{join} {table.sql}")
        if (where := both(self.conditions)) != TRUE:
            parts.append(f"WHERE {where}")
        return bounded(" ".join(parts))

    def exists(self) -> str:
        if self.empty or not self.tables:
            test = both(self.conditions)
            return test if test in (TRUE, FALSE) else f"COALESCE({test}, FALSE)"
        return f"EXISTS ({self.select([])})"


def bounded(sql: str) -> str:
    if len(sql) > _LONGEST_SQL:
        raise Unsupported
    return sql


class Column(NamedTuple):
    """How a variable passes out of a subquery: as a time, as bare text if that says all, or else encoded."""

    kinds: Kind
    tags: Tags
    optional: bool
    datatype: str | None
    is_moment: bool

    @classmethod
    def holding(cls, values: list[Value]) -> "Column":
        kinds = Kind.NONE
        for value in values:
            kinds |= value.kinds
        datatypes = {value.datatype for value in values if value.kinds}
        datatype = datatypes.pop() if len(datatypes) == 1 else None
        is_moment = bool(values) and all(value.is_stored_moment for value in values)
        return cls(kinds, any_tags(values), any(value.optional for value in values), datatype, is_moment)

    def write(self, value: Value, dialect: Dialect) -> str:
        if self.is_moment:
            return value.moment
        return dialect.bytewise(value.text if self.datatype is not None or self.kinds == Kind.OTHER_URI else value.term)

    def read(self, sql: str, table: Table, dialect: Dialect) -> Value:
        if self.is_moment:
            value = moment_value(sql, dialect)
        elif self.kinds == Kind.OTHER_URI:
            value = uri_value(sql)
        elif self.datatype is None:
            value = encoded_value(sql, self.kinds, self.tags, dialect)
        else:
            value = literal_value(sql, self.datatype)
        return replace(value, optional=self.optional, origin=table.alias)


class Builder:
    """Names the tables of one SQL query."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self._numbers: Iterator[int] = count()

    def alias(self) -> str:
        return f"t{next(self._numbers)}"

    def table(self, name: str) -> Table:
        alias = self.alias()
        return Table(f"{name} {alias}", alias, f"{alias}.pid")

    def outputs(self, block: Block, columns: Mapping[str, Column]) -> list[str]:
        written = [column.write(block.value(name), self.dialect) for name, column in columns.items()]
        return [*(f"{sql} AS c{place}" for place, sql in enumerate(written)), "1 AS one"]

    def subquery(self, select: str, columns: Mapping[str, Column], *, lateral: bool) -> Block:
        """The block that reads a SELECT of `outputs`. A lateral one may use the values of the tables before it."""
        alias = self.alias()
        if lateral:
            sql, reads, marker = self.dialect.lateral(select, alias, len(columns))
        else:
            sql, marker = f"({select}) {alias}", f"{alias}.one"
            reads = [f"{alias}.c{place}" for place in range(len(columns))]
        table = Table(sql, alias, marker)
        pairs = zip(columns.items(), reads, strict=True)
        return Block([table], [], {name: column.read(read, table, self.dialect) for (name, column), read in pairs})

    def union(self, blocks: Sequence[Block], names: Iterable[str], *, lateral: bool) -> Block:
        """One table of the blocks' rows, with these variables."""
        columns = {name: Column.holding([block.value(name) for block in blocks]) for name in sorted(names)}
        select = " UNION ALL ".join(block.select(self.outputs(block, columns)) for block in blocks)
        return self.subquery(select, columns, lateral=lateral)
