"""What verify reports, as plain values, and the words that explain each kind."""

import hashlib
from typing import Any, NamedTuple

from ontology_registry.registry import Registry
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import pid_of, written
from rucore.formats.triples import Literal, Target, Triple


class Kind(NamedTuple):
    name: str
    title: str
    # The title, for a single finding.
    one: str
    explanation: str


MISSING_INVERSE = Kind(
    "missing-inverse",
    "Half-recorded pairs",
    "Recorded on one side only",
    "One object records the relationship, but the other does not record it back. The link works here from both "
    "ends, but a system that reads only the other object will not see it.",
)
DANGLING = Kind(
    "dangling",
    "Links to absent objects",
    "Link to an absent object",
    "The link names an object that is not in the store. It was purged, or mistyped, or has not been loaded yet.",
)
ORPHAN = Kind(
    "orphan",
    "Orphans",
    "Orphan",
    "The object belongs to a book, collection or other parent, but none of its parents is in the store, "
    "so nobody can reach it by browsing.",
)
LOOP = Kind(
    "loop",
    "Loops",
    "Loop",
    "Going up from the object, parent by parent, leads back to the object itself. Breadcrumbs and exports that "
    "follow the hierarchy go round for ever.",
)
INVALID = Kind(
    "invalid",
    "Invalid statements",
    "Invalid statement",
    "The statement was kept as it came, but it breaks Fedora's rules, or holds a PID as text where a link was "
    "meant. Fedora may refuse the next change to the object.",
)
UNREADABLE = Kind(
    "unreadable",
    "Unreadable datastreams",
    "Unreadable datastream",
    "The object's RELS-EXT or RELS-INT could not be read. Its text is kept, but its relationships are unknown "
    "and nothing can be added to it until the text is mended.",
)
UNREGISTERED = Kind(
    "unregistered",
    "Unregistered relationships",
    "Unregistered relationship",
    "Objects use a relationship that the registry does not define. Their statements are kept and shown, "
    "but have no inverse or hierarchy, and no more can be added.",
)
ORDER = Kind(
    "order",
    "Parts in unclear order",
    "Unclear order",
    "Some of an object's pages or parts share a sequence number, or have one that is not a number, "
    "so a viewer may show them in any order.",
)
SPLIT = Kind(
    "split",
    "Split places",
    "Split between two parents",
    "The statements that put the object in its place name different parents, as when only one of them was changed "
    "to move a page. It shows in both, and is numbered for one.",
)
LEFTOVER = Kind(
    "leftover",
    "Numbers left behind",
    "Number left behind",
    "The object still has a sequence number for a parent that it is not in.",
)
DELETED_PARENT = Kind(
    "deleted-parent",
    "Under a deleted parent",
    "Under a deleted parent",
    "The object is live, but all that it is in is marked Deleted, so visitors cannot reach it by browsing.",
)
ACCESS = Kind(
    "access",
    "Access from elsewhere",
    "Access from elsewhere",
    "The object inherits its access policy from a collection that it is not in, so it may be more open or more "
    "closed than its neighbours. Policies are changed in Islandora.",
)
RULE = Kind(
    "rule",
    "Broken rules",
    "Broken rule",
    "The registry says which content models a relationship is for, or how many such links an object has, and this "
    "object does not fit.",
)
_OF_LINKS = (MISSING_INVERSE, DANGLING, ORPHAN, LOOP, INVALID, UNREADABLE, UNREGISTERED, ORDER)
KINDS = {kind.name: kind for kind in (*_OF_LINKS, SPLIT, LEFTOVER, DELETED_PARENT, ACCESS, RULE)}
PARTIAL_LOAD_WARNING = (
    "If only part of the repository has been loaded, these objects may be absent only because they are not here "
    "yet. Load the rest before removing anything."
)


def parse_kind(name: str) -> Kind:
    if kind := KINDS.get(name.strip().lower()):
        return kind
    raise Refusal("invalid", f"{quoted(name)} is not a kind of finding. Use {', '.join(KINDS)}.")


class Finding(NamedTuple):
    kind: Kind
    # The object or datastream at fault. Empty for an unregistered predicate, which is nobody's in particular.
    subject: str
    predicate: str
    target: Target | None
    detail: str
    # How many statements use an unregistered predicate.
    uses: int = 0
    # A loop's objects, each below the next, ending with the first again.
    path: tuple[str, ...] = ()
    # Who took away the half that a pair lacks.
    removed_by: str = ""

    @property
    def is_a_statement(self) -> bool:
        """Whether pages show it as the statement at fault, and not as an object with words about it."""
        return self.target is not None and self.kind not in (ORDER, LOOP)

    @property
    def needs_words(self) -> bool:
        return bool(self.removed_by) or self.kind not in (MISSING_INVERSE, DANGLING, ORPHAN)

    @property
    def pid(self) -> str:
        return pid_of(self.subject)

    @property
    def dsid(self) -> str:
        return self.subject.partition("/")[2]

    @property
    def statement(self) -> Triple:
        assert self.target is not None, f"a finding of the kind {self.kind.name} is not about one statement"
        return Triple(self.subject, self.predicate, self.target)

    @property
    def related(self) -> str | None:
        return written(self.target) if isinstance(self.target, str) else None

    @property
    def literal(self) -> str | None:
        return self.target.text if isinstance(self.target, Literal) else None

    @property
    def key(self) -> str:
        """Names this finding in a form. The PID in it spares a search of the whole store."""
        named = repr((self.kind.name, self.subject, self.predicate, self.target))
        return f"{self.pid}/{hashlib.blake2b(named.encode(), digest_size=8).hexdigest()}"

    def as_json(self, registry: Registry) -> dict[str, Any]:
        fixed = {
            "kind": self.kind.name,
            "pid": self.pid or None,
            "relationship": registry.name(self.predicate) or None,
            "related": self.related,
            "detail": self.detail,
        }
        more = {"datastream": self.dsid, "literal": self.literal, "count": self.uses, "path": self.path}
        more["removed_by"] = self.removed_by
        return fixed | {name: value for name, value in more.items() if value}
