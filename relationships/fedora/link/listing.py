"""Finding out which objects Fedora has, and which of them have changed. Only findObjects is used, never the index.

Its queries have no "not", so a damaged object is avoided by asking for every other beginning of a PID in turn:
around `t:7`, for `a*`, `b*` and so on, then `ta*`, `tb*` and so on, then `t:0*` to `t:6*` and so on, then `t:70*`.
"""

import re
import string
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from fnmatch import fnmatchcase

from django.conf import settings

from relationships.fedora.link import damage, outbox, searching, suspects
from relationships.fedora.link.answers import Listed
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, SearchFailed
from relationships.fedora.models import Remote
from rucore.formats.identifiers import MAX_ID_LENGTH, normal_pid
from rucore.objects.models import DigitalObject

_IN_NAMESPACE = f"{string.digits}{string.ascii_letters}-."
_IN_ID = f"{_IN_NAMESPACE}~_%"
# Each shows what a site's PIDs look like, and seldom meets the damage.
_SAMPLES = ("*00", "*10", "*:1", "*1", "*2", "*3", "*a", "*e")
# After so many failures within one namespace, what is left is too little to be worth more.
_DEEPEST_HUNT = 5
_NO_OBJECT = "rucore-relationships:none"


class Listing:
    def __init__(self, fedora: Fedora, since: datetime | None, sweep: int, listed: Callable[[int], None]) -> None:
        """`listed` is told of each page's size, and of 0 while the work goes on without one."""
        self.fedora, self.since, self.sweep, self.listed = fedora, since, sweep, listed
        self.avoided = damage.to_avoid(since)
        self.probed: set[str] = set()
        # Searches that have failed, and those of them for which no damage has been found.
        self.failed = self.unexplained = 0

    def run(self) -> None:
        self._cover("")

    def is_purged(self, pid: str) -> bool:
        """Fedora answers a read of a purged object as it does that of one whose file is lost. Its search does not."""
        return pid not in self.avoided and not self._one(pid)

    def _cover(self, prefix: str, depth: int | None = None) -> None:
        """List all whose PIDs begin so. `depth` is given within a hunt, where a failure is no surprise."""
        if f"{prefix}*" in self.avoided:
            return
        if any(name.startswith(prefix) for name in self.avoided):
            self._cover_parts(prefix, depth)
            return
        known, unexplained = len(self.avoided), self.unexplained
        failure = self._search(self._pattern(prefix))
        if failure and len(self.avoided) == known and depth is None:
            failure = self._search(self._pattern(prefix))
        if failure and len(self.avoided) == known:
            self._hunt(prefix, 0 if depth is None else depth + bool(prefix.partition(":")[2]))
        elif failure:
            self._cover(prefix, depth)
        if len(self.avoided) == known and self.unexplained > unexplained:
            # All of it has been listed after all, so no file was at fault, and no connection was lost.
            damage.count(unexplained - self.unexplained)
            self.unexplained = unexplained

    def _cover_parts(self, prefix: str, depth: int | None, leaving: str = "") -> None:
        if normal_pid(prefix) == prefix and prefix not in self.avoided:
            self._one(prefix)
        following = _IN_ID if ":" in prefix else _IN_NAMESPACE + ":" * bool(prefix)
        for character in following if len(prefix) < MAX_ID_LENGTH else "":
            if character != leaving:
                self._cover(prefix + character, depth)

    def _hunt(self, prefix: str, depth: int) -> None:
        """List all that begin so, of which one is damaged, with as few failures as may be."""
        known = len(self.avoided)
        for pattern in _SAMPLES:
            if not suspects.are_any_known() and not self._meets_damage(pattern):
                self._search(pattern)
        if len(self.avoided) == known:
            self._probe(suspects.unlisted(prefix, None if self.since else self.sweep))
        if len(self.avoided) > known:
            self._cover(prefix, depth)
        elif depth >= _DEEPEST_HUNT:
            damage.note_prefix(prefix, self.fedora.clock)
            self.avoided.add(f"{prefix}*")
        else:
            # If all the other parts pass, the damage is in the largest, and no search need fail to show it.
            counts = suspects.next_characters(prefix)
            largest = max(filter(None, counts), key=counts.__getitem__, default="")
            failed = self.failed
            self._cover_parts(prefix, depth, leaving=largest)
            if largest:
                (self._hunt if self.failed == failed else self._cover)(prefix + largest, depth)

    def _probe(self, pids: list[str]) -> None:
        pids = [pid for pid in dict.fromkeys(pids) if pid not in self.probed and pid not in self.avoided]
        self.probed.update(pids)
        pool = ThreadPoolExecutor(settings.FEDORA_CONNECTIONS)
        try:
            for pid, fault in zip(pids, pool.map(lambda pid: suspects.fault(self.fedora, pid), pids), strict=True):
                self.listed(0)
                if fault == suspects.ABSENT and Remote.objects.filter(pid=pid).exists():
                    self._one(pid)
                elif fault and fault != suspects.ABSENT:
                    self._avoid(pid, fault)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _one(self, pid: str) -> bool:
        """Search for one object, and say whether that failed. A second failure shows that the object is at fault."""
        unexplained = self.unexplained
        if not self._search(pid):
            return False
        if pid not in self.avoided and (failure := self._search(pid)):
            self._avoid(pid, str(failure))
        elif pid not in self.avoided:
            damage.count(unexplained - self.unexplained)
            self.unexplained = unexplained
        return pid in self.avoided

    def _search(self, pattern: str) -> SearchFailed | None:
        """Remember what matches. If Fedora fails, count that, and avoid whatever its answer shows to be the cause."""
        damage.require_allowance()
        try:
            for page in searching.pages(self.fedora, pattern, self.since):
                remember(page, self.sweep)
                self.listed(len(page))
        except SearchFailed as failure:
            damage.count(1)
            self.failed += 1
            self._explain(pattern, failure)
            return failure
        return None

    def _explain(self, pattern: str, failure: SearchFailed) -> None:
        known = len(self.avoided)
        if met := {name for name in damage.problems().keys() - self.avoided if fnmatchcase(name, pattern)}:
            # Its date in Fedora is later than we took it to be.
            damage.always_avoid(met)
            self.avoided |= met
        if (pid := suspects.lost(failure.answer)) and pid not in self.avoided:
            self._avoid(pid, str(failure))
        if len(self.avoided) == known:
            self._require_working_search(failure)
            self._probe([pid for pid in suspects.mentioned(failure.answer) if pid != pattern])
        self.unexplained += len(self.avoided) == known

    def _require_working_search(self, failure: SearchFailed) -> None:
        damage.require_allowance()
        try:
            list(searching.pages(self.fedora, _NO_OBJECT, None))
        except SearchFailed:
            damage.count(1)
            raise Failure(f"Fedora's search fails whatever it is asked. {failure}") from None

    def _avoid(self, pid: str, why: str) -> None:
        damage.note_object(pid, why, self.fedora.clock, unreadable=bool(suspects.fault(self.fedora, pid)))
        self.avoided.add(pid)

    def _pattern(self, prefix: str) -> str:
        """On Derby, Fedora's escape of `_` and `%` matches nothing. A wildcard in their place matches them too."""
        loose = f"{re.sub('[_%]', '?', prefix[:-1])}{prefix[-1:]}*"
        return f"{prefix}*" if self._meets_damage(loose) else loose

    def _meets_damage(self, pattern: str) -> bool:
        return any(fnmatchcase(name, pattern) for name in self.avoided)


def remember(page: list[Listed], sweep: int) -> None:
    """Note that Fedora has these objects, and mark those whose copy here is older."""
    if not page:
        return
    modified = {listed.pid: listed.modified for listed in page}
    with outbox.locked():
        known = {row.pid: row for row in Remote.objects.filter(pid__in=modified)}
        Remote.objects.filter(pid__in=known, sweep__lt=sweep).update(sweep=sweep)
        Remote.objects.filter(pid__in=[p for p, row in known.items() if row.modified != modified[p]]).update(
            to_read=True
        )
        # An object loaded from Fedora's own files need not be read again.
        new = modified.keys() - known.keys()
        loaded = DigitalObject.objects.filter(
            pid__in=new,
            origin__startswith="foxml",
        ).values_list("pid", "modified")
        current = {pid for pid, date in loaded if date == modified[pid]}
        Remote.objects.bulk_create(
            Remote(pid, modified[pid] if pid in current else None, pid not in current, sweep) for pid in new
        )
