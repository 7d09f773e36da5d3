"""The kinds of job.

An app declares its own on its config, as `job_kinds = {"purge": "dotted.name"}`. The name is of a function
`run(job, watch)`, or of a `Kind` where there is more to say. A template `jobs/kinds/purge.html` that extends
`jobs/job.html` says what comes next.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django import forms
from django.apps import apps
from django.utils.module_loading import import_string

from rucore.errors import Refusal
from rucore.formats.rules import check_text

if TYPE_CHECKING:
    from relationships.jobs.models import Job


class AgainForm(forms.Form):
    """What a job's page can ask for when it runs the same upload again. Each filled field becomes an option."""

    dry_run = forms.BooleanField(required=False)
    note = forms.CharField(required=False, max_length=1_000)

    def clean_note(self) -> str:
        try:
            return check_text(self.cleaned_data["note"], "The note")
        except Refusal as refusal:
            raise forms.ValidationError(refusal.detail) from None


@dataclass(frozen=True)
class Kind:
    run: Callable[["Job", Any], None]
    # Put before the title of a job that is no dry run.
    verb: str = ""
    # Where a problem is: "row", "file" or "object".
    place: str = "object"
    # Needed to run its upload again.
    right: str = "add"
    again_form: type[AgainForm] = AgainForm
    # Whether this job saves as it goes, so that stopping it leaves part of its work done.
    saves_in_parts: Callable[["Job"], bool] = lambda _: False


def named(name: str) -> Kind:
    for app in apps.get_app_configs():
        if declared := getattr(app, "job_kinds", {}).get(name):
            found = import_string(declared)
            return found if isinstance(found, Kind) else Kind(found)
    raise LookupError(f"No app declares the kind of job {name!r}.")
