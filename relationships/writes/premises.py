"""What a draft read from the store, so that under the lock only the changes made since need checking."""

import json
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from relationships.store.scratch import Scratch
from rucore.database import sql
from rucore.formats.triples import Triple

_HELD_IN_MEMORY = 20_000


class Premises:
    """Each premise is kept as a hash. A collision could only make a sound draft be worked out again."""

    def __init__(self) -> None:
        self._recent: set[int] = set()
        self._scratch: Scratch | None = None
        self._predicates: dict[str, set[str]] = defaultdict(set)
        self._scanned: set[str] = set()

    def statements(self, triples: Iterable[Triple]) -> None:
        """Whether and where these are stored."""
        self._note(triples)

    def existence(self, pids: Iterable[str]) -> None:
        self._note(("exists", pid) for pid in pids)

    def objects(self, pids: Iterable[str]) -> None:
        """Their descriptions, and every statement that names them."""
        self._note(("all", pid) for pid in pids)

    def lists(self, column: str, nodes: Iterable[str], predicates: Iterable[str]) -> None:
        """The statements with these predicates that have one of the nodes as their subject, or as their object."""
        self._predicates[column].update(predicates)
        self._note((column, node) for node in nodes)

    def predicates(self, uris: Iterable[str]) -> None:
        """Every statement with one of these."""
        self._scanned.update(uris)

    def _note(self, keys: Iterable[Hashable]) -> None:
        self._recent.update(map(hash, keys))
        if len(self._recent) > _HELD_IN_MEMORY:
            self._scratch = self._scratch or Scratch("CREATE TABLE premise (key INTEGER PRIMARY KEY)")
            self._scratch.each("INSERT OR IGNORE INTO premise VALUES (?)", [[key] for key in sorted(self._recent)])
            self._recent.clear()

    def hold_after(self, change_id: int) -> bool:
        """Whether no later change has touched any of them."""
        after = 0
        while rows := sql.rows(
            "SELECT id, pid, steps FROM change_entry WHERE change_id > %s AND id > %s ORDER BY id + 0 LIMIT 5000",
            [change_id, after],
        ):
            after = rows[-1][0]
            steps = [(pid, step) for _, pid, text in rows for step in json.loads(text)]
            if any(not pid or (step[0] in ("added", "removed") and step[2] in self._scanned) for pid, step in steps):
                return False
            keys = {hash(key) for pid, step in steps for key in self._upset_by(pid, step)}
            spilled = self._scratch and self._scratch.among("SELECT 1 FROM premise WHERE key IN ({})", keys)
            if spilled or not keys.isdisjoint(self._recent):
                return False
        return True

    def _upset_by(self, pid: str, step: list[Any]) -> Iterator[Hashable]:
        yield "all", pid
        if step[0] in ("added", "removed"):
            triple = Triple.from_list(step[1:])
            yield from (triple, ("all", triple.related_pid))
            for column, node in (("subject", triple.subject), ("object", triple.object)):
                if triple.predicate in self._predicates[column]:
                    yield column, node
        elif step[0] != "updated" or step[1]["unreadable"] != step[2]["unreadable"]:
            yield "exists", pid


class NoPremises(Premises):
    """For an edit that holds the lock from its start, or saves nothing."""

    def _note(self, keys: Iterable[Hashable]) -> None:
        pass
