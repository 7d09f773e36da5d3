"""A term's rules, and the words for a breach of each. Callers look up the content models and count the links."""

from collections.abc import Collection

from ontology_registry.registry import Registry, TermInfo
from rucore.formats.triples import Literal, Target, Triple

_MODELS_NAMED = 5


def readings(registry: Registry, link: Triple) -> list[tuple[TermInfo, Triple]]:
    """Each half of a link whose term has rules, stored or not. So a rule holds from whichever end a link is added."""
    return [
        (registry.ruled[half.predicate], half) for half in registry.halves(link) if half.predicate in registry.ruled
    ]


def wrong_subject(term: TermInfo, pid: str, models: Collection[str]) -> str | None:
    if _fits(term.subject_models, models):
        return None
    return f"{term.name} is only for objects with the content model {_listed(term.subject_models)}. {_has(pid, models)}"


def wrong_target(term: TermInfo, target: Target, models: Collection[str]) -> str | None:
    """A literal, an outside URI and an absent object have no models, and so break any such rule."""
    if _fits(term.object_models, models):
        return None
    found = "A text is not an object." if isinstance(target, Literal) else _has(target, models)
    return f"{term.name} must point at an object with the content model {_listed(term.object_models)}. {found}"


def too_many(term: TermInfo, pid: str, count: int) -> str | None:
    """`count` includes any link that is about to be added."""
    if term.at_most is None or count <= term.at_most:
        return None
    return f"An object may have at most {_links(term.at_most)} by {term.name}, and that makes {count:,} for {pid}."


def too_few(term: TermInfo, pid: str, count: int) -> str | None:
    if count >= (term.at_least or 0):
        return None
    has = f"{count:,}" if count else "none"
    return f"{pid} needs at least {_links(term.at_least or 0)} by {term.name}, and has {has}."


def _fits(allowed: Collection[str], models: Collection[str]) -> bool:
    return not allowed or any(model in allowed for model in models)


def _has(pid: str, models: Collection[str]) -> str:
    return f"{pid} has {_listed(sorted(models), 'and') if models else 'no content model'}."


def _listed(models: Collection[str], word: str = "or") -> str:
    *first, last = models
    if len(first) >= _MODELS_NAMED:
        first, last = first[:_MODELS_NAMED], f"{len(models) - _MODELS_NAMED:,} more"
    return f"{', '.join(first)} {word} {last}" if first else last


def _links(count: int) -> str:
    return f"{count:,} link{'s' * (count != 1)}"
