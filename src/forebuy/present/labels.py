"""What a scenario's quantities are called, and what they are measured in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from forebuy.messages.figures import money, number, plural, quantity
from forebuy.model import Problem

Kind: TypeAlias = Literal["quantity", "money", "share", "periods", "plain"]

ORDER_NAMES = {"spot": "spot order", "forward": "pre-order"}
_KEYS: dict[str, tuple[str, Kind]] = {
    "horizon": ("Horizon", "periods"),
    "discount": ("Worth today of money a {period} from now", "share"),
    "annual_interest": ("Interest a year", "share"),
    "now.inventory": ("Stock in hand", "quantity"),
    "now.date": ("Date of the plan", "plain"),
    "demand.correlation": ("Correlation of forecast errors", "plain"),
    "now.on_order": ("On order", "quantity"),
    "now.price": ("Price until now", "money"),
    "now.cost": ("Spot cost today", "money"),
    "cost.model": ("How the cost moves", "plain"),
    "cost.level": ("Spot cost", "money"),
    "cost.levels": ("Possible costs", "money"),
    "cost.transition": ("Chances of moving between them", "plain"),
    "cost.volatility": ("Typical move of the cost in a {period}", "share"),
    "cost.drift": ("Drift of the cost in a {period}", "share"),
    "cost.season": ("Seasonal drift of the cost", "share"),
    "cost.expected": ("Expected cost, from the next {period} on", "money"),
    "cost.reversion": ("Gap to the usual cost closed each {period}", "share"),
    "cost.long_run": ("Usual cost", "money"),
    "demand.curve": ("Demand curve", "plain"),
    "demand.mean": ("Demand a {period}", "quantity"),
    "demand.intercept": ("Where the demand line starts", "quantity"),
    "demand.slope": ("Sales lost for each 1 more on the price", "quantity"),
    "demand.scale": ("Scale of demand", "plain"),
    "demand.elasticity": ("Percent of sales lost for 1% on the price", "plain"),
    "demand.sensitivity": ("Sensitivity of demand to the price", "plain"),
    "demand.midpoint": ("Price at which half the market buys", "money"),
    "demand.pass_through": ("Share of a cost rise that rivals pass on", "share"),
    "demand.noise.distribution": ("Shape of the swings in demand", "plain"),
    "demand.noise.sd": ("Typical swing in demand", "quantity"),
    "demand.noise.residuals": ("Past swings in demand", "quantity"),
    "demand.noise.dispersion": ("Lumpiness of demand", "plain"),
    "demand.relative_noise.distribution": ("Shape of the relative swings in demand", "plain"),
    "demand.relative_noise.sd": ("Typical relative swing in demand", "share"),
    "demand.relative_noise.residuals": ("Past relative swings in demand", "share"),
    "price.min": ("Lowest price", "money"),
    "price.max": ("Highest price", "money"),
    "price.min_margin": ("Lowest margin over the spot cost", "money"),
    "price.max_margin": ("Highest margin over the spot cost", "money"),
    "price.fixed": ("Fixed price", "money"),
    "price.markup": ("Markup on the spot cost", "share"),
    "price.margin": ("Margin over the spot cost", "money"),
    "price.step": ("Step between prices", "money"),
    "price.change_cost": ("Cost of changing the price", "money"),
    "price.max_change": ("Largest change of price in a {period}", "share"),
    "stock.service_level": ("Target share of {period}s with no shortage", "share"),
    "stock.fill_rate": ("Target share of demand met at once", "share"),
    "stock.holding_cost": ("Cost of holding a unit for a {period}", "money"),
    "stock.holding_rate": ("Holding cost, as a share of the spot cost", "share"),
    "stock.shortage_cost": ("Cost of being a unit short", "money"),
    "stock.shortage_rate": ("Shortage cost, as a share of the spot cost", "share"),
    "stock.shortage": ("Unmet demand", "plain"),
    "stock.capacity": ("Size of the store", "quantity"),
    "stock.overflow_risk": ("Accepted chance that a delivery does not fit", "share"),
    "stock.shelf_life": ("Shelf life", "periods"),
    "stock.waste_cost": ("Cost of throwing a unit out", "money"),
    "stock.freshest_first": ("Share of demand that takes the freshest", "share"),
    "now.by_age": ("Stock by age, oldest first", "plain"),
    "forward.cost_ratio": ("Pre-order cost, as a share of the spot cost", "share"),
    "forward.premium": ("Premium on a pre-ordered unit", "money"),
    "forward.price": ("Pre-order cost", "plain"),
    "contract.quantity": ("Contract delivery", "quantity"),
    "contract.unit_cost": ("Contract price", "money"),
    "end.salvage_ratio": ("Share of the cost that stock fetches at the end", "share"),
    "end.backlog_ratio": ("Share of the cost paid for backlog at the end", "share"),
}
for _table, _order in ORDER_NAMES.items():
    _KEYS[f"{_table}.enabled"] = (f"{_order.capitalize()}s allowed", "plain")
    _KEYS[f"{_table}.fixed_cost"] = (f"Fixed cost of a {_order}", "money")
    _KEYS[f"{_table}.min_order"] = (f"Smallest {_order}", "quantity")
    _KEYS[f"{_table}.max_order"] = (f"Largest {_order}", "quantity")
    _KEYS[f"{_table}.lot_size"] = (f"Lot size of a {_order}", "quantity")
    _KEYS[f"{_table}.lead_time"] = (f"Lead time of a {_order}", "periods")
    _KEYS[f"{_table}.lead_time_samples"] = (f"Equally likely lead times of a {_order}", "plain")
    _KEYS[f"{_table}.payment_delay"] = (f"Time to pay for a {_order}", "periods")
    _KEYS[f"{_table}.price_breaks"] = (f"Price breaks on a {_order}", "plain")
    _KEYS[f"{_table}.open"] = (f"When {_order}s are taken", "plain")


@dataclass(frozen=True)
class Labels:
    """Names and units in a user's own `unit`, `currency` and `period`."""

    unit: str = "units"
    currency: str = ""
    period: str = "period"
    sells: bool = True

    @classmethod
    def of(cls, problem: Problem) -> Labels:
        """Those of `problem`."""
        unit, period = problem.unit or "units", problem.period or "period"
        return cls(unit, problem.currency, period, problem.price is not None)

    @property
    def outcome(self) -> str:
        """What the plan is judged by. With nothing sold, that is minus the profit."""
        return "profit" if self.sells else "total cost"

    @property
    def sign(self) -> int:
        """What turns a profit into the `outcome`."""
        return 1 if self.sells else -1

    @property
    def time_axis(self) -> str:
        """The title of an axis that counts periods."""
        return f"{self.period.capitalize()}s from today"

    def now(self, period: int) -> str:
        """What the plan's own period is called."""
        return f"{self.period.capitalize()} {period}" if period else "Today"

    def in_units(self, name: str) -> str:
        """The title of an axis of quantities."""
        return f"{name} ({self.unit})"

    def in_money(self, name: str) -> str:
        """The title of an axis of amounts."""
        return f"{name} ({self.currency or 'in your currency'})"

    def per_unit(self, name: str) -> str:
        """The title of an axis of prices."""
        return f"{name} ({self.currency} per unit)" if self.currency else f"{name} (per unit)"

    def money(self, *amounts: float, digits: int = 4) -> str:
        """An amount, or a range of two."""
        return " to ".join(money(amount, self.currency, digits) for amount in amounts)

    def periods(self, count: float) -> str:
        """A length of time."""
        return f"{number(count)} {self.period}{plural(count)}"

    def key_name(self, key: str) -> str:
        """A scenario's dotted key in a buyer's words."""
        return _KEYS[key][0].format(period=self.period) if key in _KEYS else key

    def key_axis(self, key: str) -> str:
        """The title of an axis of a key's values."""
        name = self.key_name(key)
        return {
            "quantity": self.in_units(name),
            "money": self.in_money(name),
            "periods": f"{name} ({self.period}s)",
        }.get(key_kind(key), name)

    def key_value(self, key: str, value: float) -> str:
        """A key's value with its unit."""
        return {
            "quantity": quantity(value, self.unit, 5),
            "money": self.money(value, digits=5),
            "share": f"{number(100 * value)}%",
            "periods": self.periods(value),
        }.get(key_kind(key), number(value))


def key_kind(key: str) -> Kind:
    """What a scenario's dotted key is measured in."""
    return _KEYS[key][1] if key in _KEYS else "plain"
