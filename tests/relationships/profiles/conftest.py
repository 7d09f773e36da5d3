import io
import json

import pytest
from django.core.management import call_command


@pytest.fixture
def profile(db):
    """Runs `rucore profile`, and returns all that it printed."""

    def run(*arguments):
        out = io.StringIO()
        call_command("profile", *map(str, arguments), stdout=out, stderr=out)
        return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()

    return run
