"""The result of a replay on real sales, in words and as data."""

import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import counted, money, number, percent, quantity
from forebuy.messages.rollouts import SalesReplay
from forebuy.periods import date_text
from forebuy.studies.real_sales.figures import Freight, SameFill, Score, Share, Totals
from forebuy.studies.real_sales.track import Track
from forebuy.summary import Fact, Result, Summary, Table

_CLEAR_MISS = 0.02
_ITEMS_SHOWN = 10


@dataclass(frozen=True)
class ReplayLabels:
    """The `title`, what a period is called, and what stock is measured in."""

    title: str
    period: str
    unit: str = ""
    currency: str = ""


@dataclass(repr=False, eq=False)
class SalesBacktest(Totals, Result):
    """The advice and the spreadsheet rule on the same real sales, of one item or of a list.

    A list's stock and fill rates count each item by its unit cost in `_costs`. In a sample, each
    line counts as so many: its `_shares`.
    """

    words: ReplayLabels
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    _tracks: Mapping[str, Track]
    _costs: Mapping[str, float] | None = None
    _shares: Mapping[str, float] | None = None
    _freight: Freight | None = None

    def __post_init__(self) -> None:
        weights = [self._costs[name] if self._costs else 1.0 for name in self._tracks]
        shares = [self._shares[name] for name in self._tracks] if self._shares else ()
        super().__init__(list(self._tracks.values()), weights, shares)

    @property
    def is_of_list(self) -> bool:
        """Whether stock is a value, and not a quantity."""
        return self._costs is not None

    @cached_property
    def frame(self) -> pd.DataFrame:
        """Every period's sales, orders and stock. A list's has an `item` column."""
        frames = {name: each.frame for name, each in self._tracks.items()}
        whole = pd.concat(frames, names=["item"]).reset_index("item", drop=not self.is_of_list)
        return whole.reset_index(drop=True)

    @cached_property
    def items(self) -> pd.DataFrame:
        """A row for each item, with its stock in units. `short` and `excess` are at cost.

        The excess is its stock and waste in a period beyond the rule's.
        """
        rows = []
        for name, each in self._tracks.items():
            own, cost = Totals([each], [1.0]), self._costs[name] if self._costs else 1.0
            advice, rule = own.advice, own.rule
            bought = each.frame[each.frame.scored].get("own_closing_stock")
            rows.append(
                {
                    "item": name,
                    "promised_fill_rate": own.promised,
                    "fill_rate": advice.fill_rate,
                    "average_stock": advice.average_stock,
                    "rule_fill_rate": rule.fill_rate,
                    "rule_average_stock": rule.average_stock,
                    "saving": own.saving,
                    "short": cost * float(own.by_date.short.sum()),
                    "average_waste": advice.average_waste,
                    "rule_average_waste": rule.average_waste,
                    "excess": cost * (_held(advice) - _held(rule)),
                    "own_average_stock": math.nan if bought is None else bought.clip(0).mean(),
                }
            )
        return pd.DataFrame(rows)

    @property
    def target(self) -> tuple[str, float] | None:
        """The service target, if every item has the same."""
        targets = {each.target for each in self._tracks.values()}
        return targets.pop() if len(targets) == 1 else None

    @property
    def span(self) -> str:
        """The periods that count, in words."""
        return f"{counted(len(self._dates), self.words.period)} from {date_text(self._dates[0])}"

    def stock_text(self, stock: float) -> str:
        """An amount of stock, in units or in money."""
        words = self.words
        return money(stock, words.currency) if self.is_of_list else quantity(stock, words.unit, 3)

    def summary(self) -> Summary:
        title = f"{self.words.title} on real sales: {self.span}"
        if math.isnan(self.advice.fill_rate):
            nothing = "Nothing was sold in this time, so it says nothing of the fill rate."
            return Summary(title, (), [nothing], self.warnings, [self._table()], self.notes)
        said = self._on_stock(), self._on_service(), self._on_own_buying()
        paragraphs = [*filter(None, said), SalesReplay.untested_prices()]
        worst = [self._shortest(), self._fullest()] if len(self._tracks) > 1 else []
        tables = [each for each in (self._table(), self._own_table(), *worst) if each.rows]
        return Summary(title, self._facts(), paragraphs, self.warnings, tables, self.notes)

    def to_dict(self) -> dict[str, Any]:
        own, waste = self.own_buying, self.same_fill_waste
        return {
            "first_date": date_text(self._dates[0]),
            "last_date": date_text(self._dates[-1]),
            "periods": len(self._dates),
            "target": self.target and dict([self.target]),
            "promised_fill_rate": self.promised,
            "promised_service_level": self._promise.service_level,
            "policies": {"forebuy": asdict(self.advice), "spreadsheet": asdict(self.rule)},
            "same_fill": asdict(self.same_fill),
            "same_fill_waste": waste and asdict(waste),
            "freight": self._freight and asdict(self._freight),
            "own_buying": own and asdict(own),
            "items": self.items.to_dict("records") if self.is_of_list else None,
            **json_keys(notes=[SalesReplay.untested_prices(), *self.notes], warnings=self.warnings),
        }

    @property
    def finding(self) -> list[Fact]:
        """The result as one figure for an approver, if anything was sold."""
        same, achieved = self.same_fill, self.advice.fill_rate
        if math.isnan(achieved):
            return []
        note = f"{percent(self.promised)} was promised"
        if same.reaches and (same.low > 0 or same.high < 0):
            note += f"; {_less(same.saving)} stock than a spreadsheet needs"
        return [Fact("Fill rate on past sales", percent(achieved), note)]

    @property
    def alarms(self) -> list[Message]:
        """Warnings for whoever is about to act on the advice."""
        promise = [SalesReplay.broken_promise()] if self._broke_its_promise else []
        return promise + (
            [SalesReplay.more_stock()]
            if self.same_fill.high < 0 and not self._trades_freight
            else []
        )

    def _facts(self) -> list[Fact]:
        advice, same = self.advice, self.same_fill
        needs = "for the same fill rate" if same.reaches else "for its best, lower, fill rate"
        facts = [
            Fact("Fill rate", percent(advice.fill_rate), f"{percent(self.promised)} was promised"),
            Fact("Average stock", self.stock_text(advice.average_stock)),
            Fact("The spreadsheet needs", self.stock_text(same.rule_stock), needs),
        ]
        if math.isfinite(same.saving):
            ends = "" if math.isnan(same.low) else _interval(same)
            facts.append(Fact("Stock against it", _less(same.saving), ends))
        return facts

    def _on_stock(self) -> str:
        same, rule = self.same_fill, "the spreadsheet rule"
        if not same.reaches:
            best = percent(self.curve.fill_rate.max())
            return f"No safety stock takes {rule} to the advice's fill rate: its best is {best}."
        if math.isnan(same.low):
            return f"There are too few periods to tell the advice's stock from that of {rule}."
        waste = self.same_fill_waste
        verdict = _verdict(same, waste, rule)
        if self._trades_freight:
            verdict = f"Against {rule}, the advice traded one thing for another."
        said = f"{verdict} For the same fill rate, {_compared(same, waste)}."
        if not self._freight:
            return said
        ours, theirs = (money(each, self.words.currency) for each in astuple(self._freight))
        return f"{said} It paid {ours} of freight, against {theirs}."

    @property
    def _trades_freight(self) -> bool:
        """Whether it clearly held more stock for less freight, or the other way round."""
        saving = self._freight.saving if self._freight else 0.0
        return (saving > 0 and self.same_fill.high < 0) or (saving < 0 and self.same_fill.low > 0)

    def _on_own_buying(self) -> str:
        """Less stock is no gain by itself if more sales were missed."""
        if (own := self.own_buying) is None or math.isnan(own.stock.low):
            return ""
        waste = own.waste if own.advice.average_waste or own.bought.average_waste else None
        verdict = _verdict(own.stock, waste, "your own buying")
        missed = own.bought.fill_rate - own.advice.fill_rate
        if abs(missed) > _CLEAR_MISS / 2 and (missed > 0) == _is_leaner(own.stock, waste):
            verdict = "Against your own buying, the advice traded one thing for another."
        fill_rates = f"{percent(own.advice.fill_rate)} against your {percent(own.bought.fill_rate)}"
        return f"{verdict} With a fill rate of {fill_rates}, {_compared(own.stock, waste)}."

    @property
    def _broke_its_promise(self) -> bool:
        """Whether the fill rate fell short by more than chance and two points explain."""
        is_sure = self.same_fill.fill_rate_high < self.promised
        return is_sure and self.advice.fill_rate < self.promised - _CLEAR_MISS

    def _on_service(self) -> str:
        same, achieved = self.same_fill, self.advice.fill_rate
        if self._broke_its_promise:
            verdict = "The fill rate fell clearly short of the promise"
        elif achieved >= self.promised:
            verdict = "The promised fill rate was met"
        elif achieved >= self.promised - _CLEAR_MISS:
            verdict = "The fill rate was within two points of the promise"
        else:
            verdict = "The fill rate fell short of the promise, which may be chance"
        if not math.isnan(same.fill_rate_low):
            verdict += (
                f": its 95% interval is {percent(same.fill_rate_low)} to "
                f"{percent(same.fill_rate_high)}"
            )
        name, wanted = self.target or ("", 1.0)
        if getattr(self._promise, name, 0.0) > wanted + _CLEAR_MISS / 2:
            verdict += (
                f". The plans went past the target of {percent(wanted)}, as they do where a lost "
                "sale costs more than the stock, or where whole units or packs force it"
            )
        return verdict + "."

    def _table(self) -> Table:
        promised, scores = self._promise, (self.advice, self.rule)
        rows = [
            ["Fill rate", *(percent(each.fill_rate) for each in (promised, *scores))],
            [
                f"{self.words.period.capitalize()}s with no shortage",
                *(percent(each.service_level) for each in (promised, *scores)),
            ],
            ["Average stock", "", *(self.stock_text(each.average_stock) for each in scores)],
        ]
        if any(each.average_waste for each in scores):
            wasted = (self.stock_text(each.average_waste) for each in scores)
            rows.append([f"Thrown away in a {self.words.period}", "", *wasted])
        note = f"Stock is what is in hand at the end of a {self.words.period}."
        if self.is_of_list:
            note += " Items count by their unit cost."
        return Table("Side by side", ["", "Promised", "Forebuy", "Spreadsheet"], rows, note)

    def _own_table(self) -> Table:
        if (own := self.own_buying) is None:
            return Table("", [], [])
        scores = own.advice, own.bought
        rows = [
            ["Fill rate", *(percent(each.fill_rate) for each in scores)],
            ["Average stock", *(self.stock_text(each.average_stock) for each in scores)],
        ]
        if any(each.average_waste for each in scores):
            wasted = (self.stock_text(each.average_waste) for each in scores)
            rows.append([f"Thrown away in a {self.words.period}", *wasted])
        note = f"On {own.lines:,} of {counted(len(self._tracks), 'line')}, over the last "
        note += f"{counted(own.periods, self.words.period)}."
        return Table("Beside what you really bought", ["", "Forebuy", "You"], rows, note)

    def _fullest(self) -> Table:
        title = "Where the advice held or wasted most beyond the spreadsheet"
        return self._worst(title, "excess", "Beyond, at cost")

    def _shortest(self) -> Table:
        return self._worst("Where the advice fell shortest", "short", "Short, at cost")

    def _worst(self, title: str, column: str, heading: str) -> Table:
        worst = self.items[self.items[column] > 0].nlargest(_ITEMS_SHOWN, column)
        shown = {"average_stock": "Stock", "rule_average_stock": "Spreadsheet's"}
        if worst.average_waste.any():
            shown |= {"average_waste": "Waste", "rule_average_waste": "Spreadsheet's"}
        rows = [
            [
                each["item"],
                money(each[column], self.words.currency),
                *(percent(each[key]) for key in ("fill_rate", "rule_fill_rate")),
                *(number(each[key], 3) for key in shown),
            ]
            for each in worst.to_dict("records")
        ]
        return Table(title, ["Item", heading, "Fill rate", "Spreadsheet's", *shown.values()], rows)


def _held(score: Score) -> float:
    return score.average_stock + score.average_waste


def _is_leaner(stock: SameFill | Share, waste: SameFill | Share | None) -> bool:
    return any(each.low > 0 for each in (stock, waste) if each)


def _verdict(stock: SameFill | Share, waste: SameFill | Share | None, rival: str) -> str:
    """Only a whole interval on one side of 0 counts."""
    is_better = _is_leaner(stock, waste)
    is_worse = any(each.high < 0 for each in (stock, waste) if each)
    if is_better and is_worse:
        return f"Against {rival}, the advice traded one thing for another."
    if not (is_better or is_worse):
        return f"The advice did no better than {rival}, beyond what chance explains."
    return f"The advice did {'better' if is_better else 'worse'} than {rival}."


def _compared(stock: SameFill | Share, waste: SameFill | Share | None) -> str:
    said = []
    for name, each in ("stock", stock), ("waste", waste):
        if each:
            is_clear = each.low > 0 or each.high < 0
            doubt = "" if is_clear else ", which cannot be told from no difference"
            said.append(f"its {name} was {_less(each.saving)}{doubt} ({_interval(each)})")
    return ", and ".join(said)


def _interval(found: SameFill | Share) -> str:
    """The smaller figure comes first."""
    first, last = (found.high, found.low) if found.high < 0 else (found.low, found.high)
    return f"95% interval: {_less(first)} to {_less(last)}"


def _less(saving: float) -> str:
    if math.isinf(saving):
        return "far more"
    return f"{percent(abs(saving), 0)} {'less' if saving >= 0 else 'more'}"
