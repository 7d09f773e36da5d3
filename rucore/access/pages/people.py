"""People and their roles."""

import logging

from django import forms
from django.contrib import auth, messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from rucore.access import people
from rucore.access.actors import ADMIN
from rucore.access.models import Person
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


class NewPersonForm(RoleForm):
    name = forms.CharField(
        label="Name",
        help_text="To sign in with: letters, digits and @ . + - _",
        max_length=150,
        widget=forms.TextInput({"autocapitalize": "none", "autocomplete": "off", "spellcheck": "false"}),
    )
    password = _password("Password", "At least 8 characters. They can change it after signing in.", required=True)


class PersonForm(RoleForm):
    is_active = forms.BooleanField(
        label="May sign in", help_text="Turning this off signs them out at once.", required=False
    )
    password = _password(
        "New password (optional)", "Signs them out everywhere, and ends any wait after wrong passwords.", required=False
    )


@page(ADMIN, post=ADMIN)
def people_list(request: PageRequest) -> HttpResponse:
    form = NewPersonForm(request.POST or None, initial={"role": "manager"})
    if form.is_valid():
        try:
            person = people.create_person(*(form.cleaned_data[name] for name in ("name", "role", "password")))
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
        else:
            log.info("%s added %s as %s", request.actor.name, person, person.role)
            messages.success(request, f"{person} can now sign in.")
            return go(request, reverse("people"))
    context = {"people": Person.objects.all(), "form": form, "roles": ROLE_MEANINGS}
    return show(request, "access/people.html", context, status=422 if form.is_bound else 200)


@page(ADMIN, post=ADMIN)
def person_page(request: PageRequest, person_id: int) -> HttpResponse:
    person = get_object_or_404(Person, pk=person_id)
    form = PersonForm(request.POST or None, initial={"role": person.role, "is_active": person.is_active})
    if form.is_valid():
        try:
            _change(person, **form.cleaned_data)
        except Refusal as refusal:
            person.refresh_from_db()
            form.add_error(None, refusal.detail)
        else:
            return _changed(request, person, form.changed_data)
    context = {"person": person, "form": form, "roles": ROLE_MEANINGS}
    return show(request, "access/person.html", context, status=422 if form.is_bound else 200)


@transaction.atomic
def _change(person: Person, role: str, is_active: bool, password: str) -> None:
    people.change_access(person, role, is_active)
    if password:
        people.set_password(person, password)


def _changed(request: PageRequest, person: Person, fields: list[str]) -> HttpResponse:
    log.info("%s changed %s: %s", request.actor.name, person, ", ".join(fields) or "nothing")
    messages.success(request, f"Saved {person}.")
    if person != request.user:
        return go(request, reverse("people"))
    # A new password ends an admin's other sign-ins, but not this one.
    auth.update_session_auth_hash(request, person)
    return go(request, reverse("people" if person.role == "admin" else "home"))


@page(ADMIN, post=ADMIN, get=False)
def remove_person(request: PageRequest, person_id: int) -> HttpResponse:
    person = get_object_or_404(Person, pk=person_id)
    if person.is_active:
        raise Refusal("in-use", f"{person} can still sign in. Turn that off first.")
    person.delete()
    log.info("%s removed %s", request.actor.name, person)
    messages.success(request, f"Removed {person}. The history keeps their changes.")
    return go(request, reverse("people"))
