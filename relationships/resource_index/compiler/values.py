"""A term as the compiler sees it: SQL for each side of it, and what is known of it beforehand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Flag, auto

from relationships.resource_index.algebra import Fixed, Slot
from relationships.resource_index.compiler.dialects import Dialect, Indexed
from relationships.resource_index.compiler.encoding import RESOURCE, SEPARATOR, encode, tag_of
from relationships.resource_index.datatypes import xsd
from rucore.formats.namespaces import FEDORA
from rucore.formats.triples import Literal


class Kind(Flag):
    NONE = 0
    OBJECT = auto()
    DATASTREAM = auto()
    OTHER_URI = auto()
    LITERAL = auto()
    NODE = OBJECT | DATASTREAM
    ANY = NODE | OTHER_URI | LITERAL


NULL = "CAST(NULL AS TEXT)"
# Among a value's `tags`, this stands for every language.
LANGUAGE = "@"
TEXTUAL = frozenset({"", LANGUAGE})
Tags = frozenset[str] | None


@dataclass(frozen=True)
class Value:
    """Where the value is unbound, all its SQL but `tag` and `lexical` is NULL."""

    kinds: Kind
    # As `encoding` has it.
    term: str
    # The whole URI, or the literal's text.
    text: str
    tag: str
    # The tags that it can have if it is a literal; None for any.
    tags: Tags = frozenset()
    optional: bool = False
    constant: Fixed | None = None
    # The rest are short cuts that only some values have.
    key: str = ""
    predicate_id: str = ""
    # The same as `text` where it is a literal, and quicker to work out.
    lexical: str = ""
    number: str = ""
    moment: str = ""
    # Its text can be worked out from `moment`.
    is_stored_moment: bool = False
    # The column with its text, or with the rest after its stem, if an index on that column's beginning is of use.
    indexed: Indexed | None = None
    # Every term that it can be, each with a condition that an index may serve.
    cases: Mapping[Fixed, str] | None = None
    # A datastream's PID and ID.
    parts: tuple[str, str] | None = None
    # A URI's fixed beginning, and SQL for the rest.
    stem: tuple[str, str] | None = None
    # The alias under which the query already has this object's or datastream's row, by table.
    rows: Mapping[str, str] = field(default_factory=dict)
    # The alias of the table that it was read from, if it is NULL wherever a left join finds no row there.
    origin: str = ""

    @property
    def node(self) -> str:
        """Equal to a `subject` or `pid` column just when it is that object or datastream."""
        return self.key or self.term

    @property
    def literal_text(self) -> str:
        return self.lexical or self.text

    @property
    def datatype(self) -> str | None:
        """The datatype, empty for a plain literal, if it can only be a literal of that one."""
        single = self.kinds == Kind.LITERAL and self.tags is not None and len(self.tags) == 1
        return min(self.tags) if single and self.tags and LANGUAGE not in self.tags else None

    def may_be(self, *tags: str) -> bool:
        return Kind.LITERAL in self.kinds and (self.tags is None or not self.tags.isdisjoint(tags))

    def where(self, condition: str) -> "Value":
        """Unbound unless the condition holds."""

        def guarded(sql: str) -> str:
            return sql and f"CASE WHEN {condition} THEN {sql} END"

        term, text, number, moment = map(guarded, (self.term, self.text, self.number, self.moment))
        value = Value(self.kinds, term, text, self.tag, self.tags, optional=True)
        return replace(value, number=number, moment=moment, is_stored_moment=self.is_stored_moment)


UNBOUND = Value(Kind.NONE, NULL, NULL, NULL, optional=True)
_RESOURCE = f"'{RESOURCE}'"


def node_value(sql: str, kinds: Kind) -> Value:
    return Value(kinds, sql, f"('{FEDORA}' || {sql})", _RESOURCE)


def datastream_value(pid: str, dsid: str) -> Value:
    return replace(node_value(f"({pid} || '/' || {dsid})", Kind.DATASTREAM), parts=(pid, dsid))


def uri_value(sql: str, stem: str = "") -> Value:
    text = f"('{stem}' || {sql})" if stem else sql
    return Value(Kind.OTHER_URI, f"('<{stem}' || {sql})", text, _RESOURCE, stem=(stem, sql))


def literal_value(text: str, datatype: str = "") -> Value:
    """The datatype is one of ours; a query's own goes through `constant_value`."""
    return Value(
        Kind.LITERAL, f"""('"{datatype}{SEPARATOR}' || {text})""", text, f"'{datatype}'", frozenset({datatype})
    )


def tagged_value(text: str, tag: str, tags: Tags) -> Value:
    return Value(Kind.LITERAL, f"""('"' || {tag} || '{SEPARATOR}' || {text})""", text, tag, tags)


def enumerated(value: Callable[[str], Value], term: Callable[[str], Fixed], conditions: Mapping[str, str]) -> Value:
    """One of a few terms. Each is given by the text that `value` and `term` make it of."""
    sql = " ".join(["CASE", *(f"WHEN {test} THEN '{text}'" for text, test in conditions.items()), "END"])
    return replace(value(sql), cases={term(text): test for text, test in conditions.items()})


def integer_value(number: str) -> Value:
    return replace(literal_value(f"CAST({number} AS TEXT)", xsd.INTEGER), number=number)


def moment_value(column: str, dialect: Dialect) -> Value:
    return replace(literal_value(dialect.moment_text(column), xsd.DATE_TIME), moment=column, is_stored_moment=True)


def encoded_value(term: str, kinds: Kind, tags: Tags, dialect: Dialect) -> Value:
    if kinds in Kind.NODE:
        return node_value(term, kinds)
    first, separator = f"substr({term}, 1, 1)", dialect.position(term, f"'{SEPARATOR}'")
    text = (
        f"""CASE {first} WHEN '"' THEN substr({term}, {separator} + 1) """
        f"WHEN '<' THEN substr({term}, 2) ELSE '{FEDORA}' || {term} END"
    )
    tag = f"""CASE {first} WHEN '"' THEN substr({term}, 2, {separator} - 2) ELSE {_RESOURCE} END"""
    return Value(kinds, term, text, tag if Kind.LITERAL in kinds else _RESOURCE, tags)


def constant_value(constant: Fixed, dialect: Dialect) -> Value:
    if isinstance(constant, Slot):
        return replace(node_value(dialect.slot(constant.number), Kind.OBJECT), constant=constant)
    encoded = encode(constant)
    if isinstance(constant, Literal):
        tag = tag_of(constant)
        known = LANGUAGE if constant.language else tag if tag in (*xsd.CASTS, "") else None
        term, text, tag = map(dialect.quote, (encoded, constant.text, tag))
        return Value(Kind.LITERAL, term, text, tag, None if known is None else frozenset({known}), constant=constant)
    kind = Kind.OTHER_URI if encoded.startswith("<") else Kind.DATASTREAM if "/" in encoded else Kind.OBJECT
    return Value(kind, dialect.quote(encoded), dialect.quote(constant), _RESOURCE, constant=constant)


def any_tags(values: list[Value]) -> Tags:
    tags: frozenset[str] = frozenset()
    for value in values:
        if value.tags is None:
            return None
        tags |= value.tags
    return tags


def merged(known: Value, found: Value) -> Value:
    """One value for two that the query has made equal, keeping what is known of either."""
    kinds, rows = known.kinds & found.kinds, {**found.rows, **known.rows}
    if kinds not in Kind.NODE:
        return known if known.tags is not None or found.tags is None else found
    parts = known.parts or found.parts
    return replace(node_value(known.node, kinds), constant=known.constant, parts=parts, rows=rows)


def first_bound(first: Value, second: Value, dialect: Dialect) -> Value:
    term = f"COALESCE({first.term}, {second.term})"
    value = encoded_value(term, first.kinds | second.kinds, any_tags([first, second]), dialect)
    return replace(value, optional=first.optional and second.optional)
