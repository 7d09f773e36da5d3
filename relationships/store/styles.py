"""The styles in which sites say that a child is in a parent, and where each keeps the order."""

from functools import lru_cache
from typing import NamedTuple

from ontology_registry.registry import Direction, Registry
from rucore.formats.namespaces import ISLANDORA, MODEL, REL

UVA = "http://fedora.lib.virginia.edu/relationships#"
PAGE_OF, MEMBER_OF, CONSTITUENT_OF = f"{ISLANDORA}isPageOf", f"{REL}isMemberOf", f"{REL}isConstituentOf"
IN_COLLECTION = f"{REL}isMemberOfCollection"
SEQUENCE_NUMBER = f"{ISLANDORA}isSequenceNumber"
# The parent's PID completes this one.
NUMBER_IN = f"{SEQUENCE_NUMBER}Of"
# A label, which follows the sequence number only while it is equal to it.
PAGE_NUMBER = f"{ISLANDORA}isPageNumber"
# Decides between equal numbers.
ISSUED = f"{ISLANDORA}dateIssued"
INHERITS_ACCESS = f"{ISLANDORA}inheritXacmlFrom"
TO_PREVIOUS = (f"{UVA}follows", f"{UVA}isFollowingPageOf", f"{UVA}hasPreceedingPage")
TO_NEXT = (f"{UVA}hasFollowingPage",)
CHAIN = (*TO_PREVIOUS, *TO_NEXT)
# Early Hydra sites state the content model in Fedora's other namespace.
HAS_MODEL = (f"{MODEL}hasModel", f"{REL}hasModel")


class Style(NamedTuple):
    # The predicates that lead from the child to the parent. A plain place may have any.
    links: tuple[str, ...] = ()
    # The order is kept in numbers, or in a chain; with neither, in the order of the parent's statements.
    number: str = ""
    label: str = ""
    chain: tuple[str, ...] = ()


# By the names that profiles use. Kramerius and ProArc are plain, with only the parent's half stored.
STYLES = {
    "plain": Style(),
    "islandora-page": Style((PAGE_OF, MEMBER_OF), SEQUENCE_NUMBER, PAGE_NUMBER),
    "islandora-issue": Style((MEMBER_OF,), SEQUENCE_NUMBER),
    "islandora-compound": Style((CONSTITUENT_OF,), NUMBER_IN),
    "chain": Style(chain=TO_PREVIOUS[:1]),
}


def number_in(parent: str) -> str:
    """The predicate that numbers a child in this parent alone."""
    return NUMBER_IN + parent.replace(":", "_")


def parent_numbered_by(predicate: str) -> str | None:
    # A PID's namespace has no underscore.
    return predicate.removeprefix(NUMBER_IN).replace("_", ":", 1) if predicate.startswith(NUMBER_IN) else None


@lru_cache(maxsize=8)
def upward(registry: Registry) -> Direction:
    """To whatever an object is in. An Islandora page is in its book whether or not the term is registered."""
    return registry.to_parents | registry.to_hosts | registry.to_collections | Direction((PAGE_OF,), ())


def claim(registry: Registry, predicate: str) -> int | None:
    """How strongly a link claims the child's plain number or chain, the lowest first. A collection never does."""
    if predicate == PAGE_OF:
        return 0
    term = registry.by_uri.get(predicate)
    if predicate == MEMBER_OF or (term and term.hierarchical and not term.membership):
        return 1
    return None


def keeper_for(links: tuple[str, ...]) -> Style | None:
    """The style that can give an order to children with these links, where their parent states none."""
    if links[0].startswith(UVA):
        return STYLES["chain"]
    return next((style for style in STYLES.values() if style.links and set(style.links) <= set(links)), None)


def parent_may_state(registry: Registry, links: tuple[str, ...]) -> bool:
    """Whether the site stores the parent's half of any of these, so that its statements can keep the order."""
    return any((term := registry.by_uri.get(registry.inverse(uri) or "")) and term.stored for uri in links)
