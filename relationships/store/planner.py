"""What the databases' query planners are told about the tables."""

from typing import Any

from rucore.database import dialects

# (table, index, rows in all and then rows for each further column that is fixed), as in a large repository.
_TYPICAL = [
    ("statement", "statement_spo", "10000000 10 2 1"),
    ("statement", "statement_ops", "10000000 20 10 1"),
    ("statement", "statement_pos", "10000000 200000 10 1"),
    ("statement", "statement_order", "10000000 10 1"),
    ("statement", "statement_predicate_order", "10000000 200000 2 1"),
    ("digital_object", "digital_object_pid", "1000000 1"),
    ("dublin_core", "dublin_core_pid", "8000000 8 1"),
    ("dublin_core", "dublin_core_value", "8000000 100 50"),
    ("digital_object", "digital_object_label", "1000000 10"),
    ("digital_object", "digital_object_owner", "1000000 10000"),
    ("digital_object", "digital_object_created", "1000000 2"),
    ("digital_object", "digital_object_modified", "1000000 2"),
    ("datastream", "datastream_id", "5000000 100000"),
    ("datastream", "datastream_mime_type", "5000000 100000"),
    ("datastream", "datastream_created", "5000000 6"),
    ("datastream", "datastream_pid", "5000000 5 1"),
    ("place", "place_child", "2000000 2 1"),
    ("place", "place_order", "2000000 1000 1 1"),
    ("place", "place_title", "2000000 1000 1 1"),
    ("place", "place_branch", "20000 100 1 1"),
    ("family", "family_parent", "100000 1"),
    ("search_text", "search_text_pid", "1000000 1"),
    ("search_text", "search_text_hit", "300000 5"),
    ("change", "change_actor", "1000000 10000 1"),
    ("change", "change_undoes", "1000 1"),
    ("change_entry", "change_entry_order", "3000000 3 1"),
    ("change_entry", "change_entry_pid", "3000000 3 1"),
]


def fix_sqlite_statistics(**_: Any) -> None:
    """Without figures, SQLite would read all of a predicate's statements sooner than look up a list of objects."""
    dialects.tell_typical_sizes(_TYPICAL)


def refresh_statistics() -> None:
    """After a bulk load."""
    dialects.measure_sizes(["predicate", *dict.fromkeys(table for table, _, _ in _TYPICAL)])
