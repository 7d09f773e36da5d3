"""For a large load, a second process reads the next batch of files while this one saves the last."""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import rucore
from relationships.transfer.ingest import reading
from relationships.transfer.ingest.reading import Batch, Source
from rucore.errors import Refusal
from rucore.limits import MIB

# Less than either is read before a process would have started.
MANY_FILES = 500
_MANY_BYTES = 4 * MIB
_VALUES_BETWEEN_COLLECTIONS = 200_000


def batches(sources: Sequence[Source], now: datetime) -> Generator[Batch, None, None]:
    is_worth_it = (os.cpu_count() or 1) > 1 and _is_large([path for path, _ in sources])
    with _seldom_collecting():
        yield from (_from_second_process if is_worth_it else reading.read)(sources, now)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A batch is many small values and no cycles, which the garbage collector would search again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(_VALUES_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _is_large(waiting: list[Path]) -> bool:
    seen, size = len(waiting), 0
    while waiting and seen < MANY_FILES and size < _MANY_BYTES:
        path = waiting.pop()
        with suppress(OSError):
            size += path.stat().st_size
            with os.scandir(path) as listing:
                inside = [Path(item) for item, _ in zip(listing, range(MANY_FILES), strict=False)]
            seen += len(inside)
            waiting += inside
    return seen >= MANY_FILES or size >= _MANY_BYTES


def _from_second_process(sources: Sequence[Source], now: datetime) -> Generator[Batch, None, None]:
    # Not multiprocessing, which would either fork a server's threads or run its main script again.
    search_path = [str(Path(rucore.__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        # So that Ctrl-C reaches only this process, which then ends the other.
        start_new_session=True,
    ) as process:
        assert process.stdin and process.stdout  # noqa: PT018
        try:
            with process.stdin:
                pickle.dump((sources, now), process.stdin)
            while isinstance(message := pickle.load(process.stdout), Batch):
                yield message
        except (EOFError, pickle.UnpicklingError, BrokenPipeError):
            message = f"it ended with status {process.wait()}"
        finally:
            process.kill()
    if message:
        raise Refusal("busy", f"The process that reads the files failed: {message}. Run the ingest again to finish it.")


def _serve() -> None:
    """The second process. It sends each batch, and then None or the reason for stopping."""
    gc.set_threshold(_VALUES_BETWEEN_COLLECTIONS)
    output = sys.stdout.buffer
    try:
        for batch in reading.read(*pickle.load(sys.stdin.buffer)):
            output.write(pickle.dumps(batch, pickle.HIGHEST_PROTOCOL))
            output.flush()
        pickle.dump(None, output)
    except BrokenPipeError:
        os._exit(1)
    except Refusal as refusal:
        pickle.dump(refusal.detail.rstrip("."), output)


if __name__ == "__main__":
    _serve()
