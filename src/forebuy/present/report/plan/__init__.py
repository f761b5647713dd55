"""The plan's report, in the order in which an approver asks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from forebuy.errors import InputError
from forebuy.present.charts.stock import has_stock_to_come
from forebuy.present.report.page import Section
from forebuy.present.report.plan import basis, cover, futures, outlook, past, rule, stock, worth
from forebuy.studies.plan import Plan
from forebuy.summary import Progress

_PARTS: tuple[tuple[str, Callable[[Plan], Section]], ...] = (
    ("The stock to come", stock.section),
    ("The cost", outlook.section),
    ("The rule", rule.section),
    ("What may happen", futures.section),
    ("Storing ahead and fixing prices", cover.section),
    ("What the plan is worth", worth.section),
    ("How it would have done", past.section),
    ("What the advice rests on", basis.section),
)


def plan_sections(plan: Plan, progress: Progress | None = None) -> list[Section]:
    """The decisions with every warning, then each part or the reason why it is missing."""
    top = replace(plan.summary(), tables=(), notes=())
    warnings, sections = list(top.warnings), []
    applies: dict[object, bool] = {
        cover.section: bool(plan.ahead),
        stock.section: has_stock_to_come(plan),
    }
    parts = [(title, build) for title, build in _PARTS if applies.get(build, True)]
    for title, build in parts:
        try:
            part = build(plan)
        except InputError as refusal:
            reason = InputError(refusal.cause, key=refusal.key)
            part = Section.saying(f"This part is left out: {reason}")
        own = [warning for warning in part.summary.warnings if warning not in top.warnings]
        warnings += [f"{warning} See “{title}”." for warning in own]
        sections.append(replace(part, summary=replace(part.summary, title=title, warnings=own)))
        if progress:
            progress(len(sections), len(parts))
    return [Section(replace(top, warnings=warnings)), *sections]
