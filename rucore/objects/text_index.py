"""The text index: FTS5 on SQLite, a GIN index on PostgreSQL.

Text is cut into words here and not by the database, so that both find exactly the same objects.
"""

import unicodedata
from collections.abc import Collection, Iterable, Sequence

import regex

from rucore.database import sql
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
# A word is common if it begins a word of at least this many of so many objects, taken from all over the store.
_COMMON, _SAMPLE = 2, 200
# How many of the next objects are looked through for common words, before turning to the index.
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


def common_among(words: Sequence[str]) -> dict[str, int]:
    """Those of the words that many objects have, each with a measure of how many. It is only an estimate."""
    # Uneven steps, since objects are often loaded in a pattern, such as a video and then its annotation.
    sample = sql.rows(
        f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {_SAMPLE}) "
        f"SELECT ' ' || substr(words, 1, 2000) FROM object_text WHERE {_key()} IN "
        f"(SELECT (SELECT MAX(id) FROM digital_object) * i / {_SAMPLE} - i * i %% 11 FROM n)",
        [],
    )
    counts = {word: sum(f" {word}" in text for (text,) in sample) for word in words}
    return {word: count for word, count in counts.items() if count >= _COMMON}


def matches(
    words: Sequence[str], *, beginnings: bool, after: int, limit: int, common: Collection[str] = ()
) -> list[tuple[int, str]]:
    """(id, PID) of the next objects that have all these words. Saying which are `common` only makes it quicker.

    Asked for a word's beginning, an index lists every object that has it before it gives the first; PostgreSQL's
    does so for a whole word too. So the index is asked about rare words, and common ones are sought in the text.
    """
    if not beginnings and not sql.is_postgres():
        return _select(words, [], beginnings, after, limit)
    if rare := [word for word in words if word not in common]:
        return _select(rare, [word for word in words if word in common], beginnings, after, limit)
    end = after + max(_NEARBY, 10 * limit)
    found = _select([], words, beginnings, after, limit, end)
    return found if len(found) == limit else found + _select(words, [], beginnings, end, limit - len(found))


def _select(
    indexed: Sequence[str], sought: Sequence[str], beginnings: bool, after: int, limit: int, end: int | None = None
) -> list[tuple[int, str]]:
    key = _key()
    tests = [f"t.{key} > {after}", *[f"t.{key} <= {end}"] * bool(end)]
    tests += ["(' ' || t.words || ' ') LIKE %s"] * len(sought)
    params = [f"% {word}{'' if beginnings else ' '}%" for word in sought]
    order = f"t.{key}"
    if indexed and sql.is_postgres():
        tests.append("t.lexemes @@ %s::tsquery")
        params.append(" & ".join(f"'{word}'{':*' * beginnings}" for word in indexed))
        # Or the planner, which cannot tell how rare a word is, would read the table in order.
        order += " + 0"
    elif indexed:
        tests.append("t.object_text MATCH %s")
        params.append(" ".join(f'"{word}"{"*" * beginnings}' for word in indexed))
    return sql.rows(
        f"SELECT o.id, o.pid FROM (SELECT t.{key} AS id FROM object_text t WHERE {' AND '.join(tests)} "
        f"ORDER BY {order} LIMIT {limit}) m CROSS JOIN digital_object o WHERE o.id = m.id ORDER BY o.id",
        params,
    )
