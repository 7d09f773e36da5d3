from django.apps import AppConfig
from django.conf import settings


class FedoraConfig(AppConfig):
    name = "relationships.fedora"

    @property
    def background_commands(self) -> list[list[str]]:
        from relationships.fedora.link.connection import linked_url

        if not settings.FEDORA_URL:
            return []
        # A mistyped address stops the server from starting, rather than these from running.
        linked_url()
        return [["fedora", "push", "--watch"], ["fedora", "pull", "--watch"]]

    def ready(self) -> None:
        from relationships.edits import saved
        from relationships.fedora.link.outbox import note_edit

        saved.connect(note_edit)
