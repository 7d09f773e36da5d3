"""SQL for "these are the same term", in whichever form lets the database use an index."""

from collections import defaultdict
from collections.abc import Iterable

from relationships.resource_index.algebra import SYSTEM, Fixed, Slot
from relationships.resource_index.compiler.dialects import Dialect
from relationships.resource_index.compiler.encoding import encode, tag_of
from relationships.resource_index.compiler.logic import FALSE, TRUE, both, some
from relationships.resource_index.compiler.values import LANGUAGE, Kind, Value, constant_value
from relationships.resource_index.datatypes import xsd
from relationships.store.statements import object_key, predicate_id
from rucore.formats.identifiers import node_of
from rucore.formats.namespaces import FEDORA
from rucore.formats.triples import Literal

# SQL that must equal other SQL, in all of several pairs.
_Pairs = list[tuple[str, str]]


def same(found: Value, known: Value, dialect: Dialect) -> str:
    """Not true if either is unbound. An index on `found` can serve it."""
    if known.constant is not None:
        return one_of(found, [known.constant], dialect)
    if found.constant is not None:
        return one_of(known, [found.constant], dialect)
    if not found.kinds & known.kinds:
        return FALSE
    if found.term == known.term and not found.optional:
        return TRUE
    if by_time := _same_time(found, known, dialect):
        return by_time
    if found.parts:
        return both([f"{ours} = {theirs}" for ours, theirs in zip(found.parts, _parts(known, dialect), strict=True)])
    if found.predicate_id and known.predicate_id:
        return f"{found.predicate_id} = {known.predicate_id}"
    if (found.key and known.key) or found.kinds in Kind.NODE or known.kinds in Kind.NODE:
        return f"{found.node} = {known.node}"
    if found.key:
        return both([dialect.key_test(found.key, known.term), f"{found.term} = {known.term}"])
    if found.kinds == Kind.LITERAL:
        return both([f"{found.text} = {known.text}", f"{found.tag} = {known.tag}"])
    return f"{found.term} = {known.term}"


def _same_time(found: Value, known: Value, dialect: Dialect) -> str:
    """Empty unless one is a time that the query gives, or the store keeps as a time, and that can be compared so."""
    if found.moment and known.moment:
        return f"{found.moment} = {known.moment}"
    for time, other in ((found, known), (known, found)):
        # A statement's object is only found through an index by its text.
        if time.moment and not (time.is_stored_moment and other is found and other.key):
            return both([f"{other.tag} = '{xsd.DATE_TIME}'", f"{dialect.moment(other.literal_text)} = {time.moment}"])
    return ""


def compatible(one: Value, other: Value, dialect: Dialect) -> str:
    return some([*(f"{value.term} IS NULL" for value in (one, other) if value.optional), same(one, other, dialect)])


def one_of(value: Value, constants: Iterable[Fixed], dialect: Dialect) -> str:
    lists, others = defaultdict(list), []
    for constant in constants:
        for spelling in [constant] if value.moment else _spellings(constant):
            pairs = _pairs(value, spelling, dialect)
            if pairs is not None and len(pairs) == 1:
                lists[pairs[0][0]].append(pairs[0][1])
            elif pairs is not None:
                others.append(both([f"{ours} = {theirs}" for ours, theirs in pairs]))
    listed = [
        f"{ours} = {theirs[0]}" if len(theirs) == 1 else f"{ours} IN ({', '.join(theirs)})"
        for ours, theirs in lists.items()
    ]
    return some(listed + others)


def _spellings(constant: Fixed) -> list[Fixed]:
    """Ingest keeps `xsd:string` and the case of a language tag as it finds them, and a time's fraction."""
    if isinstance(constant, Literal) and xsd.moment_of(constant):
        return [Literal(text, xsd.DATE_TIME) for text in xsd.time_spellings(constant)]
    if not isinstance(constant, Literal) or constant.datatype not in xsd.STRINGS:
        return [constant]
    if not constant.language:
        return [Literal(constant.text, datatype) for datatype in xsd.STRINGS]
    first, dash, rest = constant.language.lower().partition("-")
    languages = (constant.language, first + dash + rest, first + dash + rest.upper(), constant.language.upper())
    return [Literal(constant.text, "", language) for language in dict.fromkeys(languages)]


def _pairs(value: Value, constant: Fixed, dialect: Dialect) -> _Pairs | None:
    """None if the value cannot be the constant."""
    if value.constant is not None and not _may_vary(value.constant, constant):
        return [] if value.constant == constant else None
    if isinstance(constant, Literal):
        return _literal_pairs(value, constant, dialect)
    if isinstance(constant, str):
        if value.predicate_id:
            return [(value.predicate_id, str(predicate_id(constant)))]
        if value.stem:
            stem, rest = value.stem
            return [(rest, dialect.quote(constant.removeprefix(stem)))] if constant.startswith(stem) else None
        if value.parts:
            pid, slash, dsid = constant.removeprefix(FEDORA).partition("/")
            is_datastream = slash and constant.startswith(FEDORA)
            return list(zip(value.parts, map(dialect.quote, (pid, dsid)), strict=True)) if is_datastream else None
    wanted = constant_value(constant, dialect)
    if not value.kinds & wanted.kinds:
        return None
    if value.key and isinstance(constant, str):
        return [(value.key, dialect.quote(object_key(node_of(constant))))]
    return [(value.node, wanted.term)]


def _may_vary(one: Fixed, other: Fixed) -> bool:
    """Whether it depends on the slots if these two are the same."""
    slots = isinstance(one, Slot) or isinstance(other, Slot)
    return slots and not any(isinstance(fixed, str) and fixed.startswith(SYSTEM) for fixed in (one, other))


def _literal_pairs(value: Value, literal: Literal, dialect: Dialect) -> _Pairs | None:
    if not value.may_be(LANGUAGE if literal.language else literal.datatype):
        return None
    if value.moment:
        moment = xsd.moment_of(literal)
        return [(value.moment, dialect.moment_constant(moment))] if moment else None
    if value.key:
        return [(value.key, dialect.quote(object_key(literal)))]
    if value.kinds != Kind.LITERAL:
        return [(value.term, dialect.quote(encode(literal)))]
    text = (value.text, dialect.quote(literal.text))
    return [text] if value.datatype is not None else [text, (value.tag, dialect.quote(tag_of(literal)))]


def _parts(value: Value, dialect: Dialect) -> tuple[str, str]:
    """With no slash, the PID comes out as something that no object has."""
    slash = dialect.position(value.node, "'/'")
    return value.parts or (f"substr({value.node}, 0, {slash})", f"substr({value.node}, {slash} + 1)")
