"""What travels to a cluster and back. Its scheduler imports this file, so it imports little."""

from __future__ import annotations

import io
import pickle
from typing import Any, NamedTuple

import forebuy
from forebuy.batch.source import DIGEST
from forebuy.batch.task import run_tasks
from forebuy.errors import ForebuyError


class Build(NamedTuple):
    """A Forebuy's `version`, and the `digest` of its source. Either is empty if it is missing."""

    version: str
    digest: str

    def check(self, who: str, theirs: Build) -> None:
        """Refuse a part of the cluster that has another Forebuy, or none."""
        if theirs == self:
            return
        has = f"has Forebuy {theirs.version}" if theirs.version else "cannot import Forebuy"
        if theirs.version == self.version:
            has += " from another commit"
        raise ForebuyError(
            f"{who} {has}, and this is Forebuy {self.version}. Install the same version on the "
            "scheduler and on every worker, and restart them."
        )


BUILD = Build(forebuy.__version__, DIGEST)


def run_packed(callers: Build, tasks: bytes) -> bytes:
    """Run the caller's pickled tasks. A worker that joined late has not had its build checked."""
    callers.check("A worker", BUILD)
    return pack(run_tasks(pickle.loads(tasks)))


def pack(value: object) -> bytes:
    """A pickle that loads without pyarrow, in which pandas keeps text wherever it is installed."""
    import cloudpickle
    import pandas as pd

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: Any) -> Any:
            if isinstance(part, pd.StringDtype):
                return pd.StringDtype, ("python", part.na_value)
            if isinstance(part, pd.arrays.ArrowStringArray):
                return pd.array, (part.tolist(), part.dtype)
            if isinstance(part, pd.arrays.ArrowExtensionArray):
                return pd.array, (part.tolist(),)
            return super().reducer_override(part)

    packed = io.BytesIO()
    Pickler(packed, pickle.HIGHEST_PROTOCOL).dump(value)
    return packed.getvalue()
