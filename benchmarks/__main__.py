"""Runs the benchmarks: every module in this folder that has a `run(bench)`, which yields results."""

import argparse
import importlib
import os
import pkgutil
import platform
import secrets
import signal
import sys
import tempfile
import traceback
from pathlib import Path
from typing import TYPE_CHECKING

import django

if TYPE_CHECKING:
    from benchmarks.harness.timing import Result

NAMES = [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name[0] != "_" and not module.ispkg
]


def main() -> int:
    options = _options()
    options.cache.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Whatever store the shell points at, a benchmark never opens it.
    os.environ |= {"RUCORE_DATA_DIR": str(options.cache / "unused"), "RUCORE_DATABASE_URL": "", "RUCORE_FEDORA_URL": ""}
    os.environ |= {"DJANGO_SETTINGS_MODULE": "rucore.settings", "RUCORE_ALLOWED_HOSTS": "127.0.0.1 testserver"}
    os.environ |= {"RUCORE_SECRET_KEY": secrets.token_urlsafe(50), "RUCORE_TLS_PROXY": ""}
    # So that servers are stopped and scratch stores dropped.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    django.setup()
    url = "" if options.database == "sqlite" else options.database
    print(
        f"{'PostgreSQL' if url else 'SQLite'}, scale {options.scale:g}, "
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    )
    faults = sum(_run(name, options.scale, url, options.cache) for name in options.names or NAMES)
    print(f"\nMissed or failed: {faults}." if faults else "\nEvery target is met.")
    return 1 if faults else 0


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Print each ratio against its target.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--scale", type=float, default=1.0, help="0.1 makes stores a tenth of the size (default: 1)")
    parser.add_argument(
        "--database", default="sqlite", help="sqlite, or the postgres:// URL of a server for scratch use"
    )
    parser.add_argument(
        "--cache",
        type=lambda text: Path(text).resolve(),
        default=Path(tempfile.gettempdir()) / "rucore-benchmarks",
        help="where libraries are kept between runs (default: %(default)s)",
    )
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark {min(unknown)}; choose from {', '.join(NAMES)}")
    if not 0 < options.scale <= 100:
        parser.error("--scale is above 0 and at most 100")
    if options.database != "sqlite" and not options.database.startswith(("postgres://", "postgresql://")):
        parser.error("--database is sqlite or a postgres:// URL")
    return options


def _run(name: str, scale: float, url: str, cache: Path) -> int:
    """Print one module's results, and count its misses. A module that fails does not stop the rest."""
    from benchmarks.harness.bench import Bench

    print(f"\n{name}", flush=True)
    faults = 0
    try:
        with Bench(scale, url, cache) as bench:
            for result in importlib.import_module(f"benchmarks.{name}").run(bench):
                print(_line(result), flush=True)
                faults += result.missed
    except Exception:
        traceback.print_exc()
        faults += 1
    return faults


def _line(result: "Result") -> str:
    bounds = {"at most": result.at_most, "at least": result.at_least}
    target = ", ".join(f"{words} {bound:,g}" for words, bound in bounds.items() if bound is not None)
    verdict = "MISSED" if result.missed else "met" if target else ""
    figure = f"{result.value:,.{0 if result.value >= 100 or result.value % 1 == 0 else 2}f} {result.unit}"
    notes = "; ".join(filter(None, [target, result.detail]))
    return f"  {verdict:6} {result.name}: {figure}{f' ({notes})' * bool(notes)}"


if __name__ == "__main__":
    sys.exit(main())
