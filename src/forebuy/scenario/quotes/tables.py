"""A [cost] table that names forward quotes, or states an expected path."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from forebuy.errors import InputError
from forebuy.files.remarks import keys_under, named_in
from forebuy.files.toml import check_path_text
from forebuy.messages import Mention, Message, Text, joined, reworded
from forebuy.messages.figures import percent
from forebuy.messages.scenario import ExpectedPath
from forebuy.model import ContinuousCost, Now, Problem
from forebuy.model.timing import NAME_THE_PERIOD
from forebuy.scenario.dating import checked_timing
from forebuy.scenario.fits import OpenFile
from forebuy.scenario.keys import QUOTE_KEYS, QUOTE_READ_KEYS, part_of

if TYPE_CHECKING:
    from forebuy.scenario.quotes.path import QuotedPath


def has_quotes(tables: Mapping[str, Any]) -> bool:
    """Whether a scenario's `tables` name a file of quotes."""
    return isinstance(tables.get("cost"), Mapping) and "quotes" in tables["cost"]


def with_path(
    values: dict[str, Any], table: Any, open_file: OpenFile
) -> tuple[dict[str, Any], QuotedPath | None]:
    """A problem's `values` with the expected path that the [cost] `table` gives, if any."""
    if has_quotes({"cost": table}):
        return _with_quotes(values, table, open_file, checked_timing(values))
    if isinstance(table, Mapping) and "expected" in table and "history" in table:
        return values | {"cost": dict(values["cost"]) | {"expected": table["expected"]}}, None
    return values, None


def path_reason(problem: Problem, quotes: QuotedPath | None, is_fitted: bool) -> str:
    """Where the expected path is from, and how the cost moves around it. Empty without a path."""
    cost = problem.cost
    if not isinstance(cost, ContinuousCost) or not cost.expected:
        return ""
    source = quotes.reason if quotes else "The cost is expected to follow the scenario's own path."
    if not is_fitted:
        return source
    kept = cost.log_mean_line[1]
    moves = "wanders from" if kept == 1 else f"closes {percent(1 - kept)} a period of its gap to"
    return f"{source} As in its history, the cost {moves} that path."


def _with_quotes(
    values: Mapping[str, Any], table: Mapping[str, Any], open_file: OpenFile, timing: Problem
) -> tuple[dict[str, Any], QuotedPath]:
    from forebuy.files.quotes.table import read_quotes
    from forebuy.files.tables import ReadOptions
    from forebuy.scenario.quotes.conversion import QuoteTerms, conversion
    from forebuy.scenario.quotes.path import quoted_path

    _check(table, timing)
    assert timing.period
    assert timing.periods
    stated = values.get("now", {})
    now = part_of(Now, "now", stated, "cost", "date")
    terms = part_of(QuoteTerms, "cost", table)
    converted = conversion(terms, *(str(values.get(key, "")) for key in ("unit", "currency")))
    today = now.date or datetime.date.today()
    column, settings = _name(table, "column"), {key: _name(table, key) for key in QUOTE_READ_KEYS}
    with keys_under("cost.quotes_"):
        options = ReadOptions(**settings)
    try:
        quotes = read_quotes(open_file(table["quotes"]), today, column, options)
        span = timing.period, timing.periods
        path = quoted_path(quotes, today, *span, now.cost, converted, terms.quotes_gap)
    except InputError as error:
        raise error.but(remedy=reworded(error.remedy, _as_key)) from None
    cost = values["cost"]
    if isinstance(cost, ContinuousCost):
        cost = cost.replace(expected=path.expected)
    else:
        cost = {key: cost[key] for key in cost if key not in QUOTE_KEYS}
        cost["expected"] = path.expected
    dated = {**stated, "cost": path.cost_today, "date": today}
    path = replace(path, warnings=tuple(reworded(each, _as_key) for each in path.warnings))
    return {**values, "cost": cost, "now": dated}, path


def set_aside(table: Any) -> list[Message]:
    """A warning if the table states a forecast beside the path that replaces it."""
    if not isinstance(table, Mapping) or not {"expected", "quotes"} & set(table):
        return []
    keys = [key for key in ("drift", "season", "long_run") if table.get(key)]
    unused = joined((Mention("key", f"cost.{key}") for key in keys), ", ")
    return [ExpectedPath.replaces_forecast(keys=unused)] if keys else []


def _check(table: Mapping[str, Any], timing: Problem) -> None:
    check_path_text(table["quotes"], "cost.quotes")
    if "expected" in table:
        cause: str = Text(Mention("key", "cost.quotes"), " gives this already")
        raise InputError(cause, "Keep one of the two.", "cost.expected")
    if table.get("model") in ("constant", "chain"):
        model = Mention("key", "model", '"random-walk"')
        remedy = Text("Give ", model, " with a volatility, which may be 0.")
        raise InputError(f"a {table['model']} cost cannot follow quotes", remedy, "cost.model")
    if timing.period is None:
        raise InputError("quotes need the length of a period", NAME_THE_PERIOD, "period")
    if timing.periods is None:
        cause = "quotes cannot be combined with an endless horizon"
        raise InputError(
            cause, "Give a finite horizon that reaches past the last quote.", "horizon"
        )


def _name(table: Mapping[str, Any], key: str) -> Any:
    return named_in("cost", table, f"quotes_{key}")


def _as_key(mention: Mention) -> Mention | None:
    """A setting of the quotes' reader, as the key that sets it."""
    is_setting = mention.kind == "setting"
    return mention._replace(name=f"cost.quotes_{mention.name}") if is_setting else None
