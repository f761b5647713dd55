"""Today's orders as a supplier sees them: what they cost, and when they arrive."""

from dataclasses import dataclass

from forebuy.model import ChannelName, OrderRule, Problem


@dataclass(frozen=True)
class Order:
    """`amount` on `channel` in `period`, at the spot `cost`."""

    problem: Problem
    channel: ChannelName
    period: int
    cost: float
    amount: float

    @property
    def name(self) -> str:
        """What a buyer calls it."""
        return "spot order" if self.channel == "spot" else "pre-order"

    @property
    def rule(self) -> OrderRule:
        """What may be ordered."""
        return self.problem.order_rule(self.channel, self.period)

    @property
    def lead_time(self) -> int:
        """The periods that it takes."""
        return int(getattr(self.problem.lead_times, self.channel))

    @property
    def is_on_day(self) -> bool:
        """Whether it comes within the last of those periods, on the delivery day."""
        return bool(getattr(self.problem.delivery_day, self.channel))

    @property
    def arrives(self) -> int | None:
        """The first period that starts with it in stock, or None if none can be placed."""
        return self.period + self.lead_time if self.rule.is_open else None

    @property
    def list_cost(self) -> float:
        """A unit's cost before any price break."""
        return float(self.problem.unit_cost(self.channel, self.cost))

    @property
    def worth_of_payment(self) -> float:
        """What paying 1 when it is due is worth today."""
        return self.problem.worth_of_payment(self.channel)

    def discount_on(self, amount: float) -> float:
        """The share that a price break takes off an order of `amount`."""
        table = getattr(self.problem, self.channel)
        breaks = (table.price_breaks or ()) if table else ()
        reached = [each.discount for each in breaks if amount >= each.quantity * (1 - 1e-9)]
        return float(max(reached, default=0.0)) if amount else 0.0

    @property
    def unit_cost(self) -> float:
        """A unit's cost on the invoice."""
        return self.list_cost * (1 - self.discount_on(self.amount))

    @property
    def value(self) -> float:
        """The invoice, with the fixed cost."""
        return self.amount * self.unit_cost + (self.rule.fixed_cost if self.amount > 0 else 0.0)

    @property
    def sits_on_break(self) -> bool:
        """Whether it is the least order that reaches a price break, and less would be allowed."""
        return any(self.amount == tier.smallest for tier in self.rule.tiers[1:])

    @property
    def why_closed(self) -> str:
        """Why none can be placed, or "" if one can."""
        if self.rule.is_open:
            return ""
        if self.channel not in self.problem.open_channels:
            return "spot buying is off" if self.channel == "spot" else "not offered"
        if self.problem.arrives_too_late(self.channel, self.period):
            return "it would arrive after the horizon"
        return f"none is taken this {self.problem.period or 'period'}"
