"""The form's questions in a buyer's words, and the scenario key that each one sets."""

from collections.abc import Callable

from forebuy.app.draft import Draft
from forebuy.app.entries import (
    Day,
    FormEntry,
    FreeText,
    Horizon,
    LinePart,
    NoiseSize,
    Number,
    Percent,
    PreorderOffer,
    PriceRule,
    Select,
    ShortageRule,
    Switch,
    Target,
)
from forebuy.app.fields import FILE_FIELDS, FORMATS, QUOTE_FIELDS
from forebuy.app.lists import Duration, Durations, OpenOrders, OrderingDays, PriceBreaks, StockByAge
from forebuy.app.typed import is_figure
from forebuy.app.wording import FormWording
from forebuy.model import PERIODS_PER_YEAR

_NEEDED, _NO_LIMIT = "needed", "no limit"
_MOVING = ("cost.volatility", "cost.drift", "cost.season")
_COST_KEYS = {
    "constant": ("cost.level",),
    "random-walk": _MOVING,
    "mean-reverting": (*_MOVING, "cost.long_run", "cost.reversion"),
    "chain": ("cost.levels", "cost.transition"),
}
_COST_MOVES = {"random-walk": "Moves at random", "mean-reverting": "Returns to a usual level"}
_CURVE_KEYS = {
    "fixed": ("demand.mean",),
    "linear": ("demand.intercept", "demand.slope"),
    "exponential": ("demand.scale", "demand.sensitivity"),
    "isoelastic": ("demand.scale", "demand.elasticity"),
    "logit": ("demand.scale", "demand.sensitivity", "demand.midpoint"),
}
_CURVES = {
    "fixed": "Does not depend on the price",
    "linear": "Falls in a straight line",
    "exponential": "Falls by a steady share",
    "isoelastic": "Falls with a steady elasticity",
    "logit": "Falls along an S-curve",
}
_PRICE_KEYS = {
    "range": ("price.min", "price.max"),
    "margins": ("price.min_margin", "price.max_margin"),
    "fixed": ("price.fixed",),
    "markup": ("price.markup",),
    "margin": ("price.margin",),
    "mixed": ("price.min", "price.max", "price.min_margin", "price.max_margin"),
}
_PRICE_RULES = {
    "range": "Advise me, between two prices",
    "margins": "Advise me, between two margins",
    "mixed": "Advise me, within both",
    "fixed": "One fixed price",
    "markup": "Cost plus a markup",
    "margin": "Cost plus a margin",
}
_SHORTAGE_KEYS = {
    "service": ("stock.service_level",),
    "fill": ("stock.fill_rate",),
    "cost": ("stock.shortage_cost", "stock.shortage_rate"),
}
_SHORTAGE_RULES = {
    "service": "A target for how often I run out",
    "fill": "A target for the demand met at once",
    "cost": "What a unit short costs me",
}
_UNMET_DEMAND = {"backlog": "Wait", "lost": "Go elsewhere"}
SHORTAGE = Select("stock.shortage", "When you run out, customers", options=_UNMET_DEMAND)
CURRENCY = FreeText("currency", "Currency", "a sign or a code")
FIGURES = {
    each.key: each
    for each in (
        Number("cost.level", "Cost of one unit", _NEEDED),
        Number("cost.volatility", "Typical move in a {period} (%)", _NEEDED, 100),
        Number("cost.drift", "Expected rise in a {period} (%)", "0", 100),
        Number("cost.long_run", "Its usual level", _NEEDED),
        Number("cost.reversion", "Gap to that level closed in a {period} (%)", _NEEDED, 100),
        Number("demand.mean", "Units needed in a {period}", _NEEDED),
        Number("demand.intercept", "Units sold in a {period} at a price of 0", _NEEDED),
        Number("demand.slope", "Units lost when the price is 1 higher", _NEEDED),
        Number("demand.scale", "Size of the market, in units a {period}", _NEEDED),
        Number("demand.sensitivity", "Sales lost when the price is 1 higher (%)", _NEEDED, 100),
        Number("demand.elasticity", "Sales lost when the price is 1% higher (%)", _NEEDED),
        Number("demand.midpoint", "Price at which half the market buys", _NEEDED),
        Number("price.min", "Lowest price"),
        Number("price.max", "Highest price"),
        Number("price.min_margin", "Lowest margin over the cost"),
        Number("price.max_margin", "Highest margin over the cost"),
        Number("price.fixed", "Price", _NEEDED),
        Number("price.markup", "Markup on the cost (%)", _NEEDED, 100),
        Number("price.margin", "Margin over the cost", _NEEDED),
        Target("stock.service_level", "Share of {period}s with no shortage (%)", "like 95", 100),
        Target("stock.fill_rate", "Share of demand met at once (%)", "like 98", 100),
        Number("stock.shortage_cost", "Harm of being a unit short in a {period}", "0"),
        Number("stock.shortage_rate", "Further harm of a unit short (% of cost)", "0", 100),
    )
}

WASTE = (
    Number("stock.waste_cost", "Cost of throwing a unit out, beyond buying it", "0"),
    Percent("stock.freshest_first", "Customers who take the freshest (%)", "0", 100),
)


def _figures_of(switch: Switch, draft: Draft) -> list[FormEntry]:
    return [FIGURES[key] for key in switch.keys.get(switch.read(draft), ()) if key in FIGURES]


def _basics(draft: Draft) -> list[FormEntry]:
    periods = {"": "Period of the cost history"} | {p: p.capitalize() for p in PERIODS_PER_YEAR}
    return [
        FreeText("name", "Name of the plan", "optional"),
        FreeText("unit", "Counted in", "units"),
        CURRENCY,
        Select("period", "You order once a", options=periods),
        Horizon("horizon", "Number of {period}s to look ahead", "a number, or endless"),
        Day("now.date", "Day of the plan"),
        Number("now.inventory", "Stock in hand today", "0"),
        Duration("spot.lead_time", "Time from order to delivery", "none; or like 25 days"),
        OpenOrders("now.on_order", "Already on order", "like 500 on 2027-01-18"),
    ]


def _cost(draft: Draft) -> list[FormEntry]:
    if draft.get("cost.history") is not None:
        models = {"auto": "As its history suggests"} | _COST_MOVES
        today = Number("now.cost", "Cost today", "the last in the history")
        return [Select("cost.model", "The cost", options=models), today]
    models = {"constant": "Stays the same"} | _COST_MOVES
    if draft.get("cost.model") == "chain" or "cost.model chain" in draft.form:
        models["chain"] = "Jumps between the scenario's levels"
    model = Switch("cost.model", "The cost", options=models, keys=_COST_KEYS)
    blank = "the same" if model.read(draft) == "constant" else _NEEDED
    return [model, *_figures_of(model, draft), Number("now.cost", "Cost today", blank)]


def _demand(draft: Draft) -> list[FormEntry]:
    label = "As the price rises, demand"
    if draft.get("demand.history") is not None:
        return [Select("demand.curve", label, options={"auto": "Does as my sales show"} | _CURVES)]
    curve = Switch("demand.curve", label, options=_CURVES, keys=_CURVE_KEYS)
    entries = [curve, *(_line(draft) or _figures_of(curve, draft))]
    if curve.read(draft) != "fixed":
        passed_on = "Share of a cost rise that rivals pass on (%)"
        entries.append(Number("demand.pass_through", passed_on, "0", 100))
    if draft.get("demand.noise") is None or draft.get("demand.noise.sd") is not None:
        entries.append(NoiseSize("demand.noise.sd", "Typical miss of a {period}'s forecast", "0"))
    return entries


def _line(draft: Draft) -> list[FormEntry]:
    stated = [draft.get(key) for key in _CURVE_KEYS["linear"]]
    is_plain = all(isinstance(value, str | None) or is_figure(value) for value in stated)
    if draft.get("demand.curve") != "linear" or not is_plain:
        return []
    passed_on = draft.get("demand.pass_through") or 0
    price = "margin" if passed_on == 1 else "price"
    net = "" if passed_on in (0, 1) else ", less the share of the cost passed on"
    return [
        LinePart("demand.usual_price", f"A usual {price} for one unit{net}", _NEEDED),
        LinePart("demand.intercept", f"Units sold in a {{period}} at that {price}", _NEEDED),
        LinePart("demand.slope", f"Units lost when the {price} is 1 higher", _NEEDED),
    ]


def _price(draft: Draft) -> list[FormEntry]:
    has_sales = draft.get("demand.history") is not None
    unset = "Within what my sales show" if has_sales else "None: I only buy"
    rule = PriceRule("price", "Selling price", options={"": unset} | _PRICE_RULES, keys=_PRICE_KEYS)
    entries = [rule, *_figures_of(rule, draft)]
    is_plain_range = rule.read(draft) == "range" or (has_sales and not rule.read(draft))
    if not is_plain_range:
        return entries
    return [
        *entries,
        Number("now.price", "Price until now", "optional"),
        Number("price.step", "Prices move in steps of", "any amount"),
        Number("price.change_cost", "Cost of changing the price", "0"),
        Number("price.max_change", "Largest change in a {period} (%)", _NO_LIMIT, 100),
    ]


def _stock(draft: Draft) -> list[FormEntry]:
    label = "To weigh shortages, use"
    rule = ShortageRule("shortages", label, options=_SHORTAGE_RULES, keys=_SHORTAGE_KEYS)
    return [
        Number("stock.holding_cost", "Cost of storing a unit for a {period}", "0"),
        SHORTAGE,
        rule,
        *_figures_of(rule, draft),
        Duration("stock.shelf_life", "Shelf life on arrival", "they keep; or like 5 days"),
        *_ageing(draft),
    ]


def _ageing(draft: Draft) -> list[FormEntry]:
    entries = [
        StockByAge("now.by_age", "Stock by the {period}s that it lasts", "fresh; or like 40 for 2"),
        *WASTE,
    ]
    # What is filled in stays in sight, so that it can be cleared.
    perishes = draft.get("stock.shelf_life") is not None
    return [entry for entry in entries if perishes or draft.get(entry.key) is not None]


def _preorder(draft: Draft) -> list[FormEntry]:
    label = "Can you pre-order, for a later delivery?"
    offer = PreorderOffer("forward.enabled", label, options={"no": "No", "yes": "Yes"})
    if offer.read(draft) == "no":
        return [offer]
    return [
        offer,
        Number("forward.cost_ratio", "Pre-order price (% of the cost today)", "100", 100),
        Duration("forward.lead_time", "Time from pre-order to delivery", "one period more"),
    ]


def _terms(table: str, order: str) -> list[FormEntry]:
    return [
        Number(f"{table}.min_order", f"Smallest {order}", _NO_LIMIT),
        Number(f"{table}.max_order", f"Largest {order}", _NO_LIMIT),
        Number(f"{table}.lot_size", f"{order.capitalize()}s come in lots of", "any amount"),
        Number(f"{table}.fixed_cost", f"Charge for each {order}", "0"),
        Durations(
            f"{table}.lead_time_samples",
            f"Times that {order}s took, if they vary",
            "like 9 days; 14 days",
        ),
        PriceBreaks(f"{table}.price_breaks", f"Price breaks on a {order}", "like 5% from 100"),
        Duration(f"{table}.payment_delay", f"Time to pay for a {order}", "none; or like 30 days"),
        OrderingDays(f"{table}.open", f"When {order}s are taken", "always; or like yes; no"),
    ]


def _finer_points(draft: Draft) -> list[FormEntry]:
    interest = Number("annual_interest", "Interest on money tied up (% a year)", "0", 100)
    discount = Number("discount", "Worth today of money next {period} (%)", "100", 100)
    return [
        interest if draft.get("discount") is None else discount,
        Number("stock.capacity", "Size of the store", _NO_LIMIT),
        Number("end.salvage_ratio", "Worth of stock left at the end (% of cost)", "0", 100),
        Number("stock.holding_rate", "Further storage cost (% of cost a {period})", "0", 100),
        *_terms("spot", "spot order"),
        *(_terms("forward", "pre-order") if len(_preorder(draft)) > 1 else []),
    ]


FINER_POINTS = "Interest, limits and charges"
GROUPS: dict[str, Callable[[Draft], list[FormEntry]]] = {
    "The basics": _basics,
    "What it costs": _cost,
    "Demand": _demand,
    "What you charge": _price,
    "Too much or too little stock": _stock,
    "Pre-ordering": _preorder,
    FINER_POINTS: _finer_points,
}


def all_entries(draft: Draft) -> dict[str, FormEntry]:
    """Every entry that the form now has, by key."""
    return {entry.key: entry for group in GROUPS.values() for entry in group(draft)}


def wording(draft: Draft) -> FormWording:
    """The words for a message about a scenario."""
    about_files = [
        Select(f"{table}.{key}", label, options=FORMATS.get(key, {}))
        for table, history in (("cost", "Cost history"), ("demand", "Sales history"))
        for key, label in (FILE_FIELDS | QUOTE_FIELDS | {"history": history}).items()
    ]
    return FormWording([*(FIGURES | all_entries(draft)).values(), *about_files], draft.period)


def entry_at_fault(draft: Draft, key: str) -> str | None:
    """The entry with an error's `key`, or else the first one in the nearest table around it."""
    keys, parts = list(all_entries(draft)), key.split(".")
    for length in range(len(parts), 0, -1):
        for each in keys:
            if each.split(".")[:length] == parts[:length]:
                return each
    return None
