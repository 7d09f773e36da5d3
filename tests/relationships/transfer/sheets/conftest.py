import pytest

from tests.relationships.transfer.sheets.sheets import run_apply


@pytest.fixture
def apply(store, tmp_path):
    """Runs `rucore apply` on these bytes."""

    def run(data, *options):
        (path := tmp_path / "sheet").write_bytes(data)
        return run_apply(path, *options)

    return run
