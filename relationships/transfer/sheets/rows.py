"""What one row of a sheet asks for, and doing it."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache

from ontology_registry.registry import Registry
from relationships.store import styles
from relationships.transfer.sheets.guessing import find_term
from relationships.transfer.sheets.placing import MOVE, PLACE, Placement
from relationships.writes import links, operations
from relationships.writes.edit import Edit
from relationships.writes.operations import ACTIONS, Operation
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import parse_pid, parse_subject, trimmed
from rucore.formats.namespaces import XSD
from rucore.formats.rules import DATATYPES, literal_breach
from rucore.formats.sheets.sheet_rows import Row
from rucore.formats.sheets.sheet_workbook import Converted
from rucore.formats.sheets.sheet_writer import unguarded
from rucore.formats.triples import Literal, Target, Triple

# How spreadsheet programs write a time into a CSV or ODS file. A PID has one colon and no space.
_TIME = re.compile(r"([\d./-]+ )?\d+:\d\d(:\d\d([.,]\d+)?( ?[AP]M)?| [AP]M)|PT\d+H\d+M[\d.]+S", re.IGNORECASE)
_MAY_BE_A_TIME = re.compile(r"\d+:\d\d")
_WHOLE_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0*)?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(\Z|[T ])")
# The two ways to make a spreadsheet program leave a CSV cell alone.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.*)""")
_AS_TEXT = "format the column as Text, and type it again."
_DATATYPES = {name.lower(): f"xsd:{name}" for name in (*DATATYPES, "string")}


@dataclass
class Request:
    """A row whose form is sound."""

    operation: Operation
    # The link that the row names, in each way that the store may hold it.
    spellings: list[Triple]
    # What is wrong with the row, unless its link exists: ingest keeps links that could not be added.
    objection: Refusal | None
    # Worth saying only if the row changes something.
    doubts: list[str]

    @property
    def links(self) -> list[Triple]:
        return list(dict.fromkeys(self.spellings + self.operation.links))


class RowReader:
    def __init__(self, registry: Registry, *, padded: bool, ordered: bool = False) -> None:
        """`ordered` means that the user named a column of positions, so that a row with one places its object."""
        self._registry, self._padded, self._ordered = registry, padded, ordered
        self._upward = styles.upward(registry)
        # A sheet repeats a few names, and finding a hint for a misspelt one is slow.
        self._predicate = cache(self._look_up)

    def _look_up(self, name: str, registered: bool) -> tuple[str, str]:
        """The URI that a name stands for, as well as can be told; and why it will not do, if it will not."""
        if term := find_term(self._registry, name):
            return term.uri, ""
        uri = name
        try:
            uri = self._registry.predicate(name)
            return self._registry.term(name).uri if registered else uri, ""
        except Refusal as refusal:
            return uri, refusal.detail

    def is_structural(self, row: Row) -> bool:
        """Whether the row puts one object in another, which a web address cannot be."""
        predicate = self._predicate(row.relationship, False)[0] if trimmed(row.relationship) else ""
        places = trimmed(row.action).lower() in (PLACE, MOVE)
        return places or predicate in self._upward.forward or predicate in self._upward.backward

    def is_placement(self, row: Row) -> bool:
        action = trimmed(row.action).lower()
        implied = self._ordered and not action and trimmed(row.position) and not row.literal
        return action in (PLACE, MOVE) or bool(implied and self.is_structural(row))

    def placement(self, row: Row) -> Placement:
        doubts, action = _check_shape(row), _action(row)
        ends = [_identifier(row.pid, "pid"), _identifier(row.related, "related")]
        if not all(ends) or row.literal.strip():
            raise Refusal("invalid", "To place an object, name it in pid and its parent in related, with no literal.")
        predicate, unknown = self._predicate(row.relationship, False) if trimmed(row.relationship) else ("", "")
        if unknown:
            raise Refusal("unknown-term", unknown)
        child, parent = map(parse_pid, ends)
        if predicate in self._upward.backward and predicate not in self._upward.forward:
            if action == "add":
                child, parent = parent, child
            else:
                doubts.append(f"This puts {child} in {parent}, though its relationship reads from the parent.")
        position = _position(row.position, loose=self._ordered)
        action = MOVE if action == MOVE else PLACE
        return Placement(row.number, action, child, parent, predicate, position, self._ordered, doubt=" ".join(doubts))

    def read(self, row: Row) -> Request:
        doubts = _check_shape(row)
        action = _action(row)
        subject = _identifier(row.pid, "pid")
        if not subject or not trimmed(row.relationship):
            raise Refusal("invalid", f"The {'relationship' if subject else 'pid'} cell is empty. Fill it in.")
        subject = parse_subject(subject)
        target, others = self._targets(row, doubts)
        if target is None and action == "add":
            raise Refusal("invalid", "The row has nothing to link to. Fill in related (a PID or URI) or literal.")
        if target is None:
            doubts.append("related is empty or an error such as #N/A, so this acts on the only link of this kind.")
        predicate, unknown = self._predicate(row.relationship, action == "add")
        new_predicate, new_unknown = self._predicate(row.new_relationship, True) if action == "replace" else ("", "")
        if new_unknown:
            raise Refusal("unknown-term", new_unknown)
        # An unregistered predicate is exported as its URI, which could pass for the name of a term.
        uris = [predicate, row.relationship] if ":" in row.relationship else [predicate]
        spellings = [Triple(subject, uri, value) for uri in uris for value in (target, *others) if value is not None]
        objection = Refusal("unknown-term", unknown) if unknown else None
        if action == "add" and isinstance(target, Literal):
            if target.datatype == f"{XSD}string":
                target = target._replace(datatype="")
            elif not target.text.strip():
                objection = Refusal("invalid", "The row has a datatype or language, but no literal. Fill it in.")
        return Request(Operation(action, subject, predicate, target, new_predicate), spellings, objection, doubts)

    def _targets(self, row: Row, doubts: list[str]) -> tuple[Target | None, list[Target]]:
        """What the row points at, as the store would hold it; and what else its cells may stand for."""
        related = _identifier(row.related, "related")
        if related and row.literal.strip():
            raise Refusal("invalid", "The row has both related and literal. Keep one.")
        if related or not (row.literal.strip() or trimmed(row.datatype + row.language)):
            datatype, language = trimmed(row.datatype), trimmed(row.language)
            return operations.parse_value(related or None, None, datatype, language, as_stored=True), []
        text, datatype = self._literal_text(row, doubts), _datatype(row.datatype)
        values = [
            operations.parse_value(None, text, datatype, row.language, as_stored=True),
            operations.parse_value(None, text, datatype, row.language),
            # Untidied, as an export writes what ingest kept.
            operations.parse_value(None, str(row.literal), row.datatype, row.language, as_stored=True),
            Literal(str(row.literal), row.datatype, row.language),
        ]
        first, *others = dict.fromkeys(value for value in values if value is not None)
        return first, others

    def _literal_text(self, row: Row, doubts: list[str]) -> str:
        text, datatype = row.literal, _datatype(row.datatype).removeprefix(XSD).removeprefix("xsd:")
        if datatype == "dateTime":
            return _in_utc(text)
        if isinstance(text, Converted):
            if text.kind != "whole number" and datatype not in ("float", "double"):
                doubts.append(
                    f"The spreadsheet holds this literal as a {text.kind}, so it is read as {quoted(text)}. "
                    f"If you meant it as typed, {_AS_TEXT}"
                )
            return str(text)
        padded = self._padded or row.pid != row.pid.strip() or row.relationship != row.relationship.strip()
        if padded or datatype not in ("", "string"):
            return text.strip()
        if not text.strip():
            doubts.append("The literal is empty.")
        elif text != text.strip():
            doubts.append(f"The literal {quoted(text)} begins or ends with a space, which is kept.")
        elif text != unguarded(text):
            # An exported CSV that was saved again as a workbook still has its guards.
            doubts.append(f"The literal {quoted(text)} begins with an apostrophe, which is kept.")
        return text


def carry_out(edit: Edit, request: Request) -> bool:
    """Do what a row asks, and say whether that changed anything. A row that is already so changes nothing."""
    operation = request.operation
    found = next((link for link in request.spellings if links.exists(edit, link)), None)
    if request.objection and not found:
        raise request.objection
    if operation.action == "add":
        return not found and _apply(edit, operation)
    if found:
        return _apply(edit, replace(operation, predicate=found.predicate, target=found.object))
    if operation.action == "replace" and operation.links and links.exists(edit, operation.links[-1]):
        return False
    return _apply(edit, operation)


def _apply(edit: Edit, operation: Operation) -> bool:
    try:
        return operations.apply(edit, operation)
    except Refusal as refusal:
        if refusal.code == "several-links":
            detail = f"{operation.subject} has several links of this kind. Name one in related or literal."
            raise Refusal(refusal.code, detail) from None
        if refusal.code == "unknown-object" and _MAY_BE_A_TIME.fullmatch(refusal.extra["pid"]):
            detail = f"{refusal.detail} If the spreadsheet took this PID for a time, {_AS_TEXT}"
            raise Refusal(refusal.code, detail) from None
        raise


def _check_shape(row: Row) -> list[str]:
    if row.flaw == "misquoted":
        raise Refusal("invalid", 'A quotation mark (") is opened and not closed. Close it, or double it if it is text.')
    if not row.flaw:
        return []
    surplus = "The row has more cells than the header."
    if row.literal:
        raise Refusal("invalid", f"{surplus} If its literal holds a separator, put quotation marks around it.")
    return [f"{surplus} The rest are ignored; give each link a row of its own."]


def _action(row: Row) -> str:
    action = trimmed(row.action).lower() or "add"
    if action not in (*ACTIONS, PLACE, MOVE):
        raise Refusal("invalid", f"{quoted(row.action)} is not an action. Use add, delete, replace, place or move.")
    if action == "replace" and not trimmed(row.new_relationship):
        raise Refusal("invalid", "To replace a link, fill in new_relationship.")
    if action != "replace" and trimmed(row.new_relationship):
        raise Refusal("invalid", f"new_relationship is filled in, but the action is {action}. Set it to replace.")
    return action


def _position(cell: str, *, loose: bool) -> int | None:
    """Some programs count their sequence numbers from 0. Of rows that share a position, the earlier comes first."""
    if not (text := trimmed(cell)):
        return None
    if not (whole := _WHOLE_NUMBER.fullmatch(text)) or not (loose or int(whole[1])):
        raise Refusal("invalid", f"{quoted(text)} is not a position. Use a whole number, counted from 1.")
    return int(whole[1])


def as_written(cell: str) -> str:
    text = trimmed(cell)
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return kept[kept.lastindex or 0] if kept else text


def _identifier(cell: str, column: str) -> str:
    text = trimmed(cell)
    kind = cell.kind if isinstance(cell, Converted) else "time" if _TIME.fullmatch(text) else ""
    if kind in ("time", "date"):
        cause = f"The spreadsheet program made a time or date of the PID in the {column} column ({quoted(text)})."
        raise Refusal("invalid", f"{cause} To mend it, {_AS_TEXT}")
    if kind:
        raise Refusal(
            "invalid",
            f"{column} is {quoted(text)}, which is not a PID such as demo:1. "
            f"If the spreadsheet program took a PID for a time or a number, {_AS_TEXT}",
        )
    return as_written(text)


def _in_utc(cell: str) -> str:
    """A date cell, or an ISO date in any zone, as Fedora writes one. Anything else is left for the rules to judge."""
    text = cell.strip()
    is_fit = not (isinstance(cell, Converted) or literal_breach(Literal(text, f"{XSD}dateTime")))
    with suppress(ValueError, OverflowError):
        if not is_fit and _ISO_DATE.match(text) and (moment := datetime.fromisoformat(text)).microsecond % 1_000 == 0:
            moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
            return f"{moment.isoformat(timespec='milliseconds').removesuffix('.000')}Z"
    return text


def _datatype(cell: str) -> str:
    """`int` and `XSD:datetime` are as good as `xsd:int` and `xsd:dateTime`."""
    name = trimmed(cell).lower().removeprefix("xsd:").removeprefix("xs:")
    return _DATATYPES.get(name, trimmed(cell))
