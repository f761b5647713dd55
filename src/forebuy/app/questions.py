"""The form's questions in a buyer's words, and the scenario key that each one sets."""

from collections.abc import Callable
from dataclasses import replace

from forebuy.app.entries import (
    USUAL_PRICE,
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
from forebuy.app.form import Form
from forebuy.app.lists import Duration, Durations, OpenOrders, OrderingDays, PriceBreaks, StockByAge
from forebuy.app.typed import is_figure
from forebuy.app.wording import FormWording, ItemWording
from forebuy.errors import InputError
from forebuy.model import PERIODS_PER_YEAR

OVERFLOW_RISK = 0.05
"""What the form fills in for `stock.overflow_risk` when a capacity is entered."""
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
_PASS_THROUGH = Number(
    "demand.pass_through", "Share of a cost rise that rivals pass on (%)", "0", 100
)
_STICKY: list[FormEntry] = [
    Number("now.price", "Price until now", "optional"),
    Number("price.step", "Prices move in steps of", "any amount"),
    Number("price.change_cost", "Cost of changing the price", "0"),
    Number("price.max_change", "Largest change in a {period} (%)", _NO_LIMIT, 100),
]
_RISK = Percent(
    "stock.overflow_risk",
    "Accepted chance that a delivery does not fit (%)",
    "it fits at mean demand",
    100,
)
QUOTE_TERMS: tuple[FormEntry, ...] = (
    FreeText("cost.quotes_unit", QUOTE_FIELDS["quotes_unit"], "your own, or like lb"),
    FreeText("cost.quotes_currency", QUOTE_FIELDS["quotes_currency"], "your own, or like US cents"),
    Number("cost.exchange_rate", QUOTE_FIELDS["exchange_rate"], "the same currency"),
)
QUOTE_READING: tuple[FormEntry, ...] = (
    FreeText("cost.quotes_column", QUOTE_FIELDS["quotes_column"], "automatic"),
    Number("cost.quotes_scale", QUOTE_FIELDS["quotes_scale"], "from the units"),
    Number("cost.quotes_gap", QUOTE_FIELDS["quotes_gap"], "as today"),
    FreeText("cost.quotes_sheet", QUOTE_FIELDS["quotes_sheet"], "automatic"),
    *(Select(f"cost.quotes_{k}", FILE_FIELDS[k], options=each) for k, each in FORMATS.items()),
)
_LEARNT = {"": "As my sales show", False: "There is none"}
_EMPTY_PERIODS = {"": "Automatic", "zero": "Nothing was sold", "missing": "Records are missing"}
SALES_FIT: tuple[FormEntry, ...] = (
    Select("demand.empty_periods", "A {period} with no sales means", options=_EMPTY_PERIODS),
    Select("demand.trend", "Trend", options=_LEARNT),
    Select("demand.season", "Season", options=_LEARNT),
    FreeText("holidays", "Public holidays", "none; or like US or DE-BY"),
)
_NOISES = {"normal": "Either way alike", "gamma": "Gamma", "lognormal": "Lognormal"}
_NOISE = Select("demand.noise.distribution", "Shape of those misses", options=_NOISES)
_PREMIUM = Number("forward.premium", "Further cost of a pre-ordered unit", "0")
_BACKLOG = Number("end.backlog_ratio", "Paid for backlog at the end (% of cost)", "100", 100)
LAST = FormEntry("start", "Periods to replay, counted from the end", "the whole history")
MARKUP = FormEntry("usual_markup", "Your usual markup on the cost (%)", "chosen each year")
OFFER = FormEntry("unit_cost", "A fixed price that you were offered", "the quotes")
CAUTION = FormEntry("caution", "Caution (%): the weight of the worst futures", "show a menu")
WASTE = (
    Number("stock.waste_cost", "Cost of throwing a unit out, beyond buying it", "0"),
    Percent("stock.freshest_first", "Customers who take the freshest (%)", "0", 100),
)


def _figures_of(switch: Switch, draft: Form) -> list[FormEntry]:
    return [FIGURES[key] for key in switch.keys.get(switch.read(draft), ()) if key in FIGURES]


def _basics(draft: Form) -> list[FormEntry]:
    periods = {period: period.capitalize() for period in PERIODS_PER_YEAR}
    if draft.get("period") is None:
        unstated = "Period of the cost history" if draft.get("cost.history") else "Period"
        periods = {"": unstated} | periods
    return [
        FreeText("name", "Name of the plan", "optional"),
        FreeText("unit", "Counted in", "units"),
        CURRENCY,
        Select("period", "You order once a", options=periods),
        Horizon("horizon", "Number of {period}s to look ahead", "a number, or endless"),
        Day("now.date", "Day of the plan"),
        Number("now.inventory", "Stock in hand today", "0"),
        OpenOrders("now.on_order", "Already on order", "like 500 on 2027-01-18"),
        Duration("spot.lead_time", "Time from order to delivery", "none; or like 25 days"),
        *_deliveries("spot", "order"),
    ]


def _deliveries(table: str, order: str) -> list[FormEntry]:
    varying = f"Or times that {order}s took, if they vary"
    return [
        Durations(f"{table}.lead_time_samples", varying, "like 9 days; 14 days"),
        Number(f"{table}.lot_size", f"{order.capitalize()}s come in lots of", "any amount"),
    ]


def _if_in_use(is_used: bool, entries: list[FormEntry], draft: Form) -> list[FormEntry]:
    """What the user has filled in stays in sight, so that it can be cleared."""
    own = [e for e in entries if draft.get(e.key) is not None and e.key not in draft.borrowed]
    return entries if is_used else own


def _cost(draft: Form) -> list[FormEntry]:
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


def _demand(draft: Form) -> list[FormEntry]:
    label = "As the price rises, demand"
    if draft.get("demand.history") is not None:
        fitted = Select("demand.curve", label, options={"auto": "Does as my sales show"} | _CURVES)
        passed_on = replace(_PASS_THROUGH, blank="as my sales show")
        return [fitted, *_if_in_use(fitted.read(draft) != "fixed", [passed_on], draft)]
    curve = Switch("demand.curve", label, options=_CURVES, keys=_CURVE_KEYS)
    entries = [curve, *(_line(draft) or _figures_of(curve, draft))]
    entries += _if_in_use(curve.read(draft) != "fixed", [_PASS_THROUGH], draft)
    if draft.get("demand.noise") is None or draft.get("demand.noise.sd") is not None:
        entries.append(NoiseSize("demand.noise.sd", "Typical miss of a {period}'s forecast", "0"))
    if draft.get("demand.noise.sd") is not None:
        entries.append(_NOISE)
    return entries


def _line(draft: Form) -> list[FormEntry]:
    stated = [draft.get(key) for key in _CURVE_KEYS["linear"]]
    is_plain = all(isinstance(value, str | None) or is_figure(value) for value in stated)
    if draft.get("demand.curve") != "linear" or not is_plain:
        return []
    passed_on = draft.get("demand.pass_through") or 0
    price = "margin" if passed_on == 1 else "price"
    net = "" if passed_on in (0, 1) else ", less the share of the cost passed on"
    return [
        LinePart(USUAL_PRICE, f"A usual {price} for one unit{net}", _NEEDED),
        LinePart("demand.intercept", f"Units sold in a {{period}} at that {price}", _NEEDED),
        LinePart("demand.slope", f"Units lost when the {price} is 1 higher", _NEEDED),
    ]


def _price(draft: Form) -> list[FormEntry]:
    has_sales = draft.get("demand.history") is not None
    unset = "Within what my sales show" if has_sales else "None: I only buy"
    rule = PriceRule("price", "Selling price", options={"": unset} | _PRICE_RULES, keys=_PRICE_KEYS)
    entries = [rule, *_figures_of(rule, draft)]
    is_plain_range = rule.read(draft) == "range" or (has_sales and not rule.read(draft))
    is_chosen = is_plain_range and draft.get("demand.curve") != "fixed"
    return [*entries, *_if_in_use(is_chosen, _STICKY, draft)]


def _stock(draft: Form) -> list[FormEntry]:
    label = "To weigh shortages, use"
    rule = ShortageRule("shortages", label, options=_SHORTAGE_RULES, keys=_SHORTAGE_KEYS)
    return [
        Number("stock.holding_cost", "Cost of storing a unit for a {period}", "0"),
        SHORTAGE,
        rule,
        *_figures_of(rule, draft),
        Number("stock.capacity", "Size of the store", _NO_LIMIT),
        *_if_in_use(draft.get("stock.capacity") is not None, [_RISK], draft),
        Duration("stock.shelf_life", "Shelf life on arrival", "they keep; or like 5 days"),
        *_ageing(draft),
    ]


def _ageing(draft: Form) -> list[FormEntry]:
    entries = [
        StockByAge("now.by_age", "Stock by the {period}s that it lasts", "fresh; or like 40 for 2"),
        *WASTE,
    ]
    return _if_in_use(draft.get("stock.shelf_life") is not None, entries, draft)


def _preorder(draft: Form) -> list[FormEntry]:
    label = "Can you pre-order, for a later delivery?"
    offer = PreorderOffer("forward.enabled", label, options={"no": "No", "yes": "Yes"})
    if offer.read(draft) == "no":
        return [offer]
    return [
        offer,
        Number("forward.cost_ratio", "Pre-order price (% of the cost today)", "100", 100),
        Duration("forward.lead_time", "Time from pre-order to delivery", "one period more"),
        *_deliveries("forward", "pre-order"),
        *_if_in_use(False, [_PREMIUM], draft),
    ]


def _terms(table: str, order: str) -> list[FormEntry]:
    return [
        Number(f"{table}.min_order", f"Smallest {order}", _NO_LIMIT),
        Number(f"{table}.max_order", f"Largest {order}", _NO_LIMIT),
        Number(f"{table}.fixed_cost", f"Charge for each {order}", "0"),
        PriceBreaks(f"{table}.price_breaks", f"Price breaks on a {order}", "like 5% from 100"),
        Duration(f"{table}.payment_delay", f"Time to pay for a {order}", "none; or like 30 days"),
        OrderingDays(f"{table}.open", f"When {order}s are taken", "always; or like yes; no"),
    ]


def _finer_points(draft: Form) -> list[FormEntry]:
    interest = Number("annual_interest", "Interest on money tied up (% a year)", "0", 100)
    discount = Number("discount", "Worth today of money next {period} (%)", "100", 100)
    salvage = Number("end.salvage_ratio", "Worth of stock left at the end (% of cost)", "0", 100)
    return [
        interest if draft.get("discount") is None else discount,
        *_if_in_use(draft.get("horizon") != "endless", [salvage], draft),
        *_if_in_use(False, [_BACKLOG], draft),
        Number("stock.holding_rate", "Further storage cost (% of cost a {period})", "0", 100),
        *_terms("spot", "spot order"),
        *(_terms("forward", "pre-order") if len(_preorder(draft)) > 1 else []),
    ]


FINER_POINTS = "Interest, limits and charges"
GROUPS: dict[str, Callable[[Form], list[FormEntry]]] = {
    "The basics": _basics,
    "What it costs": _cost,
    "Demand": _demand,
    "What you charge": _price,
    "Too much or too little stock": _stock,
    "Pre-ordering": _preorder,
    FINER_POINTS: _finer_points,
}


def all_entries(draft: Form) -> dict[str, FormEntry]:
    """Every entry that the form now has, by key."""
    return {entry.key: entry for group in GROUPS.values() for entry in group(draft)}


class _Bare(Form):
    def _check(self) -> None:
        """It only says which fields there are."""


# A message may name a field that the user's choices hide for now.
_WITH_EVERY_FIELD = _Bare(
    {
        "demand": {"curve": "logit", "noise": {"sd": 1}},
        "price": {"min": 1},
        "stock": {"capacity": 1, "shelf_life": 1},
        "forward": {"premium": 1},
        "end": {"backlog_ratio": 1},
    }
)


def wording(draft: Form) -> FormWording:
    """The words for a message about a scenario."""
    about_files = [
        Select(f"{table}.{key}", label, options=FORMATS.get(key, {}))
        for table, history in (("cost", "Cost history"), ("demand", "Sales history"))
        for key, label in (FILE_FIELDS | {"history": history}).items()
    ]
    of_quotes = [FormEntry("cost.quotes", "Quotes"), *QUOTE_TERMS, *QUOTE_READING]
    on_the_form = all_entries(_WITH_EVERY_FIELD) | FIGURES | all_entries(draft)
    options = (LAST, MARKUP, OFFER, CAUTION)
    entries = [*on_the_form.values(), *about_files, *of_quotes, *SALES_FIT, *options]
    return ItemWording(entries, draft.period)


def in_the_forms_terms(error: InputError, draft: Form) -> InputError:
    """What the field at fault says of `error`: a percentage, say, where the model has a share."""
    entries = all_entries(draft) | {each.key: each for each in (*QUOTE_TERMS, *QUOTE_READING)}
    key = error.key if error.key in entries else entry_at_fault(draft, error.key)
    if error.file or key is None:
        return error
    complaint = entries[key].complaint(draft, error)
    return error if complaint is error else complaint.but(key=key)


def entry_at_fault(draft: Form, key: str) -> str | None:
    """The entry with an error's `key`, or else the first one in the nearest table around it."""
    keys, parts = list(all_entries(draft)), key.split(".")
    for length in range(len(parts), 0, -1):
        for each in keys:
            if each.split(".")[:length] == parts[:length]:
                return each
    return None
