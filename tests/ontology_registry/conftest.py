import pytest
from django.core.management import call_command

LOCAL = "https://example.org/relations#"


class Registrar:
    """Changes the registry through its routes, and checks each answer's status."""

    def __init__(self, api):
        self.api = api

    def _send(self, method, path, status, fields):
        response = self.api.send(method, path, **fields)
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    def ontology(self, alias="local", namespace=LOCAL, status=201, **fields):
        return self._send("post", "/api/ontologies", status, {"alias": alias, "namespace": namespace, **fields})

    def change_ontology(self, which, status=200, **fields):
        return self._send("patch", f"/api/ontologies/{which}", status, fields)

    def create(self, status=201, **fields):
        return self._send("post", "/api/terms", status, {"ontology": "local"} | fields)

    def pair(self, first, second):
        self.create(name=first)
        self.create(name=second, inverse=first)

    def change(self, which, status=200, **fields):
        return self._send("patch", f"/api/terms/{which}", status, fields)

    def delete(self, which, status=204):
        return self._send("delete", f"/api/terms/{which}", status, {})

    def read(self, which):
        return self.api.read(f"/api/terms/{which}")


@pytest.fixture
def registrar(api):
    """With the ontology `local`, which has no terms yet."""
    made = Registrar(api)
    made.ontology()
    return made


@pytest.fixture
def load(db, tmp_path, capsys):
    """Runs `ontology import` on a file or a text, and returns what it printed."""

    def run(source, alias="maps", *options):
        if isinstance(source, str):
            (tmp_path / "ontology").write_text(source)
            source = tmp_path / "ontology"
        capsys.readouterr()
        call_command("ontology", "import", str(source), "--alias", alias, *options)
        return capsys.readouterr()

    return run
