"""The bundled examples. Each folder of `forebuy/examples` is one."""

import os
from pathlib import Path

from forebuy.errors import InputError
from forebuy.store.atomic import write_atomically

ORDER_DATE = "2026-12-07"
"""The day that the order list examples' exports were made for."""
_FOLDER = Path(__file__).resolve().parent.parent / "examples"


def example_names() -> list[str]:
    """The names of the examples."""
    return sorted(path.name for path in _FOLDER.iterdir() if path.is_dir())


def example_folder(name: str) -> Path:
    """Where an example's files are installed. They are for reading only."""
    if name not in example_names():
        raise InputError(f"unknown example {name!r}", f"Use one of: {', '.join(example_names())}.")
    return _FOLDER / name


def write_example(folder: str | os.PathLike[str], name: str) -> list[Path]:
    """Copy an example into `folder`, and return the new files. Nothing is overwritten."""
    copies = {Path(folder, path.name): path for path in sorted(example_folder(name).iterdir())}
    for copy in copies:
        if os.path.lexists(copy):
            remedy = "Nothing was written. Choose another folder, or move this file away."
            raise InputError("this exists already", remedy, file=str(copy))
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the folder cannot be made ({error.strerror})"
        raise InputError(cause, "Choose another place.", file=str(folder)) from None
    for copy, original in copies.items():
        write_atomically(copy, original.read_bytes())
    return list(copies)
