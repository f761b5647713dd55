"""A Dask distributed cluster. Tasks carry their data, so its workers need none of our files."""

import asyncio
import importlib.util
import logging
import pickle
import pkgutil
import queue
import re
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from forebuy.batch.remote import BUILD, Build, pack, run_packed
from forebuy.batch.task import Deliver, Task
from forebuy.errors import ForebuyError, InputError
from forebuy.messages import Message
from forebuy.messages.batch import Batch

SECONDS_TO_ANSWER = 5.0
SECONDS_FOR_A_FIRST_WORKER = 5.0
SECONDS_FOR_A_BUSY_SCHEDULER = 20.0
SECONDS_FOR_WORKERS_TO_RETURN = 60.0

_SECONDS_BETWEEN_LOOKS = 0.5
_CHUNKS_A_THREAD = 3
_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[\da-fA-F:.]+\]):(?P<port>\d{1,5})")
_BUILD_NAMES = ("forebuy:__version__", "forebuy.batch.source:DIGEST")
_WORKER_OPTIONS = "--nworkers=-1 --nthreads 1"
_RESUME = "Run the same command again once it is back: a journal keeps the finished items."


class Cluster:
    """A checked connection, from an address or from the user's own `distributed.Client`."""

    def __init__(self, scheduler: Any) -> None:
        self.warnings: tuple[Message, ...] = ()
        with ExitStack() as stack:
            if isinstance(scheduler, str):
                stack.enter_context(_without_dasks_log())
                self._client, self._address = _connect(scheduler), scheduler
                stack.callback(self._client.close)
            else:
                self._client, self._address = scheduler, scheduler.scheduler.address
            with self._explaining():
                self.count = self._threads(SECONDS_FOR_A_FIRST_WORKER)
                self._check_builds()
            self._opened = stack.pop_all()

    def warm_up(self, tasks: Iterator[Task], deliver: Deliver) -> list[Task]:
        """Run one task alone, so that workers on one machine do not all compile the kernels."""
        return self.run(([task] for task in islice(tasks, 1)), deliver)

    def run(self, chunks: Iterator[Sequence[Task]], deliver: Deliver) -> list[Task]:
        """Run the chunks, and return the tasks that Dask gave up on as their workers died."""
        from distributed import KilledWorker

        lost: list[Task] = []
        running: dict[Any, Sequence[Task]] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        with self._explaining():
            while True:
                for chunk in islice(chunks, max(_CHUNKS_A_THREAD * self.count - len(running), 0)):
                    future = self._client.submit(run_packed, BUILD, pack(chunk), pure=False)
                    running[future] = chunk
                    future.add_done_callback(finished.put)
                if not running:
                    return lost
                try:
                    future = finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
                    # A result that went down with its worker is computed again, which takes time.
                    deliver(pickle.loads(future.result(timeout=SECONDS_TO_ANSWER)))
                    del running[future]
                except KilledWorker:
                    lost += running.pop(future)
                except TimeoutError:
                    finished.put(future)
                except queue.Empty:
                    pass
                if running and time.monotonic() > next_look:
                    self.count = self._threads(SECONDS_FOR_WORKERS_TO_RETURN)
                    next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS

    def close(self) -> None:
        """Leave the cluster running. It drops the tasks of a client that has gone."""
        self._opened.close()

    def _threads(self, patience: float) -> int:
        """How many tasks the cluster can run at once, as soon as it has a worker."""
        deadline = time.monotonic() + patience
        while not (threads := self._client.nthreads(callback_timeout=SECONDS_FOR_A_BUSY_SCHEDULER)):
            if time.monotonic() > deadline:
                raise ForebuyError(
                    f"The scheduler at {self._address} has no workers. Start some with "
                    f"`dask worker {self._address} {_WORKER_OPTIONS}`, then run the same command "
                    "again."
                )
            time.sleep(0.1)
        if (most := max(threads.values())) > 1:
            self.warnings = (Batch.threads(threads=most, options=_WORKER_OPTIONS),)
        return int(sum(threads.values()))

    def _check_builds(self) -> None:
        # The function is the standard library's, so it runs where Forebuy is missing too.
        versions, digests = (
            self._client.run(pkgutil.resolve_name, name, on_error="return") for name in _BUILD_NAMES
        )
        for address in versions.keys() & digests.keys():
            found = versions[address], digests[address]
            # A worker that has just died answers with an OSError, and Dask works around it.
            if not any(isinstance(each, OSError) for each in found):
                theirs = Build(*(each if isinstance(each, str) else "" for each in found))
                BUILD.check(f"The worker at {address}", theirs)
        BUILD.check("The scheduler", Build(*map(self._on_scheduler, _BUILD_NAMES)))

    def _on_scheduler(self, name: str) -> str:
        try:
            return str(self._client.run_on_scheduler(pkgutil.resolve_name, name))
        except ImportError:
            return ""

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except ForebuyError:
            raise
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                cause = f"The connection to the scheduler at {self._address} was lost."
                raise ForebuyError(f"{cause} {_RESUME}") from None
            raise ForebuyError(
                f"The cluster at {self._address} failed ({type(error).__name__}: {error}). Check "
                "that it has the same Python and libraries as this machine."
            ) from error


def check_scheduler(scheduler: Any) -> None:
    """Refuse, before any work, what cannot name a cluster."""
    if not importlib.util.find_spec("distributed"):
        remedy = "Install Forebuy's cluster extra, or leave it out to use this machine's cores."
        raise InputError("this needs the distributed library", remedy, "scheduler")
    found = _ADDRESS.fullmatch(scheduler) if isinstance(scheduler, str) else None
    if not (found and 0 < int(found["port"]) < 2**16) and not hasattr(scheduler, "nthreads"):
        remedy = "Give the address that `dask scheduler` prints, like tcp://10.0.0.5:8786."
        raise InputError(f"{scheduler!r} is not a scheduler's address", remedy, "scheduler")


def _connect(address: str) -> Any:
    import distributed

    dask: Any = distributed

    async def ask() -> None:
        security = dask.Security().get_connection_args("client")
        async with dask.rpc(address, connection_args=security) as server:
            if (await server.identity())["type"] != "Scheduler":
                raise ValueError("a worker does")

    try:
        # A client waits for ever on a port that accepts and says nothing, so ask first. The
        # thread is for notebooks, whose own event loop is running.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, asyncio.wait_for(ask(), SECONDS_TO_ANSWER)).result()
        return dask.Client(address, timeout=SECONDS_FOR_A_BUSY_SCHEDULER, set_as_default=False)
    except Exception as error:
        reason = "" if isinstance(error, OSError) else f" ({error})"
        raise ForebuyError(
            f"No Dask scheduler answers at {address}{reason}. Check that `dask scheduler` runs "
            "there, and that this is the address that it printed, not the dashboard's."
        ) from None


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Dask logs a lost scheduler with tracebacks, where our one error says it all."""
    import distributed  # Its import sets the levels.

    names = [name for name in logging.root.manager.loggerDict if name.startswith("distributed")]
    loggers = map(logging.getLogger, [distributed.__name__, *names, "tornado.application"])
    levels = {logger: logger.level for logger in loggers}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
