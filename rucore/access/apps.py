from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class AccessConfig(AppConfig):
    name = "rucore.access"

    def ready(self) -> None:
        from rucore.access.sign_ins import note_sign_in

        # Connected first under the name of Django's own, which would wait for a long write, it takes that one's place.
        user_logged_in.connect(note_sign_in, dispatch_uid="update_last_login")
