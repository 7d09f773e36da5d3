"""People and their roles."""

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from rucore.access.models import Person
from rucore.errors import Refusal


def create_person(name: str, role: str, password: str) -> Person:
    person = Person(username=Person.normalize_username(name.strip()), role=role)
    if Person.objects.filter(username__iexact=person.username).exists():
        raise Refusal("exists", f"There is already a person named {person.username}. Choose another name.")
    set_password(person, password)
    return person


def set_password(person: Person, password: str) -> None:
    try:
        validate_password(password, person)
        person.set_password(password)
        person.full_clean()
    except ValidationError as error:
        raise Refusal("invalid", " ".join(error.messages)) from None
    person.save()


def change_access(person: Person, role: str, is_active: bool) -> None:
    other_admins = Person.objects.filter(role="admin", is_active=True).exclude(pk=person.pk)
    if (role != "admin" or not is_active) and not other_admins.exists():
        raise Refusal("in-use", f"{person} is the only admin. Make someone else an admin first.")
    person.role, person.is_active = role, is_active
    person.save(update_fields=["role", "is_active"])
