"""Graph patterns into SQL.

A pattern is compiled with the values that the tables before it have *given* to variables, and its block has only
the solutions that agree with them. So the indexes are used at any depth of UNION and OPTIONAL.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Pattern, Var
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler import comparisons
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Bindings, Block, Builder, Column
from relationships.resource_index.compiler.closures import closure_block
from relationships.resource_index.compiler.counting import group_block
from relationships.resource_index.compiler.dialects import Dialect, Unsupported
from relationships.resource_index.compiler.estimates import join_order
from relationships.resource_index.compiler.expressions import Expressions
from relationships.resource_index.compiler.graph import Facts, Graph
from relationships.resource_index.compiler.identity import compatible, one_of, same
from relationships.resource_index.compiler.logic import FALSE, TRUE, both, negated, some
from relationships.resource_index.compiler.sources import Source
from relationships.resource_index.compiler.values import Kind, Value
from relationships.resource_index.datatypes import xsd


class Patterns:
    def __init__(self, dialect: Dialect, facts: Facts, deadline: Deadline, *, fedora: bool) -> None:
        self.dialect, self.deadline, self.fedora = dialect, deadline, fedora
        self.build = Builder(dialect)
        self.graph = Graph(self.build, facts)
        # The variables of the solution that an EXISTS is asked about, which its expressions can see.
        self.outer: Bindings = {}
        # While one triple pattern of a join is compiled: what the others allow each subject to be.
        self._kinds: dict[a.Node, Kind] = {}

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
                return closure_block(self, pattern, given)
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
            return group_block(self, pattern)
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
        expressions = self.expressions(block.values)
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
            places = [str(place + 1) for place in range(len(outputs))]
            sql += f" GROUP BY {', '.join(places + [key for key, _ in keys])}"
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

    def known(self, node: a.Node, given: Bindings) -> Value | None:
        return given.get(node.name) if isinstance(node, Var) else v.constant_value(node, self.dialect)

    def _match(self, match: a.Match, given: Bindings) -> Block:
        blocks = self.sources(match, given)
        if len(blocks) > 1 and match.certain <= given.keys():
            # No triple is in two sources.
            return Block([], [some([block.exists() for block in blocks])], dict(given))
        return self._union(blocks, given)

    def sources(self, match: a.Match, given: Bindings) -> list[Block]:
        subject, target = self.known(match.subject, given), self.known(match.object, given)
        kinds = self._kinds.get(match.subject, Kind.ANY)
        sources = self.graph.sources(match.choices(match.predicate), subject, target)
        blocks = [self._matching(match, source, given) for source in sources if source.subject.kinds & kinds]
        return [block for block in blocks if not block.empty]

    def _matching(self, match: a.Match, source: Source, given: Bindings) -> Block:
        block = source.block
        tests = []
        for node, found in zip((match.subject, match.predicate, match.object), source[1:], strict=True):
            known = self.known(node, {**given, **block.values})
            tests.append(same(found, known, self.dialect) if known else TRUE)
            if isinstance(node, Var):
                tests += [one_of(found, listed, self.dialect) for var, listed in match.only if var == node]
                tests += [negated(one_of(found, [fixed], self.dialect)) for var, fixed in match.never if var == node]
                block.values[node.name] = v.merged(known, found) if known else found
        if match.tests and isinstance(match.object, Var) and match.object.name not in given:
            with suppress(Unsupported):
                tests += map(self.expressions({match.object.name: source.object}).test, match.tests)
        block.conditions[:0] = tests
        return block

    def _join(self, join: a.Join, given: Bindings) -> Block:
        block = Block()
        kinds: dict[a.Node, Kind] = {}
        for part in join.parts:
            if isinstance(part, a.Match):
                allowed = self.graph.kinds_of_subject(part.choices(part.predicate))
                kinds[part.subject] = kinds.get(part.subject, Kind.ANY) & allowed
        for part, _ in join_order(join.parts, frozenset(given), self.deadline):
            self._kinds = kinds if isinstance(part, a.Match) else {}
            found = self._union(self._beside(block, part, given), {**given, **block.bound}, lateral=True)
            self._kinds = {}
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
                block.conditions += map(self.expressions(block.values).test, pattern.conditions)
            case a.Extend():
                block.values[pattern.variable.name] = self.expressions(block.values).value(pattern.expression)
            case a.Minus():
                self._minus(block, pattern)
            case a.Optional():
                self._optional(block, pattern)

    def _minus(self, block: Block, pattern: a.Minus) -> None:
        for other in self._beside(block, pattern.other, {}):
            shared = [(value, block.values[name]) for name, value in other.values.items() if name in block.values]
            overlaps = [both([f"{value.term} IS NOT NULL" for value in pair if value.optional]) for pair in shared]
            other.conditions.append(some(overlaps))
            block.conditions.append(negated(other.exists()))

    def _optional(self, block: Block, pattern: a.Optional) -> None:
        other = self._union(self._beside(block, pattern.other, {}), block.bound, lateral=True)
        together = Block(values=dict(block.values))
        self._add_values(together, other.values)
        other.conditions += map(self.expressions(together.values).test, pattern.conditions)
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

    def expressions(self, values: Bindings) -> Expressions:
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
        block = self.build.subquery(select, columns, lateral=False)
        for name, value in block.values.items():
            if value.datatype == xsd.DATE_TIME:
                block.values[name] = replace(value, moment=self.dialect.moment(value.text))
        return block
