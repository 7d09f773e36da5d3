"""Statements that break a rule, and PIDs that were stored as text."""

from collections.abc import Iterable, Iterator
from functools import cache

from ontology_registry.registry import Registry
from relationships.health.areas import Area
from relationships.health.checks.conditions import uses
from relationships.health.findings import INVALID, Finding
from relationships.store.statements import predicate_id
from relationships.store.styles import upward
from rucore import limits
from rucore.database import sql
from rucore.errors import quoted
from rucore.formats import rules
from rucore.formats.identifiers import RELS_EXT, RELS_INT, is_datastream_id, normal_pid, pid_of, trimmed
from rucore.formats.namespaces import FEDORA, MODEL, REL
from rucore.formats.triples import Literal, Triple
from rucore.objects import storage

_MODEL_LINKS = [MODEL + name for name in rules.MODEL_LINKS]
# Every Fedora has this statement and needs it, though the written rules forbid a self-reference.
_MODEL_OF_MODELS = Triple("fedora-system:ContentModel-3.0", f"{MODEL}hasModel", "fedora-system:ContentModel-3.0")
# Identifiers of other systems that have the shape of a PID.
_OTHER_SCHEMES = ("ark:", "doi:", "hdl:", "isbn:", "issn:", "oai:", "oclc:", "urn:")


def invalid(registry: Registry, area: Area) -> Iterator[Finding]:
    reader = MeantLinks(registry)
    for batch in sql.chunks(area.statements(_suspect(area))):
        meant = reader.among(batch)
        for triple in batch:
            faults = [_fault(breach) for breach in rules.breaches(triple)]
            if isinstance(triple.object, Literal) and triple in meant:
                faults.append(f"{quoted(triple.object.text)} is stored as text, so it does not link to that object.")
            if faults and triple != _MODEL_OF_MODELS:
                yield Finding(INVALID, *triple, " ".join(faults))


def _fault(breach: rules.Breach) -> str:
    # The rule's own words are advice to someone who is adding the link.
    return "The object is related to itself." if breach.code == "self-reference" else breach.detail


def _suspect(area: Area) -> str:
    """SQL that passes every statement that can be at fault, and few others."""
    refused = [uri for uri in area.usage if any(rules.predicate_breach(uri, dsid) for dsid in (RELS_EXT, RELS_INT))]
    # A character is at most four bytes.
    return f"""(
        s.subject = s.object OR {uses(set(refused) - set(_MODEL_LINKS))}
        OR ({uses(_MODEL_LINKS)} AND (s.is_literal OR s.subject <> s.pid))
        OR (s.related_pid IS NULL AND (
            NOT s.is_literal OR s.datatype <> '' OR s.language <> '' OR s.text LIKE '%%:%%'
            OR length(s.text) > {limits.LITERAL_BYTES.value // 4}
        ))
    )"""


class MeantLinks:
    """Tells a PID that was meant as a link from the many identifiers that only look like one."""

    def __init__(self, registry: Registry) -> None:
        self._linking = {*upward(registry).forward, *_MODEL_LINKS, *(t.uri for t in registry.terms if t.inverse)}
        self._links_elsewhere = cache(_links_elsewhere)

    def among(self, triples: Iterable[Triple]) -> dict[Triple, str]:
        """The object or datastream that each such statement was meant to point at."""
        plain, doubtful = {}, {}
        for triple in triples:
            text = trimmed(triple.object.text) if isinstance(triple.object, Literal) else ""
            node = _node_in(text)
            # An object's own PID is its identifier, as in OAI's itemID.
            if not node or pid_of(node) == triple.pid:
                continue
            linking = triple.predicate in self._linking or triple.predicate.startswith(REL)
            if text.startswith(FEDORA) or (linking and _can_only_be_a_pid(node)):
                plain[triple] = node
            elif linking or self._links_elsewhere(triple.predicate):
                doubtful[triple] = node
        present = storage.labels(map(pid_of, doubtful.values()))
        return plain | {triple: node for triple, node in doubtful.items() if pid_of(node) in present}


def _node_in(text: str) -> str | None:
    name, slash, dsid = text.removeprefix(FEDORA).partition("/")
    pid = normal_pid(name)
    return pid + slash + dsid if pid and (not slash or is_datastream_id(dsid)) else None


def _can_only_be_a_pid(node: str) -> bool:
    return "/" not in node and not node.lower().startswith(_OTHER_SCHEMES) and not node.partition(":")[0].isdigit()


def _links_elsewhere(predicate: str) -> bool:
    # The keys of literals and outside targets start with a slash, which sorts before every digit and letter.
    chosen = f"predicate_id = {predicate_id(predicate)} AND object >= '0'"
    return bool(sql.rows(f"SELECT 1 FROM statement WHERE {chosen} ORDER BY object LIMIT 1"))
