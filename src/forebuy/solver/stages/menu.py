"""The mean demands that the price step chooses among, with their revenue and noise."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.solver.stages.grid import StockGrid
from forebuy.solver.stages.scatter import NoiseLattices, Scatter


class Menu(NamedTuple):
    """A row for each cost. Even columns are the ends of segments, odd ones their midpoints.

    The steps before the price step work on stock less an `anchor`: the mean demand, or for whole
    units the node below it. The price step's result starts `origin` cells above the grid, so
    that the list price's demand lies exactly on a node, and a kink there is not blurred.
    `unmet` is the expected shortage, negative like any loss; each cell of it costs `forgone`.
    """

    demand: Array
    anchor: Array
    origin: Array
    shift: Array
    revenue: Array
    forgone: Array
    scatters: tuple[Scatter, ...]
    unmet: Array
    smooth: bool


def noise_depends_on_price(problem: Problem) -> bool:
    """Whether each mean demand needs its own expect, pre-order and carry steps."""
    noise = problem.demand.noise
    return problem.demand.relative_noise is not None or bool(noise and noise.depends_on_centre)


def list_demand(problem: Problem, costs: Array, period: int) -> Array:
    """Mean demand at the list price."""
    demand = problem.demand.mean_at(problem.list_price(costs, period), costs, period)
    if not (demand < 1e100).all():
        raise InputError(
            f"demand has no limit at a cost of {costs[~(demand < 1e100)][0]:.4g}",
            "Keep the price above 0 and above demand.pass_through times the cost, for example "
            "with min_margin and max_margin.",
            "price",
        )
    return demand


def build_menu(
    problem: Problem, costs: Array, period: int, grid: StockGrid, noise: NoiseLattices
) -> Menu:
    """The menu of `period` at each of `costs`."""
    curve, step = problem.demand, grid.step
    cheapest, dearest = problem.price_bounds(costs)
    listed = list_demand(problem, costs, period)
    own_noise = noise_depends_on_price(problem)
    lift = _lift(problem, listed, grid)
    if problem.price_is_free:
        # The grid cannot tell what a demand further than its width from the list demand earns.
        width = (grid.nodes - 1) * step
        least = np.maximum(curve.mean_at(dearest, costs, period), listed - width)
        least = np.maximum(least, lift * step)
        most = np.minimum(curve.mean_at(cheapest, costs, period), listed + width)
        if curve.whole_units:
            # Whole mean demands are where a capacity makes room for one more unit.
            demand = _lattice_menu(least, most, np.zeros(len(costs)), 2 * grid.detail)
        elif own_noise:
            demand = _even_menu(least, most, 2 * grid.detail)
        else:
            demand = _lattice_menu(least, most, listed, step)
    else:
        demand = listed[:, None].copy()
    prices = curve.price_for(demand, costs[:, None], period)
    prices = np.minimum(np.maximum(prices, cheapest[:, None]), dearest[:, None])

    anchor = np.floor(demand / step + 1e-9) * step if curve.whole_units else demand
    if demand.shape[1] == 1:
        origin = anchor[:, 0] / step
    else:
        origin = lift if own_noise else lift + listed / step % 1
    if own_noise:
        columns = zip(demand.T, anchor.T, strict=True)
        scatters = tuple(noise.around(*column, period, grid) for column in columns)
    else:
        scatters = (noise.shared(period, grid),)
    unmet = np.empty((len(scatters), max(len(s.short) for s in scatters), grid.nodes))
    for layer, scatter in zip(unmet, scatters, strict=True):
        layer[:] = -scatter.short
    return Menu(
        demand=demand,
        anchor=anchor,
        origin=origin,
        shift=anchor / step - origin[:, None],
        revenue=prices * demand,
        forgone=prices * (step * problem.loses_sales),
        scatters=scatters,
        unmet=unmet,
        smooth=not (own_noise and _preorder_jumps(problem, grid)),
    )


def _lift(problem: Problem, listed: Array, grid: StockGrid) -> Array:
    """Whole cells by which to raise the price step's grid where the list demand lies above it.

    That happens at rare costs. The spot order reaches up there, unless something limits it.
    """
    spot = problem.spot
    if not spot.is_open or spot.max_order is not None or problem.stock.capacity is not None:
        return np.zeros(len(listed))
    return np.maximum(np.floor((listed - grid.top / 2) / grid.step), 0.0)


def _preorder_jumps(problem: Problem, grid: StockGrid) -> bool:
    """Whether, inside a segment, a little more demand can suddenly make room for a pre-order."""
    capacity, whole = problem.stock.capacity, problem.demand.whole_units
    if problem.forward is None or capacity is None:
        return False
    at_ends_only = whole and capacity % 1 == 0 and 2 * grid.detail <= 1
    return problem.forward.order_range(whole)[0] > 0 and not at_ends_only


def _even_menu(least: Array, most: Array, spacing: float) -> Array:
    segments = max(math.ceil((most - least).max() / spacing - 1e-6), 1)
    return least[:, None] + (most - least)[:, None] * (np.arange(2 * segments + 1) / (2 * segments))


def _lattice_menu(least: Array, most: Array, listed: Array, step: float) -> Array:
    """Segments `step` long, laid so that two would meet at `listed`, cut off at the bounds."""
    below = _round_up((listed - least) / step)
    segments = max(int((below + _round_up((most - listed) / step)).max()), 0)
    ends = listed[:, None] + (np.arange(segments + 1) - below[:, None]) * step
    ends = np.minimum(np.maximum(ends, least[:, None]), most[:, None])
    demand = np.empty((len(listed), 2 * segments + 1))
    demand[:, ::2], demand[:, 1::2] = ends, (ends[:, 1:] + ends[:, :-1]) / 2
    return demand


def _round_up(steps: Array) -> Array:
    """Rounding error must not add an empty segment, which would hide its neighbour."""
    return np.asarray(np.ceil(steps - 1e-9 * abs(steps)))
