"""The text index: FTS5 on SQLite, a GIN index on PostgreSQL.

Text is cut into words here and not by the database, so that both find exactly the same objects.
"""

import unicodedata
from collections.abc import Iterable, Sequence

import regex

from rucore import sql
from rucore.formats.records import Record

# Scripts written without spaces are indexed a character at a time.
_WORD = regex.compile(r"(?V1)[\p{Han}\p{Hiragana}\p{Katakana}]|[[\p{L}\p{N}\p{M}]--[\p{Han}\p{Hiragana}\p{Katakana}]]+")
_ACCENTS = regex.compile(r"[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u1ab0-\u1aff\u1dc0-\u1dff\u3099\u309a\xad]")
# Letters that readers take for accented ones, though Unicode does not decompose them.
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe"})
_ASCII_BREAKS = str.maketrans({code: " " for code in range(128) if not chr(code).isalnum()})
# PostgreSQL holds at most 1 MiB of words for one object.
_LONGEST_WORD = 60
_MOST_CHARACTERS = 200_000
# How many of the next objects PostgreSQL looks through before it turns to the index; see `matches`.
_NEARBY = 2_000


def words_of(text: str) -> list[str]:
    """The distinct words of a text, without case or accents."""
    if text.isascii():
        found = text.lower().translate(_ASCII_BREAKS).split()
    else:
        bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
        found = _WORD.findall(unicodedata.normalize("NFC", bare).translate(_PLAIN))
    return list(dict.fromkeys([word[:_LONGEST_WORD] for word in found]))


def _key() -> str:
    return "id" if sql.is_postgres() else "rowid"


def add(records: Sequence[Record]) -> None:
    for chunk in sql.chunks(records):
        pids = [record.pid for record in chunk]
        ids = dict(sql.rows(f"SELECT pid, id FROM digital_object WHERE pid IN ({sql.marks(pids)})", pids))
        sql.insert("object_text", f"{_key()}, words", [(ids[record.pid], _text(record)) for record in chunk])


def _text(record: Record) -> str:
    described = " ".join([record.pid, record.label, *[value.value for value in record.dc]])
    return " ".join(words_of(described))[:_MOST_CHARACTERS].rstrip()


def remove(pids: Sequence[str]) -> None:
    sql.execute(
        f"DELETE FROM object_text WHERE {_key()} IN (SELECT id FROM digital_object WHERE pid IN ({sql.marks(pids)}))",
        pids,
    )


def texts(pids: Iterable[str]) -> dict[str, tuple[int, str]]:
    """Each object's id and indexed words, with a space before and after every word."""
    found = {}
    for chunk in sql.chunks(pids):
        for pid, key, words in sql.rows(
            f"SELECT o.pid, o.id, t.words FROM digital_object o CROSS JOIN object_text t "
            f"WHERE t.{_key()} = o.id AND o.pid IN ({sql.marks(chunk)})",
            chunk,
        ):
            found[pid] = (key, f" {words} ")
    return found


def matches(
    words: Sequence[str], *, beginnings: bool, after: int, limit: int, condition: str = "TRUE"
) -> list[tuple[int, str]]:
    """(id, PID) of the next objects that have all these words. `condition` is SQL about the object `o`."""
    if not sql.is_postgres():
        query = " ".join(f'"{word}"{"*" * beginnings}' for word in words)
        return sql.rows(
            "SELECT o.id, o.pid FROM object_text t CROSS JOIN digital_object o WHERE o.id = t.rowid "
            f"AND t.object_text MATCH %s AND t.rowid > %s AND {condition} ORDER BY t.rowid LIMIT %s",
            [query, after, limit],
        )
    # The planner cannot tell a rare word from a common one. A common word fills the page from the
    # objects close by; a rare one is cheap to fetch whole from the index.
    query = " & ".join(f"'{word}'{':*' * beginnings}" for word in words)
    tail = f"JOIN digital_object o ON o.id = t.id WHERE {condition}"
    nearby = sql.rows(
        f"SELECT t.id, o.pid FROM (SELECT id, lexemes FROM object_text WHERE id > %s ORDER BY id LIMIT %s) t "
        f"{tail} AND t.lexemes @@ %s::tsquery ORDER BY t.id LIMIT %s",
        [after, _NEARBY, query, limit],
    )
    if len(nearby) == limit:
        return nearby
    return sql.rows(
        "WITH t AS MATERIALIZED (SELECT id FROM object_text WHERE lexemes @@ %s::tsquery AND id > %s) "
        f"SELECT t.id, o.pid FROM t {tail} ORDER BY t.id LIMIT %s",
        [query, after, limit],
    )
