import time

import pytest

from tests.relationships.oai.harvester import Harvester


@pytest.fixture
def clock(monkeypatch):
    """Moves the time on by a day, since datestamps count whole seconds."""
    real, days = time.time, []
    monkeypatch.setattr(time, "time", lambda: real() + 86_400 * len(days))
    return lambda: days.append(1)


@pytest.fixture
def oai(db, monkeypatch):
    monkeypatch.setenv("RUCORE_OAI_COLLECTIONS", "t:top")
    return Harvester()
