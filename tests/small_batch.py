"""A batch that needs no solver, so that its workers start at once."""

import os
import subprocess
import sys
import time
from pathlib import Path


def square(number):
    time.sleep(0.002)
    return {"square": number**2, "process": os.getpid()}


def count_cores(_):
    from forebuy.cores import cores

    return cores()


def square_or_die(number):
    if number == 3:
        os._exit(1)
    return {"square": number**2, "threads": os.environ["OPENBLAS_NUM_THREADS"]}


def run_batch(function, count, journal=None, **where):
    """The finished run of `function` on the numbers below `count`, and its results by place."""
    from forebuy.batch.dispatch import Executor
    from forebuy.batch.resume import Resume
    from forebuy.batch.run import BatchRun
    from forebuy.store.journal import Journal

    results = {}
    batch = BatchRun(function, range(count), int, results.__setitem__, Executor(**where))
    if journal:
        batch.resume = Resume(Journal(journal), None, int, str, dict, dict)
    batch.run()
    return batch, results


def run_script(text, folder, *arguments):
    """Run `text` in `folder`, in a process that can import this file."""
    (folder / "script.py").write_text(text)
    paths = [str(Path(__file__).parent), *filter(None, [os.getenv("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    command = [sys.executable, "script.py", *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
