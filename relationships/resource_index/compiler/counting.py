"""GROUP BY, COUNT, MIN and MAX in SQL. The fallback has the other aggregates."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Pattern
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Block, Column
from relationships.resource_index.compiler.context import Compiler
from relationships.resource_index.compiler.dialects import Dialect, Unsupported
from relationships.resource_index.compiler.values import Value

# How each aggregate's results for several branches become one.
_TOTALS = {"COUNT": "SUM", "MIN": "MIN", "MAX": "MAX"}
_Read = Callable[[str, Dialect], Value]


def group_block(compiler: Compiler, group: a.Group) -> Block:
    """Where it can, it counts in each branch of a union and then adds up, as an index has a branch in order."""
    separable = not any(asked.distinct for asked in group.aggregates)
    branches = (_branches(compiler, group.pattern) if separable else []) or [compiler.block(group.pattern, {})]
    columns = {key.name: Column.holding([branch.value(key.name) for branch in branches]) for key in group.keys}
    results = [[_aggregate(compiler, asked, branch) for asked in group.aggregates] for branch in branches]
    if any(len({read for _, read in across}) > 1 for across in zip(*results, strict=True)):
        raise Unsupported
    select = " UNION ALL ".join(
        _grouped(compiler, branch, columns, [sql for sql, _ in found])
        for branch, found in zip(branches, results, strict=True)
    )
    if len(branches) > 1:
        keys = [f"c{place}" for place in range(len(columns))]
        totals = [f"{_TOTALS[asked.name]}(n{place}) AS n{place}" for place, asked in enumerate(group.aggregates)]
        select = f"SELECT {', '.join([*keys, '1 AS one', *totals])} FROM ({select}) {compiler.build.alias()}"
        select += f" GROUP BY {', '.join(keys)}" if keys else ""
    block = compiler.build.subquery(select, columns, lateral=False)
    for place, (asked, (_, read)) in enumerate(zip(group.aggregates, results[0], strict=True)):
        value = read(f"{block.tables[0].alias}.n{place}", compiler.dialect)
        block.values[asked.variable.name] = replace(value, optional=asked.name != "COUNT")
    return block


def _branches(compiler: Compiler, pattern: Pattern) -> list[Block]:
    if isinstance(pattern, a.Union):
        return [block for part in pattern.parts for block in _branches(compiler, part)]
    return compiler.sources(pattern, {}) if isinstance(pattern, a.Match) else [compiler.block(pattern, {})]


def _grouped(compiler: Compiler, block: Block, columns: Mapping[str, Column], aggregates: list[str]) -> str:
    outputs, keys = [], []
    for place, (name, column) in enumerate(columns.items()):
        value = block.value(name)
        written, indexed = column.write(value, compiler.dialect), value.key or value.predicate_id
        outputs.append(f"{compiler.dialect.any_in_group(written) if indexed else written} AS c{place}")
        if value.constant is None:
            keys.append(indexed or str(place + 1))
    outputs += ["1 AS one", *(f"{sql} AS n{place}" for place, sql in enumerate(aggregates))]
    if keys:
        return f"{block.select(outputs)} GROUP BY {', '.join(keys)}"
    if columns:
        select, names = block.select([*outputs, "COUNT(*) AS size"]), [output.rpartition(" ")[2] for output in outputs]
        return f"SELECT {', '.join(names)} FROM ({select}) {compiler.build.alias()} WHERE size > 0"
    return block.select(outputs if aggregates else [*outputs, "COUNT(*)"])


def _aggregate(compiler: Compiler, asked: a.Aggregate, block: Block) -> tuple[str, _Read]:
    """Its SQL, and how to read that as a value."""
    if asked.name not in _TOTALS or (asked.argument is None and asked.distinct):
        raise Unsupported
    value = None if asked.argument is None else compiler.expressions(block.values).value(asked.argument)
    if value is None or (asked.name == "COUNT" and not (value.optional or asked.distinct)):
        return "COUNT(*)", _as_integer
    if asked.name == "COUNT":
        return f"COUNT({'DISTINCT ' * asked.distinct}{compiler.dialect.bytewise(value.key or value.term)})", _as_integer
    if value.is_stored_moment:
        return f"{asked.name}({value.moment})", v.moment_value
    if value.number:
        return f"{asked.name}({value.number})", _as_integer
    if value.datatype == "":
        return f"{asked.name}({compiler.dialect.bytewise(value.text)})", _as_text
    raise Unsupported


def _as_integer(sql: str, _: Dialect) -> Value:
    return v.integer_value(sql)


def _as_text(sql: str, _: Dialect) -> Value:
    return v.literal_value(sql)
