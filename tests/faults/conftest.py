import pytest

from tests import clusters
from tests.conftest import lacking


@pytest.fixture
def cluster():
    """A PostgreSQL server that the test may stop."""
    if not clusters.programs():
        lacking("PostgreSQL's server programs are not installed")
    with clusters.Cluster() as cluster:
        yield cluster
