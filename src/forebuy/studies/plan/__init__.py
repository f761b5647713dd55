"""This period's advice: the three decisions, why, and what to beware of."""

from forebuy.studies.plan.result import Plan, plan

__all__ = ["Plan", "plan"]
