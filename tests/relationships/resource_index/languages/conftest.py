import pytest

from tests.relationships.resource_index.languages.asking import Risearch


@pytest.fixture
def ri(db):
    return Risearch()
