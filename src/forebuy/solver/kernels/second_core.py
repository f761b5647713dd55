"""Compiling the price step in a second process, while this one compiles the other steps.

The two share only the cache on disk. So if the second fails, this one compiles as it would have.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, Any

import numba
import numpy as np

from forebuy.cores import cores
from forebuy.solver.kernels.choices import choose_demands, choose_orders
from forebuy.solver.kernels.earnings import EarningsTables
from forebuy.solver.kernels.jit import cache_of, can_keep_kernels
from forebuy.solver.kernels.layouts import CellTerms, FactorTable, NoiseLines, Offers, Purchase
from forebuy.solver.kernels.price_search import search_prices
from forebuy.solver.kernels.steps import order, price

_KERNELS: dict[str, Any] = {
    each.__name__: each for each in (price, choose_demands, search_prices, order, choose_orders)
}
_COMMAND = [sys.executable, "-P", "-c", f"import {__name__} as module; module.main()"]
# The blocks that allow a second process and have not started one yet.
_allowing: list[ExitStack] = []


@contextmanager
def compiling_on_two_cores() -> Iterator[None]:
    """Let the first solve in this block start a second process, which ends with the block."""
    with ExitStack() as block:
        _allowing.append(block)
        try:
            yield
        finally:
            _allowing.clear()


def prepare_price_step(is_searched: bool) -> None:
    """Start on its kernels, if that is allowed and they are not in the cache."""
    try:
        block = _allowing.pop()
    except IndexError:
        return
    names = ["search_prices"] if is_searched else ["price", "choose_demands"]
    caches = {name: cache_of(_KERNELS[name]) for name in names}
    missing = {name: cache for name, cache in caches.items() if cache and cache.is_empty()}
    if not (missing and can_keep_kernels() and cores() > 1):
        return
    nowhere = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            [*_COMMAND, *missing], stdin=nowhere, stdout=subprocess.PIPE, stderr=nowhere
        )
    except OSError:
        return
    block.enter_context(process)
    block.callback(process.kill)
    assert process.stdout
    finished: set[bytes] = set()
    for name, cache in missing.items():
        cache.wait = partial(_wait_for, name.encode(), process.stdout, finished)
        block.callback(setattr, cache, "wait", None)
    # Every solve needs these after the price step, and would otherwise be idle until then.
    for name in "order", "choose_orders":
        _KERNELS[name].compile(argument_types(name))


def _wait_for(name: bytes, reports: IO[bytes], finished: set[bytes]) -> None:
    while name not in finished and (line := reports.readline()):
        finished.add(line.strip())


def argument_types(name: str) -> tuple[Any, ...]:
    """The types with which the solver calls the kernel of this `name`."""
    row, table = np.zeros(1), np.zeros((1, 1))
    indices, index_table = np.zeros(1, np.int64), np.zeros((1, 1), np.int64)
    segments = table, row, table, table, table
    earnings = EarningsTables(
        carried=table,
        neg_loss=table,
        charge=row,
        least_slope=row,
        lines=NoiseLines(indices, indices, row, row, row, 0.0),
        offers=Offers(table, table, table, index_table, indices),
        factor=FactorTable(row, row, row, row, indices, 0.0, False),
        zero=0.0,
    )
    purchase = Purchase(CellTerms(0.0, 0.0, 0.0, row, row), row, row, row)
    arguments = {
        "order": (table, *purchase, *purchase.no_maximisers, False),
        "choose_orders": (table, purchase, purchase.no_maximisers, indices, row),
        "price": segments,
        "choose_demands": (*segments, indices, row),
        "search_prices": (earnings, indices, row, 0, table, row, 0, 0.0),
    }
    return tuple(map(numba.typeof, arguments[name]))


def main() -> None:
    """The second process: compile each kernel that is named, and report it."""
    for name in sys.argv[1:]:
        _KERNELS[name].compile(argument_types(name))
        print(name, flush=True)
