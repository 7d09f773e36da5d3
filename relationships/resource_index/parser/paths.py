"""Property paths as joins, unions and closures of triple patterns."""

from itertools import pairwise
from typing import Any

import rdflib

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Call, Node, Pattern
from relationships.resource_index.parser.terms import Fault, Terms


def path_pattern(start: Node, path: Any, end: Node, terms: Terms) -> Pattern:
    if isinstance(path, rdflib.URIRef) or path.name == "pname":
        return a.Match(start, terms.uri(path), end)
    match path.name:
        case "PathAlternative":
            return either([path_pattern(start, part, end, terms) for part in path.part], terms)
        case "PathSequence":
            stops = pairwise([start, *(terms.fresh() for _ in path.part[1:]), end])
            steps = zip(stops, path.part, strict=True)
            return a.joined(*(path_pattern(here, part, there, terms) for (here, there), part in steps))
        case "PathEltOrInverse":
            return path_pattern(end, path.part, start, terms)
        case "PathElt" if path.mod:
            source, target = terms.fresh(), terms.fresh()
            if path.mod == "?":
                return a.Closure(start, end, path_pattern(source, path.part, target, terms), source, target, "?")
            singles, may_stay = _single_steps(path.part)
            step = either([path_pattern(source, part, target, terms) for part in singles], terms)
            return a.Closure(start, end, step, source, target, "*" if may_stay else path.mod)
        case "PathElt":
            return path_pattern(start, path.part, end, terms)
        case "PathNegatedPropertySet":
            return _any_but(start, path.part or [], end, terms)
    raise Fault("A path cannot have DISTINCT in it.", r"(?i)DISTINCT\s*\(")


def _single_steps(path: Any) -> tuple[list[Any], bool]:
    """The alternatives of a path that is repeated, which need not repeat themselves: `(a*|b)+` is `(a|b)*`.

    Also whether it matches with no step at all.
    """
    name = getattr(path, "name", "")
    if name == "PathElt":
        steps, may_stay = _single_steps(path.part)
        return steps, may_stay or path.mod in ("*", "?")
    if name == "PathAlternative" or (name == "PathSequence" and len(path.part) == 1):
        found = [_single_steps(part) for part in path.part]
        return [step for steps, _ in found for step in steps], any(may_stay for _, may_stay in found)
    return [path], False


def either(branches: list[Pattern], terms: Terms) -> Pattern:
    """Plain alternatives in one direction are a single look-up."""
    matches = [branch for branch in branches if isinstance(branch, a.Match) and isinstance(branch.predicate, str)]
    predicates = tuple(dict.fromkeys(str(match.predicate) for match in matches))
    if len(predicates) == len(branches) > 1 and len({(match.subject, match.object) for match in matches}) == 1:
        predicate = terms.fresh()
        return a.Match(matches[0].subject, predicate, matches[0].object, only=((predicate, predicates),))
    return branches[0] if len(branches) == 1 else a.Union(tuple(branches))


def _any_but(start: Node, parts: list[Any], end: Node, terms: Terms) -> Pattern:
    def excluding(subject: Node, predicates: list[Any], target: Node) -> Pattern:
        found = terms.fresh()
        tests = tuple(Call("!", (Call("SAMETERM", (found, terms.uri(predicate))),)) for predicate in predicates)
        return a.Filter(a.Match(subject, found, target), tests)

    forward = [part for part in parts if getattr(part, "name", "") != "InversePath"]
    backward = [part.part for part in parts if getattr(part, "name", "") == "InversePath"]
    branches = [excluding(start, forward, end)] if forward or not backward else []
    return either(branches + ([excluding(end, backward, start)] if backward else []), terms)
