"""One item through its past: order as advised, wait out the lead time, meet the real sales."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.evaluate.accounts import Accounts, settle
from forebuy.model import Array, Problem
from forebuy.solver.service import Service
from forebuy.studies.real_sales.actual import Actual


class Shelf(NamedTuple):
    """The stock in hand, and in `on_order[..., k - 1]` what arrives k periods later."""

    inventory: Any
    on_order: Array

    def counted(self, in_whole_units: bool) -> tuple[float, tuple[float, ...] | None]:
        """As a problem's `now` takes them."""
        held = np.append(self.inventory, self.on_order)
        inventory, *on_order = (np.floor(held + 1e-9) if in_whole_units else held).tolist()
        return inventory, tuple(on_order) if any(on_order) else None

    def after(self, problem: Problem, spot: Any, forward: Any, demand: float) -> Accounts:
        """The accounts of a period that starts with this shelf."""
        return settle(
            problem,
            0,
            inventory=self.inventory,
            on_order=self.on_order,
            cost=problem.cost_now,
            spot_order=spot,
            forward_order=forward,
            price=0.0,
            demand=demand,
        )


class Advised(NamedTuple):
    """A period's orders, and the service that the plan behind them expects."""

    spot: float
    forward: float
    promised: Service


@dataclass(frozen=True, eq=False)
class Step:
    """The period at the place `at`: its problem, the advice, and what came of it."""

    at: int
    problem: Problem
    advised: Advised
    accounts: Accounts


def opening_shelf(usual: float, lead_time: int, in_whole_units: bool) -> Shelf:
    """A usual period's sales for each period that no order can reach, so that no buyer is ahead."""
    due = usual * np.arange(lead_time + 1)
    each = np.append(np.diff(np.ceil(due - 1e-9) if in_whole_units else due), 0.0)
    return Shelf(float(each[0]), each[1:lead_time])


def walk(
    actual: Actual,
    demand: Array,
    first: int,
    shelf: Shelf,
    problem_at: Callable[[int, Shelf], Problem],
    advise: Callable[[Problem], Advised],
) -> Iterator[Step]:
    """Each period from the place `first` on. Its `demand` is seen only after its order."""
    for at in range(first, len(actual)):
        try:
            problem = problem_at(at, shelf)
            advised = advise(problem)
        except InputError as error:
            when = actual.calendar.name(int(actual.numbers[at]))
            raise error.but(cause=f"replaying {when}, {error.cause}") from None
        accounts = shelf.after(problem, advised.spot, advised.forward, demand[at])
        yield Step(at, problem, advised, accounts)
        shelf = Shelf(accounts.next_inventory, accounts.next_on_order)
