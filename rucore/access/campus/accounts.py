"""From someone for whom the campus vouches, to a person here."""

import logging
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import F

from rucore.access import people
from rucore.access.models import Person
from rucore.config.campus import folded
from rucore.errors import Refusal, quoted

log = logging.getLogger(__name__)


class Visitor(NamedTuple):
    name: str
    groups: list[str]
    # What stays the same when a name changes hands, if the campus gives such a thing.
    lasting_id: str | None = None


def admit(visitor: Visitor) -> Person:
    """The person to sign in, with the role that their groups give today. Only news is written to the store."""
    person, role = _known(visitor), _role(visitor)
    if not role:
        if person:
            Person.objects.filter(pk=person.pk).update(shut_outs=F("shut_outs") + 1)
        raise Refusal("forbidden", f"{quoted(visitor.name)} is in no group that has access here. Ask an admin.")
    if person and not person.is_active:
        raise Refusal("forbidden", f"{person} may not sign in here. Ask an admin.")
    if person and (person.role, person.campus_id) == (role, visitor.lasting_id or person.campus_id):
        return person
    with transaction.atomic():
        person = person or people.create_person(visitor.name, role, None)
        person.role, person.campus_id = role, visitor.lasting_id or person.campus_id
        person.save(update_fields=["role", "campus_id"])
    log.info("The campus sign-in made %s a %s", person, role)
    return person


def _role(visitor: Visitor) -> str | None:
    theirs = folded(visitor.groups)
    return next((role for role, groups in settings.CAMPUS.groups_by_role.items() if groups & theirs), None)


def _known(visitor: Visitor) -> Person | None:
    if visitor.lasting_id and (person := Person.objects.filter(campus=True, campus_id=visitor.lasting_id).first()):
        return person
    person = people.find_person(visitor.name)
    if person and (not person.campus or (visitor.lasting_id and person.campus_id)):
        raise Refusal(
            "forbidden",
            f"There is already a person named {person} here, who may be someone else. If it is you, an admin can "
            f"allow this with: rucore user change {person} --campus on",
        )
    return person
