"""Where the SQL of the two databases differs."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from relationships.resource_index.compiler.logic import among
from relationships.resource_index.datatypes import regexes, xsd
from relationships.resource_index.datatypes.regexes import Phrase
from rucore.objects.indexes import INDEXED_CHARACTERS

MOMENT_PARTS = ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES")


class Unsupported(Exception):
    """This part of a query cannot be one SQL query, so the fallback takes it apart."""


class Indexed(NamedTuple):
    """A column of a query's row, whose beginning is indexed as `rucore.objects.indexes` has it."""

    table: str
    row: str
    name: str

    @property
    def sql(self) -> str:
        return f"{self.row}.{self.name}"


class Dialect(ABC):
    no_limit: str
    # Ends a subquery that the database must not merge into the query around it, if it would choose its own order.
    fence = ""

    def quote(self, text: str) -> str:
        """The only way in which a query's text gets into SQL."""
        return "'" + text.replace("'", "''") + "'"

    @abstractmethod
    def slot(self, number: int) -> str: ...

    @abstractmethod
    def position(self, text: str, part: str) -> str:
        """Counted from 1, or 0 if the part is not there."""

    def bytewise(self, text: str) -> str:
        """Text that compares by code point, whatever the database's locale."""
        return text

    def begins_as(self, column: Indexed, texts: Sequence[str]) -> str:
        """A test, which the column's index serves, that it begins as one of these texts does."""
        return self._begins_as(column.sql, texts)

    def _begins_as(self, column: str, texts: Sequence[str]) -> str:
        ours, *theirs = (self.bytewise(f"substr({text}, 1, {INDEXED_CHARACTERS})") for text in (column, *texts))
        return among(ours, theirs)

    def apart(self, column: str) -> str:
        """The column, for a test that should be left to `begins_as` to narrow."""
        return column

    def any_in_group(self, value: str) -> str:
        """A value that is the same throughout a group, though it is not a key of it."""
        return value

    @abstractmethod
    def lateral(self, select: str, alias: str, width: int) -> tuple[str, list[str], str]:
        """A subquery that reads the tables before it: a FROM item, its columns, and a column that is never NULL."""

    @abstractmethod
    def key_test(self, key: str, term: str) -> str:
        """What a statement's `object` column must be for the object to be this term, in a form that an index serves."""

    @abstractmethod
    def json_rows(self, column: str, alias: str, width: int) -> tuple[str, list[str]]:
        """A JSON list of lists of text: a FROM item, and its columns."""

    @abstractmethod
    def whole(self, text: str) -> str:
        """Like `number`, `numeral` and `moment`, this is NULL where `xsd` finds the text not valid."""

    @abstractmethod
    def number(self, text: str) -> str: ...

    @abstractmethod
    def numeral(self, text: str) -> str: ...

    @abstractmethod
    def truncated(self, number: str) -> str: ...

    @abstractmethod
    def moment(self, text: str) -> str: ...

    @abstractmethod
    def moment_constant(self, moment: datetime) -> str: ...

    @abstractmethod
    def moment_text(self, column: str) -> str:
        """As Fedora's Resource Index writes a time: in UTC, with no zeros at the end of the fraction."""

    @abstractmethod
    def moment_part(self, column: str, part: str) -> str:
        """The YEAR, MONTH, DAY, HOURS or MINUTES of a stored time, in UTC."""

    @abstractmethod
    def number_constant(self, number: xsd.Number) -> str: ...

    def recased(self, text: str, *, upper: bool) -> str:
        """PostgreSQL's own functions depend on the database's locale."""
        raise Unsupported

    def matches(self, text: str, pattern: str, flags: str) -> str:
        phrases = regexes.phrases(pattern, flags)
        tests = [self._has(text, phrase, "i" in flags) for phrase in phrases or []]
        if tests and all(tests):
            return f"({' OR '.join(tests)})"
        return self._regex(text, pattern, flags)

    def has(self, text: str, part: str, *, at_start: bool = False, at_end: bool = False) -> str:
        if at_start:
            return f"({text} = {part})" if at_end else f"(substr({text}, 1, length({part})) = {part})"
        if at_end:
            return f"(substr({text}, length({text}) - length({part}) + 1) = {part})"
        return f"({self.position(text, part)} > 0)"

    def _has(self, text: str, phrase: Phrase, any_case: bool) -> str:
        """Empty if it takes a regular expression after all."""
        if any_case and phrase.text.lower() != phrase.text.upper():
            return ""
        return self.has(text, self.quote(phrase.text), at_start=phrase.at_start, at_end=phrase.at_end)

    @abstractmethod
    def _regex(self, text: str, pattern: str, flags: str) -> str: ...


class Sqlite(Dialect):
    """The functions named `sparql_…` are Python's; `execution.sqlite` provides them."""

    no_limit = "-1"

    def slot(self, number: int) -> str:
        return f":slot{number}"

    def position(self, text: str, part: str) -> str:
        return f"instr({text}, {part})"

    def begins_as(self, column: Indexed, texts: Sequence[str]) -> str:
        # In a join, SQLite 3.38 to 3.40 may put a Bloom filter before an index on an expression, and lose rows by it.
        alone = f"{column.row}_alone"
        found = f"SELECT id FROM {column.table} {alone} WHERE {self._begins_as(f'{alone}.{column.name}', texts)}"
        return f"{column.row}.id IN ({found})"

    def apart(self, column: str) -> str:
        # Or SQLite might read the whole table to make an index of its own.
        return f"+{column}"

    def lateral(self, select: str, alias: str, width: int) -> tuple[str, list[str], str]:
        # There is no LATERAL, but a table-valued function may take a correlated subquery.
        row, columns = "c0" if width else "1", [f"{alias}.value"] * width
        if width > 1:
            row = f"json_array({', '.join(f'c{place}' for place in range(width))})"
            columns = [f"json_extract({alias}.value, '$[{place}]')" for place in range(width)]
        return f"json_each((SELECT json_group_array({row}) FROM ({select}))) {alias}", columns, f"{alias}.key"

    def key_test(self, key: str, term: str) -> str:
        return f"""{key} = CASE WHEN substr({term}, 1, 1) IN ('"', '<') THEN sparql_key({term}) ELSE {term} END"""

    def json_rows(self, column: str, alias: str, width: int) -> tuple[str, list[str]]:
        return f"json_each({column}) {alias}", [f"json_extract({alias}.value, '$[{place}]')" for place in range(width)]

    def whole(self, text: str) -> str:
        return self._read("sparql_whole", text)

    def number(self, text: str) -> str:
        return self._read("sparql_number", text)

    def numeral(self, text: str) -> str:
        # Digits, signs and the point all come before the colon.
        return f"CASE WHEN {text} < ':' THEN {self._read('sparql_numeral', text)} END"

    def _read(self, function: str, text: str) -> str:
        """Plain digits, the usual case, need no call to Python."""
        integer = f"CAST({text} AS INTEGER)"
        return f"CASE WHEN CAST({integer} AS TEXT) = {text} THEN {integer} ELSE {function}({text}) END"

    def truncated(self, number: str) -> str:
        return f"CASE WHEN {number} BETWEEN -9e18 AND 9e18 THEN CAST({number} AS INTEGER) END"

    def moment(self, text: str) -> str:
        return f"sparql_moment({text})"

    def moment_constant(self, moment: datetime) -> str:
        return self.quote(str(moment.replace(tzinfo=None)))

    def moment_text(self, column: str) -> str:
        trimmed = f"CASE WHEN length({column}) > 19 THEN rtrim({column}, '0') ELSE {column} END"
        return f"(replace({trimmed}, ' ', 'T') || 'Z')"

    def moment_part(self, column: str, part: str) -> str:
        start = 1 if part == "YEAR" else 3 + 3 * MOMENT_PARTS.index(part)
        return f"CAST(substr({column}, {start}, {4 if part == 'YEAR' else 2}) AS INTEGER)"

    def number_constant(self, number: xsd.Number) -> str:
        return f"({number if isinstance(number, int) else float(number)})".replace("inf", "9e999")

    def recased(self, text: str, *, upper: bool) -> str:
        return f"sparql_{'upper' if upper else 'lower'}({text})"

    def _has(self, text: str, phrase: Phrase, any_case: bool) -> str:
        if not any_case or not phrase.text.isascii():
            return super()._has(text, phrase, any_case)
        escaped = "".join("!" + char if char in "!%_" else char for char in phrase.text)
        pattern = "%" * (not phrase.at_start) + escaped + "%" * (not phrase.at_end)
        return f"{text} LIKE {self.quote(pattern)} ESCAPE '!'"

    def _regex(self, text: str, pattern: str, flags: str) -> str:
        return f"sparql_regex({text}, {self.quote(pattern)}, {self.quote(flags)})"


class Postgres(Dialect):
    no_limit = "ALL"
    fence = " OFFSET 0"

    def quote(self, text: str) -> str:
        # In this form a backslash means the same under every server setting.
        return "E" + super().quote(text.replace("\\", "\\\\")) if "\\" in text else super().quote(text)

    def slot(self, number: int) -> str:
        """A mark that no text can hold; `execution.postgres` puts a parameter or the PID there."""
        return f"\0{number}\0"

    def position(self, text: str, part: str) -> str:
        return f"strpos({text}, {part})"

    def bytewise(self, text: str) -> str:
        return f'CAST({text} AS TEXT) COLLATE "C"'

    def any_in_group(self, value: str) -> str:
        return f"MIN({value})"

    def lateral(self, select: str, alias: str, width: int) -> tuple[str, list[str], str]:
        return f"LATERAL ({select}) {alias}", [f"{alias}.c{place}" for place in range(width)], f"{alias}.one"

    def key_test(self, key: str, term: str) -> str:
        # The digests, which PostgreSQL cannot work out, lie between these two characters.
        low, high = (f"""CASE WHEN substr({term}, 1, 1) IN ('"', '<') THEN '{end}' ELSE {term} END""" for end in "/0")
        return f"{key} BETWEEN {low} AND {high}"

    def json_rows(self, column: str, alias: str, width: int) -> tuple[str, list[str]]:
        fields = [f"({alias}.value ->> {place})" for place in range(width)]
        return f"jsonb_array_elements(CAST({column} AS jsonb)) {alias}", fields

    def whole(self, text: str) -> str:
        return self._read(xsd.WHOLE, text, "NUMERIC")

    def number(self, text: str) -> str:
        return self._read(xsd.NUMBER, text, "NUMERIC")

    def numeral(self, text: str) -> str:
        return self._read(xsd.NUMERAL, text, "NUMERIC")

    def moment(self, text: str) -> str:
        # A match takes as long as its pattern is large, so a short one that fits most times is tried first.
        return self._read(xsd.MOMENT, text, "TIMESTAMPTZ", usual=xsd.USUAL_MOMENT)

    def _read(self, pattern: str, text: str, kind: str, usual: str = "") -> str:
        patterns = ", ".join(f"'^(?:{form})$'" for form in (usual, pattern) if form)
        valid = f"length({text}) <= {xsd.LONGEST} AND {self.bytewise(text)} ~ ANY (ARRAY[{patterns}])"
        return f"CASE WHEN {valid} THEN CAST(CAST({text} AS TEXT) AS {kind}) END"

    def truncated(self, number: str) -> str:
        return f"CASE WHEN {number} BETWEEN -9e18 AND 9e18 THEN trunc({number}) END"

    def moment_constant(self, moment: datetime) -> str:
        return f"TIMESTAMPTZ '{moment}'"

    def moment_text(self, column: str) -> str:
        full = f"""to_char({column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US')"""
        return f"(rtrim(rtrim({full}, '0'), '.') || 'Z')"

    def moment_part(self, column: str, part: str) -> str:
        return f"CAST(date_part('{part.lower()}', {column} AT TIME ZONE 'UTC') AS INTEGER)"

    def number_constant(self, number: xsd.Number) -> str:
        return f"NUMERIC '{Decimal(str(number))}'"

    def _regex(self, text: str, pattern: str, flags: str) -> str:
        translated = regexes.for_postgres(pattern, flags)
        if translated is None:
            raise Unsupported
        return f"({self.bytewise(text)} ~ {self.quote(translated)})"


SQLITE, POSTGRES = Sqlite(), Postgres()
