"""Mending an unreadable datastream from its corrected text."""

from relationships.writes import links, loops
from relationships.writes.edit import Edit
from rucore.errors import Refusal
from rucore.formats.records import Record, Unreadable
from rucore.formats.rels_reader import Problem, examine
from rucore.formats.triples import Triple


def unreadable_datastream(record: Record, dsid: str) -> Unreadable:
    for broken in record.unreadable:
        if broken.dsid == dsid:
            return broken
    raise Refusal("not-found", f"{record.pid} has no unreadable {dsid}. Someone may have mended it already.")


def mend_text(edit: Edit, pid: str, dsid: str, text: str) -> list[Problem]:
    """Hold the text's statements as rows; or leave the edit as it was, and return all that is wrong with them.

    As in ingest, no inverse is invented and a link may name an absent object.
    """
    edit.actor.require("ingest")
    before = edit.record(pid)
    broken = unreadable_datastream(before, dsid)
    reading = examine(text, pid, dsid)
    if problems := reading.problems or _insert(edit, reading.triples):
        return problems
    edit.put(before, before._replace(unreadable=tuple(u for u in before.unreadable if u != broken), modified=edit.time))
    return []


def _insert(edit: Edit, triples: list[Triple]) -> list[Problem]:
    links.prefetch(edit, triples)
    problems = []
    for triple in triples:
        try:
            if not links.exists(edit, triple):
                loops.refuse_loop(edit, triple)
        except Refusal as refusal:
            problems.append(Problem(None, refusal.code, refusal.detail, fedora_refuses=False))
        else:
            edit.insert(triple)
    for triple in triples if problems else ():
        edit.remove(triple)
    return problems
