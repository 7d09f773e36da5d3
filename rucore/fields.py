"""Model fields shared by the apps."""

from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

_CharField = models.CharField[str, str] if TYPE_CHECKING else models.CharField


class IdentifierField(_CharField):  # type: ignore[valid-type,misc,unused-ignore]
    """Text that sorts by its bytes on both databases, as Python sorts it. Paging relies on that."""

    def db_parameters(self, connection: BaseDatabaseWrapper) -> Any:
        collation = "C" if connection.vendor == "postgresql" else None
        return {**super().db_parameters(connection), "collation": collation}
