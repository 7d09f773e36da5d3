"""Reading a backup through, as `restore` would, with no store to load it into."""

from pathlib import Path

from django.db.migrations.loader import MigrationLoader

from rucore.backup import archive
from rucore.backup.saving import Progress
from rucore.backup.tables import tables


def check(path: Path, progress: Progress) -> archive.Reader:
    """Refuses a file that is damaged, or that has tables or columns which its own release did not."""
    with path.open("rb") as file:
        backup, loader = archive.Reader(path, file), MigrationLoader(None)
        if backup.migrations - loader.graph.nodes.keys():
            raise backup.too_new()
        known = tables(loader.project_state(sorted(backup.migrations)).apps)
        for table, columns, rows in backup.batches():
            try:
                fits = set(columns) <= known[table].fields.keys() and all(len(row) == len(columns) for row in rows)
            except (KeyError, TypeError):
                fits = False
            if not fits:
                raise backup.damaged()
            progress(table, len(rows))
    return backup
