"""rdflib's parse tree into algebra, by section 18.2 of SPARQL 1.1.

rdflib's own translation drops FILTER(false), misplaces the filters of nested groups and fails on empty VALUES.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import rdflib
from rdflib.plugins.sparql.parserutils import CompValue

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Call, Expression, Node, Pattern, Var
from relationships.resource_index.datatypes.xsd import CASTS
from relationships.resource_index.narrowing import narrowed
from relationships.resource_index.parser import mulgara, xpath
from relationships.resource_index.parser.paths import either, path_pattern
from relationships.resource_index.parser.terms import Fault, Terms, place_of
from rucore.errors import quoted

_LARGEST_COUNT = 2**62
_CONNECTIVES = {"ConditionalOrExpression": "||", "ConditionalAndExpression": "&&"}
_UNARY = {"UnaryNot": "!", "UnaryMinus": "NEGATIVE", "UnaryPlus": "POSITIVE"}
_SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}


def translate(tree: CompValue, terms: Terms) -> a.Query:
    translator = _Translator(terms)
    for clause in tree.datasetClause or []:
        mulgara.check_graph(terms.uri(clause.named if clause.default is None else clause.default))
    if tree.name == "SelectQuery":
        return a.Query("select", translator.select(tree))
    if tree.name == "AskQuery":
        select = translator.select(tree)
        return a.Query("ask", replace(select, variables=(), order=(), limit=0 if select.limit == 0 else 1))
    return translator.construct(tree) if tree.name == "ConstructQuery" else translator.describe(tree)


class _Translator:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        # Those of the SELECT being read; None where an aggregate has no place.
        self.aggregates: list[a.Aggregate] | None = None

    def construct(self, tree: CompValue) -> a.Query:
        select = self.select(tree)
        self.terms.forget_blank_nodes()
        short_form = tree.where is not None and tree.where.name == "FakeGroupGraphPatten"
        written = tree.where.part[0].triples if short_form else tree.template or []
        node = self.terms.node
        template = tuple(a.Match(node(s), node(p), node(o)) for s, p, o in _threes(written))
        used = a.names(a.walk(template))
        variables = tuple(var for var in select.variables if var.name in used)
        return a.Query("graph", replace(select, variables=variables), template)

    def describe(self, tree: CompValue) -> a.Query:
        """Every triple of which a resource is the subject. The graph has no blank nodes to follow."""
        select = self.select(tree)
        subject, predicate, target = (self.terms.fresh() for _ in range(3))
        named = [self.terms.node(parsed) for parsed in tree.var] if tree.var else select.variables
        found = [a.Extend(select if isinstance(node, Var) else a.Join(()), subject, node) for node in named]
        bound = a.Filter(a.Union(tuple(found) or (a.NOTHING,)), (Call("BOUND", (subject,)),))
        match = a.Match(subject, predicate, target)
        pattern = a.Join((a.Select(bound, (subject,), distinct=True), match))
        return a.Query("graph", a.Select(pattern, (subject, predicate, target)), (match,))

    def select(self, tree: CompValue) -> a.Select:
        outer, self.aggregates = self.aggregates, None
        pattern = a.Join(()) if tree.where is None else self.group(tree.where)
        pattern, keys = self._keys(pattern, tree.groupby.condition if tree.groupby else [])
        aggregates = self.aggregates = []
        columns = [self._column(column) for column in tree.projection or []]
        having = tuple(self.expression(test) for test in (tree.having.condition if tree.having else []))
        order = tuple(
            a.Order(self.expression(key.expr), key.order == "DESC")
            for key in (tree.orderby.condition if tree.orderby else [])
        )
        self.aggregates = outer
        if keys or aggregates:
            pattern = a.Group(pattern, keys, tuple(aggregates))
            _check_grouped(pattern, columns)
        if having:
            pattern = a.Filter(pattern, having)
        if tree.valuesClause is not None:
            pattern = a.joined(pattern, self._values(tree.valuesClause))
        for variable, expression in columns:
            if expression is not None:
                pattern = _extended(pattern, variable, expression)
        everything = [var for name, var in self.terms.variables.items() if name in pattern.possible]
        variables = tuple(dict.fromkeys(variable for variable, _ in columns) or everything)
        bounds = tree.limitoffset or CompValue("none")
        offset, limit = _count(bounds.offset) or 0, _count(bounds.limit)
        return a.Select(pattern, variables, order, tree.modifier == "DISTINCT", offset, limit)

    def _column(self, column: CompValue) -> tuple[Var, Expression | None]:
        if column.evar is None:
            return self.terms.variable(column.var), None
        return self.terms.variable(column.evar), self.expression(column.expr)

    def _keys(self, pattern: Pattern, conditions: list[Any]) -> tuple[Pattern, tuple[Var, ...]]:
        keys = []
        for condition in conditions:
            aliased = isinstance(condition, CompValue) and condition.name == "GroupAs"
            key = self.expression(condition.expr if aliased else condition)
            name = self.terms.variable(condition.var) if aliased and condition.var else None
            if isinstance(key, Var) and name in (None, key):
                keys.append(key)
            else:
                keys.append(name or self.terms.fresh())
                pattern = _extended(pattern, keys[-1], key)
        return pattern, tuple(dict.fromkeys(keys))

    def group(self, tree: CompValue) -> Pattern:
        pattern, conditions = self._group_and_filters(tree)
        return a.Filter(pattern, conditions) if conditions else pattern

    def _group_and_filters(self, tree: CompValue) -> tuple[Pattern, tuple[Expression, ...]]:
        if tree.name == "SubSelect":
            return self.select(tree), ()
        outer, self.aggregates = self.aggregates, None
        pattern: Pattern = a.Join(())
        conditions: list[Expression] = []
        for part in tree.part or []:
            if part.name == "Filter":
                conditions += _conjuncts(self.expression(part.expr))
            elif part.name == "OptionalGraphPattern":
                pattern = a.Optional(pattern, *self._group_and_filters(part.graph))
            elif part.name == "MinusGraphPattern":
                pattern = a.Minus(pattern, self.group(part.graph))
            elif part.name == "Bind":
                expression = self.expression(part.expr)
                pattern = _extended(pattern, self.terms.variable(part.var), expression)
            else:
                pattern = a.joined(pattern, self._operand(part))
        self.aggregates = outer
        return narrowed(pattern, conditions), tuple(conditions)

    def _operand(self, part: CompValue) -> Pattern:
        if part.name == "TriplesBlock":
            return a.joined(*(self._triple(*triple) for triple in _threes(part.triples)))
        if part.name == "GroupOrUnionGraphPattern":
            return either([self.group(branch) for branch in part.graph], self.terms)
        if part.name == "InlineData":
            return self._values(part)
        if part.name == "GraphGraphPattern":
            mulgara.check_graph(self.terms.node(part.term))
            # The dataset has no named graphs.
            unbound = a.names([self.terms.node(part.term)]) | self.group(part.graph).possible
            return a.Values(tuple(map(Var, sorted(unbound))), ())
        raise Fault("SERVICE is not accepted, as this server never calls another for a query.", r"(?i)\bSERVICE\s")

    def _triple(self, subject: Any, verb: Any, target: Any) -> Pattern:
        start = self.terms.node(subject)
        if isinstance(verb, rdflib.Variable):
            return a.Match(start, self.terms.variable(verb), self.terms.node(target))
        return mulgara.plain(path_pattern(start, verb, self.terms.node(target), self.terms))

    def _values(self, tree: CompValue) -> a.Values:
        variables = tuple(map(self.terms.variable, tree.var or []))
        rows: list[Any] = []
        for row in tree.value or []:
            cells = [row] if isinstance(row, str | CompValue) else list(row)
            # The grammar reads `()` as rdf:nil.
            rows.append(tuple(None if type(cell) is str else self.terms.node(cell) for cell in cells if variables))
        if any(len(row) != len(variables) for row in rows) or len(set(variables)) < len(variables):
            raise Fault("Each row of VALUES needs one value, or UNDEF, for each of its variables.", r"(?i)\bVALUES\b")
        return a.Values(variables, tuple(rows))

    def expression(self, tree: Any) -> Expression:
        if not isinstance(tree, CompValue) or tree.name in ("literal", "pname"):
            return self.terms.node(tree)
        if tree.name.startswith("Aggregate_"):
            return self._aggregate(tree)
        if tree.name.startswith("Builtin_"):
            return self._built_in(tree)
        if tree.name == "Function":
            return self._function(tree)
        first = self.expression(tree.expr)
        if tree.name in _UNARY:
            return Call(_UNARY[tree.name], (first,))
        return first if tree.other is None else self._operation(tree, first)

    def _operation(self, tree: CompValue, first: Expression) -> Expression:
        if tree.name in _CONNECTIVES:
            return Call(_CONNECTIVES[tree.name], (first, *map(self.expression, tree.other)))
        if tree.name != "RelationalExpression":
            for operator, other in zip(tree.op, tree.other, strict=True):
                first = Call(operator, (first, self.expression(other)))
            return first
        if tree.op in ("IN", "NOT IN"):
            test = Call("||", tuple(Call("=", (first, other)) for other in self._list(tree.other)))
        else:
            test = Call("=" if tree.op == "!=" else tree.op, (first, self.expression(tree.other)))
        return Call("!", (test,)) if tree.op in ("NOT IN", "!=") else test

    def _list(self, tree: Any) -> tuple[Expression, ...]:
        if isinstance(tree, rdflib.URIRef):
            return ()
        return tuple(map(self.expression, [tree] if isinstance(tree, CompValue) else tree))

    def _built_in(self, tree: CompValue) -> Expression:
        name = tree.name.removeprefix("Builtin_").upper()
        name = _SYNONYMS.get(name, name)
        if name.endswith("EXISTS"):
            test = a.Exists(self.group(tree.graph))
            return test if name == "EXISTS" else Call("!", (test,))
        if name in ("CONCAT", "COALESCE"):
            return Call(name, self._list(tree.arg))
        arguments = tuple(self.expression(tree[key]) for key in tree)
        return Call(name, (*arguments, self.terms.base) if name == "IRI" else arguments)

    def _function(self, tree: CompValue) -> Expression:
        uri, arguments = self.terms.uri(tree.iri), tuple(map(self.expression, tree.expr or []))
        if uri in CASTS and len(arguments) == 1:
            return Call(uri, arguments)
        if found := xpath.call(uri, arguments):
            return found
        raise Fault(
            f"There is no function {quoted(uri, 200)} with these arguments. Beside SPARQL's own functions there are "
            "only the casts, such as xsd:integer(?x), and XPath's for text, such as fn:starts-with(?x, 'A').",
            rf"{re.escape(re.split('[#/:]', uri)[-1])}>?\s*\(",
        )

    def _aggregate(self, tree: CompValue) -> Var:
        name = tree.name.removeprefix("Aggregate_").upper().replace("GROUPCONCAT", "GROUP_CONCAT")
        aggregates, self.aggregates = self.aggregates, None
        if aggregates is None:
            raise Fault(
                f"{name} belongs in SELECT, HAVING or ORDER BY, and not in another aggregate.", rf"(?i)\b{name}\s*\("
            )
        argument = None if type(tree.vars) is str else self.expression(tree.vars)
        separator = " " if tree.separator is None else str(tree.separator)
        aggregates.append(a.Aggregate(self.terms.fresh(), name, argument, bool(tree.distinct), separator))
        self.aggregates = aggregates
        return aggregates[-1].variable


def _threes(runs: list[Any]) -> Iterator[tuple[Any, Any, Any]]:
    parts = (part for run in runs for part in run)
    return zip(parts, parts, parts, strict=True)


def _count(parsed: Any) -> int | None:
    return None if parsed is None else min(int(str(parsed).lstrip("0")[:20] or 0), _LARGEST_COUNT)


def _conjuncts(test: Expression) -> list[Expression]:
    if isinstance(test, Call) and test.name == "&&":
        return [part for argument in test.arguments for part in _conjuncts(argument)]
    return [test]


def _extended(pattern: Pattern, variable: Var, expression: Expression) -> Pattern:
    if variable.name in pattern.possible:
        raise Fault(
            f"?{variable.name} already has a value here. Use a new name after AS.", place_of(variable, r"(?i:AS)\s+")
        )
    return a.Extend(pattern, variable, expression)


def _check_grouped(group: a.Group, columns: list[tuple[Var, Expression | None]]) -> None:
    known = set(group.possible)
    for variable, expression in columns:
        for used in _operands(variable if expression is None else expression):
            if isinstance(used, Var) and used.name not in known:
                raise Fault(
                    f"?{used.name} is selected but not grouped. Add it to GROUP BY, or select SAMPLE(?{used.name}).",
                    place_of(used),
                )
        known.add(variable.name)


def _operands(expression: Expression) -> Iterator[Node]:
    if isinstance(expression, Call):
        for argument in expression.arguments:
            yield from _operands(argument)
    elif not isinstance(expression, a.Exists):
        yield expression
