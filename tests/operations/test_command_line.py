"""The `rucore` command itself, and settings that are wrong."""

import tomllib

import pytest
from django.core.management import get_commands

from rucore.cli import COMMANDS
from tests.clusters import free_port
from tests.sites import ROOT, Site


@pytest.fixture
def bare(tmp_path):
    return Site(tmp_path)


def test_the_help_lists_every_command_that_is_for_users(bare):
    ours = {name for name, app in get_commands().items() if app.startswith(("rucore", "ontology_", "relationships"))}
    # `serve` starts the worker, and the check is Django's.
    assert COMMANDS.keys() == ours - {"worker"} | {"check"}
    assert "  ingest    load FOXML" in bare.run("--help").stdout
    assert not (bare.directory / "data").exists()


def test_the_version_is_the_products(bare):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert bare.run("--version").stdout == f"{version}\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [([], "usage: rucore COMMAND"), (["injest"], "Did you mean ingest?"), (["backup"], "required: FILE")],
)
def test_wrong_usage_exits_with_2(bare, arguments, words):
    assert words in bare.run(*arguments, status=2).stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("RUCORE_MAX_PAGE_ROWS", "many"),
        ("RUCORE_TLS_PROXY", "ture"),
        ("RUCORE_TIME_ZONE", "Eastern"),
        ("RUCORE_DATABASE_URL", "mysql://127.0.0.1/rucore"),
        ("RUCORE_DATABASE_URL", "postgres://rucore:se/cret@127.0.0.1"),
    ],
)
def test_a_wrong_setting_stops_start_up_by_name(bare, name, value):
    bare.env[name] = value
    said = bare.run("key", "list", status=1).stderr
    assert name in said
    assert "cret" not in said


def test_a_database_that_is_away_is_reported_without_its_password(bare):
    bare.env["RUCORE_DATABASE_URL"] = f"postgres://rucore:hunter22@127.0.0.1:{free_port()}/rucore"
    said = bare.run("serve", "--port", 0, status=1).stderr
    assert "not answering" in said
    assert "hunter22" not in said


def test_a_file_that_is_no_database_is_left_alone(bare):
    path = bare.database_path
    path.parent.mkdir()
    path.write_text("pid,relationship,related\n" * 100)
    assert "damaged" in bare.run("key", "list", status=1).stderr
    assert path.read_text() == "pid,relationship,related\n" * 100
