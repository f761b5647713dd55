"""The numerical results of Xiao, Yang and Zhang (2015), computed beside the published ones."""

from forebuy.studies.paper.experiments import reproduce_paper
from forebuy.studies.paper.result import Reproduction

__all__ = ["Reproduction", "reproduce_paper"]
