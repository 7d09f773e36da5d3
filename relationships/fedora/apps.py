from django.apps import AppConfig
from django.conf import settings


class FedoraConfig(AppConfig):
    name = "relationships.fedora"

    @property
    def background_commands(self) -> list[list[str]]:
        from relationships.fedora.link.calls import Fedora

        if not settings.FEDORA_URL:
            return []
        # A mistyped setting stops the server from starting, rather than these from running.
        Fedora().close()
        return [["fedora", "push", "--watch"], ["fedora", "pull", "--watch"]]

    def ready(self) -> None:
        from relationships.fedora.link.outbox import note_edit
        from relationships.fedora.link.upstream import LinkedFedora
        from relationships.writes import upstream
        from relationships.writes.edit import saved

        saved.connect(note_edit)
        upstream.use(LinkedFedora())
