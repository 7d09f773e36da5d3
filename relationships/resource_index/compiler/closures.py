"""Paths with `*`, `+` or `?`, as recursive queries that walk out from whichever end is known."""

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Var
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Bindings, Block, Column, Table
from relationships.resource_index.compiler.context import Compiler
from relationships.resource_index.compiler.dialects import Unsupported
from relationships.resource_index.compiler.identity import same
from relationships.resource_index.compiler.logic import FALSE
from relationships.resource_index.compiler.values import Value

# Each level repeats the SQL of those inside it.
DEEPEST = 2


def closure_block(compiler: Compiler, path: a.Closure, given: Bindings) -> Block:
    if path.depth > DEEPEST:
        raise Unsupported
    start = compiler.known(path.start, given)
    if start is None and compiler.known(path.end, given):
        return closure_block(compiler, path.reverse, given)
    if start is None:
        assert isinstance(path.start, Var)
        block = compiler.block(path.starts(path.start), {})
        if not block.bound:
            return Block([], [FALSE])
        found = closure_block(compiler, path, block.bound)
        return Block(block.tables + found.tables, block.conditions + found.conditions, found.values)
    block = _reached(compiler, path, start)
    reached = block.values.pop(path.target.name)
    block.values |= given
    if end := compiler.known(path.end, block.values):
        block.conditions.append(same(reached, end, compiler.dialect))
    elif isinstance(path.end, Var):
        block.values[path.end.name] = reached
    return block


def _reached(compiler: Compiler, path: a.Closure, start: Value) -> Block:
    """Each node that the path leads to, once."""
    source, target = path.source.name, path.target.name
    if start.constant is not None:
        start = v.constant_value(start.constant, compiler.dialect)
    first = compiler.block(path.step, {source: start})
    seeds = {"+": [first], "*": [Block(values={target: start})], "?": [Block(values={target: start}), first]}
    anywhere = compiler.block(path.step, {}).value(target)
    column = Column.holding([anywhere] if path.modifier == "+" else [anywhere, start])
    columns = {target: column._replace(optional=False, is_moment=False)}
    selects = [seed.select(compiler.build.outputs(seed, columns)) for seed in seeds[path.modifier]]
    name = compiler.build.alias()
    if path.modifier != "?":
        table = Table(name, name, "")
        step = compiler.block(path.step, {source: columns[target].read(f"{name}.c0", table, compiler.dialect)})
        if path.depth > 1 and (fence := compiler.dialect.fence):
            # Or it might read all of a predicate's statements at each level, for the sake of a few nodes.
            step = compiler.build.subquery(
                step.select(compiler.build.outputs(step, columns)) + fence, columns, lateral=True
            )
        step.tables.insert(0, table)
        selects.append(step.select(compiler.build.outputs(step, columns)))
    select = f"WITH RECURSIVE {name} AS ({' UNION '.join(selects)}) SELECT c0, one FROM {name}"
    return compiler.build.subquery(select, columns, lateral=start.constant is None)
