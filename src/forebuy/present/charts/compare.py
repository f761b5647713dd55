"""A comparison of strategies."""

import math

from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.compare import Comparison


def charts(comparison: Comparison, digits: int = 3) -> style.Charts:
    """The lead of the scenario's own strategy over each other one, if any differs from it."""
    own, *others = comparison.strategies
    others += comparison.habits
    labels = Labels.of(comparison.problem)
    leads = {}
    for other in sorted((s for s in others if not math.isnan(s.profit)), key=lambda s: -s.profit):
        lead = own.profit - other.profit
        if abs(lead) > own.error_estimate + other.error_estimate + 1e-12 * abs(own.profit):
            leads[other.label] = lead
        else:
            leads[f"{other.label} (too close to call)"] = 0.0
    if not any(leads.values()):
        return {}
    verb, axis = ("earn", "Extra profit") if labels.sells else ("save", "Saving")
    question = f"How much does the plan {verb} over each simpler strategy?"
    return {"lead": style.bar_chart(question, axis, leads, labels, digits)}
