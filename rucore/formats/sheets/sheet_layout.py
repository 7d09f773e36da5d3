"""Which column of a sheet is which: by our own headings, or as its user says."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from rucore.errors import Refusal, quoted

COLUMNS = (
    *("pid", "relationship", "related", "action", "new_relationship"),
    *("literal", "datatype", "language", "position"),
)
IGNORE = "ignore"
# The only ones that several columns may share.
_REPEATABLE = ("relationship", "related", IGNORE)
_NOT_A_LETTER = re.compile(r"[\W_]+")
_BY_NUMBER = re.compile(r"#([1-9][0-9]{0,4})")
_NEXT_ASSIGNMENT = re.compile(r",(?=[^,=]+=)")


def key_of(heading: str) -> str:
    return _NOT_A_LETTER.sub("", heading).casefold()


def stem_of(heading: str) -> str:
    """`Part 2` without its number."""
    return key_of(heading).rstrip("0123456789")


ROLE_BY_KEY = {key_of(name): name for name in COLUMNS}
_SYNONYMS = {"child": "pid", "parent": "related", "sequence": "position", "order": "position", IGNORE: IGNORE}


class Layout(NamedTuple):
    # (role, column). A role is one of `COLUMNS`, `ignore`, or a relationship's name; a column is a heading, or #3.
    columns: tuple[tuple[str, str], ...] = ()
    # For rows that name none.
    relationship: str = ""
    action: str = ""

    @classmethod
    def parse(cls, texts: Iterable[str], relationship: str = "", action: str = "") -> "Layout":
        """From `pid=Item,related=Parent`."""
        columns = []
        for part in (part for text in texts for part in _NEXT_ASSIGNMENT.split(text.strip().strip(","))):
            role, _, column = (side.strip().strip('"') for side in part.partition("="))
            if not role or not column:
                raise Refusal("invalid", f"{quoted(part)} does not say which column is which. Write it as pid=HEADER.")
            columns.append(((ROLE_BY_KEY | _SYNONYMS).get(key_of(role), role), column))
        return cls(tuple(columns), relationship.strip(), action)

    @classmethod
    def from_list(cls, values: list[Any]) -> "Layout":
        """The reverse of writing a layout with `json.dumps`."""
        columns, *rest = values
        return cls(tuple(map(tuple, columns)), *rest)

    @property
    def is_given(self) -> bool:
        return any(self)

    @property
    def names_no_heading(self) -> bool:
        return bool(self.columns) and all(_BY_NUMBER.fullmatch(column) for _, column in self.columns)

    @property
    def options(self) -> str:
        """As the command takes it."""
        columns = ",".join(f"{role}={column}" for role, column in self.columns)
        given = {"columns": columns, "relationship": self.relationship, "action": self.action}
        return " ".join(f"--{name} {_as_argument(value)}" for name, value in given.items() if value)


def _as_argument(text: str) -> str:
    return text if re.fullmatch(r"[\w=,:.-]+", text) else "'" + text.replace("'", "'\\''") + "'"


class Header:
    """A row, taken as the one that names the columns."""

    def __init__(self, number: int, cells: list[str], layout: Layout) -> None:
        self.number, self.cells, self.layout = number, cells, layout
        given = {role for role, _ in layout.columns}
        own = (ROLE_BY_KEY.get(key_of(cell)) for cell in cells)
        # The role of each column, if it has one.
        self.roles: list[str | None] = [None if role in given else role for role in own]
        self.not_found = []
        for role, column in layout.columns:
            if not (places := self._places(column)):
                self.not_found.append(column)
            for place in places:
                self.roles[place] = role

    def _places(self, column: str) -> list[int]:
        """The columns with this heading, else with this heading and a number."""
        if numbered := _BY_NUMBER.fullmatch(column):
            return [int(numbered[1]) - 1] * (int(numbered[1]) <= len(self.cells))
        for reduced in (str.strip, key_of, stem_of):
            wanted = key_of(column) if reduced is stem_of else reduced(column)
            if wanted and (places := [place for place, cell in enumerate(self.cells) if reduced(cell) == wanted]):
                return places
        return []

    def places(self, role: str) -> list[int]:
        return [place for place, found in enumerate(self.roles) if found == role]

    @property
    def by_heading(self) -> list[tuple[str, int]]:
        """(relationship, place) for each column that stands for one relationship."""
        return [(role, place) for place, role in enumerate(self.roles) if role and role not in (*COLUMNS, IGNORE)]

    @property
    def lacking(self) -> list[str]:
        present = {"related" if role == "literal" else role for role in self.roles}
        if self.layout.relationship or self.layout.action in ("place", "move"):
            present.add("relationship")
        if self.by_heading and "related" not in present:
            present |= {"relationship", "related"}
        return [name for name in COLUMNS[:3] if name not in present]

    @property
    def faults(self) -> int:
        return len(self.lacking) + 4 * len(self.not_found)

    @property
    def padded(self) -> bool:
        return any(role and cell != cell.strip() for role, cell in zip(self.roles, self.cells, strict=True))

    def doubled(self) -> Iterator[str]:
        """The roles that more columns have than may."""
        given = {role for role, _ in self.layout.columns}
        for role in COLUMNS:
            count = self.roles.count(role)
            shared = role in _REPEATABLE and role in given and count in (self.roles.count("related"), 1)
            # Sheets that have no use for positions have always been free to repeat that heading.
            if count > 1 and not shared and (role != "position" or role in given):
                yield role
