from django.apps import AppConfig

from rucore.config import environment


class ResourceIndexConfig(AppConfig):
    name = "relationships.resource_index"

    def ready(self) -> None:
        # A misspelt value stops start-up, and not the first query.
        permutations_are_on()


def permutations_are_on() -> bool:
    return environment.flag("RUCORE_METHOD_PERMUTATIONS")
