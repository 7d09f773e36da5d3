import pytest

from tests.relationships.fedora.api.calls import Fedora


@pytest.fixture
def make_fedora(db):
    return Fedora


@pytest.fixture
def fedora(make_fedora):
    return make_fedora()
