"""Labels and owners that Fedora would store, and then choke on."""

from collections.abc import Collection

from relationships.fedora.models import is_linked
from rucore.errors import Refusal
from rucore.formats.records import MAX_LABEL_LENGTH, Record
from rucore.formats.rules import fedora_length

# Fedora's search index has 64 characters for the owner. After a longer one, every write to the object fails.
_LONGEST = {"label": MAX_LABEL_LENGTH, "owner": 64}


def problem(record: Record, names: Collection[str] = _LONGEST) -> str:
    for name, most in _LONGEST.items():
        if name in names and (length := fedora_length(getattr(record, name))) > most:
            counting = ", counting an emoji as two" if length != len(getattr(record, name)) else ""
            return (
                f"The linked Fedora takes at most {most} characters for the {name}, "
                f"and that of {record.pid} has {length}{counting}. Shorten it."
            )
    return ""


def check(record: Record, names: Collection[str] = _LONGEST) -> None:
    if (found := problem(record, names)) and is_linked():
        raise Refusal("invalid", found, pid=record.pid)
