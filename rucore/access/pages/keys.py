"""Application keys as a grid of rights."""

import logging
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from rucore.access import keys, within
from rucore.access.actors import ADMIN, RIGHTS
from rucore.access.models import ApplicationKey
from rucore.access.pages.within import WithinField, as_typed, named
from rucore.errors import Refusal
from rucore.pages import PageRequest, go, page, show

log = logging.getLogger(__name__)

RIGHT_MEANINGS = {
    "add": "Add links.",
    "delete": "Delete links.",
    "get": "Read links, objects, terms and history, and search.",
    "replace": "Change a link’s relationship.",
    "ingest": "Create objects and edit their descriptions.",
    "purge": "Purge objects.",
    "query": "Run SPARQL and Resource Index queries.",
    "registry": "Change ontologies and terms.",
    "annotate": "Create annotations, and change and delete its own.",
}


class KeyForm(forms.Form):
    """What a key may do, and until when."""

    rights = forms.MultipleChoiceField(
        choices=[(right, right.title()) for right in RIGHTS],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "A key needs at least one right."},
    )
    expires = forms.DateField(
        label="Expires (optional)",
        help_text="The key stops working when this day begins.",
        required=False,
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )

    def clean_expires(self) -> date | None:
        day: date | None = self.cleaned_data["expires"]
        if day and "expires" in self.changed_data and not timezone.localdate() < day < date(9999, 1, 1):
            raise forms.ValidationError("Choose a day after today, or none.")
        return day

    @property
    def expiry(self) -> datetime | None:
        day = self.cleaned_data["expires"]
        return day and datetime.combine(day, time(), timezone.get_current_timezone())


class NewKeyForm(KeyForm):
    name = forms.CharField(
        label="Name",
        help_text="The application that will use it. The history shows this name.",
        max_length=100,
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    within = WithinField()


class KeyWithinForm(forms.Form):
    within = WithinField()


class KeyRow(KeyForm):
    """One row of the grid. It saves only what its admin changed, so an old page undoes nobody's work."""

    def __init__(self, key: ApplicationKey, data: Any) -> None:
        prefix = f"key{key.pk}"
        initial = {"rights": key.right_list, "expires": key.expires and timezone.localdate(key.expires)}
        # A key made since the page was opened has no row in it.
        super().__init__(data if f"initial-{prefix}-rights" in data else None, prefix=prefix, initial=initial)
        self.key = key
        for field in self.fields.values():
            field.show_hidden_initial = True
        self.fields["expires"].help_text = ""
        self.fields["expires"].widget.attrs["aria-label"] = f"{key.name} expires"

    def rights_as_opened(self) -> str:
        return self["rights"].as_hidden(only_initial=True)

    def save(self) -> None:
        ticked, opened = set(self.cleaned_data["rights"]), self.data.getlist(f"initial-{self.prefix}-rights")  # type: ignore[attr-defined]
        keys.change_rights(self.key.pk, ticked.difference(opened), set(opened) - ticked)
        if "expires" in self.changed_data:
            ApplicationKey.objects.filter(pk=self.key.pk).update(expires=self.expiry)


@page(ADMIN, post=ADMIN)
def key_grid(request: PageRequest) -> HttpResponse:
    known = list(ApplicationKey.objects.all())
    rows = [KeyRow(key, request.POST) for key in known if not key.revoked]
    if request.method == "POST" and not any(row.errors for row in rows):
        _save_grid(request, [row for row in rows if row.is_bound and row.has_changed()])
        return go(request, reverse("keys"))
    context = {"rows": rows, "revoked": [key for key in known if key.revoked], "rights": RIGHT_MEANINGS}
    context["limits"] = named(row.key.within for row in rows)
    return show(request, "access/keys.html", context, status=422 if request.method == "POST" else 200)


def _save_grid(request: PageRequest, changed: list[KeyRow]) -> None:
    with transaction.atomic():
        for row in changed:
            row.save()
    for row in changed:
        log.info("%s changed the %s of the key %s", request.actor.name, " and ".join(row.changed_data), row.key)
    if changed:
        which = f"the key {changed[0].key}" if len(changed) == 1 else f"{len(changed)} keys"
        messages.success(request, f"Changed {which}. This holds from the next request.")
    else:
        messages.info(request, "Nothing needed changing.")


@page(ADMIN, post=ADMIN)
def new_key(request: PageRequest) -> HttpResponse:
    form = NewKeyForm(request.POST or None, initial={"rights": ["get"]})
    if form.is_valid():
        name = form.cleaned_data["name"]
        try:
            secret = keys.create_key(name, form.cleaned_data["rights"], form.expiry, within=form.cleaned_data["within"])
        except Refusal as refusal:
            form.add_error("name", refusal.detail)
        else:
            log.info("%s created the key %s", request.actor.name, name)
            # Shown in this answer alone: a redirect would have to keep the secret in a cookie or the session.
            response = show(request, "access/key_secret.html", {"name": name, "secret": secret})
            response["Cache-Control"] = "no-store"
            return response
    context = {"form": form, "rights": RIGHT_MEANINGS}
    return show(request, "access/new_key.html", context, status=422 if form.is_bound else 200)


@page(ADMIN, post=ADMIN)
def limit_key(request: PageRequest, key_id: int) -> HttpResponse:
    key = get_object_or_404(ApplicationKey, pk=key_id, revoked=None)
    form = KeyWithinForm(request.POST or None, initial={"within": as_typed(key.within)})
    form.fields["within"].show_hidden_initial = True
    form.fields["within"].named_before = key.within.split()  # type: ignore[attr-defined]
    if not form.is_valid():
        return show(request, "access/key_within.html", {"key": key, "form": form}, status=422 if form.is_bound else 200)
    if form.has_changed():
        key.within = within.stored(form.cleaned_data["within"])
        key.save(update_fields=["within"])
        log.info("%s let the key %s write within: %s", request.actor.name, key, key.within or "anywhere")
    messages.success(request, f"Saved the key {key}. This holds from the next request.")
    return go(request, reverse("keys"))


@page(ADMIN, post=ADMIN)
def revoke_key(request: PageRequest, key_id: int) -> HttpResponse:
    key = get_object_or_404(ApplicationKey, pk=key_id)
    if key.revoked:
        messages.info(request, f"The key {key} is already revoked.")
    elif request.method == "POST":
        keys.revoke_key(key.name)
        log.info("%s revoked the key %s", request.actor.name, key)
        messages.success(request, f"Revoked the key {key}.")
    else:
        return show(request, "access/revoke_key.html", {"key": key})
    return go(request, reverse("keys"))
