"""The table `search_text`: each object's words, filed under the hit that they count for.

A dependent has a row for each of its nearest independent hosts. Its words there begin with `_`, which keeps them
apart in the one index, so a search pays for dependents only as far as they match.
"""

from collections.abc import Iterable, Mapping, Sequence

from ontology_registry.registry import Registry
from relationships.store import graph
from rucore.database import dialects, sql
from rucore.database.word_index import WordIndex
from rucore.errors import Refusal
from rucore.formats.records import Record
from rucore.formats.words import cut, findable, words_of
from rucore.objects import storage

__all__ = ["HOSTED", "INDEX", "checked_words", "has", "matching", "refresh", "words_of"]

MOST_WORDS = 200
INDEX = WordIndex("search_text")
HOSTED = "_"
# PostgreSQL holds at most 1 MiB of words for one row.
_MOST_CHARACTERS = 150_000
# Repeats show what a short text is about, but would crowd the rarer words out of a long one.
_REPEATS_KEPT_TO = 5_000


def checked_words(text: str) -> list[str]:
    if len(words := words_of(text)) > MOST_WORDS:
        raise Refusal("limit", f"A search takes at most {MOST_WORDS} different words. Use the most telling ones.")
    return words


def spelt(text: str) -> str:
    """Words as an SQL literal. A ranking names each word too often for parameters to stay readable."""
    return "'" + text.replace("'", "''").replace("%", "%%") + "'"


def has(alias: str, word: str, *, whole: bool = False, column: str = "words") -> str:
    """SQL: the row with this alias has a word that begins so; or with `whole`, this very word."""
    return f"{dialects.position_in(f'{alias}.{column}', spelt(f' {word} ' if whole else f' {word}'))} > 0"


def matching(words: Sequence[str]) -> tuple[str, list[str]]:
    """A SELECT of `pid`, with its parameters: the objects in whose own text each of these begins a word."""
    own, hosted = INDEX.having(words), INDEX.having([HOSTED + word for word in words])
    return f"SELECT t.pid FROM {own[0]} UNION SELECT t.pid FROM {hosted[0]}", own[1] + hosted[1]


def title_text(title: str) -> str:
    """The title's words in order, and after a bar what else it is found by."""
    words, pieces = cut(title)
    return f" {' '.join([*words, '|', *pieces])} "


def refresh(registry: Registry, pids: Iterable[str], known: Mapping[str, Record | None]) -> None:
    """Make these objects' rows true of the store. `known` spares reading the records that the caller has."""
    for chunk in sql.chunks(pids):
        records = storage.load((pid for pid in chunk if pid not in known), datastreams=False)
        records |= {pid: record for pid in chunk if (record := known.get(pid))}
        wanted: dict[tuple[str, ...], None] = {}
        for pid, hits in _hits(registry, list(records)).items():
            title, words = _texts(records[pid])
            for hit in hits:
                wanted[pid, hit, title, words if hit == pid else words[:-1].replace(" ", f" {HOSTED}") + " "] = None
        stored = sql.rows(
            f"SELECT id, pid, hit, title, words FROM search_text WHERE pid IN ({sql.marks(chunk)})", chunk
        )
        INDEX.delete([row[0] for row in stored if row[1:] not in wanted])
        had = {row[1:] for row in stored}
        INDEX.insert("pid, hit, title, words", [row for row in wanted if row not in had])


def _texts(record: Record) -> tuple[str, str]:
    # The label and the PID are usually in the Dublin Core again, which says nothing more about the object.
    words = findable(" ".join(dict.fromkeys([record.pid, record.label, *[value.value for value in record.dc]])))
    if len(words) > _REPEATS_KEPT_TO:
        words = f" {' '.join(dict.fromkeys(words.split()))}"[:_MOST_CHARACTERS].rstrip() + " "
    return title_text(record.title[:1000]), words


def _hits(registry: Registry, pids: list[str]) -> dict[str, list[str]]:
    """For each object its nearest independent hosts, or itself if it has none."""
    steps = graph.closure(pids, registry.to_hosts)
    present = {*pids, *storage.labels(steps.keys() - pids)}
    steps = {pid: [host for host in steps[pid] if host in present and host != pid] for pid in present}
    return {pid: sorted(top for top in graph.reachable([pid], steps) if not steps[top]) or [pid] for pid in pids}
