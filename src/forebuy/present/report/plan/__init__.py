"""The plan's report, in the order in which an approver asks."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import groupby

from forebuy.errors import InputError
from forebuy.evaluate.rollout import reported
from forebuy.messages import Text
from forebuy.messages.studies import ReportPart
from forebuy.present.charts.plan import has_stock_to_come
from forebuy.present.report.page import Section
from forebuy.present.report.plan import approval, basis, futures, past, rule, worth
from forebuy.studies.compare.result import GAIN
from forebuy.studies.plan import Plan
from forebuy.studies.threads import in_threads
from forebuy.summary import Fact, Progress

_Build = Callable[[Plan], Section]

_PARTS: tuple[tuple[str, _Build], ...] = (
    ("The stock to come", futures.stock_section),
    ("The sales", futures.sales_section),
    ("The cost", futures.cost_section),
    ("The rule", rule.section),
    ("What may happen", futures.section),
    ("Storing ahead and fixing prices", futures.cover_section),
    ("On your real sales", past.real_sales_section),
    ("What the plan is worth", worth.section),
    ("How it would have done", past.section),
    ("What the advice rests on", basis.section),
)
# These solve for themselves, so they can run side by side. Only the first asks the plan's policy.
_STUDIES = {
    futures.section,
    futures.cover_section,
    past.real_sales_section,
    worth.section,
    past.section,
}
# The findings that the first sheet lists even if their part is left out.
_FINDINGS: dict[object, tuple[str, ...]] = {
    futures.section: (futures.FILL_RATE, futures.RANGE),
    worth.section: (GAIN,),
}


def plan_sections(plan: Plan, progress: Progress | None = None) -> list[Section]:
    """The approval and its reasons with every warning, then each part or why it is missing."""
    first = plan.warnings
    warnings, sections = list(first), []
    has_sales = bool(plan.scenario and plan.scenario.demand_fit)
    applies: dict[object, bool] = {
        futures.cover_section: bool(plan.ahead),
        futures.sales_section: has_sales,
        past.real_sales_section: has_sales,
        futures.stock_section: has_stock_to_come(plan),
    }
    parts = {title: build for title, build in _PARTS if applies.get(build, True)}
    with closing(_built(plan, list(parts.values()))) as built:
        for title, part in zip(parts, reported(built, len(parts), progress), strict=True):
            own = [warning for warning in part.summary.warnings if warning not in first]
            warnings += [ReportPart.warns(warning=warning, title=title) for warning in own]
            sections.append(replace(part, summary=replace(part.summary, title=title, warnings=own)))
    findings = [fact for section in sections for fact in section.findings]
    return [*approval.sections(plan, findings, warnings), *sections]


def _built(plan: Plan, builds: list[_Build]) -> Generator[Section, None, None]:
    for are_studies, some in groupby(builds, lambda build: build in _STUDIES):
        yield from (in_threads if are_studies else map)(partial(_or_why_not, plan), some)


def _or_why_not(plan: Plan, build: _Build) -> Section:
    try:
        return build(plan)
    except InputError as refusal:
        reason = InputError(refusal.cause, key=refusal.key).text
        missing = [Fact(name, "not known", refusal.cause) for name in _FINDINGS.get(build, ())]
        return Section.saying(Text("This part is left out: ", reason), missing)
