"""A comparison of strategies."""

import math

from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.compare import Comparison


def charts(comparison: Comparison) -> style.Charts:
    """The lead of the scenario's own strategy over each other one, if any differs from it."""
    labels, others = Labels.of(comparison.problem), (*comparison.strategies[1:], *comparison.habits)
    ranked = sorted((s for s in others if not math.isnan(s.profit)), key=lambda s: -s.profit)
    leads = {other.label: comparison.lead_over(other) for other in ranked}
    if not any(lead.is_clear for lead in leads.values()):
        return {}
    verb, axis = ("earn", "Extra profit") if labels.sells else ("save", "Saving")
    question = f"How much does the plan {verb} over each simpler strategy?"
    return {"lead": style.bar_chart(question, axis, leads, labels)}
