"""The product's settings, pointed at a scratch store."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("RUCORE_") and not name.startswith("RUCORE_TEST_")]:
    del os.environ[name]
os.environ["RUCORE_DATA_DIR"] = tempfile.mkdtemp(prefix="rucore-test-")
atexit.register(shutil.rmtree, os.environ["RUCORE_DATA_DIR"], ignore_errors=True)
if os.environ.get("RUCORE_TEST_ON") == "postgres":
    os.environ["RUCORE_DATABASE_URL"] = os.environ["RUCORE_TEST_POSTGRES"]
# Tests start hundreds of processes, each of which would otherwise compile the whole product again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Playwright keeps an event loop in the test's thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from rucore.settings import *  # noqa: E402, F403
from rucore.settings import DATA_DIR, DATABASES  # noqa: E402

# A test in this process rolls back one database. Sites that tests start keep sign-ins apart, as real ones do.
DATABASES.pop("sign_ins", None)
on_postgres = "RUCORE_DATABASE_URL" in os.environ
DATABASES["default"]["TEST"] = {"NAME": f"test_{os.getpid()}" if on_postgres else str(DATA_DIR / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
