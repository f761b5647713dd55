"""A replay on real sales: the stock that each fill rate takes, and the periods behind it."""

import math

import plotly.graph_objects as go

from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.real_sales import SalesBacktest

_RULE = "Spreadsheet rule"
# The chart shows this much fill rate below the lowest point, and this multiple of the most stock.
_FILL_BELOW, _STOCK_ABOVE = 0.08, 1.35


def charts(backtest: SalesBacktest) -> style.Charts:
    """The trade between stock and service, and each buyer's stock and shortages."""
    words = backtest.words
    labels = Labels(words.unit or "units", words.currency, words.period)
    measured = labels.in_money if backtest.is_of_list else labels.in_units
    rows, drawn = backtest.by_date, {}
    if not math.isnan(backtest.advice.fill_rate):
        drawn["stock_for_service"] = _trade(backtest, measured("Average stock"))
    dates = style.plain_times(rows.index)
    for column, question, title in (
        ("closing_stock", f"How much was left at the end of each {words.period}?", "Stock"),
        ("short", "When did each run short?", "Demand not met at once"),
    ):
        chart = style.new_chart(question, style.time_title(dates), measured(title))
        style.add_line(chart, dates, rows[f"rule_{column}"], _RULE, style.YARDSTICK, width=1.6)
        style.add_line(chart, dates, rows[column], "Forebuy", style.SPOT, width=1.8)
        style.from_zero(chart)
        drawn[column] = chart
    return drawn


def _trade(backtest: SalesBacktest, stock_title: str) -> go.Figure:
    own, rule, same, curve = backtest.advice, backtest.rule, backtest.same_fill, backtest.curve
    chart = style.new_chart("How much stock does a fill rate take?", stock_title, "Fill rate")
    style.add_line(chart, curve.average_stock, curve.fill_rate, _RULE, style.YARDSTICK)
    if same.reaches:
        ends = [own.average_stock, same.rule_stock]
        style.add_line(chart, ends, [own.fill_rate] * 2, "", style.SPOT, dash="dot", width=1.4)
        chart.data[-1].update(showlegend=False, hoverinfo="skip")
    for name, score, colour in (
        ("The rule at the same target", rule, style.YARDSTICK),
        ("Forebuy", own, style.SPOT),
    ):
        style.add_line(chart, [score.average_stock], [score.fill_rate], name, colour)
        chart.data[-1].update(marker_size=11, cliponaxis=False)
    most = max(own.average_stock, rule.average_stock, same.rule_stock) or 1.0
    lowest = max(min(own.fill_rate, rule.fill_rate) - _FILL_BELOW, 0.0)
    chart.update_xaxes(range=[0, _STOCK_ABOVE * most], hoverformat=",.4~r")
    chart.update_yaxes(range=[lowest, 1.004], tickformat=".0%", hoverformat=".1%")
    caption = "The line is the rule with more or less safety stock. Up and to the left is better."
    return style.add_caption(chart, caption)
