from django.apps import AppConfig

from relationships.oai.config import feed


class OaiConfig(AppConfig):
    name = "relationships.oai"

    def ready(self) -> None:
        # A misspelt setting stops start-up, and not the first harvest.
        feed()
