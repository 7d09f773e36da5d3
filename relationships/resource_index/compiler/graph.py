"""The Resource Index's graph: which tables hold which triples. Nothing is stored for its sake."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from relationships.resource_index.algebra import SYSTEM, Fixed
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Block, Builder, Column, Table
from relationships.resource_index.compiler.dialects import Indexed
from relationships.resource_index.compiler.encoding import RESOURCE, SEPARATOR
from relationships.resource_index.compiler.identity import one_of, same
from relationships.resource_index.compiler.logic import both, negated, some
from relationships.resource_index.compiler.methods import DEFINES_METHOD, DEPENDS_ON, IMPLEMENTS, OF_METHOD, Methods
from relationships.resource_index.compiler.sources import (
    DISSEMINATES,
    DISSEMINATION_TYPE,
    HAS_MODEL,
    IS_OLD,
    IS_VOLATILE,
    MIME_TYPE,
    OLD,
    TYPE,
    Source,
)
from relationships.resource_index.compiler.values import Kind, Value
from relationships.store.statements import predicate_id, predicate_list
from rucore.formats.foxml.reader import CREATED, LABEL, MODIFIED, OWNER, STATE, USES_MECHANISM
from rucore.formats.namespaces import DC, FEDORA, MODEL, VIEW
from rucore.formats.records import DC_ELEMENTS, STATES
from rucore.formats.services import DISSEMINATORS, METHOD_MAP
from rucore.formats.triples import Literal

ANY_OBJECT, CONTENT_MODEL, IDENTIFIER = f"{SYSTEM}FedoraObject-3.0", f"{MODEL}contentModel", f"{DC}identifier"
# Fedora 2's documents have the first, and its code the second.
HAS_DATASTREAM = (f"{MODEL}hasDatastream", f"{VIEW}hasDatastream")
TO_DATASTREAMS = (DISSEMINATES, *HAS_DATASTREAM)
TIMES = (CREATED, MODIFIED)
DUBLIN_CORE = tuple(DC + element for element in DC_ELEMENTS)


def _text(column: Indexed) -> Value:
    return replace(v.literal_value(column.sql), indexed=column)


def _dissemination_type(column: Indexed) -> Value:
    return replace(v.uri_value(column.sql, f"{FEDORA}*/"), indexed=column)


def _state(column: str, letters: int | None = None) -> Value:
    tests = {state: f"{column} = '{state[:letters]}'" for state in STATES}
    return v.enumerated(lambda sql: v.uri_value(sql, MODEL), MODEL.__add__, tests)


def _volatility(group: str) -> Value:
    return v.enumerated(
        v.literal_value, Literal, {"true": f"{group} IN ('E', 'R')", "false": f"{group} NOT IN ('E', 'R')"}
    )


# Each gives a triple's object from the alias of its subject's row.
_Reading = Callable[[str, Builder], Value]
OF_OBJECT: dict[str, _Reading] = {
    LABEL: lambda row, _: _text(Indexed("digital_object", row, "label")),
    OWNER: lambda row, _: _text(Indexed("digital_object", row, "owner")),
    STATE: lambda row, _: _state(f"{row}.state"),
    CREATED: lambda row, build: v.moment_value(f"{row}.created", build.dialect),
    MODIFIED: lambda row, build: v.moment_value(f"{row}.modified", build.dialect),
    HAS_MODEL: lambda _, build: v.constant_value(ANY_OBJECT, build.dialect),
}
OF_DATASTREAM: dict[str, _Reading] = {
    DISSEMINATION_TYPE: lambda row, _: _dissemination_type(Indexed("datastream", row, "dsid")),
    MIME_TYPE: lambda row, _: _text(Indexed("datastream", row, "mime_type")),
    MODIFIED: lambda row, build: v.moment_value(f"{row}.created", build.dialect),
    STATE: lambda row, _: _state(f"{row}.state", 1),
    IS_VOLATILE: lambda row, _: _volatility(f"{row}.control_group"),
}
# For objects from FOXML 1.0: the property that holds each triple's object, and how to read it.
_OF_OLD_OBJECT: dict[str, tuple[str, Callable[[str], Value]]] = {
    TYPE: (TYPE, lambda text: v.uri_value(f"replace({text}, '{MODEL}', '')", MODEL)),
    CONTENT_MODEL: (CONTENT_MODEL, v.literal_value),
    f"{MODEL}cModel": (CONTENT_MODEL, v.literal_value),
    USES_MECHANISM: (USES_MECHANISM, lambda text: v.node_value(f"substr({text}, {len(FEDORA) + 1})", Kind.OBJECT)),
}
# Statements seldom use these predicates, and a query is far simpler while none does.
RESERVED = frozenset(
    {*OF_OBJECT, *OF_DATASTREAM, *_OF_OLD_OBJECT, *DUBLIN_CORE, *TO_DATASTREAMS, DEFINES_METHOD, IMPLEMENTS, DEPENDS_ON}
) - {HAS_MODEL, TYPE}
_ONLY_OF_OLD = RESERVED & {*_OF_OLD_OBJECT, *HAS_DATASTREAM}


class Facts(NamedTuple):
    """What a plan takes as given, and is made again without."""

    # The reserved predicates that statements do use; and OLD, METHOD_MAP and DISSEMINATORS if any object has them.
    stated: frozenset[str] = frozenset()
    # Each term and its inverse, if halves that are not stored are to be answered.
    inverses: frozenset[tuple[str, str]] = frozenset()
    permutations: bool = False


class Graph:
    def __init__(self, builder: Builder, facts: Facts) -> None:
        self.build, self.dialect, self.facts = builder, builder.dialect, facts
        # Whether the SQL so far depends on `Facts.stated`.
        self.assumes = False

    def sources(
        self, predicates: tuple[Fixed, ...] | None, subject: Value | None, target: Value | None
    ) -> Iterator[Source]:
        """Those that may have one of these predicates. The subject and object are given if they are known."""
        wanted = None if predicates is None else [uri for uri in predicates if isinstance(uri, str)]
        self.assumes |= wanted is None or not RESERVED.isdisjoint(wanted)
        stated = wanted and [uri for uri in wanted if uri not in RESERVED or uri in self.facts.stated]
        if stated != []:
            yield self._statements(stated)
        if inverses := {stored: uri for uri, stored in sorted(self.facts.inverses) if wanted is None or uri in wanted}:
            yield self._inverses(inverses)
        asked = RESERVED | {HAS_MODEL, TYPE} if wanted is None else frozenset(wanted)
        if OLD not in self.facts.stated:
            asked -= _ONLY_OF_OLD
        for source in chain(self._derived(asked, subject, target), self._of_methods(asked, subject, target)):
            if wanted is None and target and not subject and source.predicate.constant == USES_MECHANISM:
                source.block.tables[:0] = self._if_mechanism(target)
            if subject:
                # The subject leads to the row already, and the databases would misjudge a second way to it.
                source = source._replace(object=replace(source.object, indexed=None))
            yield self._unless_stated(source)

    def kinds_of_subject(self, predicates: tuple[Fixed, ...] | None) -> Kind:
        also_stated = self.facts.stated.union(uri for uri, _ in self.facts.inverses)
        if not predicates or any(uri not in RESERVED or uri in also_stated for uri in predicates):
            return Kind.ANY
        self.assumes = True
        kinds = Kind.NONE
        for uri in predicates:
            kinds |= Kind.DATASTREAM | Kind.OTHER_URI if uri in OF_METHOD else Kind.OBJECT
            kinds |= Kind.OBJECT if uri in OF_OBJECT else Kind.NONE
        return kinds

    def _statements(self, predicates: list[str] | None) -> Source:
        table, subject, target = self._statement_row()
        column = f"{table.alias}.predicate_id"
        predicate = replace(v.uri_value(f"(SELECT uri FROM predicate WHERE id = {column})"), predicate_id=column)
        conditions = [one_of(predicate, predicates, self.dialect)] if predicates else []
        if predicates is None or HAS_MODEL in predicates:
            # Every object has this one, stated or not.
            implied = [f"{column} = {predicate_id(HAS_MODEL)}", one_of(target, [ANY_OBJECT], self.dialect)]
            conditions.append(negated(both([*implied, self.dialect.position(subject.term, "'/'") + " = 0"])))
        if predicates and len(predicates) == 1:
            predicate = self._constant(predicates[0])
        return Source(Block([table], conditions), subject, predicate, target)

    def _statement_row(self) -> tuple[Table, Value, Value]:
        table = self.build.table("statement")
        row, key = table.alias, f"{table.alias}.object"
        # Tested on the key, which is in the indexes, so that only literals and outside URIs need the row itself.
        is_node = _is_node(key)
        tag = f"CASE WHEN {row}.language = '' THEN {row}.datatype ELSE '@' || {row}.language END"
        target = Value(
            Kind.ANY,
            term=f"""CASE WHEN {is_node} THEN {key} WHEN {row}.is_literal """
            f"""THEN '"' || {tag} || '{SEPARATOR}' || {row}.text ELSE '<' || {row}.text END""",
            text=f"CASE WHEN {is_node} THEN '{FEDORA}' || {key} ELSE {row}.text END",
            tag=f"CASE WHEN {row}.is_literal THEN {tag} ELSE '{RESOURCE}' END",
            lexical=f"{row}.text",
            tags=None,
            key=key,
            origin=row,
        )
        subject = replace(v.node_value(f"{row}.subject", Kind.NODE), origin=row)
        return table._replace(marker=subject.term), subject, target

    def _inverses(self, inverse_of: Mapping[str, str]) -> Source:
        """The halves that are not stored."""
        table, subject, target = self._statement_row()
        column, twin = f"{table.alias}.predicate_id", self.build.alias()

        def mapped(spell: Callable[[str], object]) -> str:
            cases = " ".join(f"WHEN {predicate_id(stored)} THEN {spell(uri)}" for stored, uri in inverse_of.items())
            return f"CASE {column} {cases} END"

        conditions = [
            f"{column} IN ({predicate_list(inverse_of)})",
            _is_node(target.key),
            f"NOT EXISTS (SELECT 1 FROM statement {twin} WHERE {twin}.subject = {target.key} "
            f"AND {twin}.predicate_id = {mapped(predicate_id)} AND {twin}.object = {subject.term})",
        ]
        predicate = replace(v.uri_value(mapped(self.dialect.quote)), predicate_id=mapped(predicate_id))
        return Source(Block([table], conditions), v.node_value(target.key, Kind.NODE), predicate, subject)

    def _of_methods(self, asked: frozenset[str], subject: Value | None, target: Value | None) -> Iterator[Source]:
        if METHOD_MAP in self.facts.stated:
            methods = Methods(self.build, permutations=self.facts.permutations)
            yield from methods.of_services(asked)
            if DISSEMINATORS in self.facts.stated:
                yield from methods.of_disseminators(asked, subject, target)

    def _derived(self, asked: frozenset[str], known: Value | None, target: Value | None) -> Iterator[Source]:
        rows = known.rows if known else {}
        for readings, row_of in ((OF_OBJECT, self._object_row), (OF_DATASTREAM, self._datastream_row)):
            for uri in sorted(asked & readings.keys()):
                block, row, subject = row_of(rows)
                found = readings[uri](row, self.build)
                yield Source(
                    block, subject, self._constant(uri), found if found.constant else replace(found, origin=row)
                )
        for uri in sorted(asked.intersection(TO_DATASTREAMS)):
            block, row, datastream = self._datastream_row(target.rows if target else {})
            if uri in HAS_DATASTREAM:
                block.conditions.append(f"EXISTS (SELECT 1 FROM digital_object WHERE pid = {row}.pid AND {IS_OLD})")
            yield Source(block, v.node_value(f"{row}.pid", Kind.OBJECT), self._constant(uri), datastream)
        if elements := [uri for uri in DUBLIN_CORE if uri in asked]:
            yield self._dublin_core(elements)
        for uri in sorted(asked & _OF_OLD_OBJECT.keys()):
            yield self._old_property(uri, rows)

    def _object_row(self, rows: Mapping[str, str]) -> tuple[Block, str, Value]:
        block, row = self._row("digital_object", rows)
        return block, row, replace(v.node_value(f"{row}.pid", Kind.OBJECT), rows={"digital_object": row})

    def _datastream_row(self, rows: Mapping[str, str]) -> tuple[Block, str, Value]:
        block, row = self._row("datastream", rows)
        return block, row, replace(v.datastream_value(f"{row}.pid", f"{row}.dsid"), rows={"datastream": row})

    def _row(self, name: str, rows: Mapping[str, str]) -> tuple[Block, str]:
        """All the properties of one subject are read from a single row."""
        if name in rows:
            return Block(), rows[name]
        table = self.build.table(name)
        return Block([table]), table.alias

    def _dublin_core(self, predicates: list[str]) -> Source:
        table, twin = self.build.table("dublin_core"), self.build.alias()
        row = table.alias
        repeats = " AND ".join(
            f"{twin}.{column} = {row}.{column}" for column in ("pid", "element", "value", "language")
        )
        conditions = [f"NOT EXISTS (SELECT 1 FROM dublin_core {twin} WHERE {repeats} AND {twin}.id < {row}.id)"]
        predicate = v.uri_value(f"{row}.element", DC)
        if len(predicates) < len(DUBLIN_CORE):
            conditions.insert(0, one_of(predicate, predicates, self.dialect))
        text = f"{row}.value"
        tag = f"CASE WHEN {row}.language = '' THEN '' ELSE '@' || {row}.language END"
        return Source(
            Block([table], conditions),
            v.node_value(f"{row}.pid", Kind.OBJECT),
            self._constant(predicates[0]) if len(predicates) == 1 else predicate,
            replace(v.tagged_value(text, tag, v.TEXTUAL), origin=row, indexed=Indexed("dublin_core", row, "value")),
        )

    def _old_property(self, uri: str, rows: Mapping[str, str]) -> Source:
        held_as, read = _OF_OLD_OBJECT[uri]
        block, row, subject = self._object_row(rows)
        items, (name, text) = self.dialect.json_rows(f"{row}.properties", self.build.alias(), 2)
        select = f"SELECT DISTINCT {text} AS c0, 1 AS one FROM {items} WHERE {name} = '{held_as}'"
        found = self.build.subquery(select, {"text": Column.holding([v.literal_value(text)])}, lateral=True)
        block = Block(block.tables + found.tables, [f"{row}.{IS_OLD}"])
        return Source(block, subject, self._constant(uri), read(found.values["text"].text))

    def _if_mechanism(self, target: Value) -> list[Table]:
        """No index finds a mechanism's users, so "what points at this?" reads every object only if it may be one.

        This is a table of one row or none, as SQLite would test a condition anew for each object.
        """
        row = self.build.alias()
        test = (
            f"NOT EXISTS (SELECT 1 FROM digital_object {row} WHERE {row}.pid = {target.node} "
            f"AND {row}.origin <> 'rels' AND CAST({row}.properties AS TEXT) NOT LIKE '%BMechObject%' "
            f"AND NOT EXISTS (SELECT 1 FROM datastream WHERE pid = {row}.pid AND dsid = 'WSDL'))"
        )
        return self.build.union([Block(conditions=[test])], [], lateral=True).tables

    def _unless_stated(self, source: Source) -> Source:
        """Leave out the triples that a statement repeats."""
        also_stated = sorted(self.facts.stated & RESERVED | {TYPE})
        tests = []
        for uri in also_stated:
            is_it = one_of(source.predicate, [uri], self.dialect)
            table, subject, target = self._statement_row()
            repeated = [
                is_it,
                f"{table.alias}.predicate_id = {predicate_id(uri)}",
                same(subject, source.subject, self.dialect),
                f"{target.term} = {source.object.term}",
            ]
            tests.append(Block([table], repeated).exists())
        source.block.conditions.append(negated(some(tests)))
        return source

    def _constant(self, term: str | Literal) -> Value:
        return v.constant_value(term, self.dialect)


def _is_node(key: str) -> str:
    """Every other key starts with a slash, which comes just before `0`."""
    return f"({key} >= '0' OR {key} < '/')"
