"""A sheet as a kind of job."""

from django import forms

from relationships.jobs.kinds import AgainForm, Kind
from relationships.transfer.sheets.job import run
from rucore.formats.sheets.sheet_encoding import ENCODINGS


class SheetAgainForm(AgainForm):
    skip_errors = forms.BooleanField(required=False)
    worksheet = forms.CharField(required=False, max_length=255)
    encoding = forms.ChoiceField(required=False, choices=ENCODINGS)


SHEET = Kind(run, verb="Apply", place="row", again_form=SheetAgainForm)
