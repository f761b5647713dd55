"""How kernels are compiled: on first use, once, and kept on disk."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from forebuy.solver.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# These flags let loops vectorise, and keep the meaning of infinity.
_OPTIONS = {"fastmath": {"contract", "nsz"}, "error_model": "numpy", "no_cfunc_wrapper": True}
# Without Numba's runtime no array's references are counted, which would dominate short rows.
_INNER = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
_caches: list[KernelCache] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # No folder can hold the cache.
        compiled._cache = KernelCache(function)
        _caches.append(compiled._cache)
    return cast(Function, compiled)


def can_keep_kernels() -> bool:
    """Whether kernels that are compiled now will be there for later runs."""
    return bool(_caches) and _caches[0].can_save()


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that neither makes nor returns an array."""
    return cast(Function, numba.njit(**_INNER, **_OPTIONS)(function))


def summing(function: Function) -> Function:
    """Like `inner`, for a loop that adds up: it may do so in any order, and so vectorises."""
    options = _INNER | _OPTIONS | {"fastmath": {"contract", "nsz", "reassoc"}}
    return cast(Function, numba.njit(**options)(function))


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
