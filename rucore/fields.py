"""Model fields shared by the apps."""

from typing import Any

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

from rucore.database.dialects import byte_order_collation


class IdentifierField(models.CharField):
    """Text that sorts by its bytes on both databases, as Python sorts it. Paging relies on that."""

    def db_parameters(self, connection: BaseDatabaseWrapper) -> Any:
        return {**super().db_parameters(connection), "collation": byte_order_collation(connection)}
