import pytest


@pytest.fixture
def film(store):
    store.link("film isMemberOfCollection shelf")


@pytest.fixture
def app(make_api, film):
    """An annotation app's key."""
    return make_api("annotate,get", "clipper")
