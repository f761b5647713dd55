"""The kinds of entry that the form is made of. Each reads and writes keys of the draft."""

import datetime
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from forebuy.app.form import Form
from forebuy.app.typed import as_typed, currency_sign, is_figure, read_number, tidy
from forebuy.errors import InputError
from forebuy.files.units import currency_of
from forebuy.model import Now
from forebuy.model.price import STICKY_KEYS

USUAL_PRICE = "demand.usual_price"


class Aside(NamedTuple):
    """`values` by key that a choice took out of the scenario, and those that are an example's."""

    values: dict[str, Any]
    borrowed: set[str]


@dataclass(frozen=True)
class FormEntry:
    """One value of the scenario. Streamlit reads Markdown in a label, so none has users' text."""

    key: str
    label: str
    blank: str = ""
    """What leaving it empty means."""

    def label_for(self, period: str) -> str:
        """The label, with the plan's own word for a period."""
        return self.label.format(period=period)

    def read(self, draft: Form) -> Any:
        """The value as the form shows it."""
        return draft.get(self.key)

    def write(self, draft: Form, value: Any) -> None:
        """Store what the user entered."""
        draft.change({self.key: value})

    def is_among(self, keys: Collection[str], draft: Form) -> bool:
        """Whether what it shows comes from one of these `keys` of the scenario."""
        return self.key in keys

    def keep(self, draft: Form) -> None:
        """Take what it shows as if the user had entered that."""
        draft.change({self.key: draft.get(self.key)})

    def complaint(self, draft: Form, error: InputError) -> InputError:
        """What to say beside it when the draft's `error` is about it."""
        return error


class FreeText(FormEntry):
    """A few words."""

    def read(self, draft: Form) -> str:
        value = draft.get(self.key)
        return "" if value is None else str(value)

    def write(self, draft: Form, value: str) -> None:
        draft.change({self.key: value.strip() or None})


class Address(FreeText):
    """Several lines, which a settings file may have as a list."""

    def read(self, draft: Form) -> str:
        value = draft.get(self.key)
        return "\n".join(value) if isinstance(value, list) else super().read(draft)


class Day(FormEntry):
    """A date, or none for today."""

    def read(self, draft: Form) -> datetime.date | None:
        try:
            return Now(date=draft.get(self.key)).date
        except InputError:
            return None

    def write(self, draft: Form, value: datetime.date | None) -> None:
        draft.change({self.key: value and value.isoformat()})


class Horizon(FreeText):
    """A count, or the word "endless"."""

    def write(self, draft: Form, value: str) -> None:
        text = value.strip().lower()
        draft.change({self.key: int(text) if text.isdecimal() and len(text) < 20 else text or None})


@dataclass(frozen=True)
class Number(FormEntry):
    """A figure, shown `times` as large as it is stored: 100 for a percentage."""

    times: int = 1

    def read(self, draft: Form) -> Any:
        value = draft.get(self.key)
        return tidy(value * self.times) if is_figure(value) else value

    def write(self, draft: Form, value: float | str | None) -> None:
        stored = tidy(value / self.times) if isinstance(value, int | float) else value
        draft.change({self.key: stored})

    def take(self, draft: Form, text: str) -> None:
        """Store what was typed. Text that is no clear number is kept, so that it is refused."""
        try:
            value: float | str | None = self.meant_by(draft, text.strip()) if text.strip() else None
        except InputError:
            value = text.strip()
        self.write(draft, value)

    def meant_by(self, draft: Form, typed: str) -> float:
        """The figure as the field will show it. What could mean two things is refused."""
        if self.times > 1:
            return read_number(typed.removesuffix("%"))
        _check_currency(draft, typed)
        return read_number(typed)

    def complaint(self, draft: Form, error: InputError) -> InputError:
        """The model's errors speak of shares, where the form has percentages."""
        if isinstance(value := self.read(draft), str):
            try:
                self.meant_by(draft, value)
            except InputError as unclear:
                return unclear
        if self.times > 1 and error.key == self.key and is_figure(value) and not 0 < value < 100:
            least = "below 100" if value > 0 else "above 0"
            return InputError(f"{as_typed(value)}% is not possible here", f"Give a figure {least}.")
        return error


class Sum(Number):
    """A sum of money, in which 2,500 and 2.500 can only be thousands."""

    def meant_by(self, draft: Form, typed: str) -> float:
        _check_currency(draft, typed)
        return read_number(typed, is_sum=True)


class Percent(Number):
    """A percentage that is seldom below 1, so that 0.25 may well be meant as a share."""

    def meant_by(self, draft: Form, typed: str) -> float:
        value = super().meant_by(draft, typed)
        if 0 < value < 1 and not typed.endswith("%"):
            cause = f"{typed} could be {as_typed(100 * value)}% or {as_typed(value)}%"
            raise InputError(cause, "Type the one that you mean, with its %.")
        return value


class Target(Number):
    """A service target. Nobody aims below 1%, so 0.97 is 97%."""

    def meant_by(self, draft: Form, typed: str) -> float:
        value = super().meant_by(draft, typed)
        if 0 < value <= 1 and typed.endswith("%"):
            raise InputError(f"{typed} is too low for a target", "Type one like 97%.")
        return 100 * value if 0 < value <= 1 else value


def _check_currency(draft: Form, typed: str) -> None:
    """Nothing that is typed is converted. A sign such as $ or kr serves many currencies."""
    signs = currency_sign(typed), str(draft.get("currency") or "")
    codes = set(map(currency_of, signs))
    is_clear = codes & {"GBP", "EUR"} or all(len(each) == 3 and each.isalpha() for each in signs)
    if len(codes - {""}) == 2 and is_clear:
        raise InputError(f"{typed} is not in your currency", f"Type it in {signs[1]}.")


class NoiseSize(Number):
    """The standard deviation of demand's noise. With none, there is no noise table."""

    def write(self, draft: Form, value: float | str | None) -> None:
        draft.change({"demand.noise": None} if value is None else {self.key: value})


class LinePart(Number):
    """A linear demand curve as a buyer knows it: a usual price, the sales there and the slope."""

    def read(self, draft: Form) -> Any:
        return self._line(draft)[self.key]

    def write(self, draft: Form, value: float | str | None) -> None:
        line: dict[str, Any] = self._line(draft) | {self.key: value}
        price, sales, slope = line.values()
        entered = draft.form.get("entered of line", set()) | {self.key}
        # The intercept is the user's own only once both the price and the sales there are.
        own = entered if USUAL_PRICE in entered else entered - {"demand.intercept"}
        was_borrowed = draft.borrowed & set(line) - own
        is_whole = all(map(is_figure, line.values()))
        unclear = next((each for each in line.values() if isinstance(each, str)), None)
        intercept = tidy(sales + slope * price) if is_whole else unclear
        draft.change({"demand.intercept": intercept, "demand.slope": slope})
        draft.borrowed |= was_borrowed
        draft.form |= {"line": line, "line for": (intercept, slope), "entered of line": entered}
        draft.form["usual price"] = as_typed(price) if is_figure(price) else ""

    def is_among(self, keys: Collection[str], draft: Form) -> bool:
        key = "demand.intercept" if self.key == USUAL_PRICE else self.key
        return key in keys and self.key not in draft.form.get("entered of line", ())

    def keep(self, draft: Form) -> None:
        self.write(draft, self.read(draft))

    def complaint(self, draft: Form, error: InputError) -> InputError:
        return Number("demand.intercept", "").complaint(draft, error)

    @staticmethod
    def _line(draft: Form) -> dict[str, Any]:
        intercept, slope = draft.get("demand.intercept"), draft.get("demand.slope")
        if draft.form.get("line for") == (intercept, slope):
            return dict(draft.form["line"])
        price = sales = None
        if is_figure(intercept) and is_figure(slope) and slope > 1e-30:
            # Any point names the line. Failing the user's, this is half way to where sales stop.
            price = float(f"{intercept / slope / 2:.2g}")
            with suppress(ValueError):
                usual = float(draft.form.get("usual price", ""))
                price = usual if 0 <= usual <= intercept / slope else price
            sales = tidy(intercept - slope * price)
        slope = float(slope) if is_figure(slope) else slope
        return {USUAL_PRICE: price, "demand.intercept": sales, "demand.slope": slope}


@dataclass(frozen=True)
class Select(FormEntry):
    """One of a few `options`, each a stored value with its words. The first is the default."""

    options: Mapping[Any, str] = field(default_factory=dict)

    def read(self, draft: Form) -> Any:
        value = draft.get(self.key)
        if value is None:
            return next(iter(self.options))
        return value if isinstance(value, str | int) else str(value)

    def write(self, draft: Form, value: Any) -> None:
        draft.change({self.key: None if value == "" else value})


@dataclass(frozen=True)
class Switch(Select):
    """A choice of which `keys` a table has. Values that it takes out come back on a change back."""

    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def write(self, draft: Form, value: str) -> None:
        self.keep_keys_of(draft, value)
        draft.change({self.key: value})

    def keep_keys_of(self, draft: Form, kind: str) -> None:
        """Swap the present kind's values for those that `kind` last had."""
        before = self.read(draft)
        old = {key: draft.get(key) for key in self.keys.get(before, ())}
        draft.form[f"{self.key} {before}"] = Aside(old, draft.borrowed & set(old))
        new, borrowed = draft.form.get(f"{self.key} {kind}", Aside({}, set()))
        draft.change(dict.fromkeys(old) | new)
        draft.borrowed |= borrowed


class PriceRule(Switch):
    """How the price is set. The scenario says so only by which keys it has."""

    def read(self, draft: Form) -> str:
        if (table := draft.get("price")) is None:
            return ""
        given = {f"price.{key}" for key in table if key not in STICKY_KEYS}
        if not given and draft.get("demand.history") and not draft.form.get("price"):
            return ""
        fitting = [kind for kind, keys in self.keys.items() if given <= set(keys)] or ["mixed"]
        chosen: str = draft.form.get("price", "")
        return chosen if chosen in fitting else fitting[0]

    def write(self, draft: Form, value: str) -> None:
        self.keep_keys_of(draft, value)
        kept = draft.get("price") or {}
        own, sticky = self.keys.get(value, ()), STICKY_KEYS if value == "range" else ()
        wanted = {k: v for k, v in kept.items() if f"price.{k}" in own or k in sticky}
        draft.change({"price": wanted if value else None})
        draft.form["price"] = value


class ShortageRule(Switch):
    """A service target or a shortage cost. The scenario says which only by its keys."""

    def read(self, draft: Form) -> str:
        given = [kind for kind, keys in self.keys.items() if any(map(draft.get, keys))]
        chosen: str = draft.form.get(self.key, next(iter(self.options)))
        return chosen if chosen in given or not given else given[0]

    def write(self, draft: Form, value: str) -> None:
        self.keep_keys_of(draft, value)
        others = [key for kind, keys in self.keys.items() if kind != value for key in keys]
        draft.change(dict.fromkeys(others))
        draft.form[self.key] = value


class PreorderOffer(Select):
    """Whether the supplier takes pre-orders. Saying no keeps the terms."""

    def read(self, draft: Form) -> str:
        is_off = draft.get("forward") is None or draft.get(self.key) is False
        return "no" if is_off else "yes"

    def write(self, draft: Form, value: str) -> None:
        draft.change({self.key: value == "yes"})
