"""The steps that mend one finding. Each refuses before it touches the edit, so the others can go on."""

from typing import NamedTuple

from relationships.health.checks.conditions import upward
from relationships.health.checks.invalid import MeantLinks
from relationships.health.checks.loops import links_up
from relationships.health.checks.order import numbered_children
from relationships.health.corrections import corrected
from relationships.health.findings import Finding
from relationships.reads.ordering import numbered_for
from relationships.store import statements
from relationships.store.statements import predicate_id, predicate_list
from relationships.writes import descriptions, links, loops, purge
from relationships.writes.edit import Edit
from relationships.writes.reordering import renumber
from rucore.errors import Refusal
from rucore.formats import rules
from rucore.formats.identifiers import RELS_EXT, is_object, pid_of
from rucore.formats.namespaces import DC
from rucore.formats.records import DC_ELEMENTS
from rucore.formats.triples import Literal, Target, Triple


class Answer(NamedTuple):
    """What the person chose, for a repair that asks."""

    pid: str = ""
    predicate: str = ""
    target: Target | None = None


def complete(edit: Edit, finding: Finding, answer: Answer) -> None:
    links.add(edit, finding.statement)


def unlink(edit: Edit, finding: Finding, answer: Answer) -> None:
    links.delete(edit, finding.statement)


def repoint(edit: Edit, finding: Finding, answer: Answer) -> None:
    """A link to a datastream goes to the datastream of that name on the other object."""
    old = finding.statement
    _, slash, dsid = str(old.object).partition("/")
    links.require_object(edit, answer.pid)
    _restate(edit, old, old._replace(object=answer.pid + slash + dsid))
    _carry_number(edit, old, answer.pid)


def attach(edit: Edit, finding: Finding, answer: Answer) -> None:
    """Move all of an orphan's links to one absent parent, as an Islandora page has two."""
    links.require_object(edit, answer.pid)
    moving = [link for link in _links_to_parents(edit, finding.subject) if link.object == finding.target]
    for link in moving:
        _check(edit, link._replace(object=answer.pid))
    for link in moving:
        _restate(edit, link, link._replace(object=answer.pid))
    _carry_number(edit, finding.statement, answer.pid)


def detach(edit: Edit, finding: Finding, answer: Answer) -> None:
    for link in _links_to_parents(edit, finding.subject):
        if not edit.summary(str(link.object)):
            links.delete(edit, link)


def purge_all(edit: Edit, findings: list[Finding]) -> None:
    """Together, so that what two of the orphans share goes with them."""
    purge.purge(edit, [finding.pid for finding in findings if edit.summary(finding.pid)])


def cut(edit: Edit, finding: Finding, answer: Answer) -> None:
    """Free the chosen object from the next one up the loop, whatever terms tie the two."""
    if answer.pid not in finding.path:
        raise Refusal("invalid", f"{answer.pid} is not in this loop.")
    for link in links_up(edit.registry, answer.pid, finding.path[finding.path.index(answer.pid) + 1]):
        links.delete(edit, link)


def correct(edit: Edit, finding: Finding, answer: Answer) -> None:
    old = finding.statement
    element = old.predicate.removeprefix(DC)
    if element in DC_ELEMENTS and is_object(old.subject) and isinstance(old.object, Literal):
        values = edit.record(old.pid).dc_lists().get(element, [])
        descriptions.describe(edit, old.pid, dc={element: values + [old.object.text] * (old.object.text not in values)})
        edit.remove(old)
    elif new := corrected(old, MeantLinks(edit.registry).among([old]).get(old)):
        _restate(edit, old, new)
    else:
        raise Refusal("invalid", "There is no safe guess at what was meant. Rewrite it by hand, or remove it.")


def rewrite(edit: Edit, finding: Finding, answer: Answer) -> None:
    """Give a statement another predicate, another value, or both."""
    old = finding.statement
    _restate(edit, old, Triple(old.subject, answer.predicate, old.object if answer.target is None else answer.target))


def number_again(edit: Edit, finding: Finding, answer: Answer) -> None:
    children = numbered_children(edit.registry, finding.pid)
    if any(number in edit.delta.removed for child in children for number in child.numbers):
        raise Refusal(
            "invalid", "This repair renumbers some of its children under another parent. Check it afterwards."
        )
    edit.prefetch(pids=[child.pid for child in children])
    for child in children:
        links.require_readable(edit, child.pid)
    if children:
        renumber(edit, children, children[0].numbers[0])


def _restate(edit: Edit, old: Triple, new: Triple) -> None:
    """Put one statement in another's place, as a whole link where the service could have added it."""
    if new.predicate in edit.registry.by_uri and (new.related_pid is None or edit.summary(new.related_pid)):
        links.replace(edit, old, new)
        return
    rules.check(new)
    place = edit.position(old)
    links.delete(edit, old)
    edit.insert(new, place)


def _check(edit: Edit, link: Triple) -> None:
    """Refuse now what `_restate` would refuse later."""
    rules.check(link)
    for half in edit.registry.stored_halves(link):
        links.require_readable(edit, half.subject)
    loops.refuse_loop(edit, link)


def _links_to_parents(edit: Edit, pid: str) -> list[Triple]:
    chosen = f"s.subject = %s AND s.predicate_id IN ({predicate_list(upward(edit.registry).forward)})"
    found = edit.remember(statements.select(chosen, [pid]))
    return [link for link in sorted(found, key=found.__getitem__) if link.joins_objects]


def _carry_number(edit: Edit, link: Triple, parent: str) -> None:
    """Islandora names a compound's sequence numbers after it, so they must follow a child that moves."""
    if link.predicate not in upward(edit.registry).forward or rules.predicate_breach(numbered_for(parent), RELS_EXT):
        return
    chosen = f"s.subject = %s AND s.predicate_id = {predicate_id(numbered_for(pid_of(str(link.object))))}"
    for number, place in edit.remember(statements.select(chosen, [link.subject])).items():
        edit.remove(number)
        edit.insert(number._replace(predicate=numbered_for(parent)), place)
