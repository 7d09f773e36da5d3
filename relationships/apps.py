from django.apps import AppConfig
from django.db.models.signals import post_migrate

from relationships.store.planner import fix_sqlite_statistics


class RelationshipsConfig(AppConfig):
    name = "relationships"

    def ready(self) -> None:
        post_migrate.connect(fix_sqlite_statistics, sender=self)
