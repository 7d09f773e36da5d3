"""A good guess at which column is which, for a sheet whose headings are not all ours."""

import re
from collections.abc import Iterator

from ontology_registry.registry import Registry, TermInfo
from rucore.errors import quoted
from rucore.formats.namespaces import REL
from rucore.formats.sheets.sheet_glimpse import Column, Glimpse
from rucore.formats.sheets.sheet_layout import COLUMNS, IGNORE, ROLE_BY_KEY, Layout, key_of, stem_of
from rucore.formats.sheets.sheet_reader import Sheet

_ID = "(?:s|ren)?(?:p?ids?|identifiers?|ur[il]s?|handles?)?"
_ITSELF = re.compile(f"(?:|fedora|object|item|subject|source|from|record|local|dc|shelfmark|callnumber){_ID}")
_LOWER = re.compile(f"(?:child|part|page|member|constituent|component){_ID}")
_UPPER = re.compile(
    f"(?:field)?(?:parent|collection|book|compound|container|whole|memberof|partof)(?:object|collection)?{_ID}"
)
_OTHER_END = re.compile(f"(?:related|target|to|object|link|linked)(?:object|item|to)?{_ID}")
_ORDER = re.compile(
    r".*(?:seq|order|position|weight|sort|rank|index|page).*|pos|n[orº]?|num|number|(?:part|child)(?:n[or]|num|number)"
)
_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]+)?\Z")
_DESCRIBES = re.compile("label|title|name")


def find_term(registry: Registry, name: str) -> TermInfo | None:
    """`has_part` and `has-part` are `hasPart` too, unless a term is spelt that way."""
    return registry.find(name) or registry.find(name if "/" in name else re.sub("[_-]", "", name))


def term_named_by(registry: Registry, heading: str) -> TermInfo | None:
    return find_term(registry, heading) or find_term(registry, re.sub(r"[\W_]*[0-9]+\W*\Z", "", heading))


def guess(registry: Registry, glimpse: Glimpse) -> tuple[list[str], Layout]:
    """Each column's role, or nothing; and the same as a layout, which may lack what could not be guessed."""
    columns = glimpse.columns
    roles = [_plain_role(registry, column) for column in columns]
    free = [place for place, column in enumerate(columns) if not roles[place] and column.samples]

    def headed(pattern: re.Pattern[str]) -> list[int]:
        found = [place for place in free if not roles[place] and pattern.fullmatch(stem_of(columns[place].heading))]
        found = [place for place in found if columns[place].heading]
        return [place for place in found if columns[place].names_objects] or found * (not pointing)

    pointing = [place for place in free if columns[place].names_objects and not _describes(columns[place])]
    lower, upper = headed(_LOWER), headed(_UPPER)
    downwards = "pid" not in roles and len(lower) > 1 and len(upper) == 1
    if "pid" not in roles:
        for place in (upper if downwards else lower or headed(_ITSELF) or [p for p in pointing if p not in upper])[:1]:
            roles[place] = "pid"
    lower, upper = headed(_LOWER), headed(_UPPER)
    if any(role == "related" or role not in ("", *COLUMNS) for role in roles):
        ends = [place for place in pointing if stem_of(columns[place].heading) == "related"]
    else:
        ends = upper or lower or headed(_OTHER_END) or [place for place in pointing if not roles[place]][:1]
    for place in ends:
        roles[place] = "related"
    named = [(role, _called(columns, place)) for place, role in enumerate(roles) if role]
    if "related" not in roles or "relationship" in roles:
        return roles, Layout(tuple(named))
    if ends and ends == upper:
        in_collection = all("collection" in key_of(columns[place].heading) for place in ends)
        relationship = registry.name(f"{REL}isMemberOfCollection") * in_collection
        return roles, Layout(tuple(named), relationship, "" if in_collection else "place")
    return roles, Layout(tuple(named), registry.name(f"{REL}hasPart") * bool(ends and ends == lower))


def _plain_role(registry: Registry, column: Column) -> str:
    """The role that a column shows by itself."""
    if role := ROLE_BY_KEY.get(key_of(column.heading)):
        return role if role != "position" or column.mostly(_NUMBER) else ""
    if term := _linking_term(registry, column):
        return term.name
    if _ORDER.fullmatch(stem_of(column.heading)) and column.mostly(_NUMBER) and "count" not in key_of(column.heading):
        return "position" if key_of(column.heading) != "pages" else ""
    return "relationship" if column.samples and all(find_term(registry, cell) for cell in column.samples) else ""


def _linking_term(registry: Registry, column: Column) -> TermInfo | None:
    """The term that a column stands for. One such as `file` or `handle` may well head a column of texts."""
    term = term_named_by(registry, column.heading)
    return term if term and (column.names_objects or term.inverse or term.hierarchical) else None


def _describes(column: Column) -> bool:
    """An export's labels may be PIDs, and link nothing."""
    return bool(_DESCRIBES.search(key_of(column.heading)))


def _called(columns: list[Column], place: int) -> str:
    heading = columns[place].heading
    is_plain = re.fullmatch(r"[^\x00-\x1f,=#\"]{1,100}", heading) and [c.heading for c in columns].count(heading) == 1
    return heading if is_plain else f"#{place + 1}"


def evident(registry: Registry, glimpse: Glimpse, given: Layout) -> Layout | None:
    """A column for each relationship needs no confirming: its headings say all that there is to say."""
    taken = {key_of(column) for _, column in given.columns}
    headed = tuple(
        (term.name, _called(glimpse.columns, place))
        for place, column in enumerate(glimpse.columns)
        if key_of(column.heading) not in taken and (term := _linking_term(registry, column))
    )
    own = {ROLE_BY_KEY.get(key_of(column.heading)) for column in glimpse.columns} | dict(given.columns).keys()
    if headed and "pid" in own and not own & {"relationship", "related", "literal"}:
        return given._replace(columns=given.columns + headed)
    return None


def advice(registry: Registry, glimpse: Glimpse) -> str:
    """For a sheet that was refused: the options that would probably read it."""
    roles, layout = guess(registry, glimpse)
    if "pid" not in roles or not any(role == "related" or role not in ("", *COLUMNS) for role in roles):
        return (
            "For other headings, say which column is which: on the page, or with --columns pid=HEADER,related=HEADER."
        )
    unnamed = "related" in roles and "relationship" not in roles and not (layout.relationship or layout.action)
    options = layout._replace(relationship="NAME" if unnamed else layout.relationship).options
    return f"Say which column is which, on the page or with options such as {options}"


def ignored_columns(registry: Registry, sheet: Sheet) -> Iterator[str]:
    """A warning and an offer for each column that has no role, but holds objects or an order."""
    columns, given = sheet.glimpse.columns, sheet.header.layout
    roles = guess(registry, sheet.glimpse)[0]
    for place, (column, role) in enumerate(zip(columns, sheet.header.roles, strict=False)):
        links = (column.has_a_pid and not _describes(column)) or (column.samples and _linking_term(registry, column))
        if role or not (links or roles[place] == "position"):
            continue
        name, likely = _called(columns, place), roles[place] if roles[place] not in ("", "pid") else "related"
        beside = [("related", _called(columns, other)) for other in sheet.header.places("related")]
        offered = dict.fromkeys([*given.columns, *beside * (likely == "related"), (likely, name)])
        holds = "an order" if likely == "position" else "objects"
        yield (
            f"The column {quoted(column.heading or name)} holds {holds}, but is ignored. To use it, say which column "
            f"is which, on the page or with {Layout(tuple(offered)).options}. {IGNORE}={name} stops this warning."
        )
