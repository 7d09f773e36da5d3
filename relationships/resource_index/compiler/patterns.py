"""Graph patterns into SQL.

A pattern is compiled with the values that the tables before it have *given* to variables, and its block has only
the solutions that agree with them. So the indexes are used at any depth of UNION and OPTIONAL.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Pattern, Var
from relationships.resource_index.compiler import comparisons
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Bindings, Block, Builder, Column, Table
from relationships.resource_index.compiler.dialects import Dialect, Unsupported
from relationships.resource_index.compiler.estimates import join_order
from relationships.resource_index.compiler.expressions import Expressions
from relationships.resource_index.compiler.graph import Facts, Graph, Source
from relationships.resource_index.compiler.identity import compatible, one_of, same
from relationships.resource_index.compiler.logic import FALSE, TRUE, both, negated, some
from relationships.resource_index.compiler.values import Value
from relationships.resource_index.deadline import Deadline


class Patterns:
    def __init__(self, dialect: Dialect, facts: Facts, deadline: Deadline, *, fedora: bool) -> None:
        self.dialect, self.deadline, self.fedora = dialect, deadline, fedora
        self.build = Builder(dialect)
        self.graph = Graph(self.build, facts)
        # The variables of the solution that an EXISTS is asked about, which its expressions can see.
        self.outer: Bindings = {}

    def block(self, pattern: Pattern, given: Bindings) -> Block:
        self.deadline.check()
        given = {name: value for name, value in given.items() if name in pattern.possible}
        match pattern:
            case a.Match():
                return self._match(pattern, given)
            case a.Join():
                return self._join(pattern, given)
            case a.Union():
                return self._union([self.block(part, given) for part in pattern.parts], given)
            case a.Closure():
                return self._closure(pattern, given)
            case a.Optional() | a.Minus() | a.Filter() | a.Extend():
                block = self.block(pattern.pattern, given)
                settled = block.bound
                self._refine(block, pattern)
                return self._agreeing(block, {name: value for name, value in given.items() if name not in settled})
        return self._agreeing(self._independent(pattern), given)

    def _independent(self, pattern: Pattern) -> Block:
        if isinstance(pattern, a.Values):
            return self._values(pattern)
        if isinstance(pattern, a.Group):
            return self._group(pattern)
        assert isinstance(pattern, a.Select)
        block = self.block(pattern.pattern, {})
        columns = {var.name: Column.holding([block.value(var.name)]) for var in pattern.variables}
        if not pattern.offset and pattern.limit is None:
            if not pattern.distinct:
                return replace(block, values={name: block.value(name) for name in columns})
            pattern = replace(pattern, order=())
        return self.build.subquery(
            self.select(pattern, block, self.build.outputs(block, columns)), columns, lateral=False
        )

    def select(self, select: a.Select, block: Block, outputs: Sequence[str]) -> str:
        """The SQL of a SELECT, from the block of its pattern."""
        expressions = self._expressions(block.values)
        keys = [
            key
            for order in select.order
            for key in comparisons.order_keys(
                expressions.value(order.expression), self.dialect, descending=order.descending, fedora=self.fedora
            )
        ]
        sql = block.select(outputs)
        if select.distinct and keys:
            if not a.names(a.walk(select.order)) <= a.names(select.variables):
                raise Unsupported
            sql += f" GROUP BY {', '.join([*_places(len(outputs)), *(key for key, _ in keys)])}"
        elif select.distinct:
            sql = sql.replace("SELECT", "SELECT DISTINCT", 1)
        if keys:
            sql += f" ORDER BY {', '.join(f'{key} {direction}' for key, direction in keys)}"
        if select.offset or select.limit is not None:
            sql += f" LIMIT {self.dialect.no_limit if select.limit is None else select.limit} OFFSET {select.offset}"
        return sql

    def _agreeing(self, block: Block, given: Bindings) -> Block:
        block.conditions += [compatible(block.value(name), value, self.dialect) for name, value in given.items()]
        return block

    def _known(self, node: a.Node, given: Bindings) -> Value | None:
        return given.get(node.name) if isinstance(node, Var) else v.constant_value(node, self.dialect)

    def _match(self, match: a.Match, given: Bindings) -> Block:
        blocks = self._sources(match, given)
        if len(blocks) > 1 and match.certain <= given.keys():
            # No triple is in two sources.
            return Block([], [some([block.exists() for block in blocks])], dict(given))
        return self._union(blocks, given)

    def _sources(self, match: a.Match, given: Bindings) -> list[Block]:
        subject, target = self._known(match.subject, given), self._known(match.object, given)
        sources = self.graph.sources(match.choices(match.predicate), subject, target)
        return [block for source in sources if not (block := self._matching(match, source, given)).empty]

    def _matching(self, match: a.Match, source: Source, given: Bindings) -> Block:
        block = source.block
        tests = []
        for node, found in zip((match.subject, match.predicate, match.object), source[1:], strict=True):
            known = self._known(node, {**given, **block.values})
            tests.append(same(found, known, self.dialect) if known else TRUE)
            if isinstance(node, Var):
                tests += [one_of(found, listed, self.dialect) for var, listed in match.only if var == node]
                tests += [negated(one_of(found, [fixed], self.dialect)) for var, fixed in match.never if var == node]
                block.values[node.name] = v.merged(known, found) if known else found
        block.conditions[:0] = tests
        return block

    def _join(self, join: a.Join, given: Bindings) -> Block:
        block = Block()
        for part, _ in join_order(join.parts, frozenset(given), self.deadline):
            found = self._union(self._beside(block, part, given), {**given, **block.bound}, lateral=True)
            block.tables += found.tables
            block.conditions += found.conditions
            self._add_values(block, found.values)
        return block

    def _beside(self, block: Block, pattern: Pattern, given: Bindings) -> list[Block]:
        """The solutions of a pattern that agree with the block's row.

        A variable that may be unbound cannot be given, so the rows that do bind it get a branch of their own.
        """
        given = {**given, **block.bound}
        loose = {name: value for name, value in block.values.items() if value.optional}
        found = [self.block(pattern, given)]
        sure = {name: replace(value, optional=False) for name, value in loose.items() if name in pattern.certain}
        if sure and not isinstance(pattern, a.Values | a.Select):
            all_bound = both([f"{value.term} IS NOT NULL" for value in sure.values()])
            found.append(self.block(pattern, {**sure, **given}))
            found[0].conditions.insert(0, negated(all_bound))
            found[1].conditions.insert(0, all_bound)
        return [self._agreeing(other, {name: loose[name] for name in loose if name in other.values}) for other in found]

    def _add_values(self, block: Block, values: Bindings) -> None:
        for name, value in values.items():
            known = block.values.get(name)
            if known is None or (known.optional and not value.optional):
                block.values[name] = value
            elif known.optional:
                block.values[name] = v.first_bound(known, value, self.dialect)
            elif not value.optional:
                block.values[name] = v.merged(known, value)

    def _union(self, blocks: list[Block], given: Bindings, *, lateral: bool = False) -> Block:
        blocks = [block for block in blocks if not block.empty]
        if len(blocks) < 2:
            return blocks[0] if blocks else Block([], [FALSE])
        # What is given, and bound in every branch, need not come back out.
        kept = {name: value for name, value in given.items() if all(name in block.bound for block in blocks)}
        names = {name for block in blocks for name in block.values} - kept.keys()
        union = self.build.union(blocks, names, lateral=lateral or bool(given))
        union.values |= kept
        return union

    def _refine(self, block: Block, pattern: a.Refinement) -> None:
        match pattern:
            case a.Filter():
                block.conditions += map(self._expressions(block.values).test, pattern.conditions)
            case a.Extend():
                block.values[pattern.variable.name] = self._expressions(block.values).value(pattern.expression)
            case a.Minus():
                for other in self._beside(block, pattern.other, {}):
                    shared = [
                        (value, block.values[name]) for name, value in other.values.items() if name in block.values
                    ]
                    overlaps = [both([f"{x.term} IS NOT NULL" for x in pair if x.optional]) for pair in shared]
                    other.conditions.append(some(overlaps))
                    block.conditions.append(negated(other.exists()))
            case a.Optional():
                self._optional(block, pattern)

    def _optional(self, block: Block, pattern: a.Optional) -> None:
        other = self._union(self._beside(block, pattern.other, {}), block.bound, lateral=True)
        together = Block(values=dict(block.values))
        self._add_values(together, other.values)
        other.conditions += map(self._expressions(together.values).test, pattern.conditions)
        if other.empty:
            return
        names = other.values.keys() - block.bound.keys()
        if len(other.tables) > 1 or any(table.on for table in other.tables):
            other = self.build.union([other], names, lateral=True)
        found, alias = both(other.conditions), None
        if other.tables:
            table = other.tables[0]
            block.tables.append(table._replace(on=found))
            found, alias = f"{table.marker} IS NOT NULL", table.alias
        added = {name: other.values[name] for name in names}
        self._add_values(
            block,
            {
                name: replace(value, optional=True, rows={}) if value.origin == alias else value.where(found)
                for name, value in added.items()
            },
        )

    def _expressions(self, values: Bindings) -> Expressions:
        return Expressions(self.dialect, {**self.outer, **values}, self._exists)

    def _exists(self, pattern: Pattern, values: Bindings) -> str:
        before, self.outer = self.outer, values
        try:
            return some([other.exists() for other in self._beside(Block(values=dict(values)), pattern, {})])
        finally:
            self.outer = before

    def _values(self, pattern: a.Values) -> Block:
        names = [var.name for var in pattern.variables]
        rows = [
            [v.UNBOUND if cell is None else v.constant_value(cell, self.dialect) for cell in row]
            for row in pattern.rows
        ]
        if len(rows) < 2:
            return Block(values=dict(zip(names, rows[0], strict=True))) if rows else Block([], [FALSE])
        columns = {name: Column.holding([row[place] for row in rows]) for place, name in enumerate(names)}
        cells = [[*map(Column.write, columns.values(), row, [self.dialect] * len(row)), "1"] for row in rows]
        outputs = [*(f"column{place + 1} AS c{place}" for place in range(len(names))), "1 AS one"]
        listed = ", ".join(f"({', '.join(row)})" for row in cells)
        select = f"SELECT {', '.join(outputs)} FROM (VALUES {listed}) {self.build.alias()}"
        return self.build.subquery(select, columns, lateral=False)

    def _group(self, group: a.Group) -> Block:
        """Where it can, it counts in each branch of a union and then adds up, as an index has a branch in order."""
        separable = not any(count.distinct for count in group.aggregates)
        branches = (self._branches(group.pattern) if separable else []) or [self.block(group.pattern, {})]
        columns = {key.name: Column.holding([branch.value(key.name) for branch in branches]) for key in group.keys}
        select = " UNION ALL ".join(self._counted(group, branch, columns) for branch in branches)
        if len(branches) > 1:
            keys = [f"c{place}" for place in range(len(columns))]
            sums = [f"SUM(n{place}) AS n{place}" for place in range(len(group.aggregates))]
            select = f"SELECT {', '.join([*keys, '1 AS one', *sums])} FROM ({select}) {self.build.alias()}"
            select += f" GROUP BY {', '.join(keys)}" if keys else ""
        block = self.build.subquery(select, columns, lateral=False)
        for place, count in enumerate(group.aggregates):
            block.values[count.variable.name] = v.integer_value(f"{block.tables[0].alias}.n{place}")
        return block

    def _branches(self, pattern: Pattern) -> list[Block]:
        if isinstance(pattern, a.Union):
            return [block for part in pattern.parts for block in self._branches(part)]
        return self._sources(pattern, {}) if isinstance(pattern, a.Match) else [self.block(pattern, {})]

    def _counted(self, group: a.Group, block: Block, columns: Mapping[str, Column]) -> str:
        outputs, keys = [], []
        for place, (name, column) in enumerate(columns.items()):
            value = block.value(name)
            written, indexed = column.write(value, self.dialect), value.key or value.predicate_id
            outputs.append(f"{self.dialect.any_in_group(written) if indexed else written} AS c{place}")
            if value.constant is None:
                keys.append(indexed or str(place + 1))
        counts = [f"{self._count(count, block)} AS n{place}" for place, count in enumerate(group.aggregates)]
        select = block.select([*outputs, "1 AS one", *counts, "COUNT(*) AS size"])
        if keys:
            return f"{select} GROUP BY {', '.join(keys)}"
        return f"SELECT * FROM ({select}) {self.build.alias()} WHERE size > 0" if columns else select

    def _count(self, count: a.Aggregate, block: Block) -> str:
        if count.name != "COUNT" or (count.argument is None and count.distinct):
            raise Unsupported
        value = None if count.argument is None else self._expressions(block.values).value(count.argument)
        if value is None or not (value.optional or count.distinct):
            return "COUNT(*)"
        return f"COUNT({'DISTINCT ' * count.distinct}{self.dialect.bytewise(value.key or value.term)})"

    def _closure(self, path: a.Closure, given: Bindings) -> Block:
        if path.is_nested:
            raise Unsupported
        start = self._known(path.start, given)
        if start is None and self._known(path.end, given):
            return self._closure(path.reverse, given)
        if start is None:
            assert isinstance(path.start, Var)
            block = self.block(path.starts(path.start), {})
            found = self._closure(path, block.bound) if block.bound else block
            return Block(block.tables + found.tables, block.conditions + found.conditions, found.values)
        block = self._reached(path, start)
        reached = block.values.pop(path.target.name)
        block.values |= given
        if end := self._known(path.end, block.values):
            block.conditions.append(same(reached, end, self.dialect))
        elif isinstance(path.end, Var):
            block.values[path.end.name] = reached
        return block

    def _reached(self, path: a.Closure, start: Value) -> Block:
        """Each node that the path leads to, once."""
        source, target = path.source.name, path.target.name
        if start.constant is not None:
            start = v.constant_value(start.constant, self.dialect)
        first = self.block(path.step, {source: start})
        seeds = {"+": [first], "*": [Block(values={target: start})], "?": [Block(values={target: start}), first]}
        anywhere = self.block(path.step, {}).value(target)
        column = Column.holding([anywhere] if path.modifier == "+" else [anywhere, start])
        columns = {target: column._replace(optional=False, is_moment=False)}
        selects = [seed.select(self.build.outputs(seed, columns)) for seed in seeds[path.modifier]]
        name = self.build.alias()
        if path.modifier != "?":
            table = Table(name, name, "")
            step = self.block(path.step, {source: columns[target].read(f"{name}.c0", table, self.dialect)})
            step.tables.insert(0, table)
            selects.append(step.select(self.build.outputs(step, columns)))
        select = f"WITH RECURSIVE {name} AS ({' UNION '.join(selects)}) SELECT c0, one FROM {name}"
        return self.build.subquery(select, columns, lateral=start.constant is None)


def _places(count: int) -> list[str]:
    return [str(place + 1) for place in range(count)]
