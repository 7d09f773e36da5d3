"""GROUP BY and COUNT in SQL. The fallback has the other aggregates."""

from collections.abc import Mapping

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Pattern
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Block, Column
from relationships.resource_index.compiler.context import Compiler
from relationships.resource_index.compiler.dialects import Unsupported


def group_block(compiler: Compiler, group: a.Group) -> Block:
    """Where it can, it counts in each branch of a union and then adds up, as an index has a branch in order."""
    separable = not any(count.distinct for count in group.aggregates)
    branches = (_branches(compiler, group.pattern) if separable else []) or [compiler.block(group.pattern, {})]
    columns = {key.name: Column.holding([branch.value(key.name) for branch in branches]) for key in group.keys}
    select = " UNION ALL ".join(_counted(compiler, group, branch, columns) for branch in branches)
    if len(branches) > 1:
        keys = [f"c{place}" for place in range(len(columns))]
        sums = [f"SUM(n{place}) AS n{place}" for place in range(len(group.aggregates))]
        select = f"SELECT {', '.join([*keys, '1 AS one', *sums])} FROM ({select}) {compiler.build.alias()}"
        select += f" GROUP BY {', '.join(keys)}" if keys else ""
    block = compiler.build.subquery(select, columns, lateral=False)
    for place, count in enumerate(group.aggregates):
        block.values[count.variable.name] = v.integer_value(f"{block.tables[0].alias}.n{place}")
    return block


def _branches(compiler: Compiler, pattern: Pattern) -> list[Block]:
    if isinstance(pattern, a.Union):
        return [block for part in pattern.parts for block in _branches(compiler, part)]
    return compiler.sources(pattern, {}) if isinstance(pattern, a.Match) else [compiler.block(pattern, {})]


def _counted(compiler: Compiler, group: a.Group, block: Block, columns: Mapping[str, Column]) -> str:
    outputs, keys = [], []
    for place, (name, column) in enumerate(columns.items()):
        value = block.value(name)
        written, indexed = column.write(value, compiler.dialect), value.key or value.predicate_id
        outputs.append(f"{compiler.dialect.any_in_group(written) if indexed else written} AS c{place}")
        if value.constant is None:
            keys.append(indexed or str(place + 1))
    counts = [f"{_count(compiler, count, block)} AS n{place}" for place, count in enumerate(group.aggregates)]
    select = block.select([*outputs, "1 AS one", *counts, "COUNT(*) AS size"])
    if keys:
        return f"{select} GROUP BY {', '.join(keys)}"
    return f"SELECT * FROM ({select}) {compiler.build.alias()} WHERE size > 0" if columns else select


def _count(compiler: Compiler, count: a.Aggregate, block: Block) -> str:
    if count.name != "COUNT" or (count.argument is None and count.distinct):
        raise Unsupported
    value = None if count.argument is None else compiler.expressions(block.values).value(count.argument)
    if value is None or not (value.optional or count.distinct):
        return "COUNT(*)"
    return f"COUNT({'DISTINCT ' * count.distinct}{compiler.dialect.bytewise(value.key or value.term)})"
