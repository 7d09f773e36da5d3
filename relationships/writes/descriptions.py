"""Creating objects and editing their descriptions."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from relationships.writes.edit import Edit
from relationships.writes.upstream import mint
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import parse_pid
from rucore.formats.records import DC_ELEMENTS, MAX_LABEL_LENGTH, STATES, DcValue, Record, with_minimal_dc
from rucore.formats.rules import check_text, fedora_length

DcLists = Mapping[str, Sequence[str]]


def create(
    edit: Edit,
    *,
    label: str,
    pid: str | None = None,
    owner: str = "",
    state: str = "Active",
    dc: DcLists | None = None,
) -> str:
    """Create an object, and return its PID."""
    pid = parse_pid(pid) if pid else mint()[0]
    if edit.summary(pid):
        raise Refusal("exists", f"There is already an object {pid}. Choose another PID, or leave it out.", pid=pid)
    record = Record(pid, edit.time, edit.time, _line(label, "label"), _line(owner, "owner"), parse_state(state))
    edit.put(None, with_minimal_dc(record._replace(dc=_merged((), dc or {}))))
    return pid


def describe(
    edit: Edit,
    pid: str,
    *,
    label: str | None = None,
    owner: str | None = None,
    state: str | None = None,
    dc: DcLists | None = None,
) -> None:
    """Change what is given. `dc` replaces the elements that it names; an empty list removes one."""
    before = edit.record(pid)
    after = before._replace(
        label=before.label if label in (None, before.label) else _line(label or "", "label"),
        owner=before.owner if owner in (None, before.owner) else _line(owner or "", "owner"),
        state=before.state if state is None else parse_state(state),
        dc=_merged(before.dc, dc or {}),
    )
    if after != before:
        edit.put(before, dated(edit, before, after))


def dated(edit: Edit, before: Record, after: Record) -> Record:
    """The record with its dates moved on, which Fedora's clients use as locks."""
    streams = after.datastreams
    if after.dc != before.dc:
        streams = tuple(s._replace(created=edit.time, size=None, checksum="") if s.dsid == "DC" else s for s in streams)
    retold = {dsid for dsid, text in after.texts if before.text_of(dsid) != text}
    streams = tuple(s._replace(created=edit.time) if s.dsid in retold else s for s in streams)
    return after._replace(modified=edit.time, datastreams=streams)


def parse_state(text: str) -> str:
    for state in STATES:
        if text.strip().lower() in (state.lower(), state[0].lower()):
            return state
    raise Refusal("invalid", f"{quoted(text)} is not a state. Use {', '.join(STATES)}.")


def _line(text: str, what: str) -> str:
    if fedora_length(text) > MAX_LABEL_LENGTH:
        raise Refusal("invalid", f"Fedora takes at most {MAX_LABEL_LENGTH} characters for the {what}. Shorten it.")
    return check_text(text, f"The {what}")


def _merged(old: tuple[DcValue, ...], lists: DcLists) -> tuple[DcValue, ...]:
    values = list(old)
    for element, texts in lists.items():
        if element not in DC_ELEMENTS:
            raise Refusal("invalid", f"{quoted(element)} is not a Dublin Core element. Use {', '.join(DC_ELEMENTS)}.")
        had = [value for value in old if value.element == element]
        if list(texts) == [value.value for value in had]:
            continue
        # A value that stays keeps its language, which the lists cannot express.
        kept, languages = {value.value for value in had}, defaultdict(list)
        for value in reversed(had):
            languages[value.value].append(value.language)
        for text in texts:
            limits.LITERAL_BYTES.check(len(check_text(text, f"The {element}").encode()))
        new = [DcValue(element, text.strip(), (languages[text.strip()] or [""]).pop()) for text in texts]
        if len(new) == len(had):
            # So does one that is reworded where it stands.
            new = [
                one._replace(language=was.language) if languages[was.value] and one.value not in kept else one
                for was, one in zip(had, new, strict=True)
            ]
        place = values.index(had[0]) if had else len(values)
        values = values[:place] + new + [value for value in values[place:] if value.element != element]
    return tuple(values)
