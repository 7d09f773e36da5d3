"""People and their roles."""

from collections.abc import Iterable
from typing import Any

from axes.utils import reset as lift_lock
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from rucore.access.models import Person
from rucore.access.within import stored
from rucore.errors import Refusal, quoted


def find_person(name: str) -> Person | None:
    """No two names differ only in case, so any case will do."""
    wanted = Person.normalize_username(name.strip())
    if not wanted.isprintable():
        return None
    # SQLite ignores the case of ASCII letters only.
    likely = Person.objects.filter(username__iexact=wanted) if wanted.isascii() else Person.objects.all()
    return next((person for person in likely if person.username.lower() == wanted.lower()), None)


def create_person(name: str, role: str, password: str | None, within: Iterable[str] = ()) -> Person:
    """With no password, the person signs in through the campus."""
    username = Person.normalize_username(name.strip())
    person = Person(username=username, role=role, within=stored(within), campus=password is None)
    try:
        person.clean_fields(exclude=["password", "role", "campus_id"])
    except ValidationError:
        detail = f"{quoted(name)} cannot be a name. Use 1 to 150 letters, digits and @ . + - _, with no spaces."
        raise Refusal("invalid", detail) from None
    if known := find_person(name):
        raise _taken(known)
    if password is None:
        person.set_unusable_password()
    else:
        _take_password(person, password)
    try:
        with transaction.atomic():
            person.save()
    except IntegrityError:
        raise _taken(person) from None
    return person


def set_password(person: Person, password: str) -> None:
    """A new password signs the person out everywhere, and ends any wait after wrong ones."""
    _take_password(person, password)
    person.save(update_fields=["password"])
    lift_lock(username=person.username)


@transaction.atomic
def change_access(person: Person, **changes: Any) -> None:
    """Change any of `role`, `is_active`, `within` and `campus`, and leave the rest as it now is in the store."""
    # Locked, or two admins could each demote the other and leave none.
    admins = list(Person.objects.filter(role="admin", is_active=True, within="").select_for_update())
    person.refresh_from_db(from_queryset=Person.objects.select_for_update())
    if "within" in changes:
        changes["within"] = stored(changes["within"])
    if "campus" in changes:
        changes["campus_id"] = None
    if changes.get("is_active") is False or (person.campus and changes.get("campus") is False):
        changes["shut_outs"] = person.shut_outs + 1
    for name, value in changes.items():
        setattr(person, name, value)
    if admins == [person] and (person.role != "admin" or not person.is_active or person.within):
        raise Refusal("in-use", f"{person} is the only admin. Make someone else an admin first.")
    person.save(update_fields=list(changes))


def _take_password(person: Person, password: str) -> None:
    if not "".join(password.split()).isprintable():
        raise Refusal("invalid", "The password has characters that cannot be typed. If it is in a file, use UTF-8.")
    try:
        validate_password(password, person)
    except ValidationError as error:
        raise Refusal("invalid", " ".join(error.messages)) from None
    person.set_password(password)


def _taken(person: Person) -> Refusal:
    return Refusal("exists", f"There is already a person named {person}. Choose another name.")
