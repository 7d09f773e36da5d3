"""Edits to the store in the test's own process, beyond those that `Store` makes."""

from relationships.writes import descriptions, links
from relationships.writes.edit import editing
from relationships.writes.purge import purge as purge_objects
from relationships.writes.undo import undo as undo_change
from tests.stores import TESTER, pid, triple


def unlink(text):
    with editing(TESTER, "delete") as edit:
        links.delete(edit, triple(text))
    return edit.change_id


def describe(name, **values):
    with editing(TESTER, "describe") as edit:
        descriptions.describe(edit, pid(name), **values)
    return edit.change_id


def purge(name):
    with editing(TESTER, "purge") as edit:
        purge_objects(edit, [pid(name)])
    return edit.change_id


def undo(change):
    with editing(TESTER, "undo") as edit:
        return undo_change(edit, change)
