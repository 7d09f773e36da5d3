import pytest

from tests.relationships.resource_index.risearch import Risearch


@pytest.fixture
def ri(db):
    return Risearch()
