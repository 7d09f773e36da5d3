"""The message after a write."""

from django.contrib import messages
from django.http import HttpRequest

from relationships.writes.edit import Edit

# Messages travel in a cookie.
_LONGEST, _WARNINGS = 600, 2


def announce(request: HttpRequest, edit: Edit, unchanged: str = "Nothing needed changing.") -> None:
    """Say what a saved edit did, with an Undo button."""
    if edit.change_id is None:
        messages.info(request, unchanged)
    else:
        announce_change(request, edit.change_id, edit.headline, edit.warnings)


def announce_change(request: HttpRequest, change_id: int, told: str, warnings: list[str]) -> None:
    messages.success(request, told[:_LONGEST], extra_tags=str(change_id))
    for warning in warnings[:_WARNINGS]:
        messages.warning(request, warning[:_LONGEST])
    if len(warnings) > _WARNINGS:
        messages.warning(request, f"The preview had {len(warnings) - _WARNINGS} more such warnings.")
