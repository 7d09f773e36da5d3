"""Paths with `*`, `+` or `?`, as recursive queries that walk out from whichever end is known."""

from typing import TYPE_CHECKING

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Var
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Bindings, Block, Column, Table
from relationships.resource_index.compiler.dialects import Unsupported
from relationships.resource_index.compiler.identity import same
from relationships.resource_index.compiler.values import Value

if TYPE_CHECKING:
    from relationships.resource_index.compiler.patterns import Patterns


def closure_block(patterns: "Patterns", path: a.Closure, given: Bindings) -> Block:
    if path.is_nested:
        raise Unsupported
    start = patterns.known(path.start, given)
    if start is None and patterns.known(path.end, given):
        return closure_block(patterns, path.reverse, given)
    if start is None:
        assert isinstance(path.start, Var)
        block = patterns.block(path.starts(path.start), {})
        found = closure_block(patterns, path, block.bound) if block.bound else block
        return Block(block.tables + found.tables, block.conditions + found.conditions, found.values)
    block = _reached(patterns, path, start)
    reached = block.values.pop(path.target.name)
    block.values |= given
    if end := patterns.known(path.end, block.values):
        block.conditions.append(same(reached, end, patterns.dialect))
    elif isinstance(path.end, Var):
        block.values[path.end.name] = reached
    return block


def _reached(patterns: "Patterns", path: a.Closure, start: Value) -> Block:
    """Each node that the path leads to, once."""
    source, target = path.source.name, path.target.name
    if start.constant is not None:
        start = v.constant_value(start.constant, patterns.dialect)
    first = patterns.block(path.step, {source: start})
    seeds = {"+": [first], "*": [Block(values={target: start})], "?": [Block(values={target: start}), first]}
    anywhere = patterns.block(path.step, {}).value(target)
    column = Column.holding([anywhere] if path.modifier == "+" else [anywhere, start])
    columns = {target: column._replace(optional=False, is_moment=False)}
    selects = [seed.select(patterns.build.outputs(seed, columns)) for seed in seeds[path.modifier]]
    name = patterns.build.alias()
    if path.modifier != "?":
        table = Table(name, name, "")
        step = patterns.block(path.step, {source: columns[target].read(f"{name}.c0", table, patterns.dialect)})
        step.tables.insert(0, table)
        selects.append(step.select(patterns.build.outputs(step, columns)))
    select = f"WITH RECURSIVE {name} AS ({' UNION '.join(selects)}) SELECT c0, one FROM {name}"
    return patterns.build.subquery(select, columns, lateral=start.constant is None)
