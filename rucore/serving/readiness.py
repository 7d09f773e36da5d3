"""What `rucore check --deploy` asks, beyond Django's own checks."""

from typing import Any

from django.core import checks
from django.db import Error

from rucore.config import environment
from rucore.database.opening import as_refusal, require_ready
from rucore.errors import Refusal

TAG = "rucore"


def store_is_ready(**_: Any) -> list[checks.CheckMessage]:
    try:
        require_ready()
    except (Refusal, Error) as error:
        return [checks.Error(str(as_refusal(error) or error), id="rucore.E001")]
    return []


def secret_is_shared(**_: Any) -> list[checks.CheckMessage]:
    if environment.text("RUCORE_DATABASE_URL") and not environment.text("RUCORE_SECRET_KEY"):
        problem = "RUCORE_SECRET_KEY is not set, so each node makes its own and signs out those of the others."
        return [checks.Error(problem, hint="Give every node the same one.", id="rucore.E002")]
    return []
