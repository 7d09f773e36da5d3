"""Links as a sheet that `apply` reads back unchanged: one row for each link, whichever halves hold it."""

from collections.abc import Iterable, Iterator

from ontology_registry.registry import Registry
from relationships.reads import pairs
from relationships.reads.pairs import PairFilter
from relationships.store import statements
from relationships.store.statements import Placed
from relationships.transfer.export.selection import chosen_statements
from rucore.database.snapshots import snapshot
from rucore.formats.identifiers import written
from rucore.formats.namespaces import XSD
from rucore.formats.sheets.sheet_layout import COLUMNS
from rucore.formats.sheets.sheet_writer import sheet_chunks
from rucore.formats.triples import Literal, Triple
from rucore.objects import storage

HEADER = ("pid", "label", "relationship", "related", "related_label", "literal", "datatype", "language")

# Labels are only for the eye, so a very long one is cut to what any cell can hold.
_LONGEST_LABEL = 5_000


def export_sheet(registry: Registry, format: str, chosen: PairFilter) -> Iterator[bytes]:
    """A `csv` or `xlsx` file, a piece at a time. A filter with no collection stands for the whole store."""
    with snapshot():
        yield from sheet_chunks(format, HEADER, _rows(registry, chosen))


def template(format: str) -> Iterator[bytes]:
    return sheet_chunks(format, COLUMNS, [])


def _rows(registry: Registry, chosen: PairFilter) -> Iterator[tuple[str, ...]]:
    if chosen.text or chosen.incomplete or chosen.without_models:
        for pair in pairs.stream(registry, chosen):
            yield _row(registry, pair.link, pair.label, pair.related_label)
        return
    for batch in chosen_statements(registry, chosen):
        links = _one_per_link(registry, batch, chosen.predicate)
        labels = storage.labels(pid for link in links for pid in (link.pid, link.related_pid) if pid)
        for link in links:
            yield _row(registry, link, labels.get(link.pid), labels.get(link.related_pid or ""))


def _one_per_link(registry: Registry, batch: Placed, reading_as: str) -> list[Triple]:
    """Of a whole pair, the half that was asked for, or else the one written first."""
    twins = {triple: twin for triple in batch if (twin := registry.twin(triple)) and twin != triple}
    placed = batch | statements.positions(twin for twin in twins.values() if twin not in batch)

    def rank(half: Triple) -> tuple[bool, int, Triple]:
        return half.predicate != reading_as, placed[half], half

    kept = (t for t in batch if t not in twins or twins[t] not in placed or rank(t) < rank(twins[t]))
    return list(_turned(kept, twins, reading_as))


def _turned(links: Iterable[Triple], twins: dict[Triple, Triple], reading_as: str) -> Iterator[Triple]:
    for link in links:
        yield twins.get(link, link) if reading_as and link.predicate != reading_as else link


def _row(registry: Registry, link: Triple, label: str | None, related_label: str | None) -> tuple[str, ...]:
    start = (written(link.subject), (label or "")[:_LONGEST_LABEL], registry.name(link.predicate))
    if not isinstance(link.object, Literal):
        return (*start, written(link.object), (related_label or "")[:_LONGEST_LABEL], "", "", "")
    text, datatype, language = link.object
    if not (text.strip() or datatype or language):
        # Or the row would seem to have no value at all.
        datatype = f"{XSD}string"
    return (*start, "", "", text, datatype.replace(XSD, "xsd:", 1) if datatype.startswith(XSD) else datatype, language)
