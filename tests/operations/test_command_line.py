"""The `rucore` command itself, and settings that are wrong."""

import os
import tomllib

import pytest
from django.core.management import CommandError, call_command, get_commands
from django.db import connection

from rucore.cli import COMMANDS
from rucore.config import settings_file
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
        ("RUCORE_SETTINGS_FILE", "absent.env"),
        ("RUCORE_CORS_ORIGINS", "viewer.example.edu"),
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


@pytest.mark.sqlite_only
@pytest.mark.parametrize(
    "command",
    [
        "backup x.gz",
        "export x.csv --format csv",
        "verify",
        "query ASK{}",
        "apply x.csv",
        "key list",
        "fedora push",
        "worker",
    ],
)
def test_a_command_that_needs_a_store_makes_none(db, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(connection.settings_dict, "NAME", tmp_path / "rucore.sqlite3")
    with pytest.raises(CommandError, match="There is no store in"):
        call_command(*command.split())
    assert list(tmp_path.iterdir()) == []


def test_the_deployment_check_fails_without_a_store_and_makes_none(bare):
    assert "There is no store" in bare.run("check", "--deploy", status=1).stderr
    assert not bare.database_path.exists()


def test_the_deployment_check_fails_on_postgresql_until_it_is_migrated_and_has_a_secret(postgres, tmp_path):
    said = Site(tmp_path, postgres.create()).run("check", "--deploy", status=1).stderr
    assert ("Run `rucore migrate`" in said, "RUCORE_SECRET_KEY is not set" in said) == (True, True)


def test_the_settings_file_is_taken_as_it_stands(tmp_path, monkeypatch):
    url = "postgres://a:$b#c@db/x?sslmode=require&application_name=y"
    (tmp_path / "env").write_bytes(f'\ufeff# Ours\r\nURL={url}\r\n\r\nexport NAME = "a b"\r\nSET=file'.encode())
    monkeypatch.setattr(os, "environ", {"RUCORE_SETTINGS_FILE": str(tmp_path / "env"), "SET": "environment"})
    settings_file.load()
    assert [os.environ[name] for name in ("URL", "NAME", "SET")] == [url, "a b", "environment"]
    (tmp_path / "env").write_text("A=1\nhunter22\n")
    with pytest.raises(SystemExit, match=r"^Line 2 of \S+ is not like NAME=value.$"):
        settings_file.load()
