"""The triples about services and their methods, worked out from the extracts of `rucore.formats.services`.

A method's triples rest on three objects: its own, the mechanism and the definition. They are joined when asked for,
so it does not matter in which order those were loaded, or which has changed since.
"""

from collections.abc import Iterator
from typing import NamedTuple

from relationships.resource_index.algebra import SYSTEM
from relationships.resource_index.compiler import values as v
from relationships.resource_index.compiler.blocks import Block, Builder, Table
from relationships.resource_index.compiler.logic import negated
from relationships.resource_index.compiler.sources import (
    DISSEMINATES,
    DISSEMINATION_TYPE,
    HAS_MODEL,
    IS_OLD,
    IS_VOLATILE,
    MIME_TYPE,
    Source,
)
from relationships.resource_index.compiler.values import Kind, Value
from relationships.store.statements import predicate_id
from rucore.formats.foxml.reader import MODIFIED, STATE
from rucore.formats.namespaces import FEDORA, MODEL
from rucore.formats.services import DISSEMINATORS, INPUT_SPEC, METHOD_MAP, WSDL
from rucore.formats.triples import Literal

DEFINES_METHOD, IMPLEMENTS, DEPENDS_ON = (MODEL + name for name in ("definesMethod", "implementsBDef", "dependsOn"))
OF_METHOD = (STATE, MIME_TYPE, DISSEMINATION_TYPE, DEPENDS_ON, MODIFIED, IS_VOLATILE)
_DEFINITION = f"{SYSTEM.removeprefix(FEDORA)}ServiceDefinition-3.0"
_MOST_FIELDS = 4


class _Method(NamedTuple):
    """SQL for one method of one object."""

    block: Block
    pid: str
    definition: str
    mechanism: str
    name: str
    state: str
    created: str

    @property
    def value(self) -> Value:
        return v.uri_value(f"({self.pid} || '/' || {self.definition} || '/' || {self.name})", FEDORA)


class Methods:
    def __init__(self, builder: Builder, *, permutations: bool) -> None:
        self._build, self._dialect, self._permutations = builder, builder.dialect, permutations

    def of_services(self, asked: frozenset[str]) -> Iterator[Source]:
        if DEFINES_METHOD in asked:
            block = Block()
            pid, name, *_ = self._facts(block, METHOD_MAP, "method")
            block.conditions.append(
                f"(EXISTS (SELECT 1 FROM statement WHERE subject = {pid} AND predicate_id = {predicate_id(HAS_MODEL)} "
                f"AND object = '{_DEFINITION}') OR {self._is_old(pid, 'BDefObject')})"
            )
            yield self._source(block, v.node_value(pid, Kind.OBJECT), DEFINES_METHOD, v.literal_value(name))
        if IMPLEMENTS in asked:
            block = Block()
            pid, definition, *_ = self._facts(block, INPUT_SPEC, "implements")
            block.conditions.append(self._is_old(pid, "BMechObject"))
            yield self._source(block, v.node_value(pid, Kind.OBJECT), IMPLEMENTS, v.node_value(definition, Kind.OBJECT))

    def of_disseminators(self, asked: frozenset[str], subject: Value | None, target: Value | None) -> Iterator[Source]:
        if DISSEMINATES in asked:
            method = self._method(None if subject else target)
            yield self._source(method.block, v.node_value(method.pid, Kind.OBJECT), DISSEMINATES, method.value)
        for uri in OF_METHOD:
            if uri in asked:
                method = self._method(subject or (target if uri == DEPENDS_ON else None))
                found, tables = self._property(uri, method), method.block.tables
                if uri == MIME_TYPE and target and not subject:
                    # The few mechanisms come first, so that no object is read unless one of them returns this type.
                    tables[:] = tables[-2:] + tables[:-2]
                yield self._source(method.block, method.value, uri, found)

    def _method(self, within: Value | None) -> _Method:
        """`within` is a URI that begins with that of the method's object."""
        block, rest = Block(), f"substr({within.text}, {len(FEDORA) + 1})" if within else ""
        owner = rest and f"substr({rest}, 0, {self._dialect.position(rest, self._dialect.quote('/'))})"
        pid, definition, mechanism, state, created = self._facts(block, DISSEMINATORS, "uses", owner)
        name = self._facts(block, METHOD_MAP, "method", mechanism)[1]
        return _Method(block, pid, definition, mechanism, name, state, created)

    def _property(self, uri: str, method: _Method) -> Value:
        if uri == STATE:
            return v.uri_value(method.state, MODEL)
        if uri == MIME_TYPE:
            return v.literal_value(self._facts(method.block, WSDL, "returns", method.mechanism, method.name)[2])
        if uri == DISSEMINATION_TYPE:
            name = method.name
            if self._permutations:
                name = self._facts(method.block, METHOD_MAP, "permutation", method.definition, name)[2]
            return v.uri_value(f"({method.definition} || '/' || {name})", f"{FEDORA}*/")
        inputs, row = self._inputs(method)
        if uri == DEPENDS_ON:
            method.block.tables += inputs.tables
            method.block.conditions += inputs.conditions
            return v.datastream_value(f"{row}.pid", f"{row}.dsid")
        if uri == IS_VOLATILE:
            inputs.conditions.append(f"{row}.control_group IN ('E', 'R')")
            return v.enumerated(v.literal_value, Literal, {"true": inputs.exists(), "false": negated(inputs.exists())})
        made = f"(SELECT created FROM digital_object WHERE pid = {method.pid})"
        own = f"SELECT COALESCE({self._dialect.moment(method.created)}, {made}) AS made"
        latest = f"(SELECT MAX(made) FROM ({own} UNION ALL {inputs.select([f'{row}.created'])}) {self._build.alias()})"
        return v.moment_value(latest, self._dialect)

    def _inputs(self, method: _Method) -> tuple[Block, str]:
        """The object's datastreams that are bound to a key that the method takes, and their alias."""
        table, bound = self._build.table("datastream"), Block()
        _, _, key, dsid, _ = self._facts(bound, DISSEMINATORS, "binds", method.pid, method.definition)
        taken = self._facts(bound, METHOD_MAP, "input", method.mechanism, method.name)[2]
        bound.conditions += [f"{dsid} = {table.alias}.dsid", f"{taken} = {key}"]
        return Block([table], [f"{table.alias}.pid = {method.pid}", bound.exists()]), table.alias

    def _facts(self, block: Block, dsid: str, kind: str, pid: str = "", about: str = "") -> list[str]:
        """Join one kind of fact to the block. Gives SQL for its object's PID and then for its fields."""
        text, alias = self._build.table("datastream_text"), self._build.alias()
        items, (found_kind, *fields) = self._dialect.json_rows(f"{text.alias}.text", alias, 1 + _MOST_FIELDS)
        block.tables += [text, Table(items, alias, f"{alias}.value")]
        block.conditions += [f"{text.alias}.dsid = '{dsid}'", f"{found_kind} = '{kind}'"]
        block.conditions += [f"{text.alias}.pid = {pid}"] * bool(pid) + [f"{fields[0]} = {about}"] * bool(about)
        return [f"{text.alias}.pid", *fields]

    def _is_old(self, pid: str, kind: str) -> str:
        of_kind = f"CAST(properties AS TEXT) LIKE '%{kind}%'"
        return f"EXISTS (SELECT 1 FROM digital_object WHERE pid = {pid} AND {IS_OLD} AND {of_kind})"

    def _source(self, block: Block, subject: Value, predicate: str, target: Value) -> Source:
        return Source(block, subject, v.constant_value(predicate, self._dialect), target)
