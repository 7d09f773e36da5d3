"""Half pairs, links to absent objects, and orphans. SQL alone decides each, so they are counted unread."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from ontology_registry.registry import Registry
from relationships.health.areas import Area
from relationships.health.checks.conditions import absent, no_row, unloaded, uses
from relationships.health.findings import DANGLING, MISSING_INVERSE, ORPHAN, Finding
from relationships.reads import habits, history
from relationships.store.statements import predicate_id, predicate_list, whole
from relationships.store.styles import HAS_MODEL, upward
from rucore.database import sql
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.formats.namespaces import MODEL
from rucore.formats.rules import MODEL_LINKS


def half_pairs(registry: Registry, area: Area) -> Iterator[Finding]:
    condition = _lacks_inverse(registry, area)
    for batch in sql.chunks(chain(area.statements(condition), area.incoming(condition))):
        twins = {triple: twin for triple in batch if (twin := registry.twin(triple))}
        removers = history.removers(twins.values())
        for (subject, predicate, target), twin in twins.items():
            name, inverse, remover = registry.name(predicate), registry.name(twin.predicate), removers.get(twin, "")
            detail = f"{subject} states {name} {target}, but {target} does not state {inverse} {subject}."
            told = f" That half was removed by {remover}, so this one is probably left over." * bool(remover)
            yield Finding(MISSING_INVERSE, subject, predicate, target, detail + told, removed_by=remover)


def count_half_pairs(registry: Registry, area: Area) -> Counter[str]:
    condition = _lacks_inverse(registry, area)
    return area.count(condition) + Counter(triple.predicate for triple in area.incoming(condition))


def _lacks_inverse(registry: Registry, area: Area) -> str:
    excused = habits.unstored_halves(registry) if area.excuses_habits else ()
    inverses = {
        term.uri: term.inverse
        for term in registry.terms
        if term.inverse and term.stored and registry.by_uri[term.inverse].stored and term.inverse not in excused
    }
    if not inverses:
        return "FALSE"
    cases = " ".join(f"WHEN {predicate_id(uri)} THEN {predicate_id(inverse)}" for uri, inverse in inverses.items())
    twin = (
        "statement t WHERE t.subject = s.object AND t.object = s.subject "
        f"AND t.predicate_id = CASE s.predicate_id {cases} END"
    )
    # The other half may well be in the text that could not be read.
    unreadable = (
        "unreadable_datastream u WHERE u.pid = s.related_pid "
        f"AND u.dsid = CASE WHEN {whole('s.object')} THEN '{RELS_EXT}' ELSE '{RELS_INT}' END"
    )
    return (
        f"{uses(inverses)} AND s.related_pid IS NOT NULL AND s.subject <> s.object "
        f"AND {no_row(twin)} AND NOT {unloaded('s.related_pid')} AND {no_row(unreadable)}"
    )


# Content models are often kept elsewhere, whichever predicate names them. The usual ones are ruled out by their ids,
# which spares most statements both look-ups.
_DANGLES = f"""
    s.related_pid IS NOT NULL AND NOT {uses([*HAS_MODEL, *(MODEL + name for name in MODEL_LINKS)])}
    AND CASE WHEN {absent("s.related_pid")} THEN substr(s.related_pid, 1, 8) <> 'afmodel:' AND (
        SELECT substr(uri, 1, {len(MODEL)}) <> '{MODEL}' AND lower(uri) NOT LIKE '%%model'
        FROM predicate WHERE id = s.predicate_id
    ) ELSE FALSE END
"""


def _dangles(registry: Registry) -> str:
    excused = [term.uri for term in registry.terms if term.absent_ok]
    return f"NOT {uses(excused)} AND {_DANGLES}" if excused else _DANGLES


def dangling(registry: Registry, area: Area) -> Iterator[Finding]:
    for link in area.statements(_dangles(registry)):
        detail = f"{link.subject} {registry.phrase(link.predicate)} {link.object}, which is not in the store."
        yield Finding(DANGLING, *link, detail)


def count_dangling(registry: Registry, area: Area) -> Counter[str]:
    return area.count(_dangles(registry))


def orphans(registry: Registry, area: Area) -> Iterator[Finding]:
    for link in area.statements(_orphaned(registry)):
        detail = (
            f"{link.subject} {registry.phrase(link.predicate)} {link.object}, which is not in the store, "
            "and it belongs to nothing that is."
        )
        yield Finding(ORPHAN, *link, detail)


def count_orphans(registry: Registry, area: Area) -> Counter[str]:
    return area.count(_orphaned(registry))


def _orphaned(registry: Registry) -> str:
    """`s` is the first of an orphan's links to its absent parents."""
    up = upward(registry)
    parent_links = (
        f"statement e WHERE e.subject = s.subject AND e.predicate_id IN ({predicate_list(up.forward)}) "
        f"AND {whole('e.object')} AND e.object <> e.subject"
    )
    earlier = "(e.object < s.object OR (e.object = s.object AND e.position < s.position))"
    # A parent that states the link itself is in the store.
    claims = (
        f"statement e WHERE e.object = s.subject AND e.predicate_id IN ({predicate_list(up.backward)}) "
        f"AND {whole('e.subject')} AND e.object <> e.subject"
    )
    no_better = no_row(f"{parent_links} AND ({earlier} OR NOT {absent('e.object')})")
    return (
        f"{uses(up.forward)} AND {whole('s.subject')} AND {whole('s.object')} "
        f"AND CASE WHEN {absent('s.object')} THEN {no_better} AND {no_row(claims)} ELSE FALSE END"
    )
