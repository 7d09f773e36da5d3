"""One iTQL `select` as SPARQL, leaving aside the queries nested in it."""

from collections.abc import Sequence

from relationships.resource_index.answers import Row
from relationships.resource_index.languages.itql.tree import Constant, Fault, Select
from relationships.resource_index.languages.itql.where import Group, translate
from relationships.resource_index.languages.terms import Variable, spell


def sparql_for(select: Select, given: Sequence[str] = (), keys: Sequence[Row] = ()) -> str:
    """The rows for all `keys` at once. A key holds values for the `given` variables, which become the first columns."""
    where = translate(select.where, _values(given, keys))
    columns = dict.fromkeys(f"?{name}" for name in given)
    for column in select.columns:
        if isinstance(column, Constant):
            columns[f"({spell(column.term)} AS ?{column.name})"] = None
        elif isinstance(column, Variable):
            if column.name not in where.binds:
                raise Fault(column.offset, f"${column.name} is selected, but no constraint gives it a value.")
            columns[spell(column)] = None
    text = f"SELECT {'DISTINCT ' * select.distinct}{' '.join(columns) or '(1 AS ?_row)'} {{ {where.text} }}"
    if select.order and not select.orders_by_count:
        keywords = (f"{'DESC' if descends else 'ASC'}({spell(variable)})" for variable, descends in select.order)
        text += f" ORDER BY {' '.join(keywords)}"
    if is_cut_in_sparql(select, given):
        text += f" LIMIT {select.limit}" * (select.limit is not None) + f" OFFSET {select.offset}" * (select.offset > 0)
    return text


def is_cut_in_sparql(select: Select, given: Sequence[str]) -> bool:
    return not (given or select.having or select.orders_by_count)


def _values(given: Sequence[str], keys: Sequence[Row]) -> Group:
    if not given:
        return Group()
    rows = (f"({' '.join(spell(term) for term in key if term is not None)})" for key in keys)
    return Group([f"VALUES ({' '.join(f'?{name}' for name in given)}) {{ {' '.join(rows)} }}"], set(given))
