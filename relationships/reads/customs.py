"""Which relationships a site uses between objects of two kinds."""

from collections import Counter

from ontology_registry.registry import Registry
from relationships.reads import cards
from relationships.store import styles
from relationships.store.statements import predicate_list, whole
from rucore.database import sql

_OBJECTS_SAMPLED, _LINKS_SAMPLED = 50, 1_000


def usual_terms(registry: Registry, first: str, second: str) -> list[str]:
    """The URIs of the terms by which objects with the first one's models link to those with the second's."""
    models = {
        pid: {model for model in stated if not model.startswith("fedora-system:")}
        for pid, stated in cards.models_of([first, second]).items()
    }
    if not (models.get(first) and models.get(second)):
        return []
    counts = _links(models[first], models[second])
    for uri, count in _links(models[second], models[first]).items():
        counts[registry.inverse(uri) or ""] += count
    return [uri for uri, _ in counts.most_common() if uri in registry.by_uri]


def _links(near: set[str], far: set[str]) -> Counter[str]:
    modelled = f"predicate_id IN ({predicate_list(styles.HAS_MODEL)}) AND object IN ({sql.marks(list(near))})"
    rows = sql.rows(
        "SELECT (SELECT uri FROM predicate WHERE id = s.predicate_id), s.object "
        f"FROM (SELECT subject FROM statement WHERE {modelled} LIMIT {_OBJECTS_SAMPLED}) m CROSS JOIN statement s "
        f"WHERE s.subject = m.subject AND {whole('s.object')} LIMIT {_LINKS_SAMPLED}",
        list(near),
    )
    theirs = cards.models_of({target for _, target in rows})
    return Counter(uri for uri, target in rows if far.intersection(theirs.get(target, ())))
