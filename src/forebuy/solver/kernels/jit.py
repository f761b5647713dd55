"""How kernels are compiled: on first use, once, and kept on disk.

The cache is never stale, and never a reason to fail. Numba's own looks only at a kernel's file, and
not at the code that it takes from others.
"""

from __future__ import annotations

import hashlib
import inspect
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.types.misc import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])

# These flags let loops vectorise, and keep the meaning of infinity.
_OPTIONS = {"fastmath": {"contract", "nsz"}, "error_model": "numpy", "no_cfunc_wrapper": True}
# Without Numba's runtime no array's references are counted, which would dominate short rows.
_INNER = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
_SIBLING_IMPORT = re.compile(rb"^from forebuy\.solver\.kernels\.(\w+) import", re.MULTILINE)
_LARGEST_KERNEL_BYTES = 2**19
_caches: list[KernelCache] = []


@cache
def source_digest(file: Path) -> str:
    """A hash of `file`, and of every file of kernels that it imports."""
    source = file.read_bytes()
    imported = (file.with_name(f"{name.decode()}.py") for name in _SIBLING_IMPORT.findall(source))
    return hashlib.sha256(source + "".join(map(source_digest, imported)).encode()).hexdigest()[:16]


class KernelCache(FunctionCache):  # type: ignore[misc]
    """One kernel's cache, whose files are named for all the source that goes into it.

    While another process compiles the kernel, `wait` returns once that is done.
    """

    wait: Callable[[], None] | None = None

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._digest = source_digest(Path(inspect.getfile(function)))
        self._kernel_name, _, version = self._impl.filename_base.rpartition("-")
        self._python = version.partition(".")[2]
        base = f"{self._kernel_name}-{self._digest}.{self._python}"
        self._cache_file = IndexDataCacheFile(self.cache_path, base, self._digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None if it must be compiled."""
        if self.wait:
            self.wait()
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

    def is_empty(self) -> bool:
        """Whether no kernel of this source has been kept."""
        return not any(self._digest in file.name for file in self._files())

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


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _cached(function, _OPTIONS)


def in_place(function: Function) -> Function:
    """Like `kernel`, for one that makes and returns no array, and so counts no references."""
    return _cached(function, _OPTIONS | {"_nrt": False})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    compiled = numba.njit(**options, nogil=True)(function)
    with suppress(RuntimeError, OSError):  # No folder can hold the cache.
        compiled._cache = KernelCache(function)
        _caches.append(compiled._cache)
    return cast(Function, compiled)


def cache_of(compiled: Any) -> KernelCache | None:
    """A kernel's cache, if it has one."""
    found = getattr(compiled, "_cache", None)
    return found if isinstance(found, KernelCache) else None


def can_keep_kernels() -> bool:
    """Whether kernels that are compiled now will be there for later runs."""
    return bool(_caches) and _caches[0].can_save()


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that neither makes nor returns an array."""
    return _inlined(function, _OPTIONS)


def summing(function: Function) -> Function:
    """Like `inner`, for a loop that adds up: it may do so in any order, and so vectorises."""
    return _inlined(function, _OPTIONS | {"fastmath": {"contract", "nsz", "reassoc"}})


def _inlined(function: Function, options: dict[str, Any]) -> Function:
    """Numba would compile it anew for each constant that it is called with, even in passing."""
    compiled = numba.njit(**_INNER, **options)(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda types, named: template([*map(unliteral, types)], named)
    return cast(Function, compiled)


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call `callback` once if a kernel has to be compiled inside this block."""
    pending = [callback]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
