import pytest

from tests.risearch.asking import Risearch


@pytest.fixture
def ri(db):
    return Risearch()
