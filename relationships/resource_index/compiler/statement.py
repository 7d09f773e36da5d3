"""A SELECT as one SQL query, with the way to read its rows."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from relationships.resource_index.algebra import Select
from relationships.resource_index.answers import Row
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler.dialects import Dialect
from relationships.resource_index.compiler.encoding import Decoder, decode_terms, literal_decoder
from relationships.resource_index.compiler.graph import Facts
from relationships.resource_index.compiler.patterns import Patterns
from relationships.resource_index.compiler.values import Kind, Value, constant_value
from rucore.formats.ntriples import Term


class Statement(NamedTuple):
    sql: str
    # None for a column of URIs, which are right as they come.
    decoders: tuple[Decoder | None, ...]
    # The `Facts.stated` that it is right for, or None if that does not matter.
    stated: frozenset[str] | None

    def decoded(self, batch: Sequence[tuple[Any, ...]]) -> Iterable[Row]:
        if not self.decoders:
            return [()] * len(batch)
        if not batch or not any(self.decoders):
            return batch
        columns = zip(self.decoders, zip(*batch, strict=True), strict=True)
        return zip(*[decode(column) if decode else column for decode, column in columns], strict=True)


def compile_select(
    select: Select, dialect: Dialect, facts: Facts, deadline: Deadline, *, fedora: bool, outer: Mapping[str, Term]
) -> Statement:
    """Raises `Unsupported` if it has a part that SQL cannot do."""
    patterns = Patterns(dialect, facts, deadline, fedora=fedora)
    patterns.outer = {name: constant_value(term, dialect) for name, term in outer.items()}
    block = patterns.block(select.pattern, {})
    columns = [_column(block.value(variable.name)) for variable in select.variables]
    sql = patterns.select(select, block, [dialect.bytewise(sql) for sql, _ in columns])
    return Statement(sql, tuple(decoder for _, decoder in columns), facts.stated if patterns.graph.assumes else None)


def _column(value: Value) -> tuple[str, Decoder | None]:
    if Kind.LITERAL not in value.kinds:
        return value.text, None
    return (value.term, decode_terms) if value.datatype is None else (value.text, literal_decoder(value.datatype))
