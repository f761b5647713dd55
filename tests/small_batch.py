"""A batch that needs no solver, so that its workers start at once."""

import os
import time


def square(number):
    time.sleep(0.002)
    return {"square": number**2, "process": os.getpid()}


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
