"""Triple patterns as Trippi reads them: one is a query in SPO, and any number make a template."""

import re
from collections.abc import Iterator

from relationships.resource_index.answers import Answer, Row
from relationships.resource_index.budget import Deadline
from relationships.resource_index.languages.aliases import Aliases
from relationships.resource_index.languages.queries import TRIPLE_COLUMNS, Compiled, Query, Reshaped, translated
from relationships.resource_index.languages.terms import Element, Variable, literal, spell
from relationships.resource_index.parser.parsing import QueryError
from rucore.errors import Refusal, quoted
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

_TERM = re.compile(
    r"""
    (?: <(?P<uri>[^<>\s]*)>
      | (?P<text>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')
        (?P<suffix>@[A-Za-z]+(?:-[A-Za-z0-9]+)*+|\^\^<[^<>\s]+>|\^\^[^<>\s,()]+|)
      | (?P<word>[^<"'\s,()][^\s,()]*)
    ) (?=[\s,()]|\Z)
    | (?P<fault>[^\s,()]+)
    """,
    re.VERBOSE | re.DOTALL,
)

Pattern = tuple[Element, Element, Element]


def read_spo(text: str) -> Query:
    first, *more = _patterns(text, Aliases())
    if more:
        raise Refusal("invalid", f"An SPO query is one pattern, but this has {len(more) + 1}. Use SPARQL to join them.")
    # Every wildcard stands alone, even where two have one name.
    places = [
        (f"?{column}", f"?{column}") if isinstance(term, Variable) else (f"({spell(term)} AS ?{column})", spell(term))
        for column, term in zip(TRIPLE_COLUMNS, first, strict=True)
    ]
    columns, pattern = (" ".join(spelt) for spelt in zip(*places, strict=True))
    return Compiled("graph", (), translated(f"SELECT {columns} {{ {pattern} }}"))


def with_template(query: Query, template: str) -> Query:
    """The triples that each row makes of a template. A name that starts with `_` is a new blank node for each row."""
    table = query.as_table()
    try:
        patterns = _patterns(template, None)
    except QueryError as error:
        raise Refusal("invalid", f"The template has a fault. {error.detail}") from None
    names = {term.name for pattern in patterns for term in pattern if isinstance(term, Variable)}
    blank = sorted(name for name in names.difference(table.variables) if name.startswith("_"))
    if unknown := names.difference(table.variables, blank):
        raise Refusal("invalid", f"The template names {quoted(min(unknown))}, which the query does not select.")

    def fill(answer: Answer) -> Iterator[Row]:
        deadline = Deadline()
        for number, row in enumerate(answer.rows):
            deadline.check()
            values: dict[str, Term | None] = {name: f"_:r{number}n{index}" for index, name in enumerate(blank)}
            values.update(zip(table.variables, row, strict=True))
            made = (tuple(values[t.name] if isinstance(t, Variable) else t for t in pattern) for pattern in patterns)
            yield from filter(_is_triple, made)

    return Reshaped("graph", (), table, fill)


def as_triples(query: Query) -> Query:
    """A table's first three columns."""
    if query.form == "graph":
        return query
    if len(query.variables) < len(TRIPLE_COLUMNS):
        raise Refusal("invalid", "To give triples, a query must CONSTRUCT, select three columns, or have a template.")
    return Reshaped("graph", (), query, lambda answer: filter(_is_triple, (row[:3] for row in answer.rows)))


def _is_triple(row: Row) -> bool:
    subject, predicate, target = row
    named = isinstance(predicate, str) and not predicate.startswith("_:")
    return isinstance(subject, str) and named and target is not None


def _patterns(text: str, aliases: Aliases | None) -> list[Pattern]:
    terms: list[Element] = []
    for match in _TERM.finditer(text):
        term = _term(match, aliases)
        if isinstance(term, Literal) and len(terms) % 3 < 2:
            raise QueryError.at(text, match.start(), f"A {TRIPLE_COLUMNS[len(terms) % 3]} cannot be a literal.")
        terms.append(term)
    if not terms or len(terms) % 3:
        problem = f"The {TRIPLE_COLUMNS[len(terms) % 3]} is missing. A pattern has three terms, as in: <URI> * *"
        raise QueryError.at(text, len(text.rstrip()), problem)
    return list(zip(terms[::3], terms[1::3], terms[2::3], strict=True))


def _term(match: re.Match[str], aliases: Aliases | None) -> Element:
    if match["fault"] or (match["uri"] or "").startswith("_:"):
        problem = f"{quoted(match[0], 40)} is not a term. Check its closing quotation mark or angle bracket."
        raise QueryError.at(match.string, match.start(), problem)
    if match["text"]:
        return literal(match["text"], match["suffix"], aliases)
    if match["word"]:
        return Variable(match["word"].lstrip("$?"))
    return aliases.expand(match["uri"]) if aliases else match["uri"]
