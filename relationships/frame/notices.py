"""The message after a write."""

from django.contrib import messages
from django.http import HttpRequest

from relationships.writes.edit import Edit

# Messages travel in a cookie.
_LONGEST = 600


def announce(request: HttpRequest, edit: Edit, unchanged: str = "Nothing needed changing.", prefix: str = "") -> None:
    """Say what a saved edit did, with an Undo button."""
    if edit.change_id is None:
        messages.info(request, unchanged)
    else:
        messages.success(request, f"{prefix}{edit.headline}"[:_LONGEST], extra_tags=str(edit.change_id))
    for warning in edit.warnings[:2]:
        messages.warning(request, warning[:_LONGEST])
