"""What the stock sheet's `forecast` and `like_item` come to for each line."""

from dataclasses import replace
from typing import NamedTuple

from forebuy.files.buying.stock_line import StockLine
from forebuy.items.codes import Codes
from forebuy.messages import Message
from forebuy.messages.figures import number
from forebuy.messages.orders import NewItem
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.stock import StockIndex


class Guess(NamedTuple):
    """The units a week, or the item with sales that it is `like`, or both."""

    weekly: float | None
    like: str

    @property
    def in_words(self) -> str:
        """As a line's reason names it."""
        if not self.weekly:
            return f"the sales of {self.like}"
        shape = f" with the pattern of {self.like}" if self.like else ""
        return f"your forecast of {number(self.weekly, 3)} a week{shape}"


class Guesses:
    """A like item may be on the stock sheet, or only in the sales."""

    def __init__(self, index: StockIndex, history: History) -> None:
        self._index, self._history, self._sold = index, history, Codes(history.items)
        self._lines = {(line.item, line.shop): line for line in index.lines}

    def of(self, stock: StockLine) -> tuple[StockLine, Guess | None]:
        """The line and its guess. A bad like item fails only a line with nothing else to go by."""
        weekly, like, why = self._followed(stock)
        guess = Guess(weekly, like) if weekly or like else None
        if not why or stock.hold:
            return stock, guess
        if guess or self._history.has_sold(stock.item, stock.shop):
            return replace(stock, doubts=(*stock.doubts, NewItem.like_unused(why=why))), guess
        fault = f"{why} Name an item that has sold, or give a forecast."
        return replace(stock, fault=stock.fault or fault), None

    def _followed(self, stock: StockLine) -> tuple[float | None, str, Message | None]:
        """Along the like items to the first that has sold. The first forecast on the way counts."""
        line, weekly, seen = stock, stock.forecast, {stock.item}
        while named := line.like_item:
            if not (like := self._code(named)):
                return weekly, "", NewItem.unknown_like(like=named)
            if self._history.has_sold(like, stock.shop):
                # An item already has the sales of one that it replaces.
                return weekly, "" if like == stock.item else like, None
            if like in seen:
                return weekly, "", NewItem.like_in_a_circle(like=stock.like_item)
            line = self._lines.get((like, stock.shop), StockLine(like))
            if not (line.like_item or line.forecast):
                where = f" at {stock.shop}" if stock.shop else ""
                return weekly, "", NewItem.unsold_like(like=named, where=where)
            weekly = weekly or line.forecast
            seen.add(like)
        return weekly, "", None

    def _code(self, named: str) -> str:
        (listed,) = self._index.items([named])
        return self._index.successor(listed) if listed else self._sold.find(named) or ""
