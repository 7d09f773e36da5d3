"""A sheet as a kind of job."""

from typing import Any

from django import forms

from ontology_registry import registry
from relationships.jobs.kinds import AgainForm, Kind
from relationships.transfer.sheets.asking import OWN_STYLE
from relationships.transfer.sheets.job import run
from relationships.transfer.sheets.placing import PLACE
from rucore.formats.sheets.sheet_encoding import ENCODINGS


def _relationships() -> list[tuple[str, str]]:
    terms = sorted(registry.current().terms, key=lambda term: (term.phrase, term.name))
    return [
        ("", "As the sheet says"),
        (OWN_STYLE, "is in its parent, as the parent’s other children are"),
        *((term.name, f"{term.phrase} ({term.name})") for term in terms),
    ]


class SheetAgainForm(AgainForm):
    skip_errors = forms.BooleanField(required=False)
    worksheet = forms.CharField(required=False, max_length=255)
    encoding = forms.ChoiceField(required=False, choices=ENCODINGS)
    # One for each column, in order.
    role = forms.Field(required=False, widget=forms.MultipleHiddenInput)
    relationship = forms.ChoiceField(required=False, choices=_relationships)

    def clean(self) -> dict[str, Any]:
        """The answer to which column is which becomes one option, so that a later answer replaces it whole."""
        given = self.cleaned_data
        roles, relationship = given.pop("role", None), given.pop("relationship", "")
        if roles:
            columns = [[role, f"#{number}"] for number, role in enumerate(roles, 1)]
            rest = ["", PLACE] if relationship == OWN_STYLE else [relationship, ""]
            given["layout"] = [columns, *rest]
        return given


SHEET = Kind(run, verb="Apply", place="row", again_form=SheetAgainForm)
