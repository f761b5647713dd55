"""A contract: what cover costs and brings, its worth, and its deliveries."""

import numpy as np
import plotly.graph_objects as go

from forebuy.model import Problem
from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.contract import ContractStudy
from forebuy.studies.contract.cover import words
from forebuy.studies.contract.cover.menu import Cover


def charts(study: ContractStudy) -> style.Charts:
    """The menu of cover, each schedule's worth, and its deliveries by period."""
    labels = Labels.of(study.problem)
    named = {
        "As offered": study.offered if study.offered.quantities.any() else None,
        "Best flat schedule": study.best_flat,
        "Best free schedule": study.best_free,
    }
    schedules = {name: schedule for name, schedule in named.items() if schedule}
    worths = {name: s.gain for name, s in schedules.items()}
    question = "What is each schedule worth?"
    drawn = {"cover": cover_chart(study.problem, study.cover)} if study.cover else {}
    if not any(schedule.quantities.any() for schedule in schedules.values()):
        return drawn
    drawn["worth"] = style.bar_chart(question, "Gain over no contract", worths, labels)
    periods = np.arange(len(study.unit_costs))
    if len(periods) > 1:
        question = "How much should the contract deliver, and when?"
        chart = style.new_chart(question, labels.time_axis, labels.in_units("Delivery"), wide=True)
        for (name, schedule), dash in zip(reversed(schedules.items()), style.DASHES, strict=False):
            colour = style.YARDSTICK if schedule is study.offered else style.CONTRACT
            style.add_line(
                chart, periods, schedule.quantities, name, colour, dash=dash, shape="hvh"
            )
        style.from_zero(chart)
        style.count_periods(chart, len(periods))
        drawn["deliveries"] = chart
    return drawn


def cover_chart(problem: Problem, cover: Cover) -> go.Figure:
    """The average and the worst 5% against the share of the need that is fixed."""
    labels, featured = Labels.of(problem), words.featured(cover)
    steps = [option for option in cover.options.values() if option is not featured]
    chart = style.new_chart(
        "What does certainty cost?",
        "Share of the need that is fixed (%)",
        labels.in_money(labels.outcome.capitalize()),
        wide=True,
    )
    shares = [100 * option.share for option in steps]
    means, worsts = labels.sign * np.array([[option.mean, option.worst] for option in steps]).T
    style.add_line(chart, shares, means, "On average", style.PROFIT)
    style.add_line(chart, shares, worsts, "In the worst 5% of futures", style.CONTRACT, dash="dash")
    chart.update_traces(mode="lines+markers")
    ends = labels.sign * featured.mean, labels.sign * featured.worst
    style.add_today(chart, 100 * featured.share, *ends, name=featured.name)
    style.keep_flat(chart, [*means, *worsts, *ends])
    caption = (
        "The gap between the lines is the risk. The lines fix the same share in every period; "
        f"the {featured.name.lower()} schedule chooses each period's own."
    )
    return style.add_caption(chart, caption)
