"""SQL for "these are the same term", in whichever form lets the database use an index."""

from collections import defaultdict
from collections.abc import Iterable

from relationships.resource_index.algebra import SYSTEM, Fixed, Slot
from relationships.resource_index.compiler.dialects import Dialect
from relationships.resource_index.compiler.encoding import encode, tag_of
from relationships.resource_index.compiler.logic import FALSE, TRUE, among, both, some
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
        equal = [f"{_text(found, dialect)} = {known.text}", f"{found.tag} = {known.tag}"]
        return both([_through_index(found, [known.text], dialect), *equal])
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
    if value.cases is not None:
        return some([value.cases.get(spelling, FALSE) for constant in constants for spelling in _spellings(constant)])
    # By SQL that must be one of a list, and the other pairs that must then be equal.
    lists: defaultdict[tuple[str, tuple[tuple[str, str], ...]], list[str]] = defaultdict(list)
    for constant in constants:
        for spelling in [constant] if value.moment else _spellings(constant):
            pairs = _pairs(value, spelling, dialect)
            if pairs == []:
                return TRUE
            if pairs:
                lists[pairs[0][0], tuple(pairs[1:])].append(pairs[0][1])
    tests = [both([among(ours, listed), *map(" = ".join, more)]) for (ours, more), listed in lists.items()]
    texts = [text for listed in lists.values() for text in listed]
    return both([_through_index(value, texts, dialect), some(tests)]) if tests else FALSE


def _through_index(value: Value, texts: list[str], dialect: Dialect) -> str:
    """Says nothing new, where the value's column is one of these texts, but is the form in which it is indexed."""
    return dialect.begins_as(value.indexed, texts) if value.indexed else TRUE


def _text(value: Value, dialect: Dialect) -> str:
    return dialect.apart(value.indexed.sql) if value.indexed else value.text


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
            rest = _text(value, dialect) if value.indexed else rest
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
    text = (_text(value, dialect), dialect.quote(literal.text))
    return [text] if value.datatype is not None else [text, (value.tag, dialect.quote(tag_of(literal)))]


def _parts(value: Value, dialect: Dialect) -> tuple[str, str]:
    """With no slash, the PID comes out as something that no object has."""
    slash = dialect.position(value.node, "'/'")
    return value.parts or (f"substr({value.node}, 0, {slash})", f"substr({value.node}, {slash} + 1)")
