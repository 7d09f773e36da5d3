"""Which tables a backup holds, and their rows as JSON that suits either database."""

import base64
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from django.apps.registry import Apps
from django.db import DEFAULT_DB_ALIAS, connection, connections, models

from rucore.database import sql

# Sign-ins, failed attempts and queued jobs last for hours, and a session would let a backup's reader in.
_PASSING_APPS = {"sessions", "axes", "transfer"}
# Both databases give and take these as JSON has them.
_PLAIN_FIELDS = (models.CharField, models.TextField, models.IntegerField, models.BooleanField)

Row = list[Any]


class Table:
    def __init__(self, model: type[models.Model]) -> None:
        self.model = model
        self.name = model._meta.db_table
        self.lasting = model._meta.app_label not in _PASSING_APPS and not getattr(model, "rebuilt", False)
        self.fields = {str(field.column): field for field in model._meta.local_concrete_fields}

    def batches(self) -> Iterator[list[Row]]:
        """Every row, in the order of `fields`. Write them with `as_json` for what JSON lacks."""
        rows = self.model._base_manager.order_by("pk").values_list(*[field.attname for field in self.fields.values()])
        return sql.chunks(rows.iterator(sql.CHUNK))

    def insert(self, columns: list[str], rows: list[Row]) -> None:
        for index, column in enumerate(columns):
            if convert := _from_json(self.fields[column]):
                for row in rows:
                    row[index] = None if row[index] is None else convert(row[index])
        quote = connection.ops.quote_name
        sql.insert(quote(self.name), ", ".join(map(quote, columns)), rows)

    def empty(self) -> None:
        sql.execute(f"DELETE FROM {connection.ops.quote_name(self.name)}")


def tables(apps: Apps) -> dict[str, Table]:
    """The table of every model, so that one added later cannot be forgotten."""
    found = [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]
    return {model._meta.db_table: Table(model) for model in found if model._meta.managed}


def as_json(value: Any) -> str:
    """Bytes, times and the like as the text that their fields read back."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _from_json(field: models.Field) -> Callable[[Any], Any] | None:
    kind = field.target_field if isinstance(field, models.ForeignKey) else field
    if isinstance(kind, _PLAIN_FIELDS):
        return None
    if isinstance(kind, models.DateTimeField):
        # There are millions of these, and the general way takes several times as long.
        adapt = connection.ops.adapt_datetimefield_value
        return lambda text: adapt(datetime.fromisoformat(text))
    database = connections[DEFAULT_DB_ALIAS]
    return lambda value: kind.get_db_prep_save(kind.to_python(value), database)
