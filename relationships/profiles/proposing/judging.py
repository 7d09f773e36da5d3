"""Whether a predicate puts one object below another. A wrong yes bends the whole tree, so any doubt is a no."""

from typing import NamedTuple

from ontology_registry.registry import Direction
from relationships.profiles.proposing import wording
from relationships.profiles.proposing.shapes import Shape
from relationships.profiles.proposing.wording import DOWN, EITHER, LIKELY, POSSIBLE, SURE, UP, Hint
from rucore.formats.rules import split_predicate

# Links for each object, on average. A tree has about one for each child, and several for each parent.
_ABOUT_ONE, _SEVERAL, _MANY = 1.25, 1.5, 4
_LEAST_LINKS = 4
_LABELS_OF_BYSTANDERS = {"licence", "license", "policy", "scanner", "camera", "commons", "cc", "copyright", "rights"}


class Verdict(NamedTuple):
    # UP if the child states the link, DOWN if the parent does, empty for a plain link.
    way: str
    why: str
    membership: bool = False
    # A plain link, whatever its mirror's name says.
    firm: bool = False


def hint_for(shape: Shape) -> Hint:
    return wording.hint_in(split_predicate(shape.predicate)[1])


def judge(shape: Shape, upward: Direction) -> Verdict:
    """`upward` is how objects are known to lie below others already."""
    hint = hint_for(shape)
    if not shape.links:
        return Verdict("", "It links datastreams, not whole objects", firm=True)
    if hint.across:
        return Verdict("", f"The word “{hint.across}” in its name tells of no part or whole", firm=True)
    if shape.mirrors.get(shape.predicate, 0) > 0.25:
        return Verdict("", "Objects state it of each other, so neither is above the other", firm=True)
    kinds = set() if shape.targets.kinds & wording.WHOLES else shape.targets.kinds - shape.subjects.kinds
    for kind in sorted(kinds & wording.BYSTANDERS):
        return Verdict("", f"It points at objects of the kind “{kind}”, which are not parts or wholes", firm=True)
    tree = _tree(shape)
    if hint.strength == SURE:
        return _by_name(shape, hint, tree)
    if tree and hint.way in (tree, EITHER) and (evidence := _evidence(shape, hint, tree, upward)):
        parents = shape.targets if tree == UP else shape.subjects
        return Verdict(tree, f"{_TREES[tree]}, and {evidence}", hint.membership or bool(parents.kinds & wording.GROUPS))
    return Verdict("", "Neither its name nor its links show for sure that one object lies below the other")


_TREES = {
    UP: "Each object states it of one other, which several share",
    DOWN: "An object states it of several others, which it shares with none",
}


def _tree(shape: Shape) -> str:
    each_states, each_receives = shape.subjects.spread, shape.targets.spread
    if each_states <= _ABOUT_ONE and each_receives >= _SEVERAL:
        return UP
    return DOWN if each_receives <= _ABOUT_ONE and each_states >= _SEVERAL else ""


def _by_name(shape: Shape, hint: Hint, tree: str) -> Verdict:
    way = hint.way if hint.way != EITHER else tree or _way_by_models(shape)
    if not way:
        return Verdict("", "Its name tells of a whole, but its links do not show which end that is")
    if tree not in ("", way) and max(shape.subjects.spread, shape.targets.spread) >= _MANY:
        return Verdict("", "Its name tells of parts and wholes, but its links fan out the other way", firm=True)
    whole = "collection" if hint.membership else "whole"
    named = f"Its name says that {'the related object' if way == UP else 'the object that states it'} is the {whole}"
    if hint.way == EITHER:
        named = f"Its name tells of a {whole}"
    return Verdict(way, f"{named}, and {_TREES[way].lower()}" if tree == way else named, hint.membership)


def _way_by_models(shape: Shape) -> str:
    """For a name like `hasSeries`, which a fonds may state of its parts, or an item of its whole."""
    noun = wording.words_of(split_predicate(shape.predicate)[1])[-1]
    if shape.subjects.kinds & wording.GROUPS or (
        noun in wording.PARTS and shape.subjects.spread >= shape.targets.spread
    ):
        return DOWN if shape.subjects.spread >= shape.targets.spread else ""
    return UP if noun in wording.GROUPS and shape.targets.spread >= max(_SEVERAL, shape.subjects.spread) else ""


def _evidence(shape: Shape, hint: Hint, way: str, upward: Direction) -> str:
    """What else speaks for a tree whose name leaves doubt. A person or a licence is shared in just the same way."""
    children, parents = (shape.subjects, shape.targets) if way == UP else (shape.targets, shape.subjects)
    if shape.loops:
        return ""
    whole = min(parents.kinds & wording.WHOLES, default="")
    if hint.strength == LIKELY and whole:
        return f"the upper ones are of the kind “{whole}”"
    if shape.targets.label_words & _LABELS_OF_BYSTANDERS or children.placed_share(upward) > 0.2:
        return ""
    if hint.strength == LIKELY:
        return "its name says that one is within the other"
    homeless = "the lower ones lie below nothing else"
    if len(shape.links) < _LEAST_LINKS:
        return ""
    if parents.kinds & wording.GROUPS or (whole and (children.kinds & wording.PARTS or hint.strength == POSSIBLE)):
        return f"the upper ones are of the kind “{whole}”, and {homeless}"
    if shape.nests:
        return f"the links run to several levels with no loop, and {homeless}"
    if way == DOWN and (hint.strength == POSSIBLE or children.kinds & wording.PARTS):
        return homeless
    return ""
