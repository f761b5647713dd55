"""A Dask distributed cluster. Jobs carry their data, so its workers need none of our files."""

from __future__ import annotations

import asyncio
import importlib.util
import pickle
import pkgutil
import queue
import re
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

import forebuy
from forebuy.catalogue.remote import other_version, plan_packed
from forebuy.errors import ForebuyError, InputError

if TYPE_CHECKING:
    from forebuy.catalogue.job import Deliver, Job

SECONDS_TO_ANSWER = 5.0
SECONDS_FOR_A_BUSY_SCHEDULER = 20.0
SECONDS_FOR_WORKERS_TO_RETURN = 60.0

_SECONDS_BETWEEN_LOOKS = 0.5
_BATCHES_A_THREAD = 3
_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[\da-fA-F:.]+\]):(?P<port>\d{1,5})")
_VERSION = "forebuy:__version__"
_RESUME = "Run the same command again once it is back: a journal keeps the finished items."


class Cluster:
    """A checked connection, from an address or from the user's own `distributed.Client`."""

    def __init__(self, scheduler: Any) -> None:
        self._is_ours = isinstance(scheduler, str)
        self._client = _connect(scheduler) if self._is_ours else scheduler
        self._address = scheduler if self._is_ours else scheduler.scheduler.address
        try:
            with self._explaining():
                self.count = self._threads(SECONDS_TO_ANSWER)
                self._check_versions()
        except BaseException:
            self.close()
            raise

    def lead_in(self, jobs: Iterator[Job], deliver: Deliver) -> list[Job]:
        """Plan one item alone, so that workers on one machine do not all compile the kernels."""
        return self.run(([job] for job in islice(jobs, 1)), deliver)

    def run(self, batches: Iterator[Sequence[Job]], deliver: Deliver) -> list[Job]:
        """Plan the batches, and return the jobs that Dask gave up on as their workers died."""
        from distributed import KilledWorker

        lost: list[Job] = []
        running: dict[Any, Sequence[Job]] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        with self._explaining():
            while True:
                for batch in islice(batches, max(_BATCHES_A_THREAD * self.count - len(running), 0)):
                    future = self._submit(batch)
                    running[future] = batch
                    future.add_done_callback(finished.put)
                if not running:
                    return lost
                try:
                    future = finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
                    # A result that went down with its worker is planned again, which takes time.
                    deliver(future.result(timeout=SECONDS_TO_ANSWER))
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
        if self._is_ours:
            self._client.close()

    def _submit(self, batch: Sequence[Job]) -> Any:
        import cloudpickle

        jobs = cloudpickle.dumps(batch, pickle.HIGHEST_PROTOCOL)
        return self._client.submit(plan_packed, forebuy.__version__, jobs, pure=False)

    def _threads(self, patience: float) -> int:
        """How many jobs the cluster can plan at once, as soon as it has a worker."""
        deadline = time.monotonic() + patience
        while not (threads := self._client.nthreads(callback_timeout=SECONDS_FOR_A_BUSY_SCHEDULER)):
            if time.monotonic() > deadline:
                raise ForebuyError(
                    f"The scheduler at {self._address} has no workers. Start some with "
                    f"`dask worker {self._address}`, then run the same command again."
                )
            time.sleep(0.1)
        return int(sum(threads.values()))

    def _check_versions(self) -> None:
        # The function is the standard library's, so it runs where Forebuy is missing too.
        found = self._client.run(pkgutil.resolve_name, _VERSION, on_error="return")
        versions = {f"The worker at {address}": found[address] for address in found}
        try:
            versions["The scheduler"] = self._client.run_on_scheduler(
                pkgutil.resolve_name, _VERSION
            )
        except ImportError:
            versions["The scheduler"] = None
        for who, version in versions.items():
            # A worker that has just died answers with an OSError, and Dask works around it.
            if version != forebuy.__version__ and not isinstance(version, OSError):
                theirs = version if isinstance(version, str) else None
                raise other_version(who, theirs, forebuy.__version__)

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
