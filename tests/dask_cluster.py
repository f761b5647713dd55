"""A real Dask scheduler and worker processes that can reach nothing but loopback."""

import json
import os
import subprocess
import sys
import time

HOST = "127.0.0.1"

# Dask finds its own address by aiming a socket at a public one, unless every host is given.
LOOPBACK_ONLY = """
import sys
def refuse_others(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = arguments[1]
        if isinstance(address, tuple) and address[0] not in ("127.0.0.1", "::1"):
            print("NOT LOOPBACK", event, address, file=sys.stderr, flush=True)
            raise PermissionError(f"{address} is not loopback")
sys.addaudithook(refuse_others)
"""
_DASK = "\nfrom dask.__main__ import main\nmain()"
_OPTIONS = ("--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0")
_PATIENCE = 120


def wait_for(condition):
    """What `condition` returns, once that is something."""
    deadline = time.monotonic() + _PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.02)
    return found


class LoopbackCluster:
    """Runs in `folder`, where each process also leaves its log."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self._card = folder / "scheduler.json"

    def __enter__(self):
        try:
            self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", self._card)
            wait_for(lambda: self._card.exists() and self._card.read_text().endswith("}"))
        except BaseException:
            self.__exit__()
            raise
        self.address = json.loads(self._card.read_text())["address"]
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()

    def add_workers(self, count, setup="", threads=1):
        """Start workers that first run the code `setup`, and return them once they have joined."""
        wanted = self.logs().count("Registered to") + count
        options = ("--no-nanny", "--nthreads", str(threads), "--local-directory", self.folder)
        workers = [self._dask("worker", self.address, *options, setup=setup) for _ in range(count)]
        wait_for(lambda: self.logs().count("Registered to") == wanted)
        return workers

    def logs(self):
        """All that the processes have said."""
        return "".join(path.read_text() for path in self.folder.glob("*.log"))

    def _dask(self, *arguments, setup=""):
        command = [sys.executable, "-c", LOOPBACK_ONLY + setup + _DASK, *arguments, *_OPTIONS]
        # A nanny would set these.
        one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            process = subprocess.Popen(
                command, cwd=self.folder, env=os.environ | one_thread, stdout=log, stderr=log
            )
        self.processes.append(process)
        return process
