"""The pieces of a plan's summary."""

import datetime
import math
from collections.abc import Mapping

from forebuy.messages.figures import error_money, known_money, number, percent, plural
from forebuy.model import ContinuousCost
from forebuy.model.problem import as_outcome, outcome_label, outcome_name
from forebuy.solver import Decision
from forebuy.studies.plan import supply_words
from forebuy.studies.plan.situation import Situation
from forebuy.studies.plan.sticky import keeps_price
from forebuy.studies.plan.sureness import PriceInterval
from forebuy.studies.plan.what_if import NoView
from forebuy.studies.subject import listed, titled
from forebuy.summary import Fact, Table


def title(now: Situation) -> str:
    """Whose plan it is, and for when."""
    period, date = now.period_word, now.problem.date
    first = f"this {period}" if date == datetime.date.today() else f"the {period} of {date}"
    when = f"{period} {now.period}" if now.period else first
    return titled(now.problem, f"Plan for {when}")


def facts(now: Situation, profit: float, interval: PriceInterval | None) -> dict[str, Fact]:
    """The three decisions, then the profit, the supply and the date."""
    start = f"of {now.period_word} 0" if now.period else ""
    return {
        "spot_order": supply_words.order_fact(now, "Buy now", now.orders[0]),
        "forward_order": supply_words.order_fact(now, "Pre-order", now.orders[1]),
        "price": _price(now, interval),
        "profit": _profit(now, profit),
        **supply_words.headlines(now),
        "date": Fact("Date", str(now.problem.date), start),
    }


def _price(now: Situation, interval: PriceInterval | None) -> Fact:
    if now.problem.price is None:
        return Fact("Charge", "no price", "the plan only buys")
    note = "" if now.problem.price.is_free else "set by the scenario"
    if (keeps := keeps_price(now)) is not None:
        way = "up" if now.decision.price > now.state.last_price else "down"
        note = "keep the price" if keeps else f"{way} from {now.money(now.state.last_price)}"
    if interval and (low := now.money(interval.low)) != (high := now.money(interval.high)):
        note = note if interval.instead_of is None else "keep the price"
        best = "the best lies" if interval.holds(now) else "the best usually lies"
        note = "; ".join(filter(None, [note, f"{best} between {low} and {high}"]))
    return Fact("Charge", now.money(now.decision.price), note)


def _profit(now: Situation, profit: float) -> Fact:
    problem, period, error = now.problem, now.period_word, now.policy.error_estimate
    label, amount = outcome_label(problem), as_outcome(problem, profit)
    if problem.maximises_average:
        span = f"a {period}"
    elif problem.periods is None:
        span = "over all time, discounted"
    else:
        left = problem.periods - now.period
        span = f"over {left} {period}{plural(left)}"
    return Fact(label, known_money(amount, error, problem.currency), span)


def accuracy(now: Situation) -> str:
    """The error of the arithmetic. Beside the profit, it would be taken for the risk."""
    kind, error = "numerical" if now.policy.optimal else "sampling", now.policy.error_estimate
    return (
        f"The {outcome_label(now.problem).lower()} has a {kind} error of up to "
        f"{error_money(error, now.problem.currency)}. That is not the risk: "
        f"the {outcome_name(now.problem)} that really comes can differ far more."
    )


def near_best(now: Situation) -> str:
    """One sentence if the policy is not the exact optimum."""
    if now.policy.optimal:
        return ""
    matters = "when each open order arrives"
    if now.problem.perishes:
        matters = "how old each unit is"
    elif now.problem.delivery_day.share:
        matters = f"what sells before the day of delivery within a {now.period_word}"
    return (
        f"This advice is near the best and not exact, because here it matters {matters}; "
        f"the {outcome_name(now.problem)} shown is what following it gave in simulation."
    )


def outlook(now: Situation) -> str:
    """What the cost model expects of the next period."""
    process, period = now.problem.cost, now.period_word
    stays = math.isclose(now.next_cost, now.cost, rel_tol=1e-9)
    move = "stay at" if stays else "rise to" if now.next_cost > now.cost else "fall to"
    spread = ""
    if isinstance(process, ContinuousCost) and process.volatility:
        spread = f", give or take {percent(process.volatility)}"
    return f"The plan expects the cost to {move} {now.money(now.next_cost)} next {period}{spread}."


def no_view(now: Situation, neutral: NoView | None) -> str:
    """What it would do if it expected the cost to stay put."""
    if neutral is None:
        return ""
    problem, decision = now.problem, neutral.decision
    actions = [f"buy {now.quantity(decision.spot_order)} now"]
    if problem.can_preorder(now.period):
        actions.append(f"pre-order {number(decision.forward_order)}")
    if problem.price_is_free:
        actions.append(f"charge {now.money(decision.price)}")
    return f"With no view on where the cost is going, it would {listed(actions)}."


def cost_tables(now: Situation, decisions: Mapping[float, Decision]) -> list[Table]:
    """The decisions at other costs, without the columns that do not apply."""
    if len(decisions) < 2:
        return []
    problem, each = now.problem, decisions.values()
    changes = {c: percent(c / now.cost - 1, 0, True) if now.cost else "" for c in decisions}
    columns = {
        "Spot cost": [now.money(cost) for cost in decisions],
        "Change": ["now" if cost == now.cost else changes[cost] for cost in decisions],
        "Buy now": [number(decision.spot_order) for decision in each],
    }
    if problem.can_preorder(now.period):
        columns["Pre-order"] = [number(decision.forward_order) for decision in each]
    if problem.price is not None:
        columns["Charge"] = [now.money(decision.price) for decision in each]
    rows = list(zip(*columns.values(), strict=True))
    passes = "The cost is stated, so another one is taken to last for this period only."
    note = passes if problem.cost.model == "constant" else ""
    return [Table("If the cost comes in higher or lower", list(columns), rows, note)]
