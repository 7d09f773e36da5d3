from django.apps import AppConfig
from django.core import checks


class RucoreConfig(AppConfig):
    name = "rucore"

    def ready(self) -> None:
        from rucore.serving import readiness

        checks.register(readiness.store_is_ready, readiness.TAG, deploy=True)
        checks.register(readiness.secret_is_shared, readiness.TAG, deploy=True)
