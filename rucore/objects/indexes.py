"""Indexes on text that can be of any length."""

from typing import Any

from django.db import models

from rucore.database.dialects import byte_order_collation

# A value can outgrow an index, so only its beginning is there. A query must spell that in just the same way.
INDEXED_CHARACTERS = 100


class Beginning(models.Func):
    template = f"substr(%(expressions)s, 1, {INDEXED_CHARACTERS})"
    output_field = models.TextField()

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **options: Any) -> Any:
        """Compared by its bytes, which is much the quickest to keep in order."""
        sql, params = super().as_sql(compiler, connection, *args, **options)
        collation = byte_order_collation(connection)
        return f'{sql} COLLATE "{collation}"' if collation else sql, params
