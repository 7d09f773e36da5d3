"""What each benchmark is given: sizes at the run's scale, generated libraries and scratch space."""

import fcntl
import hashlib
import sys
import tempfile
import uuid
from contextlib import ExitStack, closing
from pathlib import Path

import httpx

from benchmarks.harness import library
from benchmarks.harness.client import Client
from benchmarks.harness.stores import ACTOR, PROJECT, Store
from ontology_registry.models import RegistryVersion
from relationships.store.planner import refresh_statistics
from relationships.writes.edit import editing
from rucore.access.models import Person
from rucore.database import sql

_OBJECTS_IN_A_CHANGE = 5_000


class Bench(ExitStack):
    """Scratch stores and folders last until it is closed. Libraries stay in `cache` for later runs."""

    def __init__(self, scale: float, database_url: str, cache: Path) -> None:
        super().__init__()
        self.scale, self.database_url, self._cache = scale, database_url, cache
        self._prefix = f"bench_{'postgres' if database_url else 'sqlite'}"

    def scaled(self, number: int, least: int = 1) -> int:
        return max(round(number * self.scale), least)

    def size(self, objects: int) -> int:
        """How many objects `library(objects)` really has."""
        return self.scaled(objects, library.SMALLEST)

    def library(self, objects: int) -> Store:
        """The library of this many objects at full scale, put in use. It is kept, so undo what you write to it."""
        return self._kept(self.size(objects))

    def copy_of_library(self, objects: int) -> Store:
        """A scratch copy of a library, put in use."""
        return self._scratch(self.library(objects))

    def empty_store(self) -> Store:
        """A scratch store with no objects, put in use."""
        return self._scratch(self._kept(0))

    def client(self, store: Store, settings: str = "rucore.settings") -> Client:
        """Serve a store, and give a client that has a key and is signed in."""
        key, password = store.key(), uuid.uuid4().hex
        # One for each client, since a new password ends the others' sign-ins.
        person = Person(username=f"benchmark-{uuid.uuid4().hex[:8]}", role="admin")
        person.set_password(password)
        person.save()
        url = self.enter_context(store.serving(workers=1, settings=settings))
        with httpx.Client(base_url=url, timeout=60, trust_env=False) as browser:
            token = browser.get("/login/").cookies["csrftoken"]
            form = {"username": person.username, "password": password, "csrfmiddlewaretoken": token}
            browser.post("/login/", data=form)
            return self.enter_context(closing(Client(url, key, f"sessionid={browser.cookies['sessionid']}")))

    def folder(self) -> Path:
        return Path(self.enter_context(tempfile.TemporaryDirectory(dir=self._cache)))

    def _scratch(self, like: Store) -> Store:
        store = Store(self._cache / f"{self._prefix}_scratch_{uuid.uuid4().hex[:8]}", self.database_url)
        self.callback(store.drop)
        return store.create(like).use()

    def _kept(self, size: int) -> Store:
        name = f"{self._prefix}_{size}"
        store = Store(self._cache / f"{name}_{_recipe()}", self.database_url)
        self.callback(store.connection.close)
        with (self._cache / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not ((store.directory / "built").exists() and store.exists()):
                for stale in self._cache.glob(f"{name}_*"):
                    Store(stale, self.database_url).drop()
                _fill(store.create().use(), size)
        return store.use()


def _recipe() -> str:
    """Changes whenever a kept library would be out of date."""
    sources = [Path(library.__file__), *sorted(PROJECT.glob("[or]*/**/migrations/0*.py"))]
    return hashlib.blake2b(b"".join(path.read_bytes() for path in sources), digest_size=4).hexdigest()


def _fill(store: Store, size: int) -> None:
    print(f"Building a library of {size:,} objects in {store.directory}", file=sys.stderr)
    # All libraries have the same terms; with one token, changing stores does not read the registry again.
    RegistryVersion.objects.update(token="benchmark")
    for batch in sql.chunks(library.items(size), _OBJECTS_IN_A_CHANGE):
        with editing(ACTOR, "ingest") as edit:
            for record, triples in batch:
                edit.load(record, triples)
    refresh_statistics()
    if store.url:
        # As autovacuum soon would, and not in the middle of a timing.
        sql.execute("VACUUM")
    (store.directory / "built").touch()
