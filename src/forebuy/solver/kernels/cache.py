"""Compiled kernels on disk: never stale, and never a reason to fail.

Numba's own cache looks only at a kernel's file, and not at the code that it takes from others.
"""

from __future__ import annotations

import hashlib
import inspect
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_SIBLING_IMPORT = re.compile(rb"^from forebuy\.solver\.kernels\.(\w+) import", re.MULTILINE)
_LARGEST_KERNEL_BYTES = 2**19


@cache
def source_digest(file: Path) -> str:
    """A hash of `file`, and of every file of kernels that it imports."""
    source = file.read_bytes()
    imported = (file.with_name(f"{name.decode()}.py") for name in _SIBLING_IMPORT.findall(source))
    return hashlib.sha256(source + "".join(map(source_digest, imported)).encode()).hexdigest()[:16]


class KernelCache(FunctionCache):  # type: ignore[misc]
    """One kernel's cache, whose files are named for all the source that goes into it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._digest = source_digest(Path(inspect.getfile(function)))
        self._kernel_name, _, version = self._impl.filename_base.rpartition("-")
        self._python = version.partition(".")[2]
        base = f"{self._kernel_name}-{self._digest}.{self._python}"
        self._cache_file = IndexDataCacheFile(self.cache_path, base, self._digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None if it must be compiled."""
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged file can fail in any way.
            self._remove(lambda _: True)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled kernel if that is possible, in place of older ones."""
        self._remove(lambda file: self._digest not in file.name)
        with suppress(Exception):
            super().save_overload(signature, compiled)

    def can_save(self) -> bool:
        """Whether the folder takes a kernel now."""
        try:
            Path(self.cache_path).mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=self.cache_path) as trial:
                trial.write(bytes(_LARGEST_KERNEL_BYTES))
        except OSError:
            return False
        return all(file.is_file() for file in self._files())

    def _files(self) -> list[Path]:
        return list(Path(self.cache_path).glob(f"{self._kernel_name}-*.{self._python}.*nb[ic]"))

    def _remove(self, unwanted: Callable[[Path], bool]) -> None:
        with suppress(OSError):
            for file in filter(unwanted, self._files()):
                file.unlink()
