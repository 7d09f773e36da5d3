from django.apps import AppConfig


class AnnotationsConfig(AppConfig):
    name = "relationships.annotations"

    def ready(self) -> None:
        from relationships.annotations.index import follow_edit
        from relationships.writes.edit import saved

        saved.connect(follow_edit)
