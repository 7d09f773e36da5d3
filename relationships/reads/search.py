"""Ranked search, in which a dependent's words count as its hosts' words.

A hit's rank depends on that hit alone. SQLite's own ranking moves with every write to the store, so a reader who
edits each hit would meet some twice and miss others; and this way both databases give the same order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from relationships.reads import cards
from relationships.reads.cards import Card
from relationships.store import text_index
from relationships.store.text_index import HOSTED, INDEX, has, spelt
from rucore.database import dialects, paging, sql
from rucore.formats.identifiers import normal_pid, trimmed
from rucore.formats.words import cut

# A rank is one of these, plus or minus a little for a shorter text or a repeated word. The lowest is the best.
_PID, _TITLE, _TITLE_WORDS, _TITLE_BEGUN, _WORDS, _HOSTED_WORDS, _BEGUN, _HOSTED_BEGUN = range(0, 80_000, 10_000)
_SAMPLE = 200
_MOST_INDEXED = 8
# (rank, length of the PID, PID)
Place = tuple[int, int, str]


@dataclass(frozen=True)
class Query:
    text: str
    collection: str = ""
    # Everything below the collection's members counts too; with `parts`, below any of its children.
    deep: bool = False
    parts: bool = False
    state: str = ""
    model: str = ""
    # A dependent whose own words match is a hit as well.
    dependents: bool = False
    # Only objects that have children, or are collections.
    branches: bool = False


class Hit(NamedTuple):
    card: Card
    parents: list[str]
    # The dependents that had some of the words.
    matched: list[str]


def search(query: Query, limit: int, cursor: str | None = None) -> paging.Page[Hit]:
    finder = _Finder(query)
    found = paging.take(
        ((place, place[2]) for place in finder.best(limit + 1, paging.decode_cursor(cursor, int, int, str))), limit
    )
    shown, parents, matched = cards.cards(found.items), cards.parents_of(found.items), finder.matched(found.items)
    hits = [Hit(shown[pid], parents.get(pid, []), matched.get(pid, [])) for pid in found.items if pid in shown]
    return paging.Page(hits, found.next)


def count(query: Query) -> int:
    finder = _Finder(query)
    return sum(sql.rows(f"SELECT COUNT(*) FROM ({text}) hits", params)[0][0] for _, text, params in finder.selects())


def pids(query: Query, most: int) -> list[str]:
    return [pid for _, _, pid in _Finder(query).best(most, None)]


class _Finder:
    def __init__(self, query: Query) -> None:
        self.query = query
        self.exact = normal_pid(trimmed(query.text)) or ""
        self.words = text_index.checked_words(self.exact or query.text)

    def best(self, limit: int, after: Sequence[object] | None) -> list[Place]:
        found: list[Place] = []
        onward = "WHERE (rank, length(pid), pid) > (%s, %s, %s)" * bool(after)
        for floor, text, params in self.selects():
            if len(found) < limit or found[-1][0] > floor:
                query = f"SELECT rank, length(pid), pid FROM ({text}) hits {onward} ORDER BY 1, 2, 3 LIMIT {limit}"
                found = sorted(found + sql.rows(query, [*params, *(after or ())]))[:limit]
        return found

    def selects(self) -> Iterator[tuple[int, str, list[str]]]:
        """(a rank that none of them beats, SQL for `pid` and `rank`, parameters). No hit is in two."""
        tests, params = self._filters()
        if self.exact:
            yield (
                -1,
                f"SELECT DISTINCT t.pid, {_PID} AS rank FROM search_text t WHERE t.pid = %s{tests}",
                [self.exact, *params],
            )
            tests, params = f"{tests} AND t.pid <> %s", [*params, self.exact]
        if not self.words:
            return
        yield _PID, *self._own("", tests, params)
        if sql.rows("SELECT hit FROM search_text WHERE NOT (hit = pid) ORDER BY hit LIMIT 1"):
            if self.query.dependents:
                yield _PID, *self._own(HOSTED, tests, params)
            yield _HOSTED_WORDS - 1, *self._hosted(tests, params)

    def _own(self, mark: str, tests: str, params: list[str]) -> tuple[str, list[str]]:
        """The rows that have every word themselves. Only rare words go to the index, if there are any."""
        words = [mark + word for word in self.words]
        indexed = ([word for word in words if not self._frequency(word)] or words)[:_MOST_INDEXED]
        source, bound = INDEX.having(indexed)
        sought = "".join(f" AND {has('t', word)}" for word in words if word not in indexed)
        select = f"SELECT {'DISTINCT' * bool(mark)} t.pid, {self._rank(words, indexed[0])} AS rank"
        return f"{select} FROM {source}{sought}{tests}", bound + params

    def _rank(self, words: list[str], telling: str) -> str:
        in_title = [
            " AND ".join(has("t", word, whole=whole, column="title") for word in self.words) for whole in (False, True)
        ]
        is_title = dialects.position_in("t.title", spelt(f" {' '.join(cut(self.query.text)[0])} |")) + " = 1"
        whole = " AND ".join(has("t", word, whole=True) for word in words)
        start = "substr(t.words, 1, 2000)"
        repeats = f"(length({start}) - length(replace({start}, {spelt(f' {telling}')}, ''))) / {len(telling) + 1}"
        return (
            f"CASE WHEN {in_title[0]} THEN {_size('t.title')} + CASE WHEN {is_title} THEN {_TITLE} "
            f"WHEN {in_title[1]} THEN {_TITLE_WORDS} ELSE {_TITLE_BEGUN} END "
            f"ELSE {_size('t.words')} - {repeats} + "
            f"CASE WHEN {whole} THEN {_WORDS} ELSE {_BEGUN} END END"
        )

    def _hosted(self, tests: str, params: list[str]) -> tuple[str, list[str]]:
        """The hosts that have every word only together with their dependents."""
        rarest = min(self.words, key=lambda word: (self._frequency(word) + self._frequency(HOSTED + word), -len(word)))
        # Such a host has the rarest word somewhere, and has some word in a dependent. Either finds them all.
        choices = [[HOSTED + word for word in self.words], [rarest, HOSTED + rarest]]
        leads = min(choices, key=lambda some: (sum(map(self._frequency, some)), len(some)))
        sources = [INDEX.having([word]) for word in leads]
        hosts = " UNION ".join(f"SELECT DISTINCT t.hit FROM {source}" for source, _ in sources)

        def all_met(*, whole: bool) -> str:
            below = (
                "(SELECT 1 FROM search_text d WHERE d.hit = t.pid AND NOT (d.hit = d.pid) AND {} LIMIT 1) IS NOT NULL"
            )
            return " AND ".join(
                f"({has('t', word, whole=whole)} OR {below.format(has('d', HOSTED + word, whole=whole))})"
                for word in self.words
            )

        return (
            f"SELECT t.pid, CASE WHEN {all_met(whole=True)} THEN {_HOSTED_WORDS} ELSE {_HOSTED_BEGUN} END AS rank "
            f"FROM {dialects.probed(f'({hosts}) h', 'search_text', 't', 't.pid = h.hit')} "
            f"AND NOT ({' AND '.join(has('t', word) for word in self.words)}) AND {all_met(whole=False)}{tests}",
            [*sql.flat(bound for _, bound in sources), *params],
        )

    @cached_property
    def _sample(self) -> list[str]:
        # Uneven steps, since objects are often loaded in a pattern, such as a video and then its annotation.
        rows = sql.rows(
            f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {_SAMPLE}) "
            "SELECT substr(words, 1, 2000) FROM search_text WHERE id IN "
            f"(SELECT (SELECT MAX(id) FROM search_text) * i / {_SAMPLE} - i * i %% 11 FROM n)",
            [],
        )
        return [words for (words,) in rows]

    def _frequency(self, word: str) -> int:
        """An estimate, which only decides how a search is run. Zero for a rare word."""
        if len(self.words) == 1:
            return 0
        found = sum(f" {word}" in words for words in self._sample)
        return found if found > 1 else 0

    def _filters(self) -> tuple[str, list[str]]:
        query, tests, params = self.query, [], []
        if query.state:
            tests.append("(SELECT o.state FROM digital_object o WHERE o.pid = t.pid) = %s")
            params.append(query.state)
        if query.model:
            tests.append(cards.has_model("t.pid"))
            params.append(query.model)
        if query.branches:
            tests.append("(SELECT p.branch FROM place p WHERE p.child = t.pid LIMIT 1)")
        if query.collection:
            direct = f"p.parent = %s AND {'TRUE' if query.parts else 'p.member'}"
            below = (
                f"WITH RECURSIVE b(pid) AS (SELECT p.child FROM place p WHERE {direct} AND p.branch "
                "UNION SELECT p.child FROM b CROSS JOIN place p WHERE p.parent = b.pid AND p.branch) SELECT pid FROM b"
            )
            # Joining text to the column keeps the list from driving the look-up.
            inside = f"({direct}) OR p.parent || '' IN ({below})" if query.deep else direct
            tests.append(f"(SELECT 1 FROM place p WHERE p.child IN (t.pid, t.hit) AND ({inside}) LIMIT 1) IS NOT NULL")
            params += [query.collection] * (1 + query.deep)
        return "".join(f" AND {test}" for test in tests), params

    def matched(self, hosts: list[str]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        hosts = [pid for pid in hosts if pid != self.exact]
        if hosts and self.words:
            any_word = " OR ".join(has("d", HOSTED + word) for word in self.words)
            chosen = f"d.hit IN ({sql.marks(hosts)}) AND NOT (d.hit = d.pid) AND ({any_word})"
            for host, pid in sorted(sql.rows(f"SELECT d.hit, d.pid FROM search_text d WHERE {chosen}", hosts)):
                found.setdefault(host, []).append(pid)
        return found


def _size(column: str) -> str:
    """SQL: a length in steps that about double, so that a small edit seldom changes a rank."""
    length = f"length({column})"
    return f"length(CAST(CAST({length} AS bigint) * {length} * {length} AS text))"
