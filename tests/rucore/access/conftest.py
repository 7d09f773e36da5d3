import io

import pytest
from django.core.management import call_command
from django.db import connection


@pytest.fixture
def run(db, monkeypatch):
    """Runs a command with this standard input, and returns its standard output."""

    def call(*args, stdin=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
        out = io.StringIO()
        call_command(*args, stdout=out, stderr=io.StringIO())
        return out.getvalue()

    return call


@pytest.fixture
def all_stored(db):
    """Returns every row of every table, as text."""

    def dump():
        with connection.cursor() as cursor:
            tables = connection.introspection.table_names()
            return repr([(cursor.execute(f'SELECT * FROM "{table}"'), cursor.fetchall())[1] for table in tables])

    return dump
