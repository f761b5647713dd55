"""A simulation: the spread of profit, and the periods on the way."""

import numpy as np
import plotly.graph_objects as go

from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.simulate import Simulation

_BINS = 40
_TAIL = 0.002


def charts(simulation: Simulation) -> style.Charts:
    """The spread unless all futures are alike, then stock, price, orders and cost by period."""
    labels, problem = Labels.of(simulation.problem), simulation.problem
    drawn = _spread(simulation, labels)
    if simulation.periods < 2:
        return drawn
    means = simulation.outcome.by_period
    stock = "How much stock will we hold?", labels.in_units("Stock left"), "stock", style.STOCK
    price = "What will we charge?", labels.per_unit("Price"), "price", style.PRICE
    cost = "What will the spot cost be?", labels.per_unit("Spot cost"), "cost", style.COST
    for question, y_title, column, colour in (stock, price, cost):
        low, high = means[f"{column}_low"], means[f"{column}_high"]
        is_chosen = column == "stock" or (column == "price" and problem.price_is_free)
        if not is_chosen and np.allclose([low, high, means[column]], low[0], rtol=1e-9, atol=0):
            continue
        chart = drawn[column] = _by_period(simulation, question, y_title)
        if (high > low).any():
            style.add_band(chart, means.period, low, high, "9 futures in 10", style.tint(colour))
        style.add_line(chart, means.period, means[column], "Average", colour)
        if column == "stock":
            style.from_zero(chart)
            if low.min() < 0:
                style.add_caption(chart, "Below 0, customers are waiting.")
        else:
            style.keep_flat(chart, [low, high, means[column]])
    chart = _by_period(simulation, "How much will we order?", labels.in_units("Average order"))
    if problem.spot.is_open:
        style.add_line(chart, means.period, means.spot_order, "Buy spot", style.SPOT)
    if any(problem.can_preorder(period) for period in range(simulation.periods)):
        style.add_line(
            chart, means.period, means.forward_order, "Pre-order", style.PREORDER, dash="dash"
        )
    style.from_zero(chart)
    return drawn | ({"orders": chart} if chart.data else {})


def _by_period(simulation: Simulation, question: str, y_title: str) -> go.Figure:
    chart = style.new_chart(question, Labels.of(simulation.problem).time_axis, y_title)
    style.count_periods(chart, simulation.periods)
    return chart


def _spread(simulation: Simulation, labels: Labels) -> style.Charts:
    samples = {name: labels.sign * each.profits for name, each in simulation.outcomes.items()}
    ends = np.quantile(list(samples.values()), [_TAIL, 1 - _TAIL], axis=1)
    low, high = ends.min(), ends.max()
    if np.isclose(low, high, rtol=1e-7, atol=0):
        return {}
    edges = np.linspace(low, high, _BINS + 1)
    centres = (edges[:-1] + edges[1:]) / 2
    question = f"How high or low could the {labels.outcome} be?"
    span = f" a {labels.period}" if simulation.problem.maximises_average else ""
    x_title = labels.in_money(labels.outcome.capitalize() + span)
    chart = style.new_chart(question, x_title, "Share of futures", wide=True)
    for place, (name, sample) in enumerate(samples.items()):
        shares = np.histogram(sample.clip(low, high), edges)[0] / len(sample)
        if place == 0:
            chart.add_bar(x=centres, y=shares, name="Forebuy", marker_color=style.PROFIT)
        else:
            dash = style.DASHES[(place - 1) % len(style.DASHES)]
            style.add_line(chart, centres, shares, name, style.YARDSTICK, dash=dash, shape="hvh")
    chart.update_layout(bargap=0.08, showlegend=len(samples) > 1)
    chart.layout.yaxis.update(tickformat=".0%", hoverformat=".1%")
    return {"spread": style.add_caption(chart, "The rarest futures count in the outermost bars.")}
