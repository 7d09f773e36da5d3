"""People and their roles."""

import logging
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from rucore.access import people
from rucore.access.actors import ADMIN
from rucore.access.models import Person
from rucore.access.pages.within import WithinField, as_typed, named
from rucore.errors import Refusal
from rucore.pages import PageRequest, go, page, show

log = logging.getLogger(__name__)

ROLE_MEANINGS = {
    "viewer": "Reads, searches, queries and exports.",
    "manager": "Also edits links and objects, imports, purges and undoes.",
    "admin": "Also changes the registry, keys and people.",
}


def _password(label: str, help_text: str, *, required: bool) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, required=required, strip=False, widget=widget)


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=[(role, role.title()) for role in ROLE_MEANINGS], widget=forms.RadioSelect)
    within = WithinField()
    campus = forms.BooleanField(
        label="Uses the campus sign-in",
        help_text="Whoever has this name there signs in as this person, with the role that their groups give.",
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.CAMPUS.way:
            del self.fields["campus"]


class NewPersonForm(RoleForm):
    name = forms.CharField(
        label="Name",
        help_text="To sign in with: letters, digits and @ . + - _",
        max_length=150,
        widget=forms.TextInput({"autocapitalize": "none", "autocomplete": "off", "spellcheck": "false"}),
    )
    password = _password("Password", "At least 8 characters. They can change it after signing in.", required=False)

    def clean(self) -> None:
        if bool(self.cleaned_data.get("password")) == bool(self.cleaned_data.get("campus")):
            either = "Give a password, or tick the campus sign-in, but not both."
            self.add_error("password", either if "campus" in self.fields else "A person needs a password.")

    def save(self) -> Person:
        given = self.cleaned_data
        return people.create_person(given["name"], given["role"], given["password"] or None, given["within"])


class PersonForm(RoleForm):
    """It saves only what its admin changed, so an old page undoes nobody's work."""

    is_active = forms.BooleanField(
        label="May sign in", help_text="Turning this off signs them out at once.", required=False
    )
    password = _password(
        "New password (optional)", "Signs them out everywhere, and ends any wait after wrong passwords.", required=False
    )

    def __init__(self, person: Person, data: Any) -> None:
        initial = {name: getattr(person, name) for name in ("role", "is_active", "campus")}
        super().__init__(data, initial=initial | {"within": as_typed(person.within)})
        self.person = person
        self.fields["within"].named_before = person.within.split()  # type: ignore[attr-defined]
        for name, field in self.fields.items():
            field.show_hidden_initial = name != "password"

    def role_as_opened(self) -> str:
        return self["role"].as_hidden(only_initial=True)

    @transaction.atomic
    def save(self) -> None:
        changes = {name: self.cleaned_data[name] for name in self.changed_data}
        password = changes.pop("password", "")
        people.change_access(self.person, **changes)
        if password:
            people.set_password(self.person, password)


@page(ADMIN, post=ADMIN)
def people_list(request: PageRequest) -> HttpResponse:
    form = NewPersonForm(request.POST or None, initial={"role": "manager"})
    if form.is_valid():
        try:
            person = form.save()
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
        else:
            log.info("%s added %s as %s", request.actor.name, person, person.role)
            messages.success(request, f"{person} can now sign in.")
            return go(request, reverse("people"))
    everyone = list(Person.objects.all())
    context = {
        "people": everyone,
        "limits": named(person.within for person in everyone),
        "form": form,
        "roles": ROLE_MEANINGS,
    }
    return show(request, "access/people.html", context, status=422 if form.is_bound else 200)


@page(ADMIN, post=ADMIN)
def person_page(request: PageRequest, person_id: int) -> HttpResponse:
    person = get_object_or_404(Person, pk=person_id)
    form = PersonForm(person, request.POST or None)
    if form.is_valid():
        try:
            form.save()
        except Refusal as refusal:
            person.refresh_from_db()
            form.add_error(None, refusal.detail)
        else:
            return _changed(request, person, form.changed_data)
    context = {"person": person, "form": form, "roles": ROLE_MEANINGS}
    return show(request, "access/person.html", context, status=422 if form.is_bound else 200)


def _changed(request: PageRequest, person: Person, fields: list[str]) -> HttpResponse:
    log.info("%s changed %s: %s", request.actor.name, person, ", ".join(fields) or "nothing")
    messages.success(request, f"Saved {person}.")
    if person != request.user:
        return go(request, reverse("people"))
    # A new password ends an admin's other sign-ins, but not this one.
    auth.update_session_auth_hash(request, person)
    return go(request, reverse("people" if ADMIN in person.actor.rights else "home"))


@page(ADMIN, post=ADMIN, get=False)
def remove_person(request: PageRequest, person_id: int) -> HttpResponse:
    person = get_object_or_404(Person, pk=person_id)
    if person.is_active:
        raise Refusal("in-use", f"{person} can still sign in. Turn that off first.")
    person.delete()
    log.info("%s removed %s", request.actor.name, person)
    messages.success(request, f"Removed {person}. The history keeps their changes.")
    return go(request, reverse("people"))
