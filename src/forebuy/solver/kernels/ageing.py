"""How the heuristic moves stock by age, with the step of `shelf.py`: as drawn, and as projected."""

import math

from forebuy.model import Array
from forebuy.solver.kernels.jit import inner
from forebuy.solver.kernels.period_tables import ShelfRules
from forebuy.solver.kernels.shelf import STOCK, copy, expiring, receive, sell, step

_MOST_COUNTED_SINGLY = 200


@inner
def _part(rules: ShelfRules, demand: float, share: float, draw: float) -> float:
    """A `share` of `demand`. Of a count, it is the binomial's quantile at the uniform `draw`."""
    if not (rules.is_counted and 0 < share < 1):
        return share * demand
    if demand > _MOST_COUNTED_SINGLY:
        score = 4.91 * (draw**0.14 - (1 - draw) ** 0.14)  # Tukey's stand-in for a normal quantile.
        part = demand * share + score * math.sqrt(demand * share * (1 - share))
        return min(max(float(round(part)), 0.0), demand)
    rarer = min(share, 1 - share)
    count, chance = 0.0, (1 - rarer) ** int(demand)
    while draw > chance and count < demand:
        draw, count = draw - chance, count + 1
        chance *= (demand - count + 1) / count * rarer / (1 - rarer)
    return count if rarer == share else demand - count


@inner
def meet_demand(
    rules: ShelfRules,
    lost: bool,
    shelf: Array,
    now: int,
    on_day: float,
    demand: float,
    draws: Array,
) -> tuple[float, float]:
    """A drawn period, in which `on_day` units come on the delivery day. It takes four `draws`.

    Returns the demand that was not met at once, and the waste. Negative demand is returned goods.
    """
    arrival, demand, unmet = on_day + max(-demand, 0.0), max(demand, 0.0), 0.0
    if rules.day:
        share = rules.shares_before[int(draws[0] * len(rules.shares_before))]
        early = _part(rules, demand, share, draws[1])
        unmet = sell(shelf, early, _part(rules, early, rules.freshest, draws[2]), lost)
        demand -= early
    freshest = _part(rules, demand, rules.freshest, draws[3]) if rules.freshest else 0.0
    short, waste = step(shelf, now, arrival, rules.life, demand, freshest, lost)
    return unmet + short, waste


@inner
def start_paths(shelf: Array, shelves: Array) -> None:
    """Start the sample paths' `shelves` from this one."""
    for sample in range(len(shelves) - 1):
        copy(shelf, shelves[sample])


@inner
def _until_delivery(
    rules: ShelfRules, lost: bool, shelf: Array, now: int, new: float, demand: float, share: float
) -> float:
    """`new` goods come, and a period passes, up to the end of `now` or to its delivery day.

    This `share` of the demand takes the freshest. Returns the waste.
    """
    before = demand * (1 - rules.day)
    waste = step(shelf, now - (rules.day > 0), new, rules.life, before, share * before, lost)[1]
    if rules.day:
        sell(shelf, demand - before, share * (demand - before), lost)
    return waste


@inner
def age_paths(
    rules: ShelfRules,
    lost: bool,
    shelves: Array,
    stock: Array,
    alive: Array,
    now: int,
    arriving: float,
    mean: float,
    sd: float,
    noise: Array,
) -> float:
    """Move the sample paths on a period, and add what is `arriving` to their `stock`.

    What `stock` has beyond its shelf has just come. Returns the chance that one more unit left is
    thrown out now, while `alive`. A sale saves that waste only if it takes the oldest.
    """
    wasted = 0.0
    for sample in range(len(stock)):
        shelf, demand = shelves[sample], max(mean + sd * noise[sample], 0.0)
        new = max(stock[sample] - shelf[STOCK], 0.0)
        if _until_delivery(rules, lost, shelf, now, new, demand, rules.freshest):
            saved = alive[sample] * (1 - rules.freshest if shelf[STOCK] > 0 else 1.0)
            wasted, alive[sample] = wasted + saved, alive[sample] - saved
        stock[sample] = shelf[STOCK] + arriving
    return wasted / len(stock)


@inner
def old_stock(
    rules: ShelfRules,
    lost: bool,
    shelves: Array,
    stock: Array,
    now: int,
    mean: Array,
    sd: Array,
    noise: Array,
) -> tuple[float, float, float, float, float]:
    """What becomes of the stock that an order finds, which loses the freshest demand to that order.

    `mean` and `sd` run to the next delivery, and a period more. Returns the means of: the waste
    before that delivery; the stock that expires next after that; that which expires a period
    later; the waste of those two; and the stock that came a period ago at most.
    """
    shelf, late = shelves[-1], rules.day > 0
    periods, oldest = len(mean), 1 - rules.freshest
    doomed = last = later = waste = fresh = 0.0
    for sample in range(len(stock)):
        copy(shelves[sample], shelf)
        receive(shelf, max(stock[sample] - shelf[STOCK], 0.0), now - late + rules.life - 1)
        fresh += max(shelf[STOCK] - expiring(shelf, now - late + rules.life - 3), 0.0)
        for k in range(periods):
            if k == periods - 2 + late:
                first = expiring(shelf, now + k - late)
                last, later = last + first, later + expiring(shelf, now + k - late + 1) - first
            demand = oldest * max(mean[k] + sd[k] * noise[k % len(noise), sample], 0.0)
            thrown = _until_delivery(rules, lost, shelf, now + k, 0.0, demand, 0.0)
            if k < periods - 2 + late:
                doomed += thrown
            else:
                waste += thrown
    count = len(stock)
    return doomed / count, last / count, later / count, waste / count, fresh / count
