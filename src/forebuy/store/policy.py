"""A solved policy in a file: a NumPy .npz of plain arrays, whose first member is a JSON header."""

from __future__ import annotations

import io
import json
import os
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from forebuy import __version__
from forebuy.errors import InputError
from forebuy.files.toml import read_start
from forebuy.messages import Mention, Message, Text
from forebuy.model import Problem
from forebuy.solver import Policy
from forebuy.store.atomic import check_output, write_atomically
from forebuy.store.bundle import ZIP_START, opened
from forebuy.store.formats import check_format
from forebuy.store.legacy import upgrade_policy

FORMAT = 2
MAX_BYTES = 2**30

_HEADER = "forebuy_policy"
_SAVE_AGAIN = Text("Save it again with ", Mention("command", "plan", "SCENARIO --save FILE"), ".")


@dataclass(frozen=True, eq=False)
class SavedPolicy:
    """A policy, and what the fits behind its problem had to say."""

    policy: Policy
    cost_reason: str = ""
    warnings: tuple[Message, ...] = ()

    def write(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        """Store it in `path`, whole or not at all."""
        if (forward := self.policy.problem.forward) and forward.price is not None:
            cause = "a pre-order price that is a Python function cannot be saved"
            remedy = Text("Use ", Mention("key", "cost_ratio"), " and premium instead.")
            raise InputError(cause, remedy, "forward.price")
        if callable(self.policy.problem.demand.curve):
            cause = "a demand curve that is a Python function cannot be saved"
            raise InputError(cause, "Keep the code that solves it instead.", "demand.curve")
        header = {
            "format": FORMAT,
            "written_by": f"forebuy {__version__}",
            "problem": self.policy.problem.to_dict(),
            "cost_reason": self.cost_reason,
            "warnings": self.warnings,  # For releases that know no messages.
            "messages": [message.to_stored() for message in self.warnings],
        }
        text = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
        arrays: dict[str, Any] = {_HEADER: text, **self.policy.to_arrays()}
        content = io.BytesIO()
        np.savez(content, **arrays)
        _check_size(content.getbuffer().nbytes, path)
        write_atomically(path, content.getvalue(), inputs)

    @classmethod
    def read(cls, path: Path) -> SavedPolicy:
        """What `write` stored."""
        if not is_saved_policy(path):
            raise InputError("this is not a saved policy", _SAVE_AGAIN, file=str(path))
        _check_size(path.stat().st_size, path)
        cause = "this saved policy is cut short or damaged"
        with opened(path, str(path), cause, _SAVE_AGAIN) as archive:
            _check_size(sum(member.file_size for member in archive.infolist()), path)
            header = json.loads(_read_array(archive, f"{_HEADER}.npy").tobytes())
            check_format(header["format"], FORMAT)
            names = archive.namelist()[1:]
            arrays = {name.removesuffix(".npy"): _read_array(archive, name) for name in names}
            upgrade_policy(header, arrays)
            policy = Policy.from_arrays(Problem(**header["problem"]), arrays)
            warnings = tuple(map(Message.from_stored, header["messages"]))
            return cls(policy, str(header["cost_reason"]), warnings)


def save_policy(policy: Policy, path: str | os.PathLike[str]) -> None:
    """Store `policy` with the whole problem that it solves."""
    SavedPolicy(policy).write(Path(path))


def load_policy(path: str | os.PathLike[str]) -> Policy:
    """A stored policy. It never solves: outside its solved range it raises OutOfRangeError."""
    return SavedPolicy.read(Path(path)).policy


def is_saved_policy(path: Path) -> bool:
    """Whether the file starts as a saved policy does, however early it was cut."""
    # A zip file names its first member from its 31st byte on.
    start = read_start(path, 30 + len(_HEADER))
    is_zip = bool(start) and ZIP_START.startswith(start[:4])
    return is_zip and _HEADER.encode().startswith(start[30:])


def check_policy_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, to replace anything but a saved policy."""
    check_output(path, inputs)
    if path.exists() and path.stat().st_size and not is_saved_policy(path):
        remedy = "Choose another name, or delete it first."
        raise InputError("this file exists, and is not a saved policy", remedy, file=str(path))


def _read_array(archive: zipfile.ZipFile, name: str) -> Any:
    # Reading the member whole checks its checksum before NumPy trusts its header.
    return np.lib.format.read_array(io.BytesIO(archive.read(name)), allow_pickle=False)


def _check_size(size: int, path: Path) -> None:
    if size > MAX_BYTES:
        cause = f"the policy is larger than the limit of {MAX_BYTES // 2**20:,} MB"
        raise InputError(cause, "Use a shorter horizon or a looser tolerance.", file=str(path))
