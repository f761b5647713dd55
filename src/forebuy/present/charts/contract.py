"""A contract: its worth, and its deliveries."""

from __future__ import annotations

import numpy as np

from forebuy.present.charts import style
from forebuy.present.charts.bars import bar_chart
from forebuy.present.labels import Labels
from forebuy.studies.contract import ContractStudy


def charts(study: ContractStudy) -> style.Charts:
    """Each schedule's worth, and its deliveries if the horizon has several periods."""
    labels = Labels.of(study.problem)
    named = {
        "As offered": study.offered if study.offered.quantities.any() else None,
        "Best flat schedule": study.best_flat,
        "Best free schedule": study.best_free,
    }
    schedules = {name: schedule for name, schedule in named.items() if schedule}
    worths = {name: schedule.worth for name, schedule in schedules.items()}
    question = "What is each schedule worth?"
    if not any(schedule.quantities.any() for schedule in schedules.values()):
        return {}
    drawn = {"worth": bar_chart(question, "Gain over no contract", worths, labels)}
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
