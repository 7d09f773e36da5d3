"""The question "which column is which?", as a job's page puts it."""

from typing import Any

from ontology_registry.registry import Registry
from relationships.transfer.sheets import guessing
from relationships.transfer.sheets.placing import PLACE
from rucore.formats.sheets.sheet_glimpse import Glimpse
from rucore.formats.sheets.sheet_layout import IGNORE, Header, Layout

ROLE_TITLES = {
    IGNORE: "Not used",
    "pid": "The object",
    "related": "The related object, or parent",
    "relationship": "The relationship",
    "position": "Its position in the parent",
    "action": "The action",
    "new_relationship": "The new relationship",
    "literal": "A literal",
    "datatype": "The literal’s datatype",
    "language": "The literal’s language",
}
# In place of a relationship. No term can have this name.
OWN_STYLE = f"({PLACE})"
_SAMPLES_SHOWN = 3


def question(registry: Registry, glimpse: Glimpse, given: Layout) -> dict[str, Any] | None:
    """With what the user said last already filled in, or else a guess."""
    if len(glimpse.columns) < 2:
        return None
    guessed, layout = guessing.guess(registry, glimpse)
    roles: list[Any] = guessed
    if given.names_no_heading:
        roles, layout = Header(0, [column.heading for column in glimpse.columns], given).roles, given
    columns = []
    for column, role in zip(glimpse.columns, roles, strict=True):
        term = guessing.term_named_by(registry, column.heading)
        choices = [*ROLE_TITLES.items(), *([(term.name, f"Objects that it “{term.phrase}”")] if term else [])]
        shown = {"heading": column.heading, "samples": column.samples[:_SAMPLES_SHOWN], "choices": choices}
        columns.append(shown | {"role": role or IGNORE})
    return {
        "columns": columns,
        "left_out": glimpse.width - len(columns),
        "worksheet": glimpse.worksheet,
        "relationship": OWN_STYLE if layout.action == PLACE else layout.relationship,
    }
