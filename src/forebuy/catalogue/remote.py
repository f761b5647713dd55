"""The task that a cluster runs. Its scheduler imports this file, so it imports no solver."""

from __future__ import annotations

import pickle
from typing import Any

import forebuy
from forebuy.errors import ForebuyError


def plan_packed(version: str, jobs: bytes) -> list[Any]:
    """Plan the caller's pickled jobs. A worker that joined late has not had its version checked."""
    if version != forebuy.__version__:
        raise other_version("A worker", forebuy.__version__, version)
    from forebuy.catalogue.job import plan_batch

    return plan_batch(pickle.loads(jobs))


def other_version(who: str, theirs: str | None, ours: str) -> ForebuyError:
    """The error for a part of the cluster that has another Forebuy, or none."""
    has = f"has Forebuy {theirs}" if theirs else "cannot import Forebuy"
    return ForebuyError(
        f"{who} {has}, and this is Forebuy {ours}. Install the same version on the scheduler and "
        "on every worker, and restart them."
    )
