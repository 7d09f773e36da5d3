"""Findings as the command prints them and as a sheet holds them, streamed."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from textwrap import fill
from typing import Any

from ontology_registry.registry import Registry
from relationships.health.checks.unregistered import PER_COMPOUND, family, namesake
from relationships.health.findings import DANGLING, INVALID, PARTIAL_LOAD_WARNING, UNREGISTERED, Finding, Kind
from relationships.health.repairs import DEFAULTS
from rucore.database import sql
from rucore.errors import counted
from rucore.objects import storage

SHEET_COLUMNS = ("kind", "pid", "label", "datastream", "relationship", "related", "literal", "detail")
_EXAMPLES = 3

Write = Callable[[str], None]


def group_name(registry: Registry, predicate: str) -> str:
    return f"{predicate}…" if predicate == PER_COMPOUND else registry.name(predicate)


def write_json(write: Write, registry: Registry, findings: Iterable[Finding], more: dict[str, Any]) -> int:
    """Write the report with a finding on each line, and return how many there were."""
    count = 0
    write('{"findings": [')
    for batch in sql.chunks(findings):
        lines = [json.dumps(finding.as_json(registry), ensure_ascii=False) for finding in batch]
        write("," * bool(count) + "\n  " + ",\n  ".join(lines))
        count += len(batch)
    write("\n" * bool(count) + "], " + json.dumps(more, ensure_ascii=False).removeprefix("{") + "\n")
    return count


def write_text(write: Write, registry: Registry, kind: Kind, findings: Iterable[Finding]) -> int:
    """Write one kind's findings as a line for each term with a few examples, and return how many there were."""
    counts: Counter[str] = Counter()
    examples: dict[str, list[Finding]] = defaultdict(list)
    for finding in findings:
        group = family(finding.predicate)
        counts[group] += finding.uses or 1
        if len(examples[group]) < _EXAMPLES:
            examples[group].append(finding)
    if not counts:
        return 0
    total = len(counts) if kind == UNREGISTERED else counts.total()
    write(f"{kind.title} ({kind.name}): {total:,}\n{_paragraph(kind.explanation)}")
    for group, count in counts.most_common():
        if kind == UNREGISTERED:
            hint = f"; perhaps meant as {term.name}" if (term := namesake(registry, group)) else ""
            write(f"  {_plain(group_name(registry, group))}: {counted(count, 'statement')}{hint}\n")
            continue
        write(f"  {_plain(group_name(registry, group))}: {count:,}\n" * bool(group))
        for finding in examples[group]:
            write(f"    {f'{finding.subject}: ' * (kind == INVALID)}{_plain(finding.detail)}\n")
        write(f"    and {count - _EXAMPLES:,} more\n" * (count > _EXAMPLES))
    if repair := DEFAULTS.get(kind):
        write(_paragraph(f"--repair {kind.name}: {repair.effect} {PARTIAL_LOAD_WARNING * (kind == DANGLING)}"))
    write("\n")
    return total


def sheet_rows(registry: Registry, findings: Iterable[Finding]) -> Iterator[list[str]]:
    for batch in sql.chunks(findings):
        labels = storage.labels(finding.pid for finding in batch)
        for finding in batch:
            cells = finding.as_json(registry) | {"label": labels.get(finding.pid)}
            yield [cells.get(column) or "" for column in SHEET_COLUMNS]


def _paragraph(text: str) -> str:
    return fill(text, 100, initial_indent="  ", subsequent_indent="  ") + "\n"


def _plain(text: str) -> str:
    """Text from a file cannot steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
