"""The steps that mend one finding. Each refuses before it touches the edit, so the others can go on."""

from typing import NamedTuple

from relationships.health.checks.invalid import MeantLinks
from relationships.health.checks.loops import links_up
from relationships.health.corrections import corrected
from relationships.health.findings import Finding
from relationships.store import seats, styles
from relationships.store.seats import rival_of
from relationships.store.styles import number_in, upward
from relationships.writes import descriptions, links, purge
from relationships.writes.edit import Edit
from relationships.writes.patterns import after
from relationships.writes.placer import Placer
from rucore.errors import Refusal
from rucore.formats import rules
from rucore.formats.identifiers import RELS_EXT, is_object, pid_of
from rucore.formats.namespaces import DC
from rucore.formats.records import DC_ELEMENTS, DcValue
from rucore.formats.triples import Literal, Target, Triple


class Answer(NamedTuple):
    """What the person chose, for a repair that asks."""

    pid: str = ""
    predicate: str = ""
    target: Target | None = None


def complete(edit: Edit, finding: Finding, answer: Answer) -> None:
    if finding.removed_by:
        raise Refusal(
            "invalid", "Writing it again would undo that. Remove this half, or relate the two objects afresh."
        )
    links.add(edit, finding.statement)


def unlink(edit: Edit, finding: Finding, answer: Answer) -> None:
    links.delete(edit, finding.statement)


def drop_stray_numbers(edit: Edit) -> None:
    """Take the numbers that name a parent from the children that the repair has cut loose from it."""
    cut = {step for triple in edit.delta.removed for step in upward(edit.registry).steps(triple)}
    numbers = edit.stating((child, number_in(parent)) for child, parent in cut)
    found = seats.of(edit.registry, {number.subject for number in numbers}, edit)
    for number in numbers:
        if number.predicate not in map(number_in, found[number.subject]):
            edit.remove(number)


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
    with edit.all_or_none():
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
        before, value = edit.record(old.pid), DcValue(element, old.object.text.strip(), old.object.language)
        if value not in before.dc:
            edit.put(before, descriptions.dated(edit, before, before._replace(dc=(*before.dc, value))))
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
    placer = Placer(edit)
    with edit.all_or_none():
        placer.renumber(finding.pid)
        placer.settle()


def finish_move(edit: Edit, finding: Finding, answer: Answer) -> None:
    placer = Placer(edit)
    own, book = placer.seats_of([finding.pid])[finding.pid], str(finding.target)
    with edit.all_or_none():
        if finding.predicate in styles.CHAIN:
            edit.remove(finding.statement)
        elif rival := rival_of(own, book):
            placer.place(rival, [finding.pid], origin=book)
            placer.settle()


def take_back(edit: Edit, finding: Finding, answer: Answer) -> None:
    if finding.predicate in styles.CHAIN:
        raise Refusal("invalid", "Where it stood before cannot be told. Move it from its parent's page.")
    own, book = seats.of(edit.registry, [finding.pid], edit)[finding.pid], str(finding.target)
    if rival := rival_of(own, book):
        with edit.all_or_none():
            places = [edit.remove(half) for half in own[rival].links]
            halves = (
                after(own[rival])._replace(readings=(styles.MEMBER_OF,)).halves(edit.registry, finding.pid, book)[0]
            )
            own_place = next(
                (at for half, at in zip(own[rival].links, places, strict=True) if half.pid == finding.pid), None
            )
            links.state(edit, {half: own_place if half.pid == finding.pid else None for half in halves})


def move(edit: Edit, finding: Finding, answer: Answer) -> None:
    placer = Placer(edit)
    with edit.all_or_none():
        placer.place(answer.pid, [finding.pid], origin=str(finding.target))
        placer.settle()


def _restate(edit: Edit, old: Triple, new: Triple) -> None:
    """Put one statement in another's place, as a whole link where the service could have added it."""
    if new.predicate in edit.registry.by_uri and (new.related_pid is None or edit.summary(new.related_pid)):
        links.replace(edit, old, new)
        return
    with edit.all_or_none():
        place = edit.position(old)
        links.delete(edit, old)
        links.state(edit, {new: place})


def _links_to_parents(edit: Edit, pid: str) -> list[Triple]:
    found = edit.touching([pid], [("subject", upward(edit.registry).forward)])
    return [link for link in sorted(found, key=found.__getitem__) if link.joins_objects]


def _carry_number(edit: Edit, link: Triple, parent: str) -> None:
    """Islandora names a compound's sequence numbers after it, so they must follow a child that moves."""
    if link.predicate not in upward(edit.registry).forward or rules.predicate_breach(number_in(parent), RELS_EXT):
        return
    for number, place in edit.stating([(link.subject, number_in(pid_of(str(link.object))))]).items():
        edit.remove(number)
        edit.insert(number._replace(predicate=number_in(parent)), place)
