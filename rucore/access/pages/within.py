"""The field that limits a person or a key to collections."""

from collections.abc import Iterable
from typing import Any

from django import forms

from rucore.access import within
from rucore.errors import Refusal, unknown_object
from rucore.objects import storage


class WithinField(forms.CharField):
    def __init__(self) -> None:
        super().__init__(
            label="Only within these collections (optional)",
            help_text="Their PIDs, with commas between. Changes are then allowed only in and below them, and never "
            "to the registry, keys or people. Reading is not limited.",
            required=False,
            widget=forms.TextInput({"autocapitalize": "none", "autocomplete": "off", "spellcheck": "false"}),
        )
        # A collection that has gone since it was named must not stop the rest of the form from being saved.
        self.named_before: list[str] = []

    def clean(self, value: Any) -> list[str]:
        try:
            pids = within.parse(super().clean(value))
            for pid in within.absent([pid for pid in pids if pid not in self.named_before]):
                raise unknown_object(pid)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.detail) from None
        return pids


def as_typed(stored: str) -> str:
    return ", ".join(stored.split())


def named(limits: Iterable[str]) -> dict[str, str]:
    """Each stored limit in words, with its collections' labels."""
    split = {stored: stored.split() for stored in limits}
    labels = storage.labels(pid for pids in split.values() for pid in pids)
    return {stored: ", ".join(labels.get(pid) or pid for pid in pids) for stored, pids in split.items()}
